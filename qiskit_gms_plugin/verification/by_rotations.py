"""Compares circuits of any width by cancelling their Pauli rotations, up to the global phase."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from qiskit.circuit import Operation, QuantumCircuit
from qiskit.quantum_info import Operator

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.verification.problem import Problem, in_known_gates
from qiskit_gms_plugin.verification.proof import controlled, fences, lemmas
from qiskit_gms_plugin.verification.proof.certificate import stages_of
from qiskit_gms_plugin.verification.proof.link import Link, Terms
from qiskit_gms_plugin.verification.proof.steps import Fence, Step, UnreadableError, steps_of
from qiskit_gms_plugin.verification.readings import Reading

# The angles that may be rounded, in the order in which they are tried. The first is a little more
# than the compiler drops, and the second spares the budget where many real angles are that small.
_NOISES = 4e-7, 1e-9
# A loop's variable takes this value, which no angle is likely to favour.
_ROUND = 0.7390851332
# A body that does not cancel is compared by its matrix up to this width.
_WIDEST_DENSE = 8


class Finding(NamedTuple):
    """An ``outcome`` as in ``Verdict``, its reason, and the sum of the angles that were rounded."""

    outcome: str
    detail: str = ""
    error: float = 0.0


def compare(readings: Sequence[Reading], tolerance: float, time_limit: float) -> Finding:
    """Equal only if what was rounded keeps the infidelity within ``tolerance`` on every input.

    ``readings`` are forms of one problem, each with a certificate or None. The first to be decided
    gives the answer.
    """
    end, budget = time.monotonic() + time_limit, 2 * math.sqrt(tolerance)
    details = []
    for place, (problem, certificate) in enumerate(readings, 1):
        deadline = end if place == len(readings) else (time.monotonic() + 2 * end) / 3
        try:
            for noise in _NOISES:
                finding = _Prover(noise, deadline, budget).whole(problem, certificate)
                if finding.outcome == "equal" and finding.error > budget:
                    details.append(f"they agree only to angles of {finding.error:.1e}")
                elif finding.outcome == "undecided":
                    details.append(finding.detail)
                else:
                    return finding
        except TimeoutError:
            details.append(f"its rotations did not cancel in {time_limit:g} s")
        except RecursionError:
            details.append("its gates or lemmas are too wide or too deeply nested")
        except UnreadableError as error:
            details.append(str(error))
    return Finding("undecided", details[0])


def _with_measurements(circuit: QuantumCircuit, measured: dict[int, int]) -> QuantumCircuit:
    circuit = circuit.copy()
    for clbit, qubit in measured.items():
        circuit.measure(qubit, clbit)
    return circuit


class _Prover(NamedTuple):
    noise: float
    deadline: float
    budget: float

    def whole(self, problem: Problem, certificate: object) -> Finding:
        circuits, measured = [problem.original, problem.compiled], problem.measured_qubits
        if is_uneven := problem.measured[0] != problem.measured[1]:
            if min([*problem.measured[0], *problem.measured[1]]) < 0:
                raise UnreadableError("its final measurements overwrite each other")
            circuits, measured = list(map(_with_measurements, circuits, problem.measured)), []
        width = circuits[1].num_qubits
        zeros = (1 << width) - (1 << problem.free)
        terms = Terms(width, zeros, gf2.mask(measured), problem.only_counts)
        stages = []
        if certificate is not None:
            stages = stages_of(certificate, problem, is_uneven)
        errors = [lemmas.error_of_stage(stage, zeros, self.deadline) for stage in stages]
        sizes = {
            len(step.gate.qubits) for step in (stages or [[]])[0] if type(step) is lemmas.Lemma
        }

        def whole(operation: Operation, qubits: Sequence[int]) -> list[Step] | None:
            if len(qubits) not in sizes:
                return None
            steps, error = controlled.read(operation, qubits, self.deadline)
            errors.append(error)
            return steps

        source = list(steps_of(circuits[0], range(width), whole))
        finding = self._chain(source, stages, list(steps_of(circuits[1], range(width))), terms)
        # An angle changes a state by half as much, and the decision diagrams bound each input.
        return finding._replace(error=finding.error + 4 * sum(errors))

    def _chain(
        self, source: list[Step], stages: list[lemmas.Stage], compiled: list[Step], terms: Terms
    ) -> Finding:
        """Each stage must be the one before it as claimed, and the one after it as written."""
        source, compiled = fences.spanning(source, compiled, terms.width)
        own = [step for step in source if isinstance(step, Fence)]
        partners, error = own, 0.0
        earlier = [source, *map(lemmas.as_written, stages)]
        for pair in zip(earlier, [*map(controlled.as_gates, stages), compiled], strict=True):
            if not (link := Link(*pair, terms, self.noise, self.deadline)).holds:
                witness = None if stages else link.witness(self.budget)
                return (
                    Finding("different", witness) if witness else Finding("undecided", link.left())
                )
            later, rounded = link.partners()
            partners, error = [later[id(fence)] for fence in partners], error + rounded
        fences.require_same_order(own, partners, compiled)
        error += sum(map(self._error_of_bodies, own, partners))
        return Finding("equal", error=error)

    def _error_of_bodies(self, fence: Fence, other: Fence) -> float:
        items, error = (fence.item, other.item), 0.0
        if fences.signature(items[0]) != fences.signature(items[1]):
            raise UnreadableError(f"a {fence.name!r} has other bits or another condition")
        for bodies in zip(*(fences.bodies(item, _ROUND) for item in items), strict=True):
            error += fences.rounds(items[0]) * self._error_of_body(bodies, fence.name)
        return error

    def _error_of_body(self, bodies: Sequence[QuantumCircuit], name: str) -> float:
        width = max(each.num_qubits for each in bodies)
        source, compiled = (list(steps_of(each, range(width))) for each in bodies)
        finding = self._chain(source, [], compiled, Terms(width))
        if finding.outcome == "equal":
            return finding.error
        is_small = width <= _WIDEST_DENSE and Fence not in map(type, [*source, *compiled])
        if is_small and (error := _distance(bodies, width)) <= self.budget:
            return error
        raise UnreadableError(f"in a {name!r}, {finding.detail}")


def _distance(circuits: Sequence[QuantumCircuit], width: int) -> float:
    """Twice the distance in norm between two unitary circuits, up to a phase."""
    first, second = (
        Operator(
            QuantumCircuit(width, each.num_clbits).compose(
                in_known_gates(each), range(each.num_qubits)
            )
        ).data
        for each in circuits
    )
    phase = np.exp(1j * np.angle(np.vdot(first, second)))
    return 2 * float(np.linalg.norm(phase * first - second, 2))
