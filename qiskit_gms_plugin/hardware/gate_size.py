"""The figures of one global gate on which its error and its duration depend."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin.hardware.error_model import ErrorModel
from qiskit_gms_plugin.program.angles import HALF_PI, Angle
from qiskit_gms_plugin.program.ops import Angles, Cliques, Graph, coupled_qubits

IMPOSSIBLE = 1e30
"""The seconds, and the pulses, of a layer that a trap cannot make."""

# Eigenvalues take cubic time, so a wider gate is first split into its connected parts.
_WIDEST_UNSPLIT = 500


class GateSize(NamedTuple):
    """One global gate as the cost model sees it.

    Attributes:
        width: Its qubits.
        pairs: Its coupled pairs.
        coupling: ``sum(abs(theta_ij)) / (pi / 2)``.
        drive_source: Its drive, or the angles from which to find that if it is ever needed.
        time: Its t in seconds, if the trap has a coupling matrix.
        pulses: On such a trap, the gates that a whole layer is likely to become.
    """

    width: int
    pairs: int
    coupling: float
    drive_source: float | Angles = 0.0
    time: float | None = None
    pulses: int = 1

    @property
    def drive(self) -> float:
        """Half the nuclear norm of ``abs(theta) / (pi / 2)``."""
        if isinstance(angles := self.drive_source, float):
            return angles
        if type(angles) is Cliques:
            return sum(len(group) - 1 for group in angles.groups) * strength(angles.angle)
        place = {qubit: index for index, qubit in enumerate(coupled_qubits(angles))}
        if len(place) == 2 * len(angles):
            return self.coupling
        matrix = np.zeros((len(place), len(place)))
        for (first, second), angle in angles.items():
            matrix[place[second], place[first]] = strength(angle)
        return drive_of(matrix)

    def duration(self, errors: ErrorModel) -> float:
        """In seconds."""
        if self.time is not None:
            return self.time + self.pulses * errors.pulse_overhead
        drive = self.drive if errors.gms_duration_per_drive else 0.0
        return errors.gate_duration(self.width, self.coupling, drive)

    def log_success(self, errors: ErrorModel) -> float:
        """The logarithm of the probability that it makes no error, dephasing aside."""
        drive = self.drive if errors.drive_error else 0.0
        spread = 2 + self.pulses * max(self.width - 2, 0)
        return errors.gate_log_success(spread, self.coupling, drive)


def drive_of(strengths: NDArray[np.float64]) -> float:
    """The drive of a gate, from the lower triangle of its couplings' strengths."""
    if len(strengths) > _WIDEST_UNSPLIT:
        # Imported late, since it is slow to load and few gates are this wide.
        from scipy.sparse import csgraph, csr_array

        count, labels = csgraph.connected_components(csr_array(strengths), directed=False)
        if count > 1:
            parts = (np.flatnonzero(labels == label) for label in range(count))
            return sum(drive_of(strengths[np.ix_(part, part)]) for part in parts)
    return float(np.abs(np.linalg.eigvalsh(strengths)).sum()) / 2


def strength(angle: Angle) -> float:
    """An angle in fully entangled pairs. An unbound one counts as one."""
    return abs(angle) / HALF_PI if isinstance(angle, float) else 1.0


def uniform_size(width: int, angle: Angle) -> GateSize:
    """The size of one angle on all pairs of some qubits."""
    pairs = math.comb(width, 2) if strength(angle) else 0
    return GateSize(width, pairs, pairs * strength(angle), (width - 1) * strength(angle))


def size_of(angles: Angles, width: int | None = None) -> GateSize:
    """The size of a gate with these couplings. By default it spans only the coupled qubits."""
    width = len(coupled_qubits(angles)) if width is None else width
    if type(angles) is Cliques:
        pairs = len(angles) if strength(angles.angle) else 0
        return GateSize(width, pairs, pairs * strength(angles.angle), angles)
    if type(angles) is Graph:
        return GateSize(width, len(angles), float(len(angles)), angles)
    values = list(angles.values())
    if set(map(type, values)) == {float}:
        return GateSize(
            width, len(values) - values.count(0.0), sum(map(abs, values)) / HALF_PI, angles
        )
    strengths = list(map(strength, values))
    return GateSize(width, len(values) - strengths.count(0.0), float(sum(strengths)), angles)
