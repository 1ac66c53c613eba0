"""Writes multiply-controlled gates with the cheapest construction that the ancillas allow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np
import scipy.linalg
from qiskit.circuit import (
    AnnotatedOperation,
    Clbit,
    ControlledGate,
    ControlModifier,
    Gate,
    Operation,
    QuantumCircuit,
)
from qiskit.quantum_info import Operator
from qiskit.synthesis import synth_mcx_1_clean_kg24, synth_mcx_2_clean_kg24

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import X, Y, Z
from qiskit_gms_plugin.compiler.adaptive import adaptive_ancillas, write_adaptive
from qiskit_gms_plugin.compiler.reader import Reader
from qiskit_gms_plugin.constructions.multi_controlled import Recipe, recipes
from qiskit_gms_plugin.program.angles import Angle, Rounding
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.hardware import Hardware
from qiskit_gms_plugin.strategies.portfolio import compile_program
from qiskit_gms_plugin.strategies.settings import Settings

_ROTATION_AXES = {"rx": X, "ry": Y, "rz": Z}
_RECIPES_TRIED = 3


class ControlledExpander:
    """Lends clean ancillas to one gate after another.

    A gate takes those that are idle by the time it can start, so that parallel gates stay
    parallel and later ones reuse them. ``clbits`` collects the bits of adaptive constructions.
    """

    def __init__(self, hardware: Hardware, clean: Sequence[int], adaptive: bool) -> None:
        self._hardware = hardware
        self._clean = clean
        self._adaptive = adaptive and not hardware.uniform and not hardware.fixed_angle
        self._clocks: dict[int, int] = {}
        self.clbits: dict[int, Clbit] = {}
        self.met_controlled = False

    @property
    def ancillas(self) -> list[int]:
        return [qubit for qubit in self._clean if qubit in self._clocks]

    def expand(self, builder: Builder, operation: Operation, qubits: Sequence[int]) -> bool:
        if (parts := _controlled_parts(operation)) is None:
            return False
        base, state = parts
        self.met_controlled |= len(qubits) > 3
        if (eigen := _eigenphases(base)) is None:
            return False
        basis, low, high = eigen
        *controls, target = qubits
        phases = [(qubits, high - low), (controls, low)]
        phases = [(data, a) for data, a in phases if not isinstance(a, float) or abs(a) > 1e-13]
        chosen = [self._recipe(len(data), angle) for data, angle in phases]
        if None in chosen or (len(qubits) == 3 and not any(r and r.ancillas for r in chosen)):
            return False
        self.met_controlled = True
        opened = [qubit for index, qubit in enumerate(controls) if not state >> index & 1]
        builder.local(target, su2.inverse(basis))
        for qubit in opened:
            builder.x(qubit)
        for (data, angle), recipe in zip(phases, filter(None, chosen), strict=True):
            recipe.write(builder, data, self._borrow(data, recipe.ancillas), angle)
        for qubit in opened:
            builder.x(qubit)
        builder.local(target, basis)
        return True

    def _recipe(self, size: int, angle: Angle) -> Recipe | None:
        if self._adaptive and size > 2 and (needed := adaptive_ancillas(size)) <= len(self._clean):
            return Recipe(2, needed, partial(write_adaptive, clbits=self.clbits))
        is_pi = isinstance(angle, float) and abs(abs(angle) - math.pi) < 1e-13
        return cheapest_recipe(size, min(len(self._clean), 2 * size + 1), self._hardware, is_pi)

    def _borrow(self, data: Sequence[int], count: int) -> list[int]:
        clocks = self._clocks
        start = max(clocks.get(qubit, 0) for qubit in data)
        by_need = sorted(self._clean, key=lambda q: (max(clocks.get(q, 0), start), q not in clocks))
        taken = by_need[:count]
        end = 1 + max([start, *(clocks.get(qubit, 0) for qubit in taken)])
        clocks.update(dict.fromkeys([*data, *taken], end))
        return taken


@lru_cache(maxsize=256)
def cheapest_recipe(size: int, spare: int, hardware: Hardware, is_pi: bool) -> Recipe | None:
    """On restricted hardware a recipe's cost is only a guess, so compile the likeliest few."""
    found = recipes(size, spare, hardware)
    exact = not hardware.fixed_angle and hardware.addressing != "untargeted"
    if exact and found and found[0].gates <= max(3 * size - 6, 3):
        return found[0]
    found = found[:_RECIPES_TRIED]
    if is_pi and size > 3 and spare:
        found.append(_conditionally_clean(size, min(spare, 2)))
    if len(found) < 2:
        return next(iter(found), None)

    def compiled(recipe: Recipe) -> tuple[int, int]:
        width = size + recipe.ancillas
        builder = Builder(max(width, hardware.num_qubits))
        recipe.write(builder, range(size), range(size, width), math.pi if is_pi else 1.0)
        settings = Settings(replace(hardware, num_qubits=builder.num_qubits), effort=0.1)
        return compile_program(builder.build(), settings).num_gates(), recipe.ancillas

    return min(found, key=compiled)


