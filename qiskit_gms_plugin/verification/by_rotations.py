"""Compares circuits of any width by cancelling their Pauli rotations, up to the global phase."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from typing import NamedTuple

from qiskit.circuit import QuantumCircuit

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import Pauli
from qiskit_gms_plugin.verification.problem import Problem
from qiskit_gms_plugin.verification.proof import fences
from qiskit_gms_plugin.verification.proof.miter import cancelled, shortened
from qiskit_gms_plugin.verification.proof.product import Product
from qiskit_gms_plugin.verification.proof.steps import (
    Fence,
    Step,
    UnreadableError,
    steps_of,
    undone,
)
from qiskit_gms_plugin.verification.proof.witness import changed_observable

# The angles that may be rounded, in the order in which they are tried. The first is a little more
# than the compiler drops, and the second spares the budget where many real angles are that small.
_NOISES = 4e-7, 1e-9
# A loop's variable takes this value, which no angle is likely to favour.
_ROUND = 0.7390851332


class Finding(NamedTuple):
    """An ``outcome`` as in ``Verdict``, its reason, and the sum of the angles that were rounded."""

    outcome: str
    detail: str = ""
    error: float = 0.0


def compare(problem: Problem, tolerance: float, time_limit: float) -> Finding:
    """Equal only if what was rounded keeps the infidelity within ``tolerance`` on every input."""
    deadline, budget = time.monotonic() + time_limit, 2 * math.sqrt(tolerance)
    circuits, measured = [problem.original, problem.compiled], problem.measured_qubits
    if problem.measured[0] != problem.measured[1]:
        if min([*problem.measured[0], *problem.measured[1]]) < 0:
            return Finding("undecided", "its final measurements overwrite each other")
        circuits, measured = list(map(_with_measurements, circuits, problem.measured)), []
    findings = []
    try:
        for noise in _NOISES:
            finding = _Prover(noise, deadline, budget).whole(circuits, problem, measured)
            if finding.outcome == "equal" and finding.error > budget:
                finding = Finding("undecided", f"they agree only to angles of {finding.error:.1e}")
            if finding.outcome != "undecided":
                return finding
            findings.append(finding)
    except TimeoutError:
        findings.append(Finding("undecided", f"its rotations did not cancel in {time_limit:g} s"))
    except UnreadableError as error:
        findings.append(Finding("undecided", str(error)))
    return findings[0]


def _with_measurements(circuit: QuantumCircuit, measured: dict[int, int]) -> QuantumCircuit:
    circuit = circuit.copy()
    for clbit, qubit in measured.items():
        circuit.measure(qubit, clbit)
    return circuit


class _Prover(NamedTuple):
    noise: float
    deadline: float
    budget: float

    def whole(
        self, circuits: Sequence[QuantumCircuit], problem: Problem, measured: list[int]
    ) -> Finding:
        """Zero inputs show in U^dagger V, and phases that measurements hide in U V^dagger."""
        width = circuits[1].num_qubits
        zeros, hidden = (1 << width) - (1 << problem.free), gf2.mask(measured)
        pair = _Pair(circuits, width, self)
        product = pair.product(backwards=False)
        if _is_identity(product, zeros, at_input=True):
            return pair.with_fences_checked(product)
        if hidden and _is_identity(reverse := pair.product(backwards=True), hidden, at_input=False):
            return pair.with_fences_checked(reverse)
        witness = None
        if not pair.fences and not hidden and not problem.only_counts:
            if witness := changed_observable(
                product, _generators(width, zeros), zeros, self.budget
            ):
                detail = (
                    f"the compiled circuit followed by the original's inverse changes {witness}"
                )
        elif not pair.fences and not zeros:
            witness = changed_observable(reverse, _generators(width, hidden), 0, self.budget)
            detail = f"the two disagree on the observable {witness} at their outputs"
        return Finding("different", detail) if witness else _left(product)

    def body(self, circuits: Sequence[QuantumCircuit]) -> Finding:
        pair = _Pair(circuits, max(each.num_qubits for each in circuits), self)
        product = pair.product(backwards=False)
        is_equal = _is_identity(product, 0, at_input=True)
        return pair.with_fences_checked(product) if is_equal else _left(product)


class _Pair:
    """A source and a compiled circuit as steps. Their ``fences`` are negative and positive."""

    def __init__(self, circuits: Sequence[QuantumCircuit], width: int, prover: _Prover) -> None:
        self._width, self._prover = width, prover
        source, compiled = (list(steps_of(each, range(width))) for each in circuits)
        self._source, self._compiled = fences.spanning(source, compiled, width)
        self.fences: dict[int, Fence] = {}
        for sign, steps in ((-1, self._source), (1, self._compiled)):
            own = (step for step in steps if isinstance(step, Fence))
            self.fences.update({sign * number: fence for number, fence in enumerate(own, 1)})

    def product(self, backwards: bool) -> Product:
        first: Sequence[Step] = undone(self._compiled) if backwards else self._compiled
        second = self._source if backwards else undone(self._source)
        numbers = {id(fence): number for number, fence in self.fences.items()}
        empty = Product(self._width, self._prover.noise, self._prover.deadline)
        return cancelled(first, second, numbers, empty)

    def with_fences_checked(self, product: Product) -> Finding:
        partners, error = product.partners, product.error
        source = [(n, fence) for n, fence in self.fences.items() if n < 0]
        if len(partners) != len(self.fences):
            return Finding("undecided", "its measurements and control flow do not pair up")
        compiled = [(partners[n], fence) for n, fence in self.fences.items() if n > 0]
        if fences.orders_by_bit(source) != fences.orders_by_bit(compiled):
            return Finding("undecided", "its classical bits are used in another order")
        for number, fence in source:
            other = self.fences[partners[number]]
            items = fence.item, other.item
            is_alike = len(fence.qubits) == len(other.qubits)
            if not is_alike or fences.signature(items[0]) != fences.signature(items[1]):
                return Finding(
                    "undecided", f"a {items[0].name!r} has other bits or another condition"
                )
            for bodies in zip(*(fences.bodies(item, _ROUND) for item in items), strict=True):
                if (finding := self._prover.body(bodies)).outcome != "equal":
                    return Finding("undecided", f"in a {items[0].name!r}, {finding.detail}")
                rounds = len(items[0].operation.params[0]) if items[0].name == "for_loop" else 1
                error += rounds * finding.error
        return Finding("equal", error=error)


def _generators(width: int, only_z: int) -> list[Pauli]:
    """Z on every qubit, and X on those outside a mask."""
    xs = [(1 << qubit, 0) for qubit in range(width) if not only_z >> qubit & 1]
    return [(0, 1 << qubit) for qubit in range(width)] + xs


def _is_identity(product: Product, qubits: int, at_input: bool) -> bool:
    """Whether the product does nothing if some qubits are zero, or else are measured after it."""
    if at_input and qubits and not any(each.x & qubits for each in product.rotations):
        stripped = [each._replace(z=each.z & ~qubits) for each in product.rotations]
        product.rejoin([each for each in stripped if each.x | each.z or each.mark])
        shortened(product)
    unseen = 0 if at_input else qubits
    if any(each.x or each.z & ~unseen or each.mark for each in product.rotations):
        return False
    ignored = qubits if at_input else 0
    images = (
        (p, product.tableau.pull_back(*p))
        for p in _generators(len(product.tableau.rows) // 2, qubits)
    )
    return all((x, z & ~ignored, sign) == (p[0], p[1] & ~ignored, 0) for p, (x, z, sign) in images)


def _left(product: Product) -> Finding:
    if not product.rotations:
        return Finding("undecided", "all rotations cancel, but a Clifford is left")
    qubits = sorted({qubit for x, z, _, _ in product.rotations for qubit in gf2.bits(x | z)})
    shown = ", ".join(map(str, qubits[:8])) + ", ..." * (len(qubits) > 8)
    return Finding("undecided", f"{len(product.rotations)} rotations are left, on qubits {shown}")
