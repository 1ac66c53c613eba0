"""A program in a trap's own gates, one op for each instruction of the circuit to emit."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qiskit_gms_plugin.program.angles import Angle
from qiskit_gms_plugin.program.ops import Coupling, Fence


class Pulse(NamedTuple):
    """A local gate: ``r`` or ``collective`` with the angles theta and phi, or ``rz`` with theta."""

    name: str
    qubits: Sequence[int]
    angles: tuple[Angle, ...]


class NativeProgram(NamedTuple):
    """As a ``Program``, but that its couplings are about X, as the trap's are."""

    num_qubits: int
    ops: Sequence[Pulse | Coupling | Fence]
    phase: Angle
    permutation: Sequence[int] | None
