"""A Clifford layer in at most n - 1 uniform gates on subsets."""

from __future__ import annotations

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.hardware.uniform_gates import Graph, UniformGate
from qiskit_gms_plugin.program.angles import HALF_PI


def clique_cover(graph: Graph) -> list[UniformGate]:
    """Cliques whose sum modulo 2 is the graph: never more than it has edges, or n - 1."""
    cliques = min(_eliminate(graph), _stars(graph), key=len)
    return [UniformGate(members, HALF_PI) for members in cliques]


def _eliminate(graph: Graph) -> list[int]:
    """Clear one qubit with each gate (van de Wetering, Proposition 3.1)."""
    rows = dict(graph)
    cliques = []

    def edges_removed(qubit: int) -> int:
        members = rows[qubit] | 1 << qubit
        inside = sum((rows[other] & members).bit_count() for other in gf2.bits(members))
        return inside - members.bit_count() * (members.bit_count() - 1) // 2

    while rows:
        by_degree = sorted(rows, key=lambda qubit: rows[qubit].bit_count())
        pivot = max(by_degree[: tuning.CLIQUE_PIVOTS] + by_degree[-2:], key=edges_removed)
        members = rows[pivot] | 1 << pivot
        cliques.append(members)
        for qubit in gf2.bits(members):
            rows[qubit] ^= members ^ 1 << qubit
            if not rows[qubit]:
                del rows[qubit]
    return cliques


def _stars(graph: Graph) -> list[int]:
    """Two gates for each fan-out (Maslov and Nam, section 3.1), shared by twin centres."""
    rows = dict(graph)
    cliques: dict[int, None] = {}
    while rows:
        centre = max(rows, key=lambda qubit: rows[qubit].bit_count())
        leaves = rows.pop(centre)
        for members in (leaves | 1 << centre, leaves):
            if members in cliques:
                del cliques[members]
            elif members.bit_count() > 1:
                cliques[members] = None
        for leaf in gf2.bits(leaves):
            rows[leaf] ^= 1 << centre
            if not rows[leaf]:
                del rows[leaf]
    return list(cliques)
