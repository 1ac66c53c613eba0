"""Reads a circuit as single-qubit matrices, XX couplings, swaps and fences."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import CircuitInstruction, Gate, QuantumCircuit
from qiskit.circuit.library import HGate, RXGate, RXXGate, RZGate, SwapGate, UnitaryGate
from qiskit.quantum_info import Operator

from qiskit_gms_plugin.device.gates import GMSGate
from qiskit_gms_plugin.device.native import operation_of

Matrix = NDArray[np.complex128]

_H, _RX, _RZ = (
    HGate().to_matrix(),
    RXGate(-math.pi / 2).to_matrix(),
    RZGate(-math.pi / 2).to_matrix(),
)


class UnreadableError(Exception):
    """A circuit holds something that the proof cannot follow."""


class Turn(NamedTuple):
    """A gate on one qubit."""

    qubit: int
    matrix: Matrix


class Couplings(NamedTuple):
    """``exp(-i/2 * angle * XX)`` on pairs of positions in ``qubits``, all times ``sign``."""

    qubits: Sequence[int]
    angles: Mapping[tuple[int, int], float]
    sign: int = 1


class Swap(NamedTuple):
    """Two qubits change places."""

    qubits: Sequence[int]


class Fence(NamedTuple):
    """An instruction that is no gate."""

    qubits: Sequence[int]
    item: CircuitInstruction


Step = Turn | Couplings | Swap | Fence


def steps_of(circuit: QuantumCircuit, wires: Sequence[int]) -> Iterator[Step]:
    """A circuit of standard gates and ours on some ``wires``, up to its global phase."""
    wire_of = dict(zip(circuit.qubits, wires, strict=False))
    for item in circuit.data:
        qubits, operation = [wire_of[qubit] for qubit in item.qubits], operation_of(item)
        if not isinstance(operation, Gate):
            if item.name not in ("barrier", "delay"):
                yield Fence(qubits, item)
        elif operation.is_parameterized():
            raise UnreadableError(f"{item.name!r} has an angle that is still unbound")
        elif len(qubits) == 1 and hasattr(operation, "__array__"):
            yield Turn(qubits[0], operation.to_matrix())
        elif item.name == "cx" and item.is_standard_gate():
            control, target = qubits
            yield Turn(control, _H)
            yield Couplings(qubits, {(0, 1): math.pi / 2})
            yield from (Turn(control, _RZ @ _H), Turn(target, _RX))
        elif isinstance(operation, GMSGate):
            yield Couplings(qubits, operation.couplings)
        elif isinstance(operation, RXXGate):
            yield Couplings(qubits, {(0, 1): float(operation.params[0])})
        elif isinstance(operation, SwapGate):
            yield Swap(qubits)
        elif qubits:
            yield from steps_of(_definition(operation), qubits)


def _definition(gate: Gate) -> QuantumCircuit:
    if (definition := gate.definition) is None:
        raise UnreadableError(f"{gate.name!r} has no definition")
    # Qiskit may round small angles away when it decomposes a matrix.
    if isinstance(gate, UnitaryGate) and not Operator(definition).equiv(gate, 0, 1e-10):
        raise UnreadableError("Qiskit's decomposition of a matrix gate is not exact")
    return definition


def undone(steps: Sequence[Step]) -> list[Step]:
    """The inverse of some steps. A fence stays as it is."""
    inverse: list[Step] = []
    for step in reversed(steps):
        if isinstance(step, Turn):
            step = Turn(step.qubit, step.matrix.conj().T)
        elif isinstance(step, Couplings):
            step = step._replace(sign=-step.sign)
        inverse.append(step)
    return inverse


def in_blocks(steps: Sequence[Step]) -> list[list[Step]]:
    """The same steps, with each run on one pair of qubits brought together."""
    blocks: list[list[Step]] = []
    current: dict[int, list[Step]] = {}
    turns: dict[int, list[Step]] = {}
    for step in steps:
        if isinstance(step, Turn):
            turns.setdefault(step.qubit, []).append(step)
            continue
        is_pair = len(step.qubits) == 2 and not isinstance(step, Fence)
        block = current.get(step.qubits[0]) if is_pair else None
        if block is None or block is not current.get(step.qubits[1]):
            blocks.append(block := [])
        for qubit in step.qubits:
            block += turns.pop(qubit, ())
            current[qubit] = block if is_pair else []
        block.append(step)
    return [*blocks, *turns.values()]
