"""Combines the constructions of ``multi_controlled`` into the cheapest that fits."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

from qiskit_gms_plugin.controlled.constructions import (
    Writer,
    by_cascade,
    by_groups,
    by_parities,
    by_polynomial,
    by_weight,
    controlled_rz,
    in_three_gates,
    weight_bits,
)
from qiskit_gms_plugin.hardware.trap import Hardware
from qiskit_gms_plugin.program.angles import Angle
from qiskit_gms_plugin.program.builder import Builder

_WIDEST_POLYNOMIAL = 8
_WIDEST_GROUPED = 63
_LONGEST_CASCADE = 100


class Recipe(NamedTuple):
    """``gates`` is exact for programmable and targeted gates of any angle, else a guide."""

    gates: int
    ancillas: int
    write: Writer


class _Trap(NamedTuple):
    addressing: str
    fixed: bool

    @property
    def uniform(self) -> bool:
        return self.addressing != "programmable"


def recipes(size: int, spare: int, hardware: Hardware) -> list[Recipe]:
    """Every construction that fits, the most promising first."""
    found = _recipes(size, spare, _Trap(hardware.addressing, hardware.fixed_angle))
    return sorted(found, key=lambda recipe: recipe[:2])


@cache
def _best(size: int, spare: int, trap: _Trap) -> Recipe | None:
    return min(_recipes(size, spare, trap), key=lambda recipe: recipe[:2], default=None)


def _recipes(size: int, spare: int, trap: _Trap) -> Iterator[Recipe]:
    # Roughly what one gate on a subset costs, with its spectators shielded.
    each_gate = 4 if trap.addressing == "untargeted" else 1
    if size <= 2:
        yield Recipe((size - 1) * (each_gate + trap.fixed), 0, by_polynomial)
        return
    if size <= 4 and spare >= size - 3:
        yield Recipe(3 * each_gate + 4 * trap.fixed, size - 3, in_three_gates)
    if size <= _WIDEST_POLYNOMIAL:
        yield Recipe(2**size // 2 * each_gate, 0, by_polynomial)
    if not trap.uniform:
        lightest = 2 if trap.fixed else 3
        needed = 2**size - sum(math.comb(size, weight) for weight in range(lightest))
        if needed <= spare:
            yield Recipe(2, needed, partial(by_parities, lightest))
    if not trap.fixed:
        if spare:
            yield signal_recipe(size, trap.addressing)
        if 3 < size <= _LONGEST_CASCADE and (rest := _best(size - 1, 0, trap)):
            rotation = rotation_recipe(size - 1, trap.addressing)
            yield Recipe(
                rotation.gates + rest.gates, 0, partial(by_cascade, rotation.write, rest.write)
            )
    bits = weight_bits(size)
    if bits <= spare and (inner := _best(bits, spare - bits, trap)):
        step = each_gate * (bits if trap.uniform else 1) * (2 * size if trap.fixed else 1)
        write = partial(by_weight, inner.write, trap.uniform)
        yield Recipe(2 * step + inner.gates, bits + inner.ancillas, write)
    if size <= _WIDEST_GROUPED and spare:
        yield from _grouped_recipes(size, min(spare, size), trap)


def _grouped_recipes(size: int, spare: int, trap: _Trap) -> Iterator[Recipe]:
    """AND groups into ancillas, side by side where the device allows, and go on with those."""
    for group in sorted({2, 3, 6, 14, size // 2, size - 2} & set(range(2, size - 1))):
        for count in sorted({1, 1 if trap.uniform else min(size // group, spare)}):
            each = _best(group + 1, (spare - count) // count, trap)
            rest = _best(size - count * (group - 1), spare - count, trap)
            if each and rest:
                write = partial(by_groups, group, count, each.write, each.ancillas, rest.write)
                ancillas = count + max(count * each.ancillas, rest.ancillas)
                yield Recipe(2 * each.gates + rest.gates, ancillas, write)


def rotation_recipe(controls: int, addressing: str) -> Recipe:
    """A Z rotation of the last qubit if all the others are one, without ancillas."""
    gates = (2 if addressing == "untargeted" else 1) << weight_bits(controls)
    return Recipe(gates, 0, partial(controlled_rz, addressing))


def signal_recipe(size: int, addressing: str) -> Recipe:
    """Rotate one ancilla. For an angle of pi that is minus the identity, so it may be dirty."""
    rotation = rotation_recipe(size, addressing)

    def write(builder: Builder, data: Sequence[int], ancillas: Sequence[int], angle: Angle) -> None:
        rotation.write(builder, [*data, ancillas[0]], (), -2 * angle)

    return Recipe(rotation.gates, 1, write)
