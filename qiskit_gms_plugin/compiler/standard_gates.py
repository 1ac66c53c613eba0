"""The standard gates that have a shorter program than their Qiskit definition."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache, partial

from qiskit.circuit.library import get_standard_gate_name_mapping

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import X, Y, Z
from qiskit_gms_plugin.program.angles import HALF_PI, Angle
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Coupling, pair

Rule = Callable[[Builder, Sequence[int], Sequence[Angle]], None]


@cache
def _constant_gate(name: str) -> tuple[su2.Gate, float]:
    return su2.matrix_to_gate(get_standard_gate_name_mapping()[name].to_matrix())


def _constant(name: str, builder: Builder, qubits: Sequence[int], _: Sequence[Angle]) -> None:
    gate, phase = _constant_gate(name)
    builder.local(qubits[0], gate)
    builder.phase += phase


def _u(builder: Builder, qubits: Sequence[int], angles: Sequence[Angle]) -> None:
    theta, phi, lam = angles
    builder.p(qubits[0], lam)
    builder.rotate(qubits[0], Y, theta)
    builder.p(qubits[0], phi)


def _r(builder: Builder, qubits: Sequence[int], angles: Sequence[Angle]) -> None:
    builder.rotate(qubits[0], Z, -angles[1])
    builder.rotate(qubits[0], X, angles[0])
    builder.rotate(qubits[0], Z, angles[1])


def _coupling(
    letters: Sequence[int], builder: Builder, qubits: Sequence[int], angles: Sequence[Angle]
) -> None:
    builder.couple({pair(*qubits): angles[0]}, dict(zip(qubits, letters, strict=True)))


def _controlled_rotation(
    letter: int, builder: Builder, qubits: Sequence[int], angles: Sequence[Angle]
) -> None:
    builder.rotate(qubits[1], letter, angles[0] / 2)
    _coupling((Z, letter), builder, qubits, [-angles[0] / 2])


def _controlled_pauli(
    letter: int, builder: Builder, qubits: Sequence[int], _: Sequence[Angle]
) -> None:
    control, target = qubits
    builder.rotate_clifford(target, letter, -1)
    builder.local(target, su2.TO_Z[letter])
    builder.append(Coupling({(both := pair(control, target)): HALF_PI}, both))
    builder.local(target, su2.FROM_Z[letter])
    builder.rotate_clifford(control, Z, -1)
    builder.phase -= math.pi / 4


def _global_phase(builder: Builder, _: Sequence[int], angles: Sequence[Angle]) -> None:
    builder.phase += angles[0]


RULES: dict[str, Rule] = {
    **{
        name: partial(_constant, name)
        for name in ("id", "x", "y", "z", "h", "s", "sdg", "t", "tdg", "sx", "sxdg")
    },
    "rx": lambda builder, qubits, angles: builder.rotate(qubits[0], X, angles[0]),
    "ry": lambda builder, qubits, angles: builder.rotate(qubits[0], Y, angles[0]),
    "rz": lambda builder, qubits, angles: builder.rotate(qubits[0], Z, angles[0]),
    **dict.fromkeys(("p", "u1"), lambda builder, qubits, angles: builder.p(qubits[0], angles[0])),
    "u2": lambda builder, qubits, angles: _u(builder, qubits, [HALF_PI, *angles]),
    "u3": _u,
    "u": _u,
    "r": _r,
    "cx": partial(_controlled_pauli, X),
    "cy": partial(_controlled_pauli, Y),
    "cz": partial(_controlled_pauli, Z),
    "crx": partial(_controlled_rotation, X),
    "cry": partial(_controlled_rotation, Y),
    "crz": partial(_controlled_rotation, Z),
    **dict.fromkeys(
        ("cp", "cu1"),
        lambda builder, qubits, angles: builder.controlled_phases({pair(*qubits): angles[0]}),
    ),
    "rxx": partial(_coupling, (X, X)),
    "ryy": partial(_coupling, (Y, Y)),
    "rzz": partial(_coupling, (Z, Z)),
    "rzx": partial(_coupling, (Z, X)),
    "global_phase": _global_phase,
}
