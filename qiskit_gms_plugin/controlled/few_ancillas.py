"""The phase on the all-ones state of n qubits, with one ancilla or none.

Once some data are recorded in qubits that the final gate will test, those data may be taken to be
one, and so serve as clean ancillas (Khattar and Gidney). Here each such round is a Hamming-weight
step, which records ``2^b - 1`` more qubits in ``b`` known ones.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import X, Z
from qiskit_gms_plugin.controlled.constructions import (
    Star,
    Writer,
    controlled_rz,
    weight_bits,
    weight_step,
)
from qiskit_gms_plugin.program.angles import HALF_PI, Angle
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.lemmas import lemma
from qiskit_gms_plugin.program.ops import Pair, Program, inverted, pair

# An angle that has been halved this often is lost in the rounding of the others.
_MOST_HALVINGS = 42


class Rounds(NamedTuple):
    """How to go on once the first data are recorded.

    Attributes:
        bits: For each Hamming-weight step, the known qubits that it records in.
        tested: The qubits that the final gate then has to test.
    """

    bits: tuple[int, ...]
    tested: int


def rounds_for(waiting: int, known: int, tested: int) -> Iterator[Rounds]:
    """The useful ways to record ``waiting`` qubits, with ``known`` ones and ``tested`` so far."""
    yield Rounds((), tested + waiting)
    most = min(known, weight_bits(waiting))
    for bits in range(2, most + 1):
        if (count := min(2**bits - 1, waiting)) > bits:
            # Only the last step can gain by leaving known qubits unused.
            further = known - bits + count if bits == most else 0
            for rest in rounds_for(waiting - count, further, tested + bits):
                yield Rounds((bits, *rest.bits), rest.tested)


class Recording(NamedTuple):
    """A construction with conditionally clean ancillas.

    Attributes:
        group: The data that are recorded first, in the real ancillas.
        seeds: Those ancillas. A single one takes nested echoes, and more a Hamming-weight step.
        bits: As in ``Rounds``.
        final: Writes the phase on the tested qubits. None rotates a known qubit by nested echoes.
        star: As in ``Toolkit``.
        echo_star: The same.
    """

    group: int
    seeds: int
    bits: tuple[int, ...]
    final: Writer | None
    star: Star
    echo_star: Star

    def with_clean(
        self, builder: Builder, data: Sequence[int], ancillas: Sequence[int], angle: Angle
    ) -> None:
        """The phase, with ancillas in zero."""
        width, first = builder.num_qubits, data[: self.group]
        if self.seeds > 1:
            record = weight_step(width, first, ancillas[: self.seeds], self.star)
        else:
            record = self._toggle(width, first, ancillas[0], closed=False)
        builder.extend(record)
        self._rest(builder, data, ancillas, angle)
        builder.extend(inverted(record))

    def with_dirty(
        self, builder: Builder, data: Sequence[int], ancillas: Sequence[int], angle: Angle
    ) -> None:
        """The phase pi, with one ancilla in any state: of two tries, one fires if it is toggled."""
        toggle = self._toggle(builder.num_qubits, data[: self.group], ancillas[0], closed=True)
        with lemma(builder, data, 0.0, angle, ones=data[: self.group]) as own:
            for step in (toggle, inverted(toggle)):
                own.extend(step)
                self._rest(own, data, ancillas, angle)

    def _toggle(self, width: int, controls: Sequence[int], ancilla: int, closed: bool) -> Program:
        builder = Builder(width)
        builder.h(ancilla)
        if closed:
            self._rotate(builder, [*controls, ancilla], math.pi)
        else:
            controlled_rz(self.echo_star, builder, [*controls, ancilla], (), math.pi, closed=False)
        builder.h(ancilla)
        return builder.build()

    def _rotate(self, builder: Builder, data: Sequence[int], angle: Angle) -> None:
        with lemma(builder, data, -angle / 2, angle / 2) as own:
            controlled_rz(self.echo_star, own, data, (), angle)

    def _rest(
        self, builder: Builder, data: Sequence[int], ancillas: Sequence[int], angle: Angle
    ) -> None:
        """The phase, given that the first data are one if the seeds are."""
        known, waiting = list(data[: self.group]), list(data[self.group :])
        tested = list(ancillas[: self.seeds])
        steps = Builder(builder.num_qubits)
        for count in self.bits:
            bits, recorded = known[:count], waiting[: 2**count - 1]
            for bit in bits:
                steps.x(bit)
            steps.extend(weight_step(builder.num_qubits, recorded, bits, self.star))
            known, waiting = known[count:] + recorded, waiting[len(recorded) :]
            tested += bits
        builder.extend(record := steps.build())
        if self.final is None:
            self._rotate(builder, [*tested, *waiting, known[0]], 2 * angle)
        else:
            with lemma(builder, [*tested, *waiting], 0.0, angle, ancillas[self.seeds :]) as own:
                self.final(own, [*tested, *waiting], ancillas[self.seeds :], angle)
        builder.extend(inverted(record))


def by_increments(builder: Builder, data: Sequence[int], _: Sequence[int], angle: Angle) -> None:
    """No ancilla, and 4k - 6 gates for k + 1 qubits, after da Silva and Park.

    Take the AND of two qubits for a carry ``c`` into a number ``x`` of m bits. Then ``x + c`` less
    that sum modulo ``2^m`` is ``2^m`` if all are one, and otherwise zero. The last qubit controls
    a phase in proportion to each term.
    """
    first, second, *number, control = data
    size, carry = len(number), pair(first, second)
    weights = {pair(number[bit], control): weight for bit, weight in _weights(size)}
    increment = _increment(builder.num_qubits, carry, number)
    for sign, step in ((1, increment), (-1, inverted(increment))):
        builder.controlled_phases({key: sign * each * angle for key, each in weights.items()})
        if sign > 0 and size <= _MOST_HALVINGS:
            _rotate_if_both(builder, carry, control, Z, angle / 2**size)
            builder.controlled_phases({carry: angle / 2 ** (size + 1)})
        builder.extend(step)


def _increment(width: int, carry: Pair, number: Sequence[int]) -> Program:
    """Adds a carry, up to phases: each bit turns by how much the bits below it have dropped."""
    builder, places = Builder(width), range(len(number))
    for sign, order in ((-1, reversed(places)), (1, places)):
        for place in order:
            target, lower = number[place], {number[b]: weight for b, weight in _weights(place)}
            star = {pair(qubit, target): sign * each * HALF_PI for qubit, each in lower.items()}
            builder.couple(star, dict.fromkeys(lower, Z) | {target: X})
            if sign < 0 and place <= _MOST_HALVINGS:
                _rotate_if_both(builder, carry, target, X, math.pi / 2**place)
    builder.error += 4 * max(len(number) - _MOST_HALVINGS, 0) * math.pi / 2**_MOST_HALVINGS
    return builder.build()


def _rotate_if_both(builder: Builder, controls: Pair, target: int, axis: int, angle: Angle) -> None:
    """The controls keep the axis Z throughout, so that these layers can merge with others."""
    edges = [pair(control, target) for control in controls]
    builder.local(target, su2.TO_Z[axis])
    with lemma(builder, [*controls, target], -angle / 2, angle / 2) as own:
        own.rotate(target, Z, angle / 4)
        own.couple(dict.fromkeys(edges, -angle / 4))
        # Two quarter turns about another axis make a half turn just if the controls are equal.
        axes = dict.fromkeys(controls, Z) | {target: X}
        own.couple(dict.fromkeys(edges, HALF_PI), axes)
        own.rotate(target, Z, -angle / 4)
        own.couple(dict.fromkeys(edges, -HALF_PI), axes)
    builder.local(target, su2.FROM_Z[axis])


def _weights(size: int) -> list[tuple[int, float]]:
    """Each bit of a number, and its value over ``2^size``."""
    bits = range(max(size - _MOST_HALVINGS, 0), size)
    return [(bit, math.ldexp(1.0, bit - size)) for bit in bits]
