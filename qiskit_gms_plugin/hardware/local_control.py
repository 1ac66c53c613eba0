"""The two ways in which traps make single-qubit gates: pulses on one ion, or on all of them.

Both turn a legal program's local gates into as few pulses as they can. What commutes with the next
operation stays owed, to merge with the gates after it.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Protocol

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import X, Z
from qiskit_gms_plugin.hardware.collective_pulses import collective_pulses, pulse_up_to_x
from qiskit_gms_plugin.hardware.native import NativeProgram, Pulse
from qiskit_gms_plugin.program.angles import HALF_PI, Angle
from qiskit_gms_plugin.program.layers import split_closing_fences
from qiskit_gms_plugin.program.ops import Coupling, Fence, Local, Op, Program, UnboundZ


class LocalControl(Protocol):
    """How a trap makes single-qubit gates, beside ``rz`` on any qubit."""

    @property
    def pulse_name(self) -> str:
        """The name of its other local gate."""

    @property
    def reaches_all(self) -> bool:
        """Whether that gate acts on every ion."""

    def to_native(self, legal: Program) -> NativeProgram:
        """A program of legal couplings, with its local gates as pulses."""

    def x_rotations(self, angles: Sequence[float]) -> list[Pulse]:
        """An X rotation of each qubit, with each angle in one addressed gate."""


@dataclass(frozen=True)
class _Addressed:
    pulse_name: str = "r"
    reaches_all: bool = False

    def to_native(self, legal: Program) -> NativeProgram:
        return _AddressedWriter(legal).write()

    def x_rotations(self, angles: Sequence[float]) -> list[Pulse]:
        return [Pulse("r", (qubit,), (angle, 0.0)) for qubit, angle in enumerate(angles)]


@dataclass(frozen=True)
class _Collective:
    pulse_name: str = "collective"
    reaches_all: bool = True

    def to_native(self, legal: Program) -> NativeProgram:
        return _CollectiveWriter(legal).write()

    def x_rotations(self, angles: Sequence[float]) -> list[Pulse]:
        there, back = (
            Pulse("collective", range(len(angles)), (tilt, HALF_PI)) for tilt in (-HALF_PI, HALF_PI)
        )
        return [there, *(Pulse("rz", (q,), (angle,)) for q, angle in enumerate(angles)), back]


ADDRESSED: LocalControl = _Addressed()
COLLECTIVE: LocalControl = _Collective()


class _AddressedWriter:
    """Spends at most one pulse on a qubit before every other global gate.

    X rotations commute with the gates, so each pulse can take along the one after which an ``rz``
    will do for the qubit's next local gate.
    """

    def __init__(self, program: Program) -> None:
        self.phase = program.phase
        self._program = program
        self._native: list[Pulse | Coupling | Fence] = []
        self._owed = [su2.IDENTITY] * program.num_qubits
        # By qubit, a pulse with only global gates after it: its place, and its gate.
        self._last_pulse: dict[int, tuple[int, su2.Gate]] = {}
        self._rewritten: dict[int, list[Pulse]] = {}

    def write(self) -> NativeProgram:
        program = self._program
        for op in self._ops():
            if type(op) is Local:
                self._owe([op.qubit], op.gate)
            elif type(op) is Coupling:
                self._owe(op.qubits, su2.FROM_Z[X])
                self._prepare_coupling(op.qubits)
                self._native.append(op)
                self._owe(op.qubits, su2.TO_Z[X])
            elif type(op) is UnboundZ:
                self._unbound(op.qubit, op.angle)
            elif type(op) is Fence:
                self._settle(op.qubits)
                self._native.append(op)
        self._settle(range(program.num_qubits))
        ops = [new for at, op in enumerate(self._native) for new in self._rewritten.get(at, (op,))]
        return NativeProgram(program.num_qubits, ops, self.phase, program.permutation)

    def _pulse(self, name: str, qubits: Sequence[int], *angles: Angle) -> None:
        self._native.append(Pulse(name, qubits, angles))

    def _ops(self) -> Iterable[Op]:
        return self._program.ops

    def _owe(self, qubits: Iterable[int], gate: su2.Gate) -> None:
        for qubit in qubits:
            self._owed[qubit] = su2.multiply(gate, self._owed[qubit])

    def _paid(self, qubit: int, gate: su2.Gate) -> None:
        self._owed[qubit] = su2.renormalised(su2.multiply(self._owed[qubit], su2.inverse(gate)))

    def _rz(self, qubit: int, angle: float) -> None:
        if abs(angle := math.remainder(angle, math.tau)) > su2.NOISE:
            self._pulse("rz", (qubit,), angle)
            self._paid(qubit, su2.rz(angle))

    def _r(self, qubit: int, theta: float, phi: float) -> None:
        if theta:
            self._pulse("r", (qubit,), theta, phi)
            self._paid(qubit, su2.equatorial(theta, phi))

    def _prepare_coupling(self, qubits: Sequence[int]) -> None:
        for qubit in qubits:
            x, y, z = su2.pulled_back_z(su2.multiply(su2.TO_Z[X], self._owed[qubit]))
            if abs(z) >= su2.NOISE and qubit not in self._last_pulse:
                place, angles = len(self._native), pulse_up_to_x(self._owed[qubit])
                self._r(qubit, *angles)
                if angles[0]:
                    self._last_pulse[qubit] = place, su2.equatorial(*angles)
            elif math.hypot(y, z) >= su2.NOISE or x < 0:
                if abs(z) >= su2.NOISE:
                    self._extend_last_pulse(qubit, -math.atan2(z, y))
                    y = math.hypot(y, z)
                self._rz(qubit, -math.atan2(y, x))
                self._last_pulse.pop(qubit, None)

    def _extend_last_pulse(self, qubit: int, angle: float) -> None:
        """Make a qubit's last pulse turn it about X as well."""
        place, old = self._last_pulse.pop(qubit)
        theta, phi, turn = su2.pulse_and_z(su2.multiply(su2.rotation(su2.UNIT[X], angle), old))
        turn = math.remainder(turn, math.tau)
        pulses = Pulse("r", (qubit,), (theta, phi)), Pulse("rz", (qubit,), (turn,))
        self._rewritten[place] = [pulse for pulse in pulses if abs(pulse.angles[0]) > su2.NOISE]
        new = su2.multiply(su2.rz(turn), su2.equatorial(theta, phi))
        self._paid(qubit, su2.multiply(new, su2.inverse(old)))

    def _unbound(self, qubit: int, angle: Angle) -> None:
        self._last_pulse.pop(qubit, None)
        x, y, z = su2.pulled_back_z(self._owed[qubit])
        if abs(z) < su2.NOISE:
            self._pulse("r", (qubit,), angle, math.atan2(y, x))
            return
        if math.hypot(x, y) > su2.NOISE:
            self._r(qubit, *su2.pulse_and_z(self._owed[qubit])[:2])
            z = 1.0
        self._pulse("rz", (qubit,), angle if z > 0 else -angle)

    def _settle(self, qubits: Iterable[int]) -> None:
        for qubit in qubits:
            x, y, z = su2.pulled_back_z(self._owed[qubit])
            if qubit in self._last_pulse and abs(x) < su2.NOISE:
                self._extend_last_pulse(qubit, math.atan2(y, z))
            self._last_pulse.pop(qubit, None)
            theta, phi, turn = su2.pulse_and_z(self._owed[qubit])
            self._r(qubit, theta, phi)
            self._rz(qubit, turn)
            self._forget(qubit)

    def _forget(self, qubit: int) -> None:
        """Write off what is owed, which is a sign or a phase that a measurement will hide."""
        self.phase += math.pi * (self._owed[qubit][0].real < 0)
        self._owed[qubit] = su2.IDENTITY


