"""Gates of one angle on all their pairs, and how a list of them makes a layer of couplings."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qiskit_gms_plugin.algebra import gf2, su2
from qiskit_gms_plugin.program.angles import Angle
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Angles, Cliques, Pair, as_dict, pair

Graph = dict[int, int]
"""Each qubit's neighbours as a mask."""


class UniformGate(NamedTuple):
    """One angle on all pairs of ``members``, negated on pairs that ``flipped`` separates."""

    members: int
    angle: Angle
    flipped: int = 0


def graph_of(angles: Angles) -> Graph:
    """The graph of the coupled pairs."""
    graph: Graph = defaultdict(int)
    if isinstance(angles, Cliques):
        for group in angles.groups:
            members = gf2.mask(group)
            graph.update({qubit: members ^ 1 << qubit for qubit in group})
    else:
        for first, second in angles:
            graph[first] |= 1 << second
            graph[second] |= 1 << first
    return dict(graph)


def write_uniform_gates(builder: Builder, gates: Sequence[UniformGate], angles: Angles) -> None:
    """Write gates that sum to ``angles`` modulo pi, and the local gates that mend the rest."""
    missing = _sums_by_qubit(angles)
    for members, angle, flipped in gates:
        qubits, flips = gf2.bits(members), gf2.bits(flipped & members)
        for qubit in flips:
            builder.local(qubit, su2.FLIP)
        builder.couple(Cliques([qubits], angle))
        for qubit in flips:
            builder.local(qubit, su2.inverse(su2.FLIP))
        if isinstance(angle, float):
            balance = len(qubits) - 2 * len(flips)
            for qubit in qubits:
                missing[qubit] -= angle * ((-balance if flipped >> qubit & 1 else balance) - 1)
    counts = {qubit: round(total / math.pi) % 8 for qubit, total in missing.items()}
    builder.half_turn_pairs({qubit: count for qubit, count in counts.items() if count})


def _sums_by_qubit(angles: Angles) -> dict[int, float]:
    """Unbound angles are left out: gates always match those exactly."""
    sums: dict[int, float] = defaultdict(float)
    if isinstance(angles, Cliques):
        if isinstance(angles.angle, float):
            for group in angles.groups:
                sums.update(dict.fromkeys(group, angles.angle * (len(group) - 1)))
        return sums
    for (first, second), angle in angles.items():
        if isinstance(angle, float):
            sums[first] += angle
            sums[second] += angle
    return sums


def equal_angle_cliques(angles: Angles) -> list[UniformGate]:
    """Cover each coupling once by greedily grown cliques, equal in angle up to flips."""
    if isinstance(angles, Cliques):
        return [UniformGate(gf2.mask(group), angles.angle) for group in angles.groups]
    classes: dict[object, tuple[Angle, dict[Pair, bool]]] = {}
    label: object
    for key, angle in as_dict(angles).items():
        if isinstance(angle, float):
            label, size, negative = round(abs(angle), 11), abs(angle), angle < 0
        else:
            # Some of Qiskit's expressions cannot be hashed.
            negative = str(-angle) in classes
            label = str(size := -angle if negative else angle)
        classes.setdefault(label, (size, {}))[1][key] = negative
    return [gate for size, signs in classes.values() for gate in _cover(size, signs)]


def _cover(size: Angle, negative: dict[Pair, bool]) -> Iterator[UniformGate]:
    graph = graph_of(negative)
    for first, second in negative:
        if not graph[first] >> second & 1:
            continue
        grown = [_grow(graph, negative, first, second, base) for base in (False, True)]
        base = len(grown[1]) > len(grown[0])
        members = gf2.mask(grown[base])
        for qubit in grown[base]:
            graph[qubit] &= ~members
        flipped = gf2.mask(qubit for qubit, flip in grown[base].items() if flip)
        yield UniformGate(members, -size if base else size, flipped)


def _grow(
    graph: Graph, negative: dict[Pair, bool], first: int, second: int, base: bool
) -> dict[int, bool]:
    flips = {first: False, second: negative[first, second] ^ base}
    common = graph[first] & graph[second]
    while common:
        qubit = gf2.lowest(common)
        needed = {negative[pair(qubit, member)] ^ base ^ flip for member, flip in flips.items()}
        if len(needed) == 1:
            flips[qubit] = needed.pop()
            common &= graph[qubit]
        common &= ~(1 << qubit)
    return flips
