"""Spells a circuit in Clifford gates, for Aer's stabilizer method and for tableaux."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from qiskit.circuit import ControlFlowOp, Gate, Operation, QuantumCircuit
from qiskit.circuit.library import CXGate, CZGate, SwapGate

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.local_clifford import NotCliffordError, gate_to_turns
from qiskit_gms_plugin.algebra.pauli import X, Y, Z
from qiskit_gms_plugin.device.gates import CollectiveGate, GMSGate, coupling_matrix
from qiskit_gms_plugin.hardware.error_model import ErrorModel
from qiskit_gms_plugin.hardware.measured.matrix import within
from qiskit_gms_plugin.simulation.noise import Noise, Step, events
from qiskit_gms_plugin.simulation.standard_gates import append_for_aer

# One, two and three quarter turns about each axis, up to a phase.
_CLIFFORD_GATES = {
    X: (["sx"], ["x"], ["sxdg"]),
    Y: (["z", "h"], ["y"], ["h", "z"]),
    Z: (["s"], ["z"], ["sdg"]),
}
_TOLERANCE = 1e-7


class CliffordSpelling(NamedTuple):
    """A circuit in Clifford gates, equal to its source up to the global phase.

    Attributes:
        circuit: The gates, channels and other instructions.
        rounding: The sum of the angles by which rotations were rounded to Clifford ones.
        exact_noise: False if some error fell between pulses that are Clifford only together.
            It is then twirled, or waits for the last of them.
    """

    circuit: QuantumCircuit
    rounding: float
    exact_noise: bool


def in_clifford_gates(
    circuit: QuantumCircuit,
    model: ErrorModel | None,
    measured_next: Sequence[int] = (),
    noisy_names: Collection[str] = (),
) -> CliffordSpelling:
    """Multiply out each group of pulses that is Clifford as a whole, such as a spin echo.

    Args:
        circuit: Single-qubit gates, ``cx``, ``cz``, ``swap``, our gates, and non-gates.
        model: The errors to insert.
        measured_next: Qubits that may end with any Z rotation.
        noisy_names: The non-gates to which Aer will add errors, which need the exact state.

    Raises:
        NotCliffordError: If some group is not Clifford, or unbound.
    """
    if circuit.parameters:
        raise NotCliffordError
    speller = _CliffordSpeller(circuit)
    for event in events(circuit, model):
        if isinstance(event, Noise):
            speller.add_noise(event)
            continue
        operation, qubits, clbits = event
        if isinstance(operation, GMSGate):
            speller.couple(qubits, coupling_matrix(operation))
        elif isinstance(operation, CollectiveGate):
            speller.turn(qubits, su2.equatorial(*map(float, operation.params)))
        elif isinstance(operation, Gate) and operation.num_qubits == 1:
            speller.turn(qubits, su2.matrix_to_gate(operation.to_matrix())[0])
        elif isinstance(operation, SwapGate):
            speller.swap(*qubits)
        elif isinstance(operation, Gate) and operation not in (CXGate(), CZGate()):
            raise NotCliffordError
        else:
            if isinstance(operation, ControlFlowOp):
                inner = model and within(model, qubits)
                bodies = [in_clifford_gates(b, inner, (), noisy_names) for b in operation.blocks]
                speller.rounding += sum(body.rounding for body in bodies)
                speller.exact_noise &= all(body.exact_noise for body in bodies)
                operation = operation.replace_blocks([body.circuit for body in bodies])
            if operation.name in noisy_names or operation.name not in (
                "barrier",
                "delay",
                "measure",
            ):
                speller.settle(qubits)
            elif operation.name == "measure":
                speller.settle(qubits, only=Z)
            append_for_aer(speller.circuit, Step(operation, qubits, clbits))
    speller.settle(measured_next, only=Z)
    speller.settle(range(circuit.num_qubits))
    return CliffordSpelling(speller.circuit, speller.rounding, speller.exact_noise)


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
        self.rounding = 0.0
        self.exact_noise = True
        self._late_noise: list[tuple[Operation, int]] = []
        self._gates = [su2.IDENTITY] * source.num_qubits
        self._open: tuple[list[int], np.ndarray] | None = None

    def turn(self, qubits: Sequence[int], gate: su2.Gate) -> None:
        for qubit in qubits:
            self._gates[qubit] = su2.multiply(gate, self._gates[qubit])

    def add_noise(self, noise: Noise) -> None:
        """Write an error as what it was before the gates that are held back."""
        axis = su2.pulled_back_z(self._gates[noise.qubit])
        self.exact_noise &= not noise.dephasing or max(map(abs, axis)) > 1 - 1e-9
        if self._open is not None and noise.qubit in self._open[0]:
            self.exact_noise = False
            self._late_noise.append((noise.channel(axis), noise.qubit))
        else:
            self.circuit.append(noise.channel(axis), [noise.qubit], copy=False)

    def swap(self, first: int, second: int) -> None:
        self.settle(())
        self._gates[first], self._gates[second] = self._gates[second], self._gates[first]
        self.circuit.swap(first, second)

    def couple(self, qubits: Sequence[int], angles: np.ndarray) -> None:
        if self._open is None:
            self.settle(qubits, only=X)
        else:
            axes = np.array([su2.rotated(self._gates[q], su2.UNIT[X]) for q in qubits])
            signs, tilts = np.sign(axes[:, 0]), np.hypot(axes[:, 1], axes[:, 2])
            if self._open[0] != list(qubits) or tilts.max() > _TOLERANCE:
                raise NotCliffordError
            self.rounding += 2 * float(tilts.sum())
            angles = self._open[1] + angles * np.outer(signs, signs)
        turns = np.rint(angles / (math.pi / 2)).astype(int)
        if (residues := np.abs(angles - turns * math.pi / 2)).max() > _TOLERANCE:
            self._open = list(qubits), angles
            return
        self.rounding += float(residues.sum()) / 2
        self._open = None
        # RXX(k pi/2) is CZ^k and S^k on both qubits, in the X basis.
        self.circuit.h(qubits)
        for first, second in np.argwhere(np.triu(turns & 1)).tolist():
            self.circuit.cz(qubits[first], qubits[second])
        for qubit, count in zip(qubits, turns.sum(axis=1).tolist(), strict=True):
            self._quarter_turns(qubit, Z, count)
        self.circuit.h(qubits)
        for channel, qubit in self._late_noise:
            self.circuit.append(channel, [qubit], copy=False)
        self._late_noise.clear()

    def settle(self, qubits: Sequence[int], only: int | None = None) -> None:
        """Write the local gates. With ``only``, just enough of each to get that axis right."""
        if self._open is not None:
            raise NotCliffordError
        for qubit in qubits:
            whole = self._gates[qubit]
            gate = whole if only is None else _same_axis(whole, only)
            written = su2.IDENTITY
            for letter, count in gate_to_turns(gate, _TOLERANCE)[0]:
                self._quarter_turns(qubit, letter, count)
                written = su2.multiply(su2.rotation(su2.UNIT[letter], count * math.pi / 2), written)
            a, b = su2.multiply(gate, su2.inverse(written))
            self.rounding += 2 * math.hypot(a.imag, abs(b))
            # A rotation about X passes a global gate, and one about Z is lost in a measurement.
            rest = su2.renormalised(su2.multiply(whole, su2.inverse(gate)))
            self._gates[qubit] = rest if only == X else su2.IDENTITY

    def _quarter_turns(self, qubit: int, letter: int, count: int) -> None:
        for name in _CLIFFORD_GATES[letter][count % 4 - 1] if count % 4 else ():
            getattr(self.circuit, name)(qubit)
