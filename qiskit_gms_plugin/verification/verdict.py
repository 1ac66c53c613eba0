"""Chooses the method that can decide whether two circuits agree."""

from __future__ import annotations

from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np
from qiskit.circuit import QuantumCircuit

from qiskit_gms_plugin.algebra.local_clifford import NotCliffordError
from qiskit_gms_plugin.extras import install_command
from qiskit_gms_plugin.program.hardware import require_choice
from qiskit_gms_plugin.verification import by_branches, by_qcec, by_state, by_tableau
from qiskit_gms_plugin.verification.problem import Problem, pose


@dataclass(frozen=True)
class Verdict:
    """The result of :func:`verify`. It is true only if the circuits are known to be equal.

    Attributes:
        outcome: ``"equal"``, ``"different"`` or ``"undecided"``.
        method: ``"state"``, ``"branches"``, ``"tableau"``, ``"qcec"`` or ``"structure"``.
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
) -> Verdict:
    """Whether a compiled circuit does what its source does.

    The compiled circuit's layout is undone, and its added qubits start in zero and must end
    there. Unbound parameters are given random values. Up to 20 qubits, both circuits act on a
    random state, and the global phase counts unless they measure. Wider Clifford circuits are
    compared by tableau, and others by MQT QCEC (the extra ``[verify]``), both up to that phase.

    Args:
        original: The source.
        compiled: What it was compiled to.
        preserve: What the compiler was asked to preserve.
        tolerance: The largest infidelity that counts as equal on a random state.
        time_limit: The seconds that QCEC may take.
        seed: Seeds the random state and parameters.
    """
    require_choice("preserve", preserve, ("unitary", "state", "counts"))
    if compiled.num_qubits < original.num_qubits:
        return Verdict("different", "structure", "the compiled circuit has fewer qubits")
    if original.num_vars or compiled.num_vars:
        return Verdict("undecided", "structure", "no method follows classical variables")
    rng = np.random.default_rng(seed)
    problem = pose(original, compiled, preserve, rng)
    narrow = compiled.num_qubits <= by_state.WIDEST
    if problem.is_dynamic or problem.measured[0] != problem.measured[1]:
        if not narrow:
            return Verdict("undecided", "structure", "too wide to follow its measurements")
        try:
            return _decided("branches", by_branches.difference(problem, tolerance, rng))
        except by_branches.TooHardError as error:
            return Verdict("undecided", "branches", str(error))
    if narrow:
        return _decided("state", by_state.difference(problem, tolerance, rng))
    try:
        return _decided("tableau", by_tableau.difference(problem))
    except NotCliffordError:
        return _by_qcec(problem, time_limit)


def _decided(method: str, difference: str | None) -> Verdict:
    return Verdict("different", method, difference) if difference else Verdict("equal", method)


def _by_qcec(problem: Problem, time_limit: float) -> Verdict:
    if find_spec("mqt") is None or find_spec("mqt.qcec") is None:
        return Verdict("undecided", "qcec", f"it is not installed: {install_command('verify')}")
    agree = by_qcec.agree(problem, time_limit)
    if agree is None:
        return Verdict("undecided", "qcec", f"no proof within {time_limit:g} s")
    drops_phases = problem.measured_qubits and "collective" in problem.compiled.count_ops()
    if not agree and (problem.only_counts or drops_phases):
        return Verdict("undecided", "qcec", "the states differ, perhaps only where unmeasured")
    return _decided("qcec", None if agree else "a simulated input gives different outputs")
