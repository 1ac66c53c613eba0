"""Reads a circuit as single-qubit matrices, XX couplings, swaps and fences."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import AnnotatedOperation, Gate, Operation, QuantumCircuit
from qiskit.circuit.library import HGate, RXGate, RXXGate, RZGate, SwapGate, UnitaryGate
from qiskit.quantum_info import Clifford, Operator

from qiskit_gms_plugin.device.definitions import circuit_of, definition_of, is_standard
from qiskit_gms_plugin.device.gates import GMSGate
from qiskit_gms_plugin.device.native import operation_of

Matrix = NDArray[np.complex128]

IDENTITY = np.eye(2, dtype=complex)
HADAMARD = HGate().to_matrix()
_RX, _RZ = RXGate(-math.pi / 2).to_matrix(), RZGate(-math.pi / 2).to_matrix()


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


class Controlled(NamedTuple):
    """``diag(exp(i * low), exp(i * high))`` on the last of ``qubits``, if the others are one."""

    qubits: Sequence[int]
    low: float
    high: float


class Fence(NamedTuple):
    """An instruction ``item`` that is no gate. A certificate gives only its name."""

    qubits: Sequence[int]
    name: str
    item: Any = None


Step = Turn | Couplings | Swap | Controlled | Fence

Whole = Callable[[Operation, Sequence[int]], list[Step] | None]
"""Gives the steps of a gate on some qubits, or None to have its definition read."""


def steps_of(
    circuit: QuantumCircuit, wires: Sequence[int], whole: Whole | None = None
) -> Iterator[Step]:
    """A circuit on some ``wires``, up to its global phase."""
    wire_of = dict(zip(circuit.qubits, wires, strict=False))
    for item in circuit.data:
        qubits, operation = [wire_of[qubit] for qubit in item.qubits], operation_of(item)
        if not isinstance(operation, Gate) and not _is_defined(operation):
            if item.name not in ("barrier", "delay"):
                yield Fence(qubits, item.name, item)
        elif whole and len(qubits) > 3 and (steps := whole(operation, qubits)):
            yield from steps
        elif isinstance(operation, Gate) and operation.is_parameterized():
            raise UnreadableError(f"{item.name!r} has an angle that is still unbound")
        elif len(qubits) == 1 and is_standard(operation):
            yield Turn(qubits[0], operation.to_matrix())
        elif item.name == "cx" and item.is_standard_gate():
            yield from cx(*qubits)
        elif isinstance(operation, GMSGate):
            yield Couplings(qubits, operation.couplings)
        elif isinstance(operation, RXXGate):
            yield Couplings(qubits, {(0, 1): float(operation.params[0])})
        elif isinstance(operation, SwapGate):
            yield Swap(qubits)
        elif qubits:
            yield from steps_of(_definition(operation), qubits, whole)


def cx(control: int, target: int) -> list[Step]:
    """A CX gate, up to its global phase."""
    coupling = Couplings((control, target), {(0, 1): math.pi / 2})
    return [Turn(control, HADAMARD), coupling, Turn(control, _RZ @ HADAMARD), Turn(target, _RX)]


def is_phase(gate: Controlled) -> bool:
    """Whether a gate all but does nothing unless its target too is one."""
    return abs(gate.low) < 1e-8


def _is_defined(operation: Operation) -> bool:
    """Whether an operation is a circuit of others, with no classical bits of its own."""
    if isinstance(operation, AnnotatedOperation | Clifford):
        return True
    return not operation.num_clbits and getattr(operation, "definition", None) is not None


def _definition(gate: Operation) -> QuantumCircuit:
    if (definition := definition_of(gate)) is None:
        if not hasattr(gate, "__array__"):
            raise UnreadableError(f"{gate.name!r} has no definition")
        return circuit_of(UnitaryGate(gate.to_matrix()))
    # Qiskit may round small angles away when it decomposes a matrix.
    if isinstance(gate, UnitaryGate) and not Operator(definition).equiv(gate, 0, 1e-10):
        raise UnreadableError("Qiskit's decomposition of a matrix gate is not exact")
    return definition


def undone(steps: Sequence[Step]) -> list[Step]:
    """The inverse of some steps. A fence or a ``Controlled`` stays as it is, to be paired."""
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
        is_pair = len(step.qubits) == 2 and not isinstance(step, Controlled | Fence)
        block = current.get(step.qubits[0]) if is_pair else None
        if block is None or block is not current.get(step.qubits[1]):
            blocks.append(block := [])
        for qubit in step.qubits:
            block += turns.pop(qubit, ())
            current[qubit] = block if is_pair else []
        block.append(step)
    return [*blocks, *turns.values()]
