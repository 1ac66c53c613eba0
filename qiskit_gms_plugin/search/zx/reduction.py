"""Builds a ZX diagram and reduces it with PyZX.

PyZX rounds floats and cannot hold parameters, so each angle enters the diagram as an exact
token, a power of 1/4. The tokens that come out say which angles to add, and with what sign.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from qiskit_gms_plugin.algebra import gf2, su2
from qiskit_gms_plugin.algebra.pauli import Z, letter_at
from qiskit_gms_plugin.extras import import_extra
from qiskit_gms_plugin.program.angles import HALF_PI, Angle
from qiskit_gms_plugin.program.rotations import Rotation
from qiskit_gms_plugin.search.zx.extraction import Diagram

_STRETCH = 400
_QUARTER_TURN = Fraction(1, 2)


def _token(index: int) -> Fraction:
    """The phase that stands for one angle. Sums of tokens can be told apart again."""
    return Fraction(1, 4 ** (index + 2))


def decoded(phase: Fraction, angles: Sequence[Angle]) -> Angle:
    """The angle of a phase that is a sum of signed tokens and quarter turns."""
    turns = round(2 * phase)
    total: Angle = turns * HALF_PI
    rest = phase - Fraction(turns, 2)
    while rest:
        index = (rest.denominator.bit_length() - 1) // 2 - 2
        sign = 1 if rest.numerator % 4 == 1 else -1
        total += angles[index] if sign > 0 else -angles[index]
        rest -= sign * _token(index)
    return total


def reduced_diagram(rotations: Sequence[Rotation], size: int) -> Diagram:
    """The simplified ZX diagram of some rotations, with tokens for their angles."""
    pyzx = import_extra("pyzx", "zx", "ZX extraction")
    tokens = map(_token, itertools.count())
    # PyZX's time grows much faster than its graph, so only short stretches are fully reduced.
    # No rotations are lost by that: those that can merge across stretches have merged already.
    starts = range(0, len(rotations) + 1, length := _STRETCH + size)
    graph, *later = (
        _reduced(
            pyzx.full_reduce, _Drawing(pyzx, size, tokens).of(rotations[start : start + length])
        )
        for start in starts
    )
    for piece in later:
        graph.compose(piece)
    graph = _reduced(pyzx.simplify.clifford_simp, graph) if later else graph

    boundaries = [*graph.inputs(), *graph.outputs()]
    spiders = sorted(set(graph.vertices()).difference(boundaries))
    number = {vertex: index for index, vertex in enumerate([*boundaries, *spiders])}
    diagram = Diagram(size, [graph.phase(vertex) for vertex in number])
    for edge in graph.edges():
        first, second = sorted(number[vertex] for vertex in graph.edge_st(edge))
        diagram.connect(first, second, plain=graph.edge_type(edge) != pyzx.EdgeType.HADAMARD)
    return diagram


def _reduced(rewrite: Callable[[Any], object], graph: Any) -> Any:
    # PyZX sweeps the whole graph for scalars after each rewrite, which takes quadratic time.
    graph.remove_isolated_vertices = lambda: None
    rewrite(graph)
    del graph.remove_isolated_vertices
    graph.remove_isolated_vertices()
    return graph


class _Drawing:
    """A diagram that is graph-like from the start: a new spider only where an axis changes."""

    def __init__(self, pyzx: Any, size: int, tokens: Iterator[Fraction]) -> None:
        self._types, self._edges = pyzx.VertexType, pyzx.EdgeType
        self._graph = graph = pyzx.Graph()
        self._axes = [Z] * size
        self._tokens = tokens
        self._ends = [graph.add_vertex(self._types.BOUNDARY, qubit, 0) for qubit in range(size)]
        graph.set_inputs(tuple(self._ends))
        for qubit in range(size):
            self._add(qubit, self._types.Z, self._edges.SIMPLE)

    def of(self, rotations: Sequence[Rotation]) -> Any:
        for x, z, _, turns in rotations:
            qubits = gf2.bits(x | z)
            for qubit in qubits:
                self._face(qubit, letter_at(x, z, qubit))
            spiders = [self._ends[qubit] for qubit in qubits]
            if turns is None:
                self._rotate(spiders, next(self._tokens))
                continue
            for spider in spiders:
                self._graph.add_to_phase(spider, turns * _QUARTER_TURN)
            if len(spiders) == 2 and turns & 1:
                self._graph.add_edge_table({tuple(spiders): [0, 1]})
        for qubit in range(len(self._ends)):
            self._face(qubit, Z)
            self._add(qubit, self._types.BOUNDARY, self._edges.SIMPLE)
        self._graph.set_outputs(tuple(self._ends))
        return self._graph

    def _add(self, qubit: int, kind: int, edge: int) -> None:
        vertex = self._graph.add_vertex(kind, qubit, self._graph.num_vertices())
        self._graph.add_edge((self._ends[qubit], vertex), edge)
        self._ends[qubit] = vertex

    def _face(self, qubit: int, letter: int) -> None:
        """Any change of axis is one Hadamard between two phases."""
        if self._axes[qubit] != letter:
            change = su2.multiply(su2.TO_Z[letter], su2.FROM_Z[self._axes[qubit]])
            _, phi, turn = su2.pulse_and_z(change)
            before, after = (round(angle / HALF_PI) - 1 for angle in (-phi, turn + phi))
            self._graph.add_to_phase(self._ends[qubit], before * _QUARTER_TURN)
            self._add(qubit, self._types.Z, self._edges.HADAMARD)
            self._graph.add_to_phase(self._ends[qubit], after * _QUARTER_TURN)
            self._axes[qubit] = letter

    def _rotate(self, spiders: list[int], phase: Fraction) -> None:
        if len(spiders) == 1:
            self._graph.add_to_phase(spiders[0], phase)
            return
        hub, leaf = (self._graph.add_vertex(self._types.Z, -1, 0) for _ in range(2))
        self._graph.add_edges([(hub, other) for other in [*spiders, leaf]], self._edges.HADAMARD)
        self._graph.add_to_phase(leaf, phase)
