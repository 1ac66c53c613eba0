"""Spells a compiled circuit in gates that Aer knows."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from qiskit.circuit import ControlFlowOp, Gate, QuantumCircuit

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.local_clifford import NotCliffordError, gate_to_turns
from qiskit_gms_plugin.algebra.pauli import X, Y, Z
from qiskit_gms_plugin.device.gates import CollectiveGate, GMSGate, coupling_matrix
from qiskit_gms_plugin.program.error_model import ErrorModel
from qiskit_gms_plugin.simulation.noise import Event, events

# One, two and three quarter turns about each axis, up to a phase.
_CLIFFORD_GATES = {
    X: (["sx"], ["x"], ["sxdg"]),
    Y: (["z", "h"], ["y"], ["h", "z"]),
    Z: (["s"], ["z"], ["sdg"]),
}
_TOLERANCE = 1e-7


def in_standard_gates(circuit: QuantumCircuit, model: ErrorModel | None) -> QuantumCircuit:
    result = circuit.copy_empty_like()
    for operation, qubits, clbits, _ in events(circuit, model):
        if isinstance(operation, ControlFlowOp):
            operation = operation.replace_blocks(
                in_standard_gates(b, model) for b in operation.blocks
            )
        if isinstance(operation, GMSGate):
            for (first, second), angle in operation.couplings.items():
                result.rxx(angle, qubits[first], qubits[second])
        elif isinstance(operation, CollectiveGate):
            result.r(*operation.params, qubits)
        else:
            result.append(operation, qubits, clbits, copy=False)
    return result


def in_clifford_gates(
    circuit: QuantumCircuit, model: ErrorModel | None, measured_next: Sequence[int] = ()
) -> QuantumCircuit:
    """The circuit for the stabilizer method, up to its global phase.

    Spin echoes and collective pulses are Clifford only in groups. Each group is multiplied
    out, and its noise follows it.

    Raises:
        NotCliffordError: If some group is not Clifford.
    """
    speller = _CliffordSpeller(circuit)
    for event in events(circuit, model):
        operation = event.operation
        if event.is_noise:
            speller.noise[event.qubits[0]].append(event)
        elif isinstance(operation, GMSGate):
            speller.couple(event.qubits, coupling_matrix(operation))
        elif isinstance(operation, CollectiveGate):
            speller.turn(event.qubits, su2.equatorial(*map(float, operation.params)))
        elif isinstance(operation, Gate) and operation.num_qubits == 1:
            speller.turn(event.qubits, su2.matrix_to_gate(operation.to_matrix())[0])
        elif operation.name == "swap":
            speller.swap(*event.qubits)
        else:
            if isinstance(operation, ControlFlowOp):
                operation = operation.replace_blocks(
                    in_clifford_gates(b, model) for b in operation.blocks
                )
            if operation.name not in ("barrier", "delay"):
                speller.settle(event.qubits, only=Z if operation.name == "measure" else None)
            speller.circuit.append(operation, event.qubits, event.clbits, copy=False)
    speller.settle(measured_next, only=Z)
    speller.settle(range(circuit.num_qubits))
    return speller.circuit


def _same_axis(gate: su2.Gate, letter: int) -> su2.Gate:
    """The least rotation that takes the same direction to a letter's axis as the gate does."""
    end = su2.UNIT[letter]
    start = su2.rotated(su2.inverse(gate), end)
    axis = su2.cross(start, end)
    angle = math.atan2(sine := math.hypot(*axis), su2.dot(start, end))
    return su2.rotation(su2.normalised(axis) if sine > _TOLERANCE else su2.UNIT[Y], angle)


class _CliffordSpeller:
    """Holds back couplings, and local gates after them, until they add up to a Clifford."""

    def __init__(self, source: QuantumCircuit) -> None:
        self.circuit = source.copy_empty_like()
        self.noise: list[list[Event]] = [[] for _ in source.qubits]
        self._gates = [su2.IDENTITY] * source.num_qubits
        self._open: tuple[list[int], np.ndarray] | None = None

    def turn(self, qubits: Sequence[int], gate: su2.Gate) -> None:
        for qubit in qubits:
            self._gates[qubit] = su2.multiply(gate, self._gates[qubit])

    def swap(self, first: int, second: int) -> None:
        self.settle(())
        self._gates[first], self._gates[second] = self._gates[second], self._gates[first]
        self.circuit.swap(first, second)

    def couple(self, qubits: Sequence[int], angles: np.ndarray) -> None:
        if self._open is None:
            self.settle(qubits, only=X)
        else:
            signs = np.array([su2.rotated(self._gates[q], su2.UNIT[X])[0] for q in qubits])
            if self._open[0] != list(qubits) or np.abs(signs).min() < 1 - 1e-12:
                raise NotCliffordError
            angles = self._open[1] + angles * np.outer(signs, signs)
        turns = np.rint(angles / (math.pi / 2)).astype(int)
        if np.abs(angles - turns * math.pi / 2).max() > _TOLERANCE:
            self._open = list(qubits), angles
            return
        self._open = None
        # RXX(k pi/2) is CZ^k and S^k on both qubits, in the X basis.
        self.circuit.h(qubits)
        for first, second in np.argwhere(np.triu(turns & 1)).tolist():
            self.circuit.cz(qubits[first], qubits[second])
        for qubit, count in zip(qubits, turns.sum(axis=1).tolist(), strict=True):
            self._quarter_turns(qubit, Z, count)
        self.circuit.h(qubits)
        self._release_noise(qubits)

    def settle(self, qubits: Sequence[int], only: int | None = None) -> None:
        """Write the local gates. With ``only``, just enough of each to get that axis right."""
        if self._open is not None:
            raise NotCliffordError
        for qubit in qubits:
            whole = self._gates[qubit]
            gate = whole if only is None else _same_axis(whole, only)
            for letter, count in gate_to_turns(gate, _TOLERANCE)[0]:
                self._quarter_turns(qubit, letter, count)
            # A rotation about X passes a global gate, and one about Z is lost in a measurement.
            rest = su2.multiply(whole, su2.inverse(gate))
            self._gates[qubit] = rest if only == X else su2.IDENTITY
        self._release_noise(qubits)

    def _quarter_turns(self, qubit: int, letter: int, count: int) -> None:
        for name in _CLIFFORD_GATES[letter][count % 4 - 1] if count % 4 else ():
            getattr(self.circuit, name)(qubit)

    def _release_noise(self, qubits: Sequence[int]) -> None:
        for qubit in qubits:
            for event in self.noise[qubit]:
                self.circuit.append(event.operation, [qubit], copy=False)
            self.noise[qubit].clear()
