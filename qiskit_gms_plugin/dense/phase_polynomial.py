"""Diagonal unitaries as rotations about products of Z."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import Z
from qiskit_gms_plugin.program.angles import Angle
from qiskit_gms_plugin.program.builder import Builder

_BUTTERFLY = np.array([[0.5, 0.5], [0.5, -0.5]])


def walsh_angles(phases: NDArray[np.float64]) -> dict[int, float]:
    """For ``diag(exp(i * phases))``, the angle of the rotation about each subset's Z product."""
    values = np.array(phases, float)
    for _ in range(len(phases).bit_length() - 1):
        values = (_BUTTERFLY @ values.reshape(-1, 2).T).ravel()
    angles = enumerate((-2 * values).tolist())
    return {subset: angle for subset, angle in angles if abs(angle) > 1e-13}


def write_phase_polynomial(
    builder: Builder, angles: Mapping[int, Angle], qubits: Sequence[int]
) -> None:
    """Gather each parity on its last qubit, in Gray-code order. Bit ``k`` is ``qubits[k]``."""
    builder.phase -= angles.get(0, 0.0) / 2
    for top, target in enumerate(qubits):
        gathered = 0
        for step in range((1 << top) + 1):
            wanted = (step ^ step >> 1) if step < 1 << top else 0
            if step < 1 << top and wanted | 1 << top not in angles:
                continue
            for control in gf2.bits(gathered ^ wanted):
                builder.cx(qubits[control], target)
            gathered = wanted
            if step < 1 << top:
                builder.rotate(target, Z, angles[wanted | 1 << top])
