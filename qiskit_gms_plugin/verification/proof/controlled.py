"""Reads the multiply-controlled gates of a source, and those of lemmas, in one canonical form."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import scipy.linalg
from qiskit.circuit import AnnotatedOperation, ControlledGate, ControlModifier, Operation
from qiskit.quantum_info import Operator

from qiskit_gms_plugin.device.definitions import circuit_of, is_standard
from qiskit_gms_plugin.device.instructions import is_library_operation
from qiskit_gms_plugin.verification.proof.basis_states import BasisStates, turns_and_phases
from qiskit_gms_plugin.verification.proof.diagrams import ONE, ZERO, Diagrams
from qiskit_gms_plugin.verification.proof.lemmas import WIDEST, Lemma, Stage
from qiskit_gms_plugin.verification.proof.steps import (
    Controlled,
    Matrix,
    Step,
    Turn,
    UnreadableError,
    cx,
    steps_of,
    undone,
)

_X = np.array([[0, 1], [1, 0]], complex)
_DIGITS = 8
_CLOSE = 1e-9


def _canonical(qubits: Sequence[int], state: int, matrix: Matrix) -> list[Step]:
    """A ``matrix`` on the last qubit if the others hold the bits of ``state``, lowest first.

    Its eigenphase that is nearer to zero comes first, so that equal gates give equal steps.
    """
    triangle, basis = scipy.linalg.schur(matrix, "complex")
    phases = np.angle(np.diagonal(triangle))
    phases[phases < 10**-_DIGITS - math.pi] += math.tau
    order = sorted((0, 1), key=lambda i: (round(abs(phases[i]), _DIGITS), phases[i]))
    before: list[Step] = [Turn(q, _X) for i, q in enumerate(qubits[:-1]) if not state >> i & 1]
    before.append(Turn(qubits[-1], basis[:, order].conj().T))
    return [*before, Controlled(qubits, *phases[order].tolist()), *undone(before)]


def as_gates(stage: Stage) -> list[Step]:
    """A stage with the gate that each lemma claims in its place."""
    return [part for s in stage for part in (_claimed(s.gate) if isinstance(s, Lemma) else [s])]


def _claimed(gate: Controlled) -> list[Step]:
    """On up to three qubits a gate is written out, as a source's is."""
    qubits, low, high = gate
    if len(qubits) > 3:
        return _canonical(qubits, -1, np.diag(np.exp([1j * low, 1j * high])))
    return [*_written_out(qubits, high - low), *_written_out(qubits[:-1], low)]


def _written_out(qubits: Sequence[int], angle: float) -> Iterator[Step]:
    """A phase on the all-ones state, as one rotation for each subset of the qubits."""
    for size in range(1, len(qubits) + 1):
        turn = -angle * (-1) ** size / 2 ** (len(qubits) - 1)
        for *others, last in itertools.combinations(qubits, size):
            fan_in = [step for other in others for step in cx(other, last)]
            yield from (*fan_in, Turn(last, np.diag([1, np.exp(1j * turn)])), *undone(fan_in))


def read(
    operation: Operation, qubits: Sequence[int], deadline: float
) -> tuple[list[Step] | None, float]:
    """A source's gate if it is multiply controlled, or else None, and the error of taking it so."""
    if steps := _by_name(operation, qubits):
        return steps, 0.0
    return _by_action(operation, qubits, deadline) or (None, 0.0)


def _by_name(operation: Operation, qubits: Sequence[int]) -> list[Step] | None:
    """One of Qiskit's gates with controls on a standard gate of one qubit, or else None."""
    if isinstance(operation, AnnotatedOperation) and len(operation.modifiers) == 1:
        base, controls = operation.base_op, operation.modifiers[0]
        if not isinstance(controls, ControlModifier):
            return None
    elif isinstance(operation, ControlledGate) and len(operation.params) == len(
        operation.base_gate.params
    ):
        base, controls = operation.base_gate, operation
        if type(operation) is not ControlledGate and not is_library_operation(operation):
            return None
    else:
        return None
    if not is_standard(base) or len(qubits) != controls.num_ctrl_qubits + 1:
        return None
    return _canonical(qubits, controls.ctrl_state, Operator(base).data)


def _by_action(
    operation: Operation, qubits: Sequence[int], deadline: float
) -> tuple[list[Step], float] | None:
    """The multiply-controlled gate that a definition is, and the error in norm. Or else None."""
    size, diagrams = len(qubits), Diagrams(deadline)
    if size > WIDEST:
        return None
    bits = [diagrams.bit(qubit) for qubit in range(size)]
    states = BasisStates(diagrams, dict(enumerate(bits)))
    try:
        for step in turns_and_phases(list(steps_of(circuit_of(operation), range(size)))):
            states.apply(step)
        changed = [qubit for qubit in range(size) if states.bit(qubit) != bits[qubit]]
        target, phase = (changed or [size - 1])[0], states.phase()
        amplitudes = states.amplitudes(target)
    except UnreadableError:
        return None
    if len(changed) > 1:
        return None
    # The entries of the target's matrix, as functions of all bits: its own selects the column.
    rows = [diagrams.combine(lambda a, b: a * b, each, phase) for each in amplitudes]
    controls = [qubit for qubit in range(size) if qubit != target]

    def matrix_at(state: dict[int, int]) -> Matrix:
        return np.array([[diagrams.at(row, state | {target: j}) for j in (0, 1)] for row in rows])

    # Of three settings of the controls, at most one is the gate's.
    samples = [matrix_at({q: q == own for q in controls}) for own in controls[:3]]
    usual = sorted((each[0, 0] for each in samples), key=lambda z: (z.real, z.imag))[1]
    differs = ZERO
    for bit, row in enumerate(rows):
        wrong = diagrams.combine(partial(_is_off, usual, bit), row, bits[target])
        differs = diagrams.combine(lambda a, b: bool(a or b), differs, wrong)
    cubes = list(itertools.islice(diagrams.cubes(differs), 3))
    settings = {tuple(cube.get(qubit) for qubit in controls) for cube in cubes}
    if differs == ONE or len(settings) != 1 or None in min(settings):
        return None
    state = sum(cubes[0][qubit] << place for place, qubit in enumerate(controls))
    steps = _canonical([qubits[q] for q in [*controls, target]], state, matrix_at(cubes[0]) / usual)
    return steps, diagrams.error + 2 * _CLOSE


def _is_off(usual: complex, row: int, entry: complex, column: complex) -> bool:
    return abs(entry - usual * (row == column)) > _CLOSE