class _CollectiveWriter(_AddressedWriter):
    """Pays every qubit's gate at once, since each collective pulse reaches them all."""

    def _ops(self) -> Iterable[Op]:
        """The ops in rounds, each local gate as early as it can go."""
        body, closing = split_closing_fences(self._program.ops)
        ops = [*_in_rounds(body), *closing]
        self._next_is_measure: dict[int, list[bool]] = {q: [False] for q in range(len(self._owed))}
        for op in reversed(ops):
            for qubit in op.qubits:
                upcoming = self._next_is_measure[qubit]
                name = op.name if isinstance(op, Fence) else ""
                upcoming.append(upcoming[-1] if name in ("barrier", "delay") else name == "measure")
        for op in ops:
            if closing and op is closing[0]:
                # No pulse may follow a final measurement.
                self._settle(range(len(self._owed)))
            yield op
            for qubit in op.qubits:
                self._next_is_measure[qubit].pop()

    def _layer(self, up_to: int | None) -> None:
        measured = [q for q, upcoming in self._next_is_measure.items() if upcoming[-1]]
        # A rotation left over would spoil the qubits that are about to be measured.
        pulses = collective_pulses(self._owed, measured, None if measured and up_to == X else up_to)
        everyone = range(len(self._owed))
        for pulse in pulses:
            if pulse.qubit is None:
                self._pulse("collective", everyone, pulse.theta, pulse.phi)
                for qubit in everyone:
                    self._paid(qubit, pulse.gate())
            else:
                self._rz(pulse.qubit, pulse.theta)
        for qubit in measured:
            self._forget(qubit)

    def _prepare_coupling(self, qubits: Sequence[int]) -> None:
        if any(pulse_up_to_x(self._owed[qubit])[0] for qubit in qubits):
            self._layer(X)

    def _unbound(self, qubit: int, angle: Angle) -> None:
        if abs(self._owed[qubit][1]) > su2.NOISE:
            self._layer(Z)
        self._pulse("rz", (qubit,), angle)

    def _settle(self, qubits: Iterable[int]) -> None:
        qubits = list(qubits)
        if any(
            math.hypot(a.imag, abs(b)) > su2.NOISE for a, b in map(self._owed.__getitem__, qubits)
        ):
            self._layer(None)
        for qubit in qubits:
            self._forget(qubit)


def _in_rounds(ops: Sequence[Op]) -> list[Op]:
    clocks: dict[object, int] = {}
    timed = []
    for op in ops:
        wires = [*op.qubits, *(op.classical if isinstance(op, Fence) else ())]
        start = max((clocks.get(wire, 0) for wire in wires), default=0)
        timed.append((start, not isinstance(op, Local), op))
        clocks.update(dict.fromkeys(wires, start + (not isinstance(op, Local))))
    return [op for _, _, op in sorted(timed, key=lambda entry: entry[:2])]
