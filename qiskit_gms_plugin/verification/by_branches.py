"""Compares narrow dynamic circuits by following every outcome of every measurement."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import ClassicalRegister, Clbit, Gate, IfElseOp, QuantumCircuit, Qubit
from qiskit.quantum_info import Operator, Statevector

from qiskit_gms_plugin.device.definitions import is_standard
from qiskit_gms_plugin.verification.by_state import random_input
from qiskit_gms_plugin.verification.problem import Problem

_MOST_AMPLITUDES = 1 << 22
_MOST_BRANCHES = 2048


class TooHardError(Exception):
    """The circuit has too many branches, or an instruction that this method cannot follow."""


class _Branch(NamedTuple):
    """``ones`` are the classical bits that are set. The state's norm is the branch's weight."""

    ones: frozenset[int]
    state: NDArray[np.complex128]


def difference(problem: Problem, tolerance: float, rng: np.random.Generator) -> str | None:
    """For each classical result of the original, the states that come with it must agree."""
    state = random_input(problem, rng)
    kept = frozenset(range(problem.original.num_clbits))
    outcomes: dict[frozenset[int], tuple[list[NDArray[np.complex128]], ...]] = {}
    for side, circuit in enumerate((problem.original, problem.compiled)):
        wires = {bit: circuit.find_bit(bit).index for bit in [*circuit.qubits, *circuit.clbits]}
        branches = _run(circuit, wires, [_Branch(frozenset(), state)])
        for clbit, qubit in problem.measured[side].items():
            branches = _limited(list(_measure(branches, qubit, clbit)))
        for ones, final in branches:
            outcomes.setdefault(ones & kept, ([], []))[side].append(final)
    fidelity = sum(_root_fidelity(a, b, problem.only_counts) for a, b in outcomes.values()) ** 2
    return f"infidelity {1 - fidelity:.1e}" if 1 - fidelity > tolerance else None


def _root_fidelity(
    first: list[NDArray[np.complex128]], second: list[NDArray[np.complex128]], only_counts: bool
) -> float:
    if not first or not second:
        return 0.0
    if only_counts:
        return float(np.linalg.norm(first) * np.linalg.norm(second))
    return float(np.linalg.norm(np.conj(first) @ np.transpose(second), "nuc"))


def _run(
    circuit: QuantumCircuit, wires: Mapping[Qubit | Clbit, int], branches: list[_Branch]
) -> list[_Branch]:
    for item in circuit.data:
        operation = item.operation
        qubits, clbits = [wires[q] for q in item.qubits], [wires[c] for c in item.clbits]

        def inside(
            body: QuantumCircuit, some: list[_Branch], places: list[int] = qubits + clbits
        ) -> list[_Branch]:
            return _run(body, dict(zip([*body.qubits, *body.clbits], places, strict=True)), some)

        if item.name in ("measure", "reset"):
            branches = list(_measure(branches, qubits[0], clbits[0] if clbits else None))
        elif isinstance(operation, IfElseOp) and isinstance(operation.condition, tuple):
            bits, value = operation.condition
            read = [wires[bit] for bit in (bits if isinstance(bits, ClassicalRegister) else [bits])]
            sides: tuple[list[_Branch], list[_Branch]] = ([], [])
            for branch in branches:
                found = sum(1 << place for place, bit in enumerate(read) if bit in branch.ones)
                sides[found != value].append(branch)
            done = [inside(body, side) for body, side in zip(operation.blocks, sides, strict=False)]
            branches = done[0] + (done[1] if len(done) > 1 else sides[1])
        elif is_standard(operation) and isinstance(operation, Gate):
            matrix = Operator(operation)
            branches = [_Branch(o, Statevector(s).evolve(matrix, qubits).data) for o, s in branches]
        elif isinstance(operation, Gate) and operation.definition is not None:
            branches = inside(operation.definition, branches)
        elif item.name not in ("barrier", "delay"):
            raise TooHardError(f"it cannot follow {item.name!r}")
        branches = _limited(branches)
    return branches


def _limited(branches: list[_Branch]) -> list[_Branch]:
    if len(branches) > _MOST_BRANCHES or sum(len(b.state) for b in branches) > _MOST_AMPLITUDES:
        raise TooHardError("the measurements have too many outcomes")
    return branches


def _measure(branches: list[_Branch], qubit: int, clbit: int | None) -> Iterator[_Branch]:
    """Without a classical bit, this is a reset."""
    for ones, state in branches:
        halves = state.reshape(-1, 2, 1 << qubit)
        for value in (0, 1):
            after = np.zeros_like(halves)
            after[:, 0 if clbit is None else value] = halves[:, value]
            if np.linalg.norm(after) > 1e-9:
                record = ones if clbit is None else ones | {clbit} if value else ones - {clbit}
                yield _Branch(record, after.ravel())
