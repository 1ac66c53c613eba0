"""The phase ``exp(i * angle)`` on the all-ones state of n qubits, with clean ancillas.

It is the core of every multiply-controlled gate. Sources: Bravyi, Maslov and Nam for the
Hamming-weight and parity steps, and Maslov and Nam, section 3.2, for the rest.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import X, Z
from qiskit_gms_plugin.dense.phase_polynomial import write_phase_polynomial
from qiskit_gms_plugin.program.angles import HALF_PI, Angle
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.lemmas import lemma
from qiskit_gms_plugin.program.ops import Angles, Cliques, Program, coupled_qubits, inverted, pair

Writer = Callable[[Builder, Sequence[int], Sequence[int], Angle], None]
"""Takes the builder, the data qubits, the clean ancillas and the angle."""

Star = Callable[[Sequence[int], int, float, int], Angles]
"""Couples data qubits to a target by an angle, in a program of some width, and perhaps more."""


def exact_star(data: Sequence[int], target: int, angle: float, _width: int) -> Angles:
    """Just the couplings that are asked for."""
    return {pair(qubit, target): angle for qubit in data}


def clique_star(data: Sequence[int], target: int, angle: float, _width: int) -> Angles:
    """One uniform gate. It also couples the data, which cancels when the step is undone."""
    return Cliques([[*data, target]], angle)


def two_clique_star(data: Sequence[int], target: int, angle: float, width: int) -> Angles:
    """The same, with all spectators coupled to each other too: two echoes on a whole register."""
    return Cliques([[*data, target], set(range(width)).difference(data, [target])], angle)


def weight_bits(size: int) -> int:
    """``ceil(log2(n + 1))``: the ancillas that tell whether any of n bits is set."""
    return size.bit_length()


def by_polynomial(builder: Builder, data: Sequence[int], _: Sequence[int], angle: Angle) -> None:
    """No ancilla, but one rotation for every subset of the data."""
    if len(data) == 2:
        builder.controlled_phases({pair(*data): angle})
        return
    unit = angle / 2 ** (len(data) - 1)
    angles = {s: unit if s.bit_count() & 1 else -unit for s in range(1 << len(data))}
    write_phase_polynomial(builder, angles, data)


def parity_subsets(data: Sequence[int], lightest: int) -> list[tuple[int, ...]]:
    """The subsets of at least ``lightest`` qubits."""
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


def by_parities(
    lightest: int, builder: Builder, data: Sequence[int], ancillas: Sequence[int], angle: Angle
) -> None:
    """Two gates, with an ancilla for the parity of each subset of ``lightest`` qubits or more."""
    held = dict(zip(parity_subsets(data, lightest), ancillas, strict=False))
    gates = [(qubit, ancilla) for subset, ancilla in held.items() for qubit in subset]
    builder.cx_layer(gates)
    parity_phases(builder, data, held, angle)
    builder.cx_layer(gates)


def in_three_gates(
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


def weight_step(width: int, data: Sequence[int], bits: Sequence[int], star: Star) -> Program:
    """Leaves the ``bits`` all one if the data are, and otherwise one of them surely zero.

    Bit ``q`` turns about X by ``pi / 2^q`` for each zero among the data.
    """
    builder = Builder(width)
    for power, bit in enumerate(bits):
        _rotate_for_each_zero(builder, data, bit, math.pi / 2**power, star)
        builder.rotate(bit, X, math.pi)
    return builder.build()


def _rotate_for_each_zero(
    builder: Builder, data: Sequence[int], target: int, angle: float, star: Star
) -> None:
    half = angle / 2
    edges = star(data, target, half, builder.num_qubits)
    builder.couple(edges, dict.fromkeys(coupled_qubits(edges), Z) | {target: X})
    builder.rotate(target, X, len(data) * half)


def by_weight(
    inner: Writer,
    star: Star,
    builder: Builder,
    data: Sequence[int],
    ancillas: Sequence[int],
    angle: Angle,
) -> None:
    """Record the Hamming weight in a few ancillas, apply ``inner`` to those, and undo that."""
    count = weight_bits(len(data))
    step = weight_step(builder.num_qubits, data, ancillas[:count], star)
    builder.extend(step)
    with lemma(builder, ancillas[:count], 0.0, angle, ancillas[count:]) as own:
        inner(own, ancillas[:count], ancillas[count:], angle)
    builder.extend(inverted(step))


def controlled_rz(
    star: Star,
    builder: Builder,
    data: Sequence[int],
    _: Sequence[int],
    angle: Angle,
    closed: bool = True,
) -> None:
    """Nested echoes, in ``2^p`` gates for up to ``2^p - 1`` controls.

    With ``w`` zeros among the controls, turning the target about X by ``w * pi / 2^q`` between
    two equal Z rotations makes them add if ``2^(q+1)`` divides ``w``, and cancel if only ``2^q``
    does. Nesting that for every ``q`` leaves a rotation only for ``w = 0``.

    Unless ``closed``, the last turn is left out: it is only a phase if the target ends along X.
    """
    *controls, target = data
    bits = weight_bits(len(controls))
    turns = [sum(math.pi / 2**q for q in range(bits) if step >> q & 1) for step in range(1 << bits)]
    for before, after in itertools.pairwise([*turns, 0.0]):
        builder.rotate(target, Z, angle / len(turns))
        if closed or after:
            _rotate_for_each_zero(builder, controls, target, after - before, star)


def by_cascade(
    rotation: Writer,
    rest: Writer,
    builder: Builder,
    data: Sequence[int],
    _: Sequence[int],
    angle: Angle,
) -> None:
    """A controlled ``rotation`` of the last qubit, and ``rest`` for the others' half phase."""
    rotation(builder, data, (), angle)
    rest(builder, data[:-1], (), angle / 2)


def by_groups(
    group: int,
    count: int,
    each: Writer,
    helpers_each: int,
    rest: Writer,
    builder: Builder,
    data: Sequence[int],
    ancillas: Sequence[int],
    angle: Angle,
) -> None:
    """AND ``count`` groups into ancillas by ``each``, apply ``rest`` to what is left, and undo."""
    ands, helpers = ancillas[:count], ancillas[count:]
    step = Builder(builder.num_qubits)
    for index, target in enumerate(ands):
        step.h(target)
        members = [*data[index * group : (index + 1) * group], target]
        lent = helpers[index * helpers_each :]
        with lemma(step, members, 0.0, math.pi, lent) as own:
            each(own, members, lent, math.pi)
        step.h(target)
    program = step.build()
    builder.extend(program)
    rest(builder, [*ands, *data[count * group :]], helpers, angle)
    builder.extend(inverted(program))
