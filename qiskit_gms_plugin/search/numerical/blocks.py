"""Resynthesises blocks of three qubits numerically, within a fixed budget of work."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.dense.evolution import evolved, is_bound
from qiskit_gms_plugin.hardware.cost import CostModel
from qiskit_gms_plugin.hardware.lowering import lower
from qiskit_gms_plugin.hardware.trap import Trap
from qiskit_gms_plugin.program.angles import Rounding
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.layers import merge_into_layers
from qiskit_gms_plugin.program.ops import (
    Local,
    Op,
    Program,
    relabelled,
)
from qiskit_gms_plugin.search.candidates import Candidates, offer
from qiskit_gms_plugin.search.forms import Forms
from qiskit_gms_plugin.search.numerical.ansatz import gates_for_any_unitary
from qiskit_gms_plugin.search.numerical.descent import Complexes, Goal, descend
from qiskit_gms_plugin.search.ranking import Ranking

_WIDTH = 3
_INFIDELITY = 1e-15


class NumericalBlocks:
    """Replaces each block for which a descent finds fewer gates."""

    def __init__(self, forms: Forms, ranking: Ranking) -> None:
        self._forms, self._ranking = forms, ranking

    def candidates(self, level: int) -> Candidates:
        """One program, if any block gets shorter."""
        forms, settings = self._forms, self._forms.settings
        size = forms.program.num_qubits
        if size < _WIDTH or forms.is_clifford or (size > _WIDTH and settings.trap.couples_all_ions):
            return
        program = (forms.resynthesised or forms).program
        budget = tuning.NUMERICAL_STEPS * settings.effort
        rounding = Rounding(settings.tolerance, program.error)
        builder = Builder.replacing(program)
        changed = False
        for qubits, ops in _blocks(program.ops):
            position = {qubit: index for index, qubit in enumerate(qubits)}
            block = Program(len(qubits), [relabelled(op, position) for op in ops])
            if len(qubits) == _WIDTH and budget > 0 and (matrix := _matrix(block)) is not None:
                trap = settings.trap.shrunk_to(qubits)
                lowered = lower(merge_into_layers(block), CostModel(trap), merge=True)
                gates = (lowered.program if lowered else block).num_gates()
                gates = min(gates, self._ranking.best.num_gates()) if size == _WIDTH else gates
                # The work is charged even when the cache has the answer, so that results repeat.
                found, error, steps = _fewer(matrix.round(13).tobytes(), trap, gates, settings.seed)
                budget -= steps
                if found is not None and rounding.drops(error):
                    block, changed = found, True
            builder.extend(block, qubits)
        if changed:
            builder.error = rounding.error
            yield from offer(builder.build(program.permutation), settings, as_is=True)


def _blocks(ops: Sequence[Op]) -> list[tuple[list[int], list[Op]]]:
    """Each op joins the latest block on its qubits, if that stays narrow enough."""
    blocks: list[tuple[list[int], list[Op]]] = []
    latest: dict[int, int] = {}
    waiting: dict[int, list[Op]] = {}
    for op in ops:
        qubits = op.qubits
        if isinstance(op, Local) and op.qubit not in latest:
            waiting.setdefault(op.qubit, []).append(op)
            continue
        index = max(latest.get(qubit, -1) for qubit in qubits)
        if index < 0 or len({*blocks[index][0], *qubits}) > _WIDTH:
            index = len(blocks)
            blocks.append(([], []))
        members, own = blocks[index]
        members += [qubit for qubit in qubits if qubit not in members]
        own += [local for qubit in qubits for local in waiting.pop(qubit, ())] + [op]
        latest.update(dict.fromkeys(qubits, index))
    return blocks + [([qubit], own) for qubit, own in waiting.items()]


def _matrix(block: Program) -> Complexes | None:
    """None if an angle is unbound."""
    return evolved(np.eye(1 << block.num_qubits, dtype=complex), block) if is_bound(block) else None


@lru_cache(maxsize=512)
def _fewer(data: bytes, trap: Trap, gates: float, seed: int) -> tuple[Program | None, float, int]:
    """A program of fewer gates, a bound on its error as an angle, and the steps spent."""
    dimension = 1 << _WIDTH
    matrix = np.frombuffer(data, complex).reshape(dimension, dimension)
    goal = Goal(matrix, np.arange(dimension), np.ones((1, dimension)), trap, _INFIDELITY)
    best, error, steps = None, 0.0, 0
    for count in range(int(min(gates - 1, gates_for_any_unitary(trap) + 1)), 1, -1):
        for attempt in range(tuning.NUMERICAL_ATTEMPTS):
            descent = descend(goal, count, seed, attempt)
            steps += descent.steps
            if descent.infidelity <= _INFIDELITY:
                best = descent.ansatz.program(descent.angles, descent.phase)
                error = 2 * math.sqrt(dimension * descent.infidelity)
                break
        else:
            break
    return best, error, steps
