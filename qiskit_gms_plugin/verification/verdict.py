"""Chooses the method that can decide whether two circuits agree."""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from importlib.util import find_spec

import numpy as np
from qiskit.circuit import QuantumCircuit

from qiskit_gms_plugin.algebra.local_clifford import NotCliffordError
from qiskit_gms_plugin.checks import CERTIFICATE, PRESERVE, WIDEST_SIMULATED, require_choice
from qiskit_gms_plugin.extras import install_command
from qiskit_gms_plugin.verification import by_branches, by_qcec, by_rotations, by_state, by_tableau
from qiskit_gms_plugin.verification.problem import Assumptions, Problem, in_known_gates, pose
from qiskit_gms_plugin.verification.qiskit_ancillas import qubits_taken_for_zero
from qiskit_gms_plugin.verification.readings import Reading, readings_of


@dataclass(frozen=True)
class Verdict:
    """The result of :func:`verify`. It is true only if the circuits are known to be equal.

    Attributes:
        outcome: ``"equal"``, ``"different"`` or ``"undecided"``.
        method: ``"state"``, ``"branches"``, ``"tableau"``, ``"rotations"``, ``"qcec"`` or
            ``"structure"``.
        detail: What differs, or why the method could not decide.
    """

    outcome: str
    method: str
    detail: str = ""

    def __bool__(self) -> bool:
        return self.outcome == "equal"

    def __str__(self) -> str:
        return f"{self.outcome} (by {self.method})" + (f": {self.detail}" if self.detail else "")


def verify(
    original: QuantumCircuit,
    compiled: QuantumCircuit,
    *,
    preserve: str = "unitary",
    tolerance: float = 1e-9,
    time_limit: float = 60.0,
    seed: int = 0,
    method: str = "auto",
) -> Verdict:
    """Whether a compiled circuit does what its source does.

    The compiled circuit's layout is undone, and its added qubits start in zero and must end
    there. If the original has a layout too, the compiled one may continue it or start from its
    wires. Unbound parameters are given random values. Up to 20 qubits, both circuits act on a
    random state, and the global phase counts unless they measure. Wider Clifford circuits are
    compared by tableau. Others are proved equal by cancelling their Pauli rotations, or failing
    that by MQT QCEC (the extra ``[verify]``). These three ignore that phase.

    Args:
        original: The source.
        compiled: What it was compiled to.
        preserve: What the compiler was asked to preserve.
        tolerance: The largest infidelity that counts as equal on a random state.
        time_limit: The seconds that the rotations and QCEC may take together.
        seed: Seeds the random state and parameters.
        method: ``"rotations"`` uses that method alone, at any width.
    """
    require_choice("preserve", preserve, PRESERVE)
    require_choice("method", method, ("auto", "rotations"))
    if compiled.num_qubits < original.num_qubits:
        return Verdict("different", "structure", "the compiled circuit has fewer qubits")
    if original.num_vars or compiled.num_vars:
        return Verdict("undecided", "structure", "no method follows classical variables")
    circuits = in_known_gates(original), in_known_gates(compiled)
    certificate = compiled.metadata.get(CERTIFICATE)

    def under(assumptions: Assumptions) -> Verdict:
        rng = np.random.default_rng(seed)
        count = original.num_parameters + compiled.num_parameters
        for sign in (1, -1) if count else (1,):
            draws = sign * rng.uniform(0.1, 3.0, count)
            pose_for = partial(pose, compiled=circuits[1], assumptions=assumptions, draws=draws)
            problem = pose_for(circuits[0])
            readings = partial(readings_of, original, problem, certificate, pose_for)
            if not (verdict := _decide(problem, readings, method, tolerance, time_limit, rng)):
                break
        return verdict

    verdict = under(Assumptions(preserve))
    if not verdict and original.layout is not None:
        continued = under(Assumptions(preserve, has_layout=True))
        verdict = verdict if continued.outcome == "different" else continued
    if verdict.outcome != "different" or preserve != "unitary":
        return verdict
    zeros = qubits_taken_for_zero(original)
    if zeros and under(Assumptions(preserve, zeros=zeros)).outcome != "different":
        return Verdict(
            "undecided",
            verdict.method,
            f"no difference shows if qubits {zeros} start in zero, as Qiskit's init stage assumes; "
            "verify with preserve='state', or transpile with qubits_initially_zero=False",
        )
    return verdict


def _decide(
    problem: Problem,
    readings: Callable[[], list[Reading]],
    method: str,
    tolerance: float,
    time_limit: float,
    rng: np.random.Generator,
) -> Verdict:
    if opaque := problem.opaque_gates:
        return Verdict("undecided", "structure", f"{opaque[0]!r} has no definition")
    narrow = problem.compiled.num_qubits <= WIDEST_SIMULATED
    is_dynamic = problem.is_dynamic or problem.measured[0] != problem.measured[1]
    # A method that does not apply leaves the problem to the rotations.
    with suppress(by_branches.TooHardError, NotCliffordError):
        if method == "auto" and narrow and is_dynamic:
            return _decided("branches", by_branches.difference(problem, tolerance, rng))
        if method == "auto" and narrow:
            return _decided("state", by_state.difference(problem, tolerance, rng))
        if method == "auto" and not is_dynamic:
            return _decided("tableau", by_tableau.difference(problem, tolerance))
    deadline = time.monotonic() + time_limit
    outcome, detail, _ = by_rotations.compare(readings(), tolerance, time_limit)
    if outcome != "undecided" or is_dynamic or method != "auto":
        return Verdict(outcome, "rotations", detail)
    verdict = _by_qcec(problem, max(deadline - time.monotonic(), 0.0))
    if verdict.outcome != "undecided":
        return verdict
    return replace(verdict, detail=f"{detail}; and for QCEC, {verdict.detail}")


def _decided(method: str, difference: str | None) -> Verdict:
    return Verdict("different", method, difference) if difference else Verdict("equal", method)


def _by_qcec(problem: Problem, time_limit: float) -> Verdict:
    if find_spec("mqt") is None or find_spec("mqt.qcec") is None:
        return Verdict("undecided", "qcec", f"it is not installed: {install_command('verify')}")
    agree = by_qcec.agree(problem, time_limit)
    if agree is None:
        return Verdict(
            "undecided", "qcec", f"no proof within the {time_limit:.2g} s that were left"
        )
    # Compilers drop the phases that a measurement hides, and QCEC cannot overlook them.
    if not agree and (problem.only_counts or problem.measured_qubits):
        return Verdict("undecided", "qcec", "the states differ, perhaps only where unmeasured")
    return _decided("qcec", None if agree else "a simulated input gives different outputs")
