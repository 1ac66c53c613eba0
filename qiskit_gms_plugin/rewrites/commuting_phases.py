"""Makes commuting rotations of weight three in few layers: about 2n for a trilinear form.

After a CX from ``a`` into ``b``, every term ``Z_a Z_b Z_c`` is a coupling of ``b`` and ``c``. So
some *carriers*, no two in one term, each take one *source* at a time: a round is one layer of CX
gates, merged with that which undoes the last, and one layer of couplings.
"""

from __future__ import annotations

import itertools
import math
import operator
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from typing import NamedTuple

import numpy as np

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra import gf2, su2
from qiskit_gms_plugin.algebra.pauli import letters_of
from qiskit_gms_plugin.kernels.clocks import AxisClocks
from qiskit_gms_plugin.program.angles import Angle, Tolerance, quarter_turns
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Pair, Program, pair
from qiskit_gms_plugin.program.rotations import RotationSequence
from qiskit_gms_plugin.rewrites.rotation_merging import PauliForm, pauli_form

# Enough rotations to tell, and few enough to be quick.
_SAMPLE = 3000

Terms = dict[int, Angle]
"""The angle of the rotation about Z on each set of qubits, which is a mask."""


class _Block(NamedTuple):
    """Rotations that agree on each qubit's axis."""

    axes: dict[int, int]
    terms: Terms


