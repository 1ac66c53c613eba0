"""Compares Clifford circuits of any width by their tableaux, up to the global phase."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from qiskit.circuit import Operation
from qiskit.quantum_info import Clifford, Pauli, PauliList

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.local_clifford import NotCliffordError
from qiskit_gms_plugin.device.definitions import expanded
from qiskit_gms_plugin.simulation.clifford_gates import in_clifford_gates
from qiskit_gms_plugin.verification.problem import Problem


def difference(problem: Problem, tolerance: float) -> str | None:
    """How the circuits differ, or None.

    Raises:
        NotCliffordError: If rounding them to Clifford circuits could cost more than the
            infidelity ``tolerance``.
    """
    measured = problem.measured_qubits
    spelled = [
        in_clifford_gates(expanded(circuit, _is_elementary), None, measured)
        for circuit in (problem.original, problem.compiled)
    ]
    if (sum(each.rounding for each in spelled) / 2) ** 2 > tolerance:
        raise NotCliffordError
    first, second = (Clifford(each.circuit) for each in spelled)
    size = first.num_qubits
    if problem.free:
        # Whatever can be observed must have come from the same place, up to the ancillas' Z.
        seen = np.ones(2 * size, bool)
        seen[measured] = seen[problem.free : size] = False
        rows = [
            np.delete(c.adjoint().tableau[seen], np.s_[size + problem.free : -1], 1)
            for c in (first, second)
        ]
        for row in np.flatnonzero(seen)[(rows[0] != rows[1]).any(axis=1)][:1]:
            return f"the tableaux differ, on the observable {'XZ'[row // size]}{row % size}"
        return None
    for one, other in ((first, second), (second, first)):
        if visible := list(_visible_stabilizers(one, measured, problem.only_counts)):
            pulled_back = PauliList(visible).evolve(other, frame="h")
            if pulled_back.x.any() or pulled_back.phase.any():
                return "the stabilizers differ"
    return None


def _is_elementary(operation: Operation) -> bool:
    """Qiskit's ``Clifford`` rounds any other gate, and does not say by how much."""
    named = operation.name in ("gms", "collective", "cx", "cz", "swap")
    return named or operation.num_qubits == 1


def _visible_stabilizers(
    clifford: Clifford, measured: list[int], only_counts: bool
) -> Iterator[Pauli]:
    """Generators of the stabilizers that survive the measurements."""
    stabilizers = PauliList.from_symplectic(
        clifford.stab_z, clifford.stab_x, 2 * clifford.stab_phase
    )
    hidden = stabilizers.x[:, measured]
    if only_counts:
        hidden = np.hstack([stabilizers.x, np.delete(stabilizers.z, measured, 1)])
    span = gf2.Span()
    for index, vector in enumerate(gf2.pack(hidden)):
        left, selection = span.insert(vector, 1 << index)
        if not left:
            product = stabilizers[index]
            for other in gf2.bits(selection ^ 1 << index):
                product = product.dot(stabilizers[other])
            yield product
