"""Applies a narrow program to state vectors."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import z_signs
from qiskit_gms_plugin.program.ops import Coupling, Local, Program, as_dict, distinct_angles

States = NDArray[np.complex128]
"""One state in each column. Qubit ``q`` is bit ``q`` of the row."""

# Local gates are applied to this many qubits at once.
_GROUP = 4


def is_bound(program: Program) -> bool:
    """Whether a program is only local gates and couplings, all with numbers for angles."""
    angles = [angle for op in program.couplings for angle in distinct_angles(op.angles)]
    is_plain = set(map(type, program.ops)) <= {Local, Coupling}
    return is_plain and all(isinstance(angle, float) for angle in [*angles, program.phase])


def evolved(states: States, program: Program) -> States:
    """The states after a program that ``is_bound``."""
    width = program.num_qubits
    signs = z_signs(width)
    owed: dict[int, su2.Gate] = {}
    for op in program.ops:
        if type(op) is Local:
            owed[op.qubit] = su2.multiply(op.gate, owed.get(op.qubit, su2.IDENTITY))
        elif type(op) is Coupling:
            angles = sum(a * signs[i] * signs[j] for (i, j), a in as_dict(op.angles).items())
            states, owed = _turned(states, owed, width) * np.exp(-0.5j * angles)[:, None], {}
    return _turned(states, owed, width) * np.exp(1j * program.phase)


def _turned(states: States, gates: dict[int, su2.Gate], width: int) -> States:
    for start in range(0, width, _GROUP):
        if qubits := [qubit for qubit in gates if start <= qubit < start + _GROUP]:
            span = range(max(qubits), min(qubits) - 1, -1)
            matrix: Any = np.eye(1)
            for qubit in span:
                matrix = np.kron(matrix, su2.gate_to_matrix(gates.get(qubit, su2.IDENTITY)))
            blocks = states.reshape(1 << width - 1 - span[0], len(matrix), -1)
            states = (matrix @ blocks).reshape(states.shape)
    return states
