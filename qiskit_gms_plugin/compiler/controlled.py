"""Writes multiply-controlled gates with the cheapest construction that the ancillas allow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache, partial
from typing import NamedTuple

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
from qiskit.circuit.library import PhaseGate, RXGate, RYGate, RZGate, U1Gate
from qiskit.quantum_info import Operator
from qiskit.synthesis import synth_mcx_1_clean_kg24, synth_mcx_2_clean_kg24

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import X, Y, Z
from qiskit_gms_plugin.compiler.adaptive import adaptive_ancillas, write_adaptive
from qiskit_gms_plugin.compiler.reader import Reader
from qiskit_gms_plugin.controlled.recipes import (
    Recipe,
    recipes,
    rotation_recipe,
    signal_recipe,
)
from qiskit_gms_plugin.device.definitions import STANDARD_GATES, is_standard
from qiskit_gms_plugin.hardware.trap import Hardware
from qiskit_gms_plugin.program.angles import Angle, Rounding
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.search.portfolio import compile_program
from qiskit_gms_plugin.search.settings import Settings

_ROTATION_AXES = {RXGate: X, RYGate: Y, RZGate: Z}
_RECIPES_TRIED = 3
_WIDEST_TRIAL = 10


class ControlledExpander:
    """Lends ancillas to one gate after another.

    A gate takes those that are idle by the time it can start, so that parallel gates stay
    parallel and later ones reuse them. ``clbits`` collects the bits of adaptive constructions.
    """

    def __init__(
        self, hardware: Hardware, width: int, clean: Sequence[int], adaptive: bool
    ) -> None:
        self._hardware = hardware
        self._width = width
        self._clean = clean
        self._adaptive = adaptive and not hardware.uniform and not hardware.fixed_angle
        self._clocks: dict[int, int] = {}
        self.clbits: dict[int, Clbit] = {}

    @property
    def ancillas(self) -> list[int]:
        return [qubit for qubit in self._clean if qubit in self._clocks]

    def expand(self, builder: Builder, operation: Operation, qubits: Sequence[int]) -> bool:
        if (parts := _controlled_parts(operation)) is None or not (eigen := _eigenphases(parts[0])):
            return False
        basis, low, high = eigen
        *controls, target = qubits
        phases = [(qubits, high - low), (controls, low)]
        jobs = [self._job(data, angle) for data, angle in phases if not _is_near(angle, 0.0)]
        if not self._hardware.fixed_angle and not _is_near(low, 0.0):
            # The same gate as a Z rotation of the target, and what phase that leaves.
            rotation = rotation_recipe(len(controls), self._hardware.addressing)
            other: list[_Job | None] = [_Job(rotation, qubits, (), high - low)]
            if not _is_near(mean := (low + high) / 2, 0.0):
                other.append(self._job(controls, mean))
            jobs = min(
                jobs, other, key=lambda some: sum(j.recipe.gates if j else math.inf for j in some)
            )
        # A plain Toffoli is better left to the gadget rewriting, which picks its target.
        if None in jobs or (
            len(qubits) == 3 and not any(job and job.recipe.ancillas for job in jobs)
        ):
            return False
        opened = [qubit for index, qubit in enumerate(controls) if not parts[1] >> index & 1]
        builder.local(target, su2.inverse(basis))
        for qubit in opened:
            builder.x(qubit)
        for recipe, data, pool, angle in filter(None, jobs):
            recipe.write(builder, data, self._borrow(data, pool, recipe.ancillas), angle)
        for qubit in opened:
            builder.x(qubit)
        builder.local(target, basis)
        return True

    def _job(self, data: Sequence[int], angle: Angle) -> _Job | None:
        size, hardware, clean = len(data), self._hardware, self._clean
        if self._adaptive and size > 2 and (needed := adaptive_ancillas(size)) <= len(clean):
            write = partial(write_adaptive, clbits=self.clbits)
            return _Job(Recipe(2, needed, write), data, clean, angle)
        is_pi = _is_near(angle, math.pi) or _is_near(angle, -math.pi)
        recipe = cheapest_recipe(size, min(len(clean), 2 * size + 1), hardware, is_pi)
        others = [qubit for qubit in range(self._width) if qubit not in data]
        if is_pi and others and not clean and not hardware.fixed_angle:
            borrowed = signal_recipe(size, hardware.addressing)
            if recipe is None or borrowed.gates < recipe.gates:
                return _Job(borrowed, data, others, angle)
        return _Job(recipe, data, clean, angle) if recipe else None

    def _borrow(self, data: Sequence[int], pool: Sequence[int], count: int) -> list[int]:
        clocks = self._clocks
        start = max(clocks.get(qubit, 0) for qubit in data)
        taken = sorted(pool, key=lambda q: (max(clocks.get(q, 0), start), q not in clocks))[:count]
        end = 1 + max([start, *(clocks.get(qubit, 0) for qubit in taken)])
        clocks.update(dict.fromkeys([*data, *taken], end))
        return taken


class _Job(NamedTuple):
    """A recipe for some qubits, with the ancillas that it may choose from."""

    recipe: Recipe
    data: Sequence[int]
    pool: Sequence[int]
    angle: Angle


def _is_near(angle: Angle, value: float) -> bool:
    if not isinstance(angle, float):
        return value == 0.0 and bool(angle == 0)
    return abs(angle - value) < 1e-13


@lru_cache(maxsize=256)
def cheapest_recipe(size: int, spare: int, hardware: Hardware, is_pi: bool) -> Recipe | None:
    """On restricted hardware a recipe's cost is only a guess, so compile the likeliest few."""
    found = recipes(size, spare, hardware)
    exact = not hardware.fixed_angle and hardware.addressing != "untargeted"
    too_slow = size > _WIDEST_TRIAL and not hardware.fixed_angle
    if found and (too_slow or (exact and found[0].gates <= max(3 * size - 6, 3))):
        return found[0]
    found = [recipe for recipe in found[:_RECIPES_TRIED] if recipe.gates <= 4 * found[0].gates]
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
        if len(operation.params) != len(base.params) or len(base.params) > 3:
            return None
        # Qiskit defines a controlled gate by its base's name, whatever the base does.
        if base.name in STANDARD_GATES and not is_standard(base):
            return None
    else:
        return None
    simple = isinstance(base, Gate) and operation.num_qubits == controls.num_ctrl_qubits + 1
    return (base, controls.ctrl_state) if simple else None


def _eigenphases(gate: Gate) -> tuple[su2.Gate, Angle, Angle] | None:
    """``V, a, b`` with ``gate = V diag(exp(ia), exp(ib)) V^dagger``, ``a`` zero if it can be."""
    if gate.is_parameterized():
        if gate.base_class in (PhaseGate, U1Gate):
            return su2.IDENTITY, 0.0, gate.params[0]
        if (axis := _ROTATION_AXES.get(gate.base_class)) is not None:
            return su2.FROM_Z[axis], -gate.params[0] / 2, gate.params[0] / 2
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