def is_promising(sequence: RotationSequence, most: float) -> bool:
    """False if a sample from the middle of a long sequence fails ``rotations_in_rounds``."""
    if (middle := len(sequence.rotations) // 2) < _SAMPLE:
        return True
    sample = replace(sequence, rotations=sequence.rotations[middle : middle + _SAMPLE])
    blocks = _blocks(pauli_form(sample, Tolerance()))
    # The blocks at its two ends may go on through the whole sequence.
    gates = _fewest_gates(blocks[1:-1]) * len(sequence.rotations) / _SAMPLE
    return not _is_scattered(blocks) and gates <= most


def rotations_in_rounds(form: PauliForm, most: float = math.inf) -> Program | None:
    """A Pauli form's rotations, without its Cliffords.

    None unless heavy ones come in crowds, and few enough of those for at ``most`` so many gates.
    """
    blocks = _blocks(form)
    heavy = sum(qubits.bit_count() > 2 for block in blocks for qubits in block.terms)
    if not heavy or _is_scattered(blocks) or _fewest_gates(blocks) > most:
        return None
    polynomials: list[Terms] = []
    spare = _SAMPLE // 4
    for block in blocks:
        spare += tuning.MOST_TRIPLES * len(block.terms)
        if (terms := _lightened(block.terms, spare)) is None:
            return None
        polynomials.append(terms)
        spare -= len(terms)
    if sum(qubits.bit_count() > 3 for each in polynomials for qubits in each) * 4 > heavy:
        return None
    builder = Builder(form.sequence.num_qubits)
    for block, terms in zip(blocks, polynomials, strict=True):
        for qubit, letter in block.axes.items():
            builder.local(qubit, su2.TO_Z[letter])
        _write(builder, terms)
        for qubit, letter in block.axes.items():
            builder.local(qubit, su2.FROM_Z[letter])
    return builder.build()


def _fewest_gates(blocks: Sequence[_Block]) -> int:
    """A block with heavy terms takes a fan-out, its couplings, and the fan-out again."""
    return 3 * sum(any(qubits.bit_count() > 2 for qubits in block.terms) for block in blocks)


def _is_scattered(blocks: Sequence[_Block]) -> bool:
    heavy = [sum(qubits.bit_count() > 2 for qubits in block.terms) for block in blocks]
    return sum(heavy) < tuning.FEWEST_TRIPLES * sum(map(bool, heavy))


def _blocks(form: PauliForm) -> list[_Block]:
    """Each rotation in the first block from which its qubits have kept its axes."""
    blocks: dict[int, _Block] = defaultdict(lambda: _Block({}, {}))
    clocks = AxisClocks(form.sequence.num_qubits)
    for rotation, (x, z, sign) in zip(form.rotations, form.paulis, strict=True):
        axes = letters_of(x, z)
        block = blocks[clocks.place(axes, is_free_alone=False)]
        block.axes.update(axes)
        _add(block.terms, x | z, -rotation.angle if sign else rotation.angle)
    return [blocks[place] for place in sorted(blocks)]


def _add(terms: Terms, qubits: int, angle: Angle) -> None:
    terms[qubits] = terms[qubits] + angle if qubits in terms else angle


def _lightened(terms: Terms, most: int) -> Terms | None:
    """The same unitary with its multiples of pi/4 on up to three qubits. None past ``most`` terms.

    In the bits ``x`` of its qubits, the phase of a term of ``k pi/4`` is ``k pi`` times
    ``-1/8 + sum(x)/4 - sum(xx)/2 + sum(xxx)``: the higher products add multiples of 2 pi.
    """
    turns = {qubits: quarter_turns(2 * a) for qubits, a in terms.items()}
    eighths = {qubits: count for qubits, count in turns.items() if count is not None}
    members = gf2.bits(reduce(operator.or_, eighths, 0))
    if len(members) > tuning.WIDEST_EXPANDED or all(each.bit_count() <= 3 for each in eighths):
        return terms
    lighter = {qubits: angle for qubits, angle in terms.items() if qubits not in eighths}

    def add_product(places: Sequence[int], phase: float) -> None:
        for size in range(len(places) + 1):
            for subset in itertools.combinations(places, size):
                angle = (-1) ** (size + 1) * phase / 2 ** (len(places) - 1)
                _add(lighter, gf2.mask(members[place] for place in subset), angle)

    bits = gf2.unpack(list(eighths), members[-1] + 1)[:, members].astype(float)
    counts = np.array(list(eighths.values()), float)
    add_product((), -math.pi / 8 * counts.sum())
    overlaps = bits.T @ (counts[:, None] * bits)
    for first in range(len(members)):
        add_product([first], math.pi / 4 * float(overlaps[first, first]))
        for second in (np.flatnonzero(overlaps[first, :first] % 4)).tolist():
            add_product([second, first], -math.pi / 2 * float(overlaps[first, second] % 4))
        odd = bits[(counts % 2 == 1) & (bits[:, first] == 1), :first]
        cubic = np.argwhere(np.triu(odd.T @ odd % 2, 1))
        if len(lighter) + len(cubic) > most:
            return None
        for others in cubic.tolist():
            add_product([*others, first], math.pi)
    return lighter


def _write(builder: Builder, terms: Terms) -> None:
    triples: dict[tuple[int, ...], Angle] = {}
    pairs: dict[Pair, Angle] = {}
    for qubits, angle in terms.items():
        if len(members := gf2.bits(qubits)) == 2:
            pairs[members[0], members[1]] = angle
        elif len(members) == 3:
            triples[tuple(members)] = angle
    builder.couple_reduced(pairs)
    for qubits, angle in terms.items():
        if qubits.bit_count() not in (2, 3):
            builder.rotate_pauli(0, qubits, angle)
    while triples:
        for fan, couplings in _rounds(triples):
            builder.cx_layer(fan)
            builder.couple_reduced(couplings)
            builder.cx_layer(fan)


def _rounds(
    triples: dict[tuple[int, ...], Angle],
) -> list[tuple[list[tuple[int, int]], dict[Pair, Angle]]]:
    """The CX gates and couplings for the terms of one set of carriers, which it takes out."""
    links: dict[int, list[Pair]] = defaultdict(list)
    for a, b, c in triples:
        for qubit, others in ((a, (b, c)), (b, (a, c)), (c, (a, b))):
            links[qubit].append(others)
    rounds: dict[int, tuple[list[tuple[int, int]], dict[Pair, Angle]]] = defaultdict(
        lambda: ([], {})
    )
    for carrier in _carriers(links):
        places = {source: place for place, source in enumerate(_vertex_cover(links[carrier]))}
        for source, place in places.items():
            rounds[place][0].append((source, carrier))
        for edge in links[carrier]:
            source, other = edge if edge[0] in places else edge[::-1]
            angle = triples.pop(tuple(sorted((carrier, *edge))))
            rounds[places[source]][1][pair(carrier, other)] = angle
    return list(rounds.values())


def _carriers(links: dict[int, list[Pair]]) -> Iterator[int]:
    """Qubits that share no term, by Leighton's rule, which finds a register of a trilinear form."""
    partners = {qubit: gf2.mask({*itertools.chain(*edges)}) for qubit, edges in links.items()}
    free, barred = set(links), 0
    while free:
        best = max(free, key=lambda q: ((partners[q] & barred).bit_count(), len(links[q]), -q))
        barred |= partners[best]
        free.difference_update([best, *gf2.bits(partners[best])])
        yield best


def _vertex_cover(edges: Sequence[Pair]) -> list[int]:
    """Few qubits that touch every edge: the busiest first, or one side of a bipartite graph."""
    neighbours: dict[int, set[int]] = defaultdict(set)
    for first, second in edges:
        neighbours[first].add(second)
        neighbours[second].add(first)
    side = _smaller_sides(neighbours)
    degrees, cover = Counter({qubit: len(own) for qubit, own in neighbours.items()}), []
    while (busiest := degrees.most_common(1)) and busiest[0][1]:
        cover.append(qubit := busiest[0][0])
        del degrees[qubit]
        degrees.subtract(other for other in neighbours[qubit] if other in degrees)
    return sorted(side if side and len(side) <= len(cover) else cover)


def _smaller_sides(neighbours: dict[int, set[int]]) -> list[int] | None:
    """The smaller side of each component, if the graph is bipartite."""
    chosen: list[int] = []
    sides: dict[int, bool] = {}
    for root in neighbours:
        if root not in sides:
            sides[root], component = False, [root]
            for qubit in component:
                for other in sorted(neighbours[qubit]):
                    if other not in sides:
                        sides[other] = not sides[qubit]
                        component.append(other)
                    elif sides[other] == sides[qubit]:
                        return None
            left, right = ([q for q in component if sides[q] == side] for side in (False, True))
            chosen += left if len(left) < len(right) else right
    return chosen
