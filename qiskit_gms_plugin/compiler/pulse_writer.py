"""Turns a legal program into the trap's own pulses."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence

from qiskit.circuit import Operation
from qiskit.circuit.library import RGate, RZGate

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import X, Z
from qiskit_gms_plugin.device.gates import CollectiveGate, GMSGate
from qiskit_gms_plugin.hardware.collective_pulses import collective_pulses, pulse_up_to_x
from qiskit_gms_plugin.program.angles import Angle
from qiskit_gms_plugin.program.layers import split_closing_fences
from qiskit_gms_plugin.program.ops import (
    Cliques,
    Coupling,
    Fence,
    Local,
    Op,
    Program,
    UnboundZ,
    as_dict,
    qubits_of,
)

Emit = Callable[[Operation, Sequence[int]], object]


class AddressedWriter:
    """Spends at most one pulse on a qubit before each global gate, and none if ``rz`` will do.

    Whatever commutes with the next operation stays owed, to merge with what follows it.
    """

    def __init__(self, program: Program, emit: Emit, emit_fence: Callable[[Fence], object]) -> None:
        self.phase = program.phase
        self._program = program
        self._emit = emit
        self._emit_fence = emit_fence
        self._owed = [su2.IDENTITY] * program.num_qubits

    def write(self) -> None:
        for op in self._ops():
            if type(op) is Local:
                self._owe([op.qubit], op.gate)
            elif type(op) is Coupling:
                self._owe(op.qubits, su2.FROM_Z[X])
                self._prepare_coupling(op.qubits)
                self._emit(_global_gate(op), op.qubits)
                self._owe(op.qubits, su2.TO_Z[X])
            elif type(op) is UnboundZ:
                self._unbound(op.qubit, op.angle)
            elif type(op) is Fence:
                self._prepare_fence(op)
                self._emit_fence(op)
        self._settle(range(self._program.num_qubits))

    def _ops(self) -> Iterable[Op]:
        return self._program.ops

    def _owe(self, qubits: Iterable[int], gate: su2.Gate) -> None:
        for qubit in qubits:
            self._owed[qubit] = su2.multiply(gate, self._owed[qubit])

    def _paid(self, qubit: int, gate: su2.Gate) -> None:
        self._owed[qubit] = su2.renormalised(su2.multiply(self._owed[qubit], su2.inverse(gate)))

    def _rz(self, qubit: int, angle: float) -> None:
        if abs(angle := math.remainder(angle, math.tau)) > su2.NOISE:
            self._emit(RZGate(angle), (qubit,))
            self._paid(qubit, su2.rz(angle))

    def _r(self, qubit: int, theta: float, phi: float) -> None:
        if theta:
            self._emit(RGate(theta, phi), (qubit,))
            self._paid(qubit, su2.equatorial(theta, phi))

    def _prepare_coupling(self, qubits: Sequence[int]) -> None:
        for qubit in qubits:
            x, y, z = su2.pulled_back_z(su2.multiply(su2.TO_Z[X], self._owed[qubit]))
            if abs(z) < su2.NOISE:
                self._rz(qubit, -math.atan2(y, x))
            else:
                self._r(qubit, *pulse_up_to_x(self._owed[qubit]))

    def _unbound(self, qubit: int, angle: Angle) -> None:
        x, y, z = su2.pulled_back_z(self._owed[qubit])
        if abs(z) < su2.NOISE:
            self._emit(RGate(angle, math.atan2(y, x)), (qubit,))
            return
        if math.hypot(x, y) > su2.NOISE:
            self._r(qubit, *su2.pulse_and_z(self._owed[qubit])[:2])
            z = 1.0
        self._emit(RZGate(angle if z > 0 else -angle), (qubit,))

    def _prepare_fence(self, fence: Fence) -> None:
        self._settle(fence.qubits)

    def _settle(self, qubits: Iterable[int]) -> None:
        for qubit in qubits:
            theta, phi, turn = su2.pulse_and_z(self._owed[qubit])
            self._r(qubit, theta, phi)
            self._rz(qubit, turn)
            self._forget(qubit)

    def _forget(self, qubit: int) -> None:
        """Write off what is owed, which is a sign or a phase that a measurement will hide."""
        self.phase += math.pi * (self._owed[qubit][0].real < 0)
        self._owed[qubit] = su2.IDENTITY


class CollectiveWriter(AddressedWriter):
    """Pays every qubit's gate at once, since each collective pulse reaches them all."""

    def _ops(self) -> Iterable[Op]:
        """The ops in rounds, each local gate as early as it can go."""
        body, closing = split_closing_fences(self._program.ops)
        ops = [*_in_rounds(body), *closing]
        self._next_is_measure: dict[int, list[bool]] = {q: [False] for q in range(len(self._owed))}
        for op in reversed(ops):
            for qubit in qubits_of(op):
                upcoming = self._next_is_measure[qubit]
                name = op.name if isinstance(op, Fence) else ""
                upcoming.append(upcoming[-1] if name in ("barrier", "delay") else name == "measure")
        for op in ops:
            if closing and op is closing[0]:
                # No pulse may follow a final measurement.
                self._settle(range(len(self._owed)))
            yield op
            for qubit in qubits_of(op):
                self._next_is_measure[qubit].pop()

    def _layer(self, up_to: int | None) -> None:
        measured = [q for q, upcoming in self._next_is_measure.items() if upcoming[-1]]
        # A rotation left over would spoil the qubits that are about to be measured.
        pulses = collective_pulses(self._owed, measured, None if measured and up_to == X else up_to)
        everyone = range(len(self._owed))
        for pulse in pulses:
            if pulse.qubit is None:
                self._emit(CollectiveGate(len(everyone), pulse.theta, pulse.phi), everyone)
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
        self._emit(RZGate(angle), (qubit,))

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
        wires = [*qubits_of(op), *(op.classical if isinstance(op, Fence) else ())]
        start = max((clocks.get(wire, 0) for wire in wires), default=0)
        timed.append((start, not isinstance(op, Local), op))
        clocks.update(dict.fromkeys(wires, start + (not isinstance(op, Local))))
    return [op for _, _, op in sorted(timed, key=lambda entry: entry[:2])]


def _global_gate(op: Coupling) -> GMSGate:
    size, angles = len(op.qubits), op.angles
    if isinstance(angles, Cliques) and len(angles.groups) == 1:
        return GMSGate(size, angles.angle)
    if size == 2:
        return GMSGate(2, next(iter(angles.values())))
    if op.qubits[-1] == size - 1:
        return GMSGate(size, as_dict(angles))
    position = {qubit: index for index, qubit in enumerate(op.qubits)}
    return GMSGate(size, {(position[i], position[j]): a for (i, j), a in as_dict(angles).items()})
