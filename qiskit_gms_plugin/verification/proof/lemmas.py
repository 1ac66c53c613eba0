"""Tests the claim that a circuit is a multiply-controlled phase, at any width."""

from __future__ import annotations

import cmath
import math
import pickle
from collections.abc import Collection, Sequence
from typing import NamedTuple

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.verification.proof.basis_states import BasisStates, Phases, turns_and_phases
from qiskit_gms_plugin.verification.proof.diagrams import ONE, ZERO, Diagrams
from qiskit_gms_plugin.verification.proof.steps import (
    IDENTITY,
    Controlled,
    Fence,
    Matrix,
    Step,
    Turn,
    UnreadableError,
)

# Decision diagrams are walked recursively, one call for each qubit.
WIDEST = 600
# Smaller differences count as error, and larger ones refute a claim.
_CLOSE = 1e-6


class Lemma(NamedTuple):
    """The claim that ``body`` is ``gate`` up to a global phase, if the qubits ``clean`` are zero.

    If there are ``ones``, the body cancels itself unless those qubits are all one.
    """

    gate: Controlled
    body: Sequence[Step | Lemma]
    clean: Sequence[int]
    ones: Sequence[int]


Stage = list[Step | Lemma]
"""A circuit on the way from a source to its result."""


def _as_claimed(steps: Sequence[Step | Lemma]) -> list[Step]:
    """The steps with each lemma's gate in its place."""
    return [step.gate if isinstance(step, Lemma) else step for step in steps]


def as_written(steps: Sequence[Step | Lemma]) -> list[Step]:
    """The steps with each lemma's body in its place."""
    return [
        part
        for step in steps
        for part in (as_written(step.body) if isinstance(step, Lemma) else [step])
    ]


def error_of_stage(stage: Stage, zeros: int, deadline: float) -> float:
    """How far a stage as written is from its claims, if the qubits of a mask start in zero.

    Raises:
        UnreadableError: If a claim is false or cannot be shown.
    """
    error, known = 0.0, {}
    for step in stage:
        if isinstance(step, Lemma):
            _require(all(zeros >> qubit & 1 for qubit in step.clean), "takes a qubit for zero")
            if (key := pickle.dumps(step)) not in known:
                known[key] = _error_of(step, deadline)
            error += known[key]
            step = step.gate
        if isinstance(step, Turn) and abs(step.matrix[1, 0]) < _CLOSE:
            error += abs(step.matrix[1, 0]) * (zeros >> step.qubit & 1)
        elif not isinstance(step, Fence) or step.name not in ("measure", "reset"):
            zeros &= ~gf2.mask(_qubits_of(step))
    return error


def _qubits_of(step: Step) -> Sequence[int]:
    return [step.qubit] if isinstance(step, Turn) else step.qubits


def _error_of(lemma: Lemma, deadline: float) -> float:
    """The most by which a lemma's body differs from its gate on any basis state."""
    gate, body, clean, ones = lemma
    own = [q for step in _as_claimed(body) for q in _qubits_of(step)]
    own += [qubit for step in body if isinstance(step, Lemma) for qubit in step.clean]
    qubits = list(dict.fromkeys([*gate.qubits, *own]))
    _require(len(qubits) <= WIDEST, f"is wider than {WIDEST} qubits")
    _require(not set(clean) & set(gate.qubits), "uses its data as ancillas")
    _require(set(ones) <= set(gate.qubits[:-1]) and not (ones and clean), "splits its cases badly")
    diagrams = Diagrams(deadline)
    known = dict.fromkeys(clean, ZERO) | dict.fromkeys(ones, ONE)
    inputs = {qubit: diagrams.bit(number) for number, qubit in enumerate(qubits)} | known
    states, error, others = BasisStates(diagrams, inputs), 0.0, []
    for step in body:
        if isinstance(step, Lemma):
            # Where the cases are split, only one of them is followed here.
            are_zero = all(not ones and states.bit(qubit) == ZERO for qubit in step.clean)
            _require(are_zero, "takes a qubit for zero")
            error += _error_of(step, deadline)
            step = step.gate
        # The steps so far keep the states where those qubits are one, and so keep the others too.
        is_idle_otherwise = _is_controlled_by(step, ones) and all(
            states.bit(qubit) == ONE for qubit in ones
        )
        others += [] if is_idle_otherwise else [step]
        for part in turns_and_phases([step]):
            states.apply(part)
    _require(all(states.bit(q) == bit for q, bit in inputs.items()), "changes a qubit")
    states.add_phase(gate.qubits, gate.low - gate.high)
    states.add_phase(gate.qubits[:-1], -gate.low)
    phases = diagrams.values(states.phase())
    if ones:
        phase, residue = _scalar(others)
        phases.append(phase)
        error += residue
    spread = max(abs(phase - phases[0]) for phase in phases)
    _require(spread < _CLOSE, "gives other phases")
    return error + spread + diagrams.error


def _is_controlled_by(step: Step, qubits: Collection[int]) -> bool:
    return bool(qubits) and isinstance(step, Controlled) and set(qubits) <= set(step.qubits[:-1])


def _scalar(steps: Sequence[Step]) -> tuple[complex, float]:
    """The number that some steps come to, each undoing the last that is left, and its error."""
    owed: dict[int, Matrix] = {}
    stack: list[tuple[Phases, dict[int, Matrix]]] = []
    scalar, error = 1 + 0j, 0.0
    for step in turns_and_phases(steps):
        if isinstance(step, Turn):
            owed[step.qubit] = step.matrix @ owed.get(step.qubit, IDENTITY)
            continue
        between = {q: owed.pop(q, IDENTITY) for q in {q for qubits in step for q in qubits}}
        residue = math.inf
        if stack and stack[-1][0].keys() == step.keys():
            residue = sum(abs(cmath.rect(1, stack[-1][0][key] + step[key]) - 1) for key in step)
            residue += sum(map(_from_scalar, between.values()))
        if residue < _CLOSE:
            scalar *= math.prod(matrix[0, 0] for matrix in between.values())
            error += residue
            owed |= stack.pop()[1]
        else:
            stack.append((step, between))
    error += sum(map(_from_scalar, owed.values()))
    _require(not stack and error < _CLOSE, "does not cancel")
    return scalar * math.prod(matrix[0, 0] for matrix in owed.values()), error


def _from_scalar(matrix: Matrix) -> float:
    return float(abs(matrix - matrix[0, 0] * IDENTITY).sum())


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise UnreadableError(f"a lemma of its certificate {otherwise}")
