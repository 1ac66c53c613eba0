"""The phase ``exp(i * angle)`` on the all-ones state of n qubits, with clean ancillas.

It is the core of every multiply-controlled gate. Sources: Bravyi, Maslov and Nam for the
Hamming-weight and parity steps, and Maslov and Nam, section 3.2, for the rest.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from typing import NamedTuple

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import X, Z
from qiskit_gms_plugin.constructions.phase_polynomial import write_phase_polynomial
from qiskit_gms_plugin.program.angles import HALF_PI, Angle
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.hardware import Hardware
from qiskit_gms_plugin.program.ops import Cliques, Program, inverted, pair

Writer = Callable[[Builder, Sequence[int], Sequence[int], Angle], None]
"""Takes the builder, the data qubits, the clean ancillas and the angle."""

_WIDEST_POLYNOMIAL = 8
_LONGEST_CASCADE = 100


class Recipe(NamedTuple):
    """``gates`` is exact on the hardware that the recipe was made for, and a guide on other."""

    gates: int
    ancillas: int
    write: Writer


def recipes(size: int, spare: int, hardware: Hardware) -> list[Recipe]:
    """Every construction that fits, the most promising first."""
    found = _recipes(size, min(spare, 2 * size + 1), hardware.uniform, hardware.fixed_angle)
    return sorted(found, key=lambda recipe: recipe[:2])


def weight_bits(size: int) -> int:
    """``ceil(log2(n + 1))``: the ancillas that tell whether any of n bits is set."""
    return size.bit_length()


@cache
def _best(size: int, spare: int, uniform: bool, fixed: bool) -> Recipe | None:
    found = _recipes(size, spare, uniform, fixed)
    return min(found, key=lambda recipe: recipe[:2], default=None)


def _recipes(size: int, spare: int, uniform: bool, fixed: bool) -> Iterator[Recipe]:
    if size <= 2:
        yield Recipe((size - 1) * (1 + fixed), 0, _polynomial)
        return
    if size <= _WIDEST_POLYNOMIAL:
        yield Recipe(3 if size == 3 else 2**size // 2, 0, _polynomial)
    if size == 4 and spare:
        yield Recipe(3 + 4 * fixed, 1, _four_on_five)
    if size < 16 and not uniform:
        lightest = 2 if fixed else 3
        needed = sum(math.comb(size, weight) for weight in range(lightest, size + 1))
        if needed <= spare:
            yield Recipe(2, needed, partial(_parities, lightest))
    if not fixed:
        if spare:
            yield signal_recipe(size, uniform)
        if size > 3 and size <= _LONGEST_CASCADE and (rest := _best(size - 1, 0, uniform, fixed)):
            yield Recipe(
                rotation_gates(size - 1) + rest.gates, 0, partial(_cascade, rest.write, uniform)
            )
    bits = weight_bits(size)
    if bits <= spare and (bits < size) and (inner := _best(bits, spare - bits, uniform, fixed)):
        step = bits if uniform else 1
        step *= 2 * size if fixed else 1
        write = partial(_by_weight, inner.write, uniform)
        yield Recipe(2 * step + inner.gates, bits + inner.ancillas, write)
    if size < 64 and spare:
        for group, count in _groupings(size, spare, uniform):
            each = _best(group + 1, (spare - count) // count, uniform, fixed)
            rest = _best(size - count * (group - 1), spare - count, uniform, fixed)
            if each and rest:
                write = partial(_by_groups, group, count, each, rest.write)
                ancillas = count + max(count * each.ancillas, rest.ancillas)
                yield Recipe(2 * each.gates + rest.gates, ancillas, write)


def _groupings(size: int, spare: int, uniform: bool) -> Iterator[tuple[int, int]]:
    """Sizes of groups to AND into ancillas, and how many to do side by side."""
    for group in sorted({2, 3, 6, 14, size // 2, size - 2}):
        if 2 <= group <= size - 2:
            most = 1 if uniform else min(size // group, spare)
            for count in sorted({1, most}):
                yield group, count


def _polynomial(builder: Builder, data: Sequence[int], _: Sequence[int], angle: Angle) -> None:
    """No ancilla, but one rotation for every subset of the data."""
    if len(data) == 2:
        builder.controlled_phases({pair(*data): angle})
        return
    unit = angle / 2 ** (len(data) - 1)
    angles = {s: unit if s.bit_count() & 1 else -unit for s in range(1 << len(data))}
    write_phase_polynomial(builder, angles, data)


def parity_subsets(data: Sequence[int], lightest: int) -> list[tuple[int, ...]]:
    sizes = range(lightest, len(data) + 1)
    return [subset for size in sizes for subset in itertools.combinations(data, size)]


def parity_phases(
    builder: Builder, data: Sequence[int], held: dict[tuple[int, ...], int], angle: Angle
) -> None:
    """The whole phase, given ancillas that hold all parities too heavy to be couplings."""
    unit = angle / 2 ** (len(data) - 1)
    builder.phase += unit / 2
    for subset in parity_subsets(data, 1):
        signed = unit if len(subset) & 1 else -unit
        if len(subset) == 2 and subset not in held:
            builder.couple({pair(*subset): signed})
        else:
            builder.rotate(held.get(subset, subset[0]), Z, signed)


def _parities(
    lightest: int, builder: Builder, data: Sequence[int], ancillas: Sequence[int], angle: Angle
) -> None:
    held = dict(zip(parity_subsets(data, lightest), ancillas, strict=False))
    gates = [(qubit, ancilla) for subset, ancilla in held.items() for qubit in subset]
    builder.cx_layer(gates)
    parity_phases(builder, data, held, angle)
    builder.cx_layer(gates)


def _four_on_five(
    builder: Builder, data: Sequence[int], ancillas: Sequence[int], angle: Angle
) -> None:
    """Three uniform gates: with the total parity on an ancilla, all others are its pairs."""
    ancilla, unit = ancillas[0], angle / 8
    everyone = [[*data, ancilla]]
    axes = dict.fromkeys(data, Z) | {ancilla: X}
    builder.couple(Cliques(everyone, HALF_PI), axes)
    builder.local(ancilla, su2.FLIP)
    builder.couple(Cliques(everyone, -unit))
    for qubit in everyone[0]:
        builder.rotate(qubit, Z, unit)
    builder.local(ancilla, su2.inverse(su2.FLIP))
    builder.couple(Cliques(everyone, -HALF_PI), axes)
    builder.phase += unit / 2


def weight_step(width: int, data: Sequence[int], bits: Sequence[int], uniform: bool) -> Program:
    """Leaves the ``bits`` all one if the data are, and otherwise one of them surely zero.

    Bit ``q`` turns about X by ``pi / 2^q`` for each zero among the data.
    """
    builder = Builder(width)
    for power, bit in enumerate(bits):
        _turn_for_each_zero(builder, data, bit, math.pi / 2**power, uniform)
        builder.rotate(bit, X, math.pi)
    return builder.build()


def _turn_for_each_zero(
    builder: Builder, data: Sequence[int], target: int, angle: float, uniform: bool
) -> None:
    """A uniform gate also couples the data to each other, which cancels when the turn is undone."""
    half = angle / 2
    edges = Cliques([[*data, target]], half) if uniform else {pair(q, target): half for q in data}
    builder.couple(edges, dict.fromkeys(data, Z) | {target: X})
    builder.rotate(target, X, len(data) * half)


def _by_weight(
    inner: Writer,
    uniform: bool,
    builder: Builder,
    data: Sequence[int],
    ancillas: Sequence[int],
    angle: Angle,
) -> None:
    count = weight_bits(len(data))
    step = weight_step(builder.num_qubits, data, ancillas[:count], uniform)
    builder.extend(step)
    inner(builder, ancillas[:count], ancillas[count:], angle)
    builder.extend(inverted(step))


def rotation_gates(controls: int) -> int:
    return 1 << weight_bits(controls)


def controlled_rz(
    builder: Builder, controls: Sequence[int], target: int, angle: Angle, uniform: bool
) -> None:
    """A Z rotation if all controls are one, in ``rotation_gates`` gates and without ancillas.

    With ``w`` zeros among the controls, turning the target about X by ``w * pi / 2^q`` between
    two equal Z rotations makes them add if ``2^(q+1)`` divides ``w``, and cancel if only ``2^q``
    does. Nesting that for every ``q`` leaves a rotation only for ``w = 0``.
    """
    bits = weight_bits(len(controls))
    turns = [sum(math.pi / 2**q for q in range(bits) if step >> q & 1) for step in range(1 << bits)]
    for before, after in itertools.pairwise([*turns, 0.0]):
        builder.rotate(target, Z, angle / len(turns))
        _turn_for_each_zero(builder, controls, target, after - before, uniform)


def _by_signal(
    uniform: bool, builder: Builder, data: Sequence[int], ancillas: Sequence[int], angle: Angle
) -> None:
    """For an angle of pi the rotation is minus the identity, so the ancilla need not be clean."""
    controlled_rz(builder, data, ancillas[0], -2 * angle, uniform)


def _cascade(
    rest: Writer,
    uniform: bool,
    builder: Builder,
    data: Sequence[int],
    _: Sequence[int],
    angle: Angle,
) -> None:
    controlled_rz(builder, data[:-1], data[-1], angle, uniform)
    rest(builder, data[:-1], (), angle / 2)


def signal_recipe(size: int, uniform: bool) -> Recipe:
    return Recipe(rotation_gates(size), 1, partial(_by_signal, uniform))


def _by_groups(
    group: int,
    count: int,
    each: Recipe,
    rest: Writer,
    builder: Builder,
    data: Sequence[int],
    ancillas: Sequence[int],
    angle: Angle,
) -> None:
    ands, helpers = ancillas[:count], ancillas[count:]
    step = Builder(builder.num_qubits)
    for index, target in enumerate(ands):
        step.h(target)
        members = [*data[index * group : (index + 1) * group], target]
        each.write(step, members, helpers[index * each.ancillas :], math.pi)
        step.h(target)
    program = step.build()
    builder.extend(program)
    rest(builder, [*ands, *data[count * group :]], helpers, angle)
    builder.extend(inverted(program))
