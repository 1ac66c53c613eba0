"""Proves by its matrix that a narrow program is a one-qubit gate under controls."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.dense.evolution import States, evolved
from qiskit_gms_plugin.program.layers import merge_into_layers
from qiskit_gms_plugin.program.ops import Program

# The most that the matrices may differ, in the root of the sum of their squared entries.
_SLACK = 1e-7


class ControlledForm(NamedTuple):
    """``exp(i * phase)`` times ``matrix`` on the target if the controls hold ``state``.

    ``state`` has the first control in its lowest bit. ``error`` bounds the difference in angle.
    """

    controls: list[int]
    state: int
    target: int
    matrix: States
    phase: float
    error: float


def controlled_form(program: Program) -> ControlledForm | None:
    """The form of a bound program of local gates and couplings, if it has over two controls."""
    size = 1 << program.num_qubits
    if program.num_qubits > tuning.WIDEST_PROVED_GATE:
        return None
    program = merge_into_layers(program)
    if size * size * program.num_gates() > tuning.PROOF_WORK or not (guess := _guess(program)):
        return None
    expected = np.eye(size, dtype=complex)
    actual = evolved(expected, program) * np.exp(-1j * guess.phase)
    fired = gf2.combine(guess.state, [1 << qubit for qubit in guess.controls])
    lows = np.flatnonzero(np.arange(size) & gf2.mask([*guess.controls, guess.target]) == fired)
    for (row, column), entry in np.ndenumerate(guess.matrix):
        expected[lows | row << guess.target, lows | column << guess.target] = entry
    error = float(np.linalg.norm(actual - expected))
    return guess._replace(error=2 * error) if error < _SLACK else None


def _guess(program: Program) -> ControlledForm | None:
    """The only form that fits what the program does to one state with no zero amplitude."""
    size = 1 << program.num_qubits
    state = np.exp(1j * np.arange(size) ** 2.0)[:, None]
    ratios = (evolved(state, program) / state)[:, 0]
    usual = complex(np.median(ratios.real), np.median(ratios.imag))
    changed = np.flatnonzero(np.abs(ratios - usual) > _SLACK)
    if not len(changed):
        return None
    first = int(changed[0])
    varying = int(np.bitwise_or.reduce(changed ^ first))
    fixed = gf2.bits(size - 1 & ~varying)
    if len(fixed) < 3:
        return None
    # The target is the qubit that moves, or else that the phase depends on, or else any control.
    moved = np.flatnonzero(np.abs(_columns(program, [first])[:, 0]) > _SLACK) ^ first
    targets = gf2.bits(int(np.bitwise_or.reduce(moved))) or [
        q for q in gf2.bits(varying) if abs(ratios[first ^ 1 << q] - ratios[first]) > _SLACK
    ]
    target = (targets or fixed)[-1]
    controls = [qubit for qubit in fixed if qubit != target]
    rows = [first & ~(1 << target), first | 1 << target]
    fired = gf2.mask(place for place, qubit in enumerate(controls) if first >> qubit & 1)
    matrix = _columns(program, rows)[rows] / usual
    form = ControlledForm(controls, fired, target, matrix, float(np.angle(usual)), 0.0)
    return form if len(controls) >= 3 and len(targets) <= 1 else None


def _columns(program: Program, inputs: list[int]) -> States:
    states = np.equal.outer(np.arange(1 << program.num_qubits), inputs)
    return evolved(states.astype(complex), program)