def _conditionally_clean(size: int, count: int) -> Recipe:
    """Qiskit's linear constructions with one or two ancillas (Khattar and Gidney, 2024)."""
    synthesise = synth_mcx_1_clean_kg24 if count == 1 else synth_mcx_2_clean_kg24
    circuit: QuantumCircuit = synthesise(size - 1)
    program = Reader(circuit.num_qubits, Rounding()).read(circuit)

    def write(builder: Builder, data: Sequence[int], ancillas: Sequence[int], _: Angle) -> None:
        builder.h(data[-1])
        builder.extend(program, [*data, *ancillas])
        builder.h(data[-1])

    return Recipe(program.num_gates(), circuit.num_qubits - size, write)


def _controlled_parts(operation: Operation) -> tuple[Gate, int] | None:
    """The one-qubit gate under the controls, and their state."""
    if isinstance(operation, AnnotatedOperation):
        if len(operation.modifiers) != 1 or not isinstance(operation.modifiers[0], ControlModifier):
            return None
        base, controls = operation.base_op, operation.modifiers[0]
    elif isinstance(operation, ControlledGate):
        base, controls = operation.base_gate, operation
        # CUGate carries a fourth angle that its base gate lacks.
        if len(operation.params) != len(base.params):
            return None
    else:
        return None
    simple = isinstance(base, Gate) and operation.num_qubits == controls.num_ctrl_qubits + 1
    return (base, controls.ctrl_state) if simple else None


def _eigenphases(gate: Gate) -> tuple[su2.Gate, Angle, Angle] | None:
    """``V, a, b`` with ``gate = V diag(exp(ia), exp(ib)) V^dagger``, ``a`` zero if it can be."""
    if gate.is_parameterized():
        if gate.name in ("p", "u1"):
            return su2.IDENTITY, 0.0, gate.params[0]
        if gate.name in _ROTATION_AXES:
            return su2.FROM_Z[_ROTATION_AXES[gate.name]], -gate.params[0] / 2, gate.params[0] / 2
        return None
    if not hasattr(gate, "__array__"):
        if gate.definition is None:
            return None
        matrix = Operator(gate).data
    else:
        matrix = gate.to_matrix()
    triangle, vectors = scipy.linalg.schur(matrix, output="complex")
    phases = np.angle(np.diagonal(triangle))
    order = np.argsort(np.abs(phases), kind="stable")
    # Each eigenvector's phase is free; a real first entry keeps a Clifford basis Clifford.
    a, b = vectors[:, order[0]]
    scale = abs(a) / a if abs(a) > su2.NOISE else abs(b) / b
    low, high = phases[order].tolist()
    return (complex(a * scale), complex(b * scale)), low, high
