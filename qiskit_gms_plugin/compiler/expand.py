"""Step 3: writes multiply-controlled gates and adders as couplings, lending ancillas as it goes.

Where the cost model cannot tell which recipe will compile best, there are several expansions, and
all of them are searched.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from functools import lru_cache, partial
from typing import NamedTuple

from qiskit.circuit import Clbit, Operation
from qiskit.synthesis import synth_mcx_1_clean_kg24, synth_mcx_1_dirty_kg24, synth_mcx_2_clean_kg24

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.compiler.adaptive import adaptive_ancillas, write_adaptive
from qiskit_gms_plugin.compiler.read import read_plain
from qiskit_gms_plugin.controlled.adder import write_adder
from qiskit_gms_plugin.controlled.recipes import Recipe, borrowing_recipes, recipes, rotation_recipe
from qiskit_gms_plugin.device.definitions import is_standard
from qiskit_gms_plugin.hardware.cost import CostModel
from qiskit_gms_plugin.program.angles import Angle
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.layers import merge_into_layers
from qiskit_gms_plugin.program.lemmas import lemma, without_lemmas
from qiskit_gms_plugin.program.ops import Adder, MultiControlled, Program, relabelled


class Expansion(NamedTuple):
    """A program of local gates, couplings and fences, and the classical bits that it adds.

    ``stages`` are the earlier programs that a proof could not do without.
    """

    program: Program
    clbits: Sequence[Clbit] = ()
    stages: Sequence[Program] = ()


class Ancillas(NamedTuple):
    """What an expansion may use.

    Attributes:
        clean: Qubits that are zero, and must be left so. Those past the program's widen it.
        adaptive: Whether they may be measured.
    """

    clean: Sequence[int]
    adaptive: bool = False


def expansions(
    program: Program, cost: CostModel, ancillas: Ancillas, open_gate: Callable[[Operation], Program]
) -> Iterator[Expansion]:
    """The program with each gate's likeliest recipe, then with each one's next, and so on.

    Args:
        program: A recognised program.
        cost: Orders the recipes.
        ancillas: Those to lend.
        open_gate: Gives the recognised definition of a gate for which no recipe fits.
    """
    if _is_expanded(program):
        yield Expansion(program)
        return
    choice, choices = 0, 1
    while choice < choices:
        expander = _Expander(program, cost, ancillas, choice, open_gate)
        yield expander.expansion()
        choice, choices = choice + 1, expander.most_choices


def _is_expanded(program: Program) -> bool:
    return {MultiControlled, Adder}.isdisjoint(map(type, program.ops))


class _Job(NamedTuple):
    """A phase on the all-ones state of some qubits, with the ancillas that it may choose from."""

    recipe: Recipe
    data: Sequence[int]
    pool: Sequence[int]
    angle: Angle


class _Expander:
    """Lends ancillas to one gate after another.

    A gate takes those that are idle by the time it can start, so that parallel gates stay
    parallel and later ones reuse them.
    """

    def __init__(
        self,
        program: Program,
        cost: CostModel,
        ancillas: Ancillas,
        choice: int,
        open_gate: Callable[[Operation], Program],
    ) -> None:
        self.most_choices = 1
        self._program, self._cost, self._choice, self._open_gate = program, cost, choice, open_gate
        self._clean, self._toolkit = ancillas.clean, cost.trap.toolkit
        self._adaptive = ancillas.adaptive and self._toolkit.in_parallel and self._toolkit.any_angle
        self._builder = Builder(max([program.num_qubits - 1, *ancillas.clean]) + 1)
        self._clocks: dict[int, int] = {}
        self._clbits: dict[int, Clbit] = {}
        # The definition of each standard gate for which no recipe will do, by its name and angles.
        self._opened: dict[tuple[object, ...] | None, Program] = {}

    def expansion(self) -> Expansion:
        self._write(self._program)
        self._builder.num_qubits = max([self._program.num_qubits - 1, *self._clocks]) + 1
        program = without_lemmas(stage := self._builder.build())
        return Expansion(program, list(self._clbits.values()), [stage] * (program is not stage))

    def _write(self, program: Program, wires: Sequence[int] | None = None) -> None:
        builder = self._builder
        if _is_expanded(program):
            builder.extend(program, wires)
            return
        builder.phase += program.phase
        builder.error += program.error
        for own in program.ops:
            op = own if wires is None else relabelled(own, wires)
            if type(op) is MultiControlled:
                self._write_controlled(op)
            elif type(op) is Adder:
                half = len(op.qubits) // 2
                write_adder(builder, op.qubits[:half], op.qubits[half:])
            else:
                builder.append(op)

    def _write_controlled(self, op: MultiControlled) -> None:
        key = (op.source.name, *op.source.params) if is_standard(op.source) else None
        if key in self._opened:
            self._write(self._opened[key], op.qubits)
        elif (jobs := self._jobs(op)) is not None:
            self._write_jobs(op, jobs)
        else:
            opened = self._open_gate(op.source)
            self._opened |= {key: opened} if key else {}
            self._write(opened, op.qubits)

    def _jobs(self, op: MultiControlled) -> list[_Job] | None:
        """The phases whose product is the gate in its eigenbasis. None: use its definition."""
        qubits, controls, low, high = op.qubits, op.qubits[:-1], op.low, op.high
        phases = [(qubits, high - low), (controls, low)]
        options = [[self._job(data, angle) for data, angle in phases if not _is_near(angle, 0.0)]]
        if self._toolkit.any_angle and not _is_near(low, 0.0):
            # The same gate as a Z rotation of the target, and what phase that leaves.
            options.append(
                [_Job(rotation_recipe(len(controls), self._toolkit), qubits, (), high - low)]
            )
            if not _is_near(mean := (low + high) / 2, 0.0):
                options[-1].append(self._job(controls, mean))
        whole = [[job for job in jobs if job] for jobs in options if None not in jobs]
        best = min(
            whole,
            key=lambda jobs: sum(self._price(j.recipe, len(j.data)) for j in jobs),
            default=None,
        )
        # A plain Toffoli is better left to the gadget rewriting, which picks its target.
        if best is not None and len(qubits) == 3 and not any(job.recipe.ancillas for job in best):
            return None
        return best

    def _job(self, data: Sequence[int], angle: Angle) -> _Job | None:
        size, clean = len(data), self._clean
        if self._adaptive and size > 2 and (needed := adaptive_ancillas(size)) <= len(clean):
            return _Job(
                Recipe(2, needed, partial(write_adaptive, clbits=self._clbits)), data, clean, angle
            )
        is_pi = _is_near(angle, math.pi) or _is_near(angle, -math.pi)
        found = _shortlist(size, min(len(clean), 2 * size + 1), self._cost, is_pi)
        jobs = [_Job(recipe, data, clean, angle) for recipe in found]
        others = sorted(set(range(self._program.num_qubits)).difference(data))
        if is_pi and others and not clean and self._toolkit.any_angle:
            borrowing = _Job(_borrowing(size, self._cost), data, others, angle)
            if not found or self._price(borrowing.recipe, size) < self._price(found[0], size):
                jobs = [borrowing, *jobs[: len(jobs) > 1]]
        self.most_choices = max(self.most_choices, len(jobs))
        return jobs[min(self._choice, len(jobs) - 1)] if jobs else None

    def _price(self, recipe: Recipe, size: int) -> float:
        return _price(recipe, size, self._cost)

    def _write_jobs(self, op: MultiControlled, jobs: Sequence[_Job]) -> None:
        builder, (*controls, target) = self._builder, op.qubits
        opened = [qubit for index, qubit in enumerate(controls) if not op.state >> index & 1]
        builder.local(target, su2.inverse(op.basis))
        for qubit in opened:
            builder.x(qubit)
        lent = [self._borrow(job.data, job.pool, job.recipe.ancillas) for job in jobs]
        clean = sorted(set(self._clean).intersection(itertools.chain(*lent)))
        claim = lemma(builder, op.qubits, op.low, op.high, clean)
        # A recipe that measures is no product of gates.
        with nullcontext(builder) if self._adaptive else claim as own:
            for job, ancillas in zip(jobs, lent, strict=True):
                job.recipe.write(own, job.data, ancillas, job.angle)
        for qubit in opened:
            builder.x(qubit)
        builder.local(target, op.basis)

    def _borrow(self, data: Sequence[int], pool: Sequence[int], count: int) -> list[int]:
        clocks = self._clocks
        start = max(clocks.get(qubit, 0) for qubit in data)
        taken = sorted(pool, key=lambda q: (max(clocks.get(q, 0), start), q not in clocks))[:count]
        end = 1 + max([start, *(clocks.get(qubit, 0) for qubit in taken)])
        clocks.update(dict.fromkeys([*data, *taken], end))
        return taken


def _is_near(angle: Angle, value: float) -> bool:
    if not isinstance(angle, float):
        return value == 0.0 and bool(angle == 0)
    return abs(angle - value) < 1e-13


def _price(recipe: Recipe, size: int, cost: CostModel) -> float:
    """What the cost model asks for a recipe before any search."""
    if cost.counts_gates or cost.trap.ions_differ:
        return recipe.gates
    width = size + recipe.ancillas
    builder = Builder(cost.trap.width_for(width))
    recipe.write(builder, range(size), range(size, width), math.pi)
    program = without_lemmas(builder.build())
    layers = merge_into_layers(program) if cost.trap.merges_freely else program
    return sum(cost.cheapest_form(op.angles)[0] for op in layers.couplings)


@lru_cache(maxsize=256)
def _shortlist(size: int, spare: int, cost: CostModel, is_pi: bool) -> list[Recipe]:
    """The recipes that may turn out best, the likeliest first."""
    toolkit = cost.trap.toolkit
    found = _by_price(recipes(size, spare, toolkit), size, cost)
    is_exact = cost.counts_gates and toolkit.counts_exactly
    if found and is_exact and found[0].gates <= max(3 * size - 6, 3):
        return found[:1]
    linear = [_by_toffolis(size, min(spare, 2), clean=True)] if is_pi and size > 3 and spare else []
    if found and toolkit.any_angle and size > tuning.WIDEST_TRIAL:
        return _by_price(found[:1] + linear, size, cost)[:1]
    cheapest = _price(found[0], size, cost) if found else 0.0
    found = [r for r in found[: tuning.RECIPES_TRIED] if _price(r, size, cost) <= 4 * cheapest]
    return found + linear


@lru_cache(maxsize=256)
def _borrowing(size: int, cost: CostModel) -> Recipe:
    """The cheapest recipe for an angle of pi with one ancilla in any state."""
    linear = [_by_toffolis(size, 1, clean=False)] if size > 3 else []
    return _by_price(borrowing_recipes(size, cost.trap.toolkit) + linear, size, cost)[0]


def _by_price(found: Sequence[Recipe], size: int, cost: CostModel) -> list[Recipe]:
    return sorted(found, key=lambda recipe: _price(recipe, size, cost))


def _by_toffolis(size: int, count: int, clean: bool) -> Recipe:
    """Qiskit's linear constructions with one or two ancillas (Khattar and Gidney, 2024)."""
    synthesise = synth_mcx_1_clean_kg24 if count == 1 else synth_mcx_2_clean_kg24
    program = read_plain((synthesise if clean else synth_mcx_1_dirty_kg24)(size - 1))

    def write(builder: Builder, data: Sequence[int], ancillas: Sequence[int], _: Angle) -> None:
        builder.h(data[-1])
        builder.extend(program, [*data, *ancillas])
        builder.h(data[-1])

    return Recipe(program.num_gates(), program.num_qubits - size, write)
