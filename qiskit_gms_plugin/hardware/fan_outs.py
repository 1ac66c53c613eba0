"""Couplings of any angle from couplings of pi/2: fan out, rotate the leaves, fan back."""

from __future__ import annotations

from typing import NamedTuple

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.hardware.uniform_gates import Graph, graph_of
from qiskit_gms_plugin.program.angles import HALF_PI, Angle
from qiskit_gms_plugin.program.ops import Angles, Pair, as_dict, pair


class FanLayer(NamedTuple):
    """A Clifford layer, with the axis X on ``leaves``, and then Y rotations of the leaves."""

    angles: Angles
    leaves: frozenset[int]
    rotations: dict[int, Angle]


def fan_layers(angles: Angles) -> list[FanLayer]:
    """Star forests in turn. On the same leaves, one layer ends a forest and starts the next."""
    angles = as_dict(angles)
    graph = graph_of(angles)
    layers = []
    while forest := _fresh_forest(graph):
        leaves = frozenset(forest)
        undo: dict[Pair, Angle] = {}
        while forest:
            edges = {pair(leaf, centre): leaf for leaf, centre in forest.items()}
            rotations = {leaf: -angles[edge] for edge, leaf in edges.items()}
            layers.append(FanLayer(undo | dict.fromkeys(edges, HALF_PI), leaves, rotations))
            undo = dict.fromkeys(edges, -HALF_PI)
            for leaf, centre in forest.items():
                graph[leaf] ^= 1 << centre
                graph[centre] ^= 1 << leaf
            centres = ~gf2.mask(leaves)
            forest = {leaf: gf2.lowest(left) for leaf in leaves if (left := graph[leaf] & centres)}
            if 2 * len(forest) < len(_fresh_forest(graph)):
                break
        layers.append(FanLayer(undo, leaves, {}))
    return layers


def _fresh_forest(graph: Graph) -> dict[int, int]:
    """The centre of each leaf, with the busiest qubits as centres."""
    forest: dict[int, int] = {}
    taken = 0
    for centre in sorted(graph, key=lambda qubit: -graph[qubit].bit_count()):
        if not taken >> centre & 1 and (leaves := graph[centre] & ~taken):
            forest.update(dict.fromkeys(gf2.bits(leaves), centre))
            taken |= leaves | 1 << centre
    return forest
