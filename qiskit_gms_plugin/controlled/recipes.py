"""Combines the constructions of a multiply-controlled phase into recipes that fit the ancillas."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.controlled.constructions import (
    Star,
    Writer,
    by_cascade,
    by_groups,
    by_parities,
    by_polynomial,
    by_weight,
    controlled_rz,
    exact_star,
    in_three_gates,
    weight_bits,
)
from qiskit_gms_plugin.controlled.few_ancillas import Recording, by_increments, rounds_for
from qiskit_gms_plugin.program.angles import Angle
from qiskit_gms_plugin.program.builder import Builder

# Nested echoes take as many gates for fewer controls than these.
_TOGGLE_GROUPS = 3, 7


class _Cost(NamedTuple):
    gates: int
    ancillas: int


class Recipe(NamedTuple):
    """A way to put a phase on the all-ones state of some qubits.

    Attributes:
        gates: The global gates that it takes, as far as its ``Toolkit`` can tell.
        ancillas: The ancillas that it needs.
        write: Appends it to a program.
    """

    gates: int
    ancillas: int
    write: Writer


class Toolkit(NamedTuple):
    """What the constructions may count on. Each kind of trap has one.

    Attributes:
        star: Couples one qubit to many, in a step that is later undone.
        echo_star: The same among nested echoes, whose angles sum to zero.
        subset_gates: The gates of one angle on all pairs of a subset.
        echo_gates: The gates of one ``echo_star``.
        in_parallel: Whether one gate can hold any graph, such as many stars.
        any_angle: Whether a coupling of any angle is as cheap as one of pi/2.
    """

    star: Star = exact_star
    echo_star: Star = exact_star
    subset_gates: int = 1
    echo_gates: int = 1
    in_parallel: bool = True
    any_angle: bool = True

    @property
    def counts_exactly(self) -> bool:
        """Whether a recipe's ``gates`` is what it takes, rather than a guide."""
        return self.any_angle and self.subset_gates == 1


def recipes(size: int, spare: int, toolkit: Toolkit) -> list[Recipe]:
    """Every recipe for ``size`` qubits and up to ``spare`` clean ancillas, fewest gates first."""
    return sorted(_recipes(size, spare, toolkit), key=lambda recipe: recipe[:2])


@cache
def _best(size: int, spare: int, toolkit: Toolkit) -> Recipe | None:
    return min(_recipes(size, spare, toolkit), key=lambda recipe: recipe[:2], default=None)


