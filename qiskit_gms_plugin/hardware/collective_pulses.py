"""A layer of local gates from collective rotations and addressed Z (Martinez et al., section 2).

Every qubit sees the same collective pulses, whose product is the gate of a base group. A Z
pulse between them adds, for its qubit alone, a rotation about the axis that Z has at that point.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import X, Z

_UP = su2.UNIT[Z]


class LocalPulse(NamedTuple):
    """A Z rotation of ``qubit``, or if that is None a collective rotation with phase ``phi``."""

    qubit: int | None
    theta: float
    phi: float = 0.0

    def gate(self) -> su2.Gate:
        return su2.equatorial(self.theta, self.phi) if self.qubit is None else su2.rz(self.theta)


class _Stage(NamedTuple):
    axis: su2.Vector
    turns: list[tuple[list[int], float]]


def collective_pulses(
    gates: Sequence[su2.Gate], measured: Collection[int] = (), up_to: int | None = None
) -> list[LocalPulse]:
    """At most N + 1 collective and N - 1 addressed pulses that make each gate, up to its sign.

    Args:
        measured: Qubits that may end with any Z rotation. Two kinds of them share a pulse.
        up_to: X or Z, if all may end with one rotation about it. That saves a pulse.
    """
    exact = _grouped({q: gate for q, gate in enumerate(gates) if q not in measured}, False)
    loose = _grouped({q: gates[q] for q in measured}, True)
    if not exact:
        up_to = Z
    base = gates[(exact or loose).pop(0)[0]]
    stages = []
    for group in exact:
        axis, angle = su2.axis_and_angle(su2.multiply(su2.inverse(base), gates[group[0]]))
        stages.append(_Stage(axis, [(group, angle)]))
    home = su2.pulled_back_z(base)
    away = [(group, su2.pulled_back_z(gates[group[0]])) for group in loose]
    away = [(group, axis) for group, axis in away if math.dist(axis, home) > su2.NOISE]
    for start in range(0, len(away), 2):
        axis = _common_axis(home, [axis for _, axis in away[start : start + 2]])
        turns = [(g, su2.angle_about(axis, own, home)) for g, own in away[start : start + 2]]
        stages.append(_Stage(axis, turns))

    pulses: list[LocalPulse] = []
    so_far = su2.IDENTITY
    while stages:
        # Groups that turn about the same axis need no collective pulse between them.
        current = su2.pulled_back_z(so_far)
        stage = max(stages, key=lambda stage: abs(su2.dot(stage.axis, current)))
        stages.remove(stage)
        x, y, z = su2.rotated(so_far, stage.axis)
        sign = math.copysign(1.0, z)
        tilt = LocalPulse(
            None, math.atan2(math.hypot(x, y), abs(z)), math.atan2(-sign * x, sign * y)
        )
        so_far = su2.multiply(tilt.gate(), so_far)
        pulses.append(tilt)
        pulses += [LocalPulse(q, sign * angle) for group, angle in stage.turns for q in group]
    pulses += _closing(su2.multiply(base, su2.inverse(so_far)), up_to)
    return [pulse for pulse in pulses if abs(math.sin(pulse.theta / 2)) > su2.NOISE]


def _grouped(gates: dict[int, su2.Gate], axis_only: bool) -> list[list[int]]:
    """Qubits with the same gate, the largest group first."""
    groups: dict[tuple[float, ...], list[int]] = {}
    for qubit, gate in gates.items():
        axes = su2.pulled_back_z(gate)
        side = () if axis_only else su2.rotated(gate, su2.UNIT[X]) + su2.rotated(gate, _UP)
        groups.setdefault(tuple(round(part, 10) for part in axes + side), []).append(qubit)
    return sorted(groups.values(), key=len, reverse=True)


def _common_axis(home: su2.Vector, others: Sequence[su2.Vector]) -> su2.Vector:
    """An axis about which each of one or two directions turns onto ``home``, by its own angle."""
    first, *second = (su2.normalised((x - home[0], y - home[1], z - home[2])) for x, y, z in others)
    for partner in (*second, su2.cross(first, _UP), su2.UNIT[X]):
        if math.hypot(*(axis := su2.cross(first, partner))) > 1e-9:
            break
    return su2.normalised(axis)


def _closing(gate: su2.Gate, up_to: int | None) -> list[LocalPulse]:
    if up_to == X:
        return [LocalPulse(None, *pulse_up_to_x(gate))]
    theta, phi, turn = su2.pulse_and_z(gate)
    if up_to == Z or abs(math.sin(turn / 2)) < su2.NOISE:
        return [LocalPulse(None, theta, phi)]
    # After a half turn about the right equatorial axis, what is left is equatorial too.
    flip = LocalPulse(None, math.pi, cmath.phase(1j * gate[1]))
    rest = su2.multiply(gate, su2.inverse(flip.gate()))
    return [flip, LocalPulse(None, *_as_equatorial(rest))]


def pulse_up_to_x(gate: su2.Gate) -> tuple[float, float]:
    """``theta, phi`` of the pulse that equals a gate but for a final X rotation."""
    if math.hypot(gate[0].imag, gate[1].real) < su2.NOISE:
        return 0.0, 0.0
    angle = 2 * math.atan2(gate[0].imag, gate[1].real)
    return _as_equatorial(su2.multiply(su2.rotation(su2.UNIT[X], angle), gate))


def _as_equatorial(gate: su2.Gate) -> tuple[float, float]:
    """``theta`` up to pi and ``phi`` of a gate without a Z part, up to its sign."""
    a, b = gate if gate[0].real >= 0 else (-gate[0], -gate[1])
    return 2 * math.atan2(abs(b), a.real), cmath.phase(1j * b)
