"""The phase ``exp(i * angle)`` on the all-ones state of n qubits, with clean ancillas.

It is the core of every multiply-controlled gate. Sources: Bravyi, Maslov and Nam for the
Hamming-weight and parity steps, and Maslov and Nam, section 3.2, for the rest.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Collection, Iterator, Sequence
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


def weight_bits(size: int) -> int:
    """``ceil(log2(n + 1))``: the ancillas that tell whether any of n bits is set."""
    return size.bit_length()


@cache
def _best(size: int, spare: int, trap: _Trap) -> Recipe | None:
    return min(_recipes(size, spare, trap), key=lambda recipe: recipe[:2], default=None)


def _recipes(size: int, spare: int, trap: _Trap) -> Iterator[Recipe]:
    # Roughly what one gate on a subset costs, with its spectators shielded.
    each_gate = 4 if trap.addressing == "untargeted" else 1
    if size <= 2:
        yield Recipe((size - 1) * (each_gate + trap.fixed), 0, _polynomial)
        return
    if size <= 4 and spare >= size - 3:
        yield Recipe(3 * each_gate + 4 * trap.fixed, size - 3, _in_three_gates)
    if size <= _WIDEST_POLYNOMIAL:
        yield Recipe(2**size // 2 * each_gate, 0, _polynomial)
    if not trap.uniform:
        lightest = 2 if trap.fixed else 3
        needed = 2**size - sum(math.comb(size, weight) for weight in range(lightest))
        if needed <= spare:
            yield Recipe(2, needed, partial(_parities, lightest))
    if not trap.fixed:
        if spare:
            yield signal_recipe(size, trap.addressing)
        if 3 < size <= _LONGEST_CASCADE and (rest := _best(size - 1, 0, trap)):
            rotation = rotation_recipe(size - 1, trap.addressing)
            yield Recipe(
                rotation.gates + rest.gates, 0, partial(_cascade, rotation.write, rest.write)
            )
    bits = weight_bits(size)
    if bits <= spare and (inner := _best(bits, spare - bits, trap)):
        step = each_gate * (bits if trap.uniform else 1) * (2 * size if trap.fixed else 1)
        write = partial(_by_weight, inner.write, trap.uniform)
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
                write = partial(_by_groups, group, count, each, rest.write)
                ancillas = count + max(count * each.ancillas, rest.ancillas)
                yield Recipe(2 * each.gates + rest.gates, ancillas, write)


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


def _in_three_gates(
    builder: Builder, data: Sequence[int], ancillas: Sequence[int], angle: Angle
) -> None:
    """Three qubits, or four and an ancilla, in three uniform gates.

    The first puts the parity of all the data on the last qubit. Every parity of two or three
    is then a pair's, and with that qubit flipped all pairs need the same angle.
    """
    everyone = [*data, *ancillas[: len(data) - 3]]
    last, unit = everyone[-1], angle / 2 ** (len(data) - 1)
    axes = dict.fromkeys(everyone, Z) | {last: X}
    builder.phase += unit / 2
    for qubit in data:
        builder.rotate(qubit, Z, unit)
    builder.couple(Cliques([everyone], HALF_PI), axes)
    builder.local(last, su2.FLIP)
    builder.couple(Cliques([everyone], -unit))
    builder.rotate(last, Z, unit)
    builder.local(last, su2.inverse(su2.FLIP))
    builder.couple(Cliques([everyone], -HALF_PI), axes)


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
    builder: Builder,
    data: Sequence[int],
    target: int,
    angle: float,
    uniform: bool,
    spectators: Collection[int] = (),
) -> None:
    """A uniform gate also couples the data to each other, which cancels when the turn is undone."""
    half = angle / 2
    star = {pair(qubit, target): half for qubit in data}
    edges = Cliques([[*data, target], spectators], half) if uniform else star
    builder.couple(edges, dict.fromkeys([*data, *spectators], Z) | {target: X})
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


def rotation_recipe(controls: int, addressing: str) -> Recipe:
    """A Z rotation of the last qubit if all the others are one, without ancillas."""
    gates = (2 if addressing == "untargeted" else 1) << weight_bits(controls)
    return Recipe(gates, 0, partial(_controlled_rz, addressing))


def signal_recipe(size: int, addressing: str) -> Recipe:
    """Rotate one ancilla. For an angle of pi that is minus the identity, so it may be dirty."""
    rotation = rotation_recipe(size, addressing)

    def write(builder: Builder, data: Sequence[int], ancillas: Sequence[int], angle: Angle) -> None:
        rotation.write(builder, [*data, ancillas[0]], (), -2 * angle)

    return Recipe(rotation.gates, 1, write)


def _controlled_rz(
    addressing: str, builder: Builder, data: Sequence[int], _: Sequence[int], angle: Angle
) -> None:
    """Nested echoes, in ``2^p`` gates for up to ``2^p - 1`` controls.

    With ``w`` zeros among the controls, turning the target about X by ``w * pi / 2^q`` between
    two equal Z rotations makes them add if ``2^(q+1)`` divides ``w``, and cancel if only ``2^q``
    does. Nesting that for every ``q`` leaves a rotation only for ``w = 0``.
    """
    *controls, target = data
    bits = weight_bits(len(controls))
    turns = [sum(math.pi / 2**q for q in range(bits) if step >> q & 1) for step in range(1 << bits)]
    # The turns sum to zero, so spectators may be coupled to each other as well.
    spectators = (
        set(range(builder.num_qubits)).difference(data) if addressing == "untargeted" else ()
    )
    for before, after in itertools.pairwise([*turns, 0.0]):
        builder.rotate(target, Z, angle / len(turns))
        _turn_for_each_zero(
            builder, controls, target, after - before, addressing != "programmable", spectators
        )


def _cascade(
    rotation: Writer,
    rest: Writer,
    builder: Builder,
    data: Sequence[int],
    _: Sequence[int],
    angle: Angle,
) -> None:
    rotation(builder, data, (), angle)
    rest(builder, data[:-1], (), angle / 2)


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