def _recipes(size: int, spare: int, toolkit: Toolkit) -> Iterator[Recipe]:
    # Where angles are fixed, a fan-out and its undoing stand in for each other angle.
    each_gate, extra = toolkit.subset_gates, not toolkit.any_angle
    if size <= 2:
        yield Recipe((size - 1) * (each_gate + extra), 0, by_polynomial)
        return
    if size <= 4 and spare >= size - 3:
        yield Recipe(3 * each_gate + 4 * extra, size - 3, in_three_gates)
    if size <= tuning.WIDEST_POLYNOMIAL:
        yield Recipe(2**size // 2 * each_gate, 0, by_polynomial)
    if toolkit.in_parallel:
        lightest = 3 if toolkit.any_angle else 2
        needed = 2**size - sum(math.comb(size, weight) for weight in range(lightest))
        if needed <= spare:
            yield Recipe(2, needed, partial(by_parities, lightest))
    if size > 4 and (not spare or not toolkit.any_angle):
        star = 1 if toolkit.in_parallel and toolkit.any_angle else size * each_gate
        yield Recipe((4 * size - 10) * star, 0, by_increments)
    if toolkit.any_angle:
        if spare:
            yield echo_recipe(size, toolkit)
            yield from _recording_recipes(size, spare, toolkit)
        if 3 < size <= tuning.LONGEST_CASCADE and (rest := _best(size - 1, 0, toolkit)):
            rotation = rotation_recipe(size - 1, toolkit)
            write = partial(by_cascade, rotation.write, rest.write)
            yield Recipe(rotation.gates + rest.gates, 0, write)
    bits = weight_bits(size)
    if bits <= spare and (inner := _best(bits, spare - bits, toolkit)):
        step = _weight_gates(bits, toolkit) * (2 * size if extra else 1)
        write = partial(by_weight, inner.write, toolkit.star)
        yield Recipe(2 * step + inner.gates, bits + inner.ancillas, write)
    if size <= tuning.WIDEST_GROUPED and spare:
        yield from _grouped_recipes(size, min(spare, size), toolkit)


def _grouped_recipes(size: int, spare: int, toolkit: Toolkit) -> Iterator[Recipe]:
    """AND groups into ancillas, side by side where the trap allows, and go on with those."""
    for group in sorted({2, 3, 6, 14, size // 2, size - 2} & set(range(2, size - 1))):
        for count in sorted({1, min(size // group, spare) if toolkit.in_parallel else 1}):
            each = _best(group + 1, (spare - count) // count, toolkit)
            rest = _best(size - count * (group - 1), spare - count, toolkit)
            if each and rest:
                write = partial(by_groups, group, count, each.write, each.ancillas, rest.write)
                ancillas = count + max(count * each.ancillas, rest.ancillas)
                yield Recipe(2 * each.gates + rest.gates, ancillas, write)


def _recording_recipes(size: int, spare: int, toolkit: Toolkit) -> Iterator[Recipe]:
    """For each way to record the first data in the ancillas, the best way to go on."""
    starts = [(group, 1, group * toolkit.echo_gates) for group in _TOGGLE_GROUPS] + [
        (min(2**bits - 1, size), bits, _weight_gates(bits, toolkit))
        for bits in range(2, min(spare, weight_bits(size)) + 1)
    ]
    for group, seeds, gates in starts:
        if seeds < group <= size:
            rest, recording = _best_recording(size, group, seeds, spare - seeds, toolkit)
            yield Recipe(2 * gates + rest.gates, seeds + rest.ancillas, recording.with_clean)


def _best_recording(
    size: int, group: int, seeds: int, spare: int, toolkit: Toolkit
) -> tuple[_Cost, Recording]:
    """The cost of all that follows the first record, and the construction."""
    options = []
    for bits, tested in rounds_for(size - group, group, seeds):
        steps = 2 * sum(_weight_gates(count, toolkit) for count in bits)
        finals: list[tuple[int, int, Writer | None]] = [
            (rotation_recipe(tested, toolkit).gates, 0, None)
        ]
        if tested <= tuning.WIDEST_TESTED and (own := _best(tested, spare, toolkit)):
            finals.append(own)
        for gates, ancillas, final in finals:
            recording = Recording(group, seeds, bits, final, toolkit.star, toolkit.echo_star)
            options.append((_Cost(steps + gates, ancillas), recording))
    return min(options, key=lambda option: option[0])


def _weight_gates(bits: int, toolkit: Toolkit) -> int:
    return toolkit.subset_gates * (1 if toolkit.in_parallel else bits)


def borrowing_recipes(size: int, toolkit: Toolkit) -> list[Recipe]:
    """The recipes for an angle of pi with one ancilla in any state."""
    found = [echo_recipe(size, toolkit)]
    for group in _TOGGLE_GROUPS:
        if group < size:
            rest, recording = _best_recording(size, group, 1, 0, toolkit)
            toggle = rotation_recipe(group, toolkit)
            found.append(Recipe(2 * (toggle.gates + rest.gates), 1, recording.with_dirty))
    return found


def rotation_recipe(controls: int, toolkit: Toolkit) -> Recipe:
    """A Z rotation of the last qubit if all the others are one, without ancillas."""
    gates = toolkit.echo_gates << weight_bits(controls)
    return Recipe(gates, 0, partial(controlled_rz, toolkit.echo_star))


def echo_recipe(size: int, toolkit: Toolkit) -> Recipe:
    """Rotate one ancilla. For an angle of pi that is minus the identity, so it may be dirty."""
    rotation = rotation_recipe(size, toolkit)

    def write(builder: Builder, data: Sequence[int], ancillas: Sequence[int], angle: Angle) -> None:
        rotation.write(builder, [*data, ancillas[0]], (), -2 * angle)

    return Recipe(rotation.gates, 1, write)
