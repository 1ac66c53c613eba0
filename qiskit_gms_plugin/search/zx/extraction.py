"""Extracts a circuit from a reduced ZX diagram, from the outputs back, by fan-outs.

A vertex can be extracted when some frontier rows sum to it alone. That sum is one fan-out, and
fan-outs that agree on each qubit's axis share a global gate.
"""

from __future__ import annotations

from fractions import Fraction
from typing import Any, NamedTuple

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import X, Y, Z


class Extracted(NamedTuple):
    """``h``, ``phase`` by the argument times pi, or ``cz`` or ``cx`` onto the argument."""

    name: str
    qubit: int
    argument: Any = None


class Diagram:
    """Z spiders joined by Hadamard edges: the inputs, then the outputs, then the rest."""

    def __init__(self, num_qubits: int, phases: list[Fraction]) -> None:
        self.num_qubits = num_qubits
        self.phases = phases
        self.neighbours = [0] * len(phases)
        self.hadamard_on_wire: set[int] = set()

    def connect(self, first: int, second: int, plain: bool) -> None:
        """A plain edge, which only a boundary has, is two Hadamards: one goes on its wire."""
        self.toggle(1 << first, 1 << second)
        if plain:
            self.hadamard_on_wire.add(first)

    def toggle(self, left: int, right: int) -> None:
        """Toggle each edge between two disjoint sets of vertices."""
        for one, other in ((left, right), (right, left)):
            for vertex in gf2.bits(one):
                self.neighbours[vertex] ^= other

    def add_leaf(self, vertex: int) -> int:
        self.phases.append(Fraction(0))
        self.neighbours.append(0)
        self.toggle(1 << vertex, 1 << len(self.phases) - 1)
        return len(self.phases) - 1

    def remove(self, vertex: int) -> None:
        self.toggle(1 << vertex, self.neighbours[vertex])

    def pivot(self, plain: int, hub: int) -> None:
        """Remove an edge's two ends, the first of phase 0 and the second of 0 or pi."""
        self.toggle(1 << plain, 1 << hub)
        first, second = self.neighbours[plain], self.neighbours[hub]
        both = first & second
        self.remove(plain)
        self.remove(hub)
        self.toggle(first ^ both, second)
        self.toggle(second ^ both, both)
        for vertex in gf2.bits(first):
            self.phases[vertex] += self.phases[hub] + (both >> vertex & 1)


def extract(diagram: Diagram, greedy: bool) -> tuple[list[Extracted], list[int]]:
    """The gates in order on the output qubits, and the input from which each qubit starts.

    Algorithm 1 extracts every vertex that it can from one frontier. With ``greedy``,
    Algorithm 2 takes only the smallest fan-out that fits, and looks again.
    """
    frontier = _Frontier(diagram)
    while frontier.is_open():
        if not frontier.remove_gadget():
            frontier.advance(greedy)
    return frontier.finish()


class _Frontier:
    def __init__(self, diagram: Diagram) -> None:
        size = diagram.num_qubits
        self._diagram = diagram
        self._vertices = list(range(size, 2 * size))
        self._inputs = {vertex: vertex for vertex in range(size)}
        self._gates = [
            Extracted("h", q) for q in range(size) if size + q in diagram.hadamard_on_wire
        ]
        # Each qubit's axis in the global gate being filled. Y stands for one that cannot be used.
        self._axes: dict[int, int] = {}
        spiders = range(2 * size, len(diagram.phases))
        leaves = [diagram.neighbours[v] for v in spiders if diagram.neighbours[v].bit_count() == 1]
        self._hubs = gf2.mask(map(gf2.lowest, leaves)) >> 2 * size << 2 * size

    def is_open(self) -> bool:
        """Extract phases and CZ gates, and say whether anything lies beyond the frontier."""
        diagram = self._diagram
        qubit_of = {vertex: qubit for qubit, vertex in enumerate(self._vertices)}
        on_frontier = gf2.mask(self._vertices)
        for qubit, vertex in enumerate(self._vertices):
            if phase := diagram.phases[vertex] % 2:
                self._gates.append(Extracted("phase", qubit, phase))
                diagram.phases[vertex] = Fraction(0)
                if self._axes.get(qubit) == X and phase != 1:
                    self._axes[qubit] = Y
            if joined := diagram.neighbours[vertex] & on_frontier:
                diagram.toggle(1 << vertex, joined)
                others = [qubit_of[other] for other in gf2.bits(joined)]
                self._gates += [Extracted("cz", qubit, other) for other in others]
                self._occupy(dict.fromkeys([qubit, *others], Z))
        for vertex in self._vertices:
            if vertex in self._inputs and diagram.neighbours[vertex]:
                # Row operations need the input behind an edge of its own.
                self._inputs[diagram.add_leaf(vertex)] = source = self._inputs.pop(vertex)
                diagram.hadamard_on_wire ^= {source}
        return any(diagram.neighbours[vertex] for vertex in self._vertices)

    def remove_gadget(self) -> bool:
        diagram = self._diagram
        touching = [q for q, v in enumerate(self._vertices) if diagram.neighbours[v] & self._hubs]
        if not touching:
            return False
        qubit = min(touching, key=lambda q: diagram.neighbours[self._vertices[q]].bit_count())
        vertex = self._vertices[qubit]
        hub = gf2.lowest(diagram.neighbours[vertex] & self._hubs)
        self._hubs ^= 1 << hub
        self._step(qubit, diagram.add_leaf(vertex))
        diagram.pivot(vertex, hub)
        return True

    def advance(self, greedy: bool) -> None:
        diagram = self._diagram
        span = gf2.Span()
        for qubit, vertex in enumerate(self._vertices):
            span.insert(diagram.neighbours[vertex], 1 << qubit)
        sums = {v: rows for v, (left, rows) in span.echelon().items() if left == 1 << v}
        if not sums:
            raise ArithmeticError("The reduced ZX diagram has no vertex to extract.")
        taken: dict[int, int] = {}
        while sums and not (greedy and taken):
            # A qubit that is already spoken for can be a target, but not a control again.
            vertex, control = min(
                ((v, q) for v, rows in sums.items() for q in gf2.bits(rows) if q not in taken),
                key=lambda choice: self._rank(sums[choice[0]], choice[1]),
            )
            targets = sums.pop(vertex) ^ 1 << control
            self._fan_out(control, targets)
            sums = {v: r ^ targets if r >> control & 1 else r for v, r in sums.items()}
            taken[control] = vertex
        for qubit, vertex in taken.items():
            diagram.remove(self._vertices[qubit])
            self._step(qubit, vertex)

    def _rank(self, rows: int, control: int) -> tuple[bool, int]:
        fits = rows.bit_count() == 1 or self._fits(_fan_out_axes(control, rows ^ 1 << control))
        return not fits, rows.bit_count()

    def _fits(self, axes: dict[int, int]) -> bool:
        return all(self._axes.get(qubit, axis) == axis for qubit, axis in axes.items())

    def _occupy(self, axes: dict[int, int]) -> None:
        self._axes = self._axes | axes if self._fits(axes) else axes

    def _fan_out(self, control: int, targets: int) -> None:
        diagram, vertex = self._diagram, self._vertices[control]
        for target in gf2.bits(targets):
            diagram.toggle(1 << vertex, diagram.neighbours[self._vertices[target]])
            self._gates.append(Extracted("cx", control, target))
        if targets:
            self._occupy(_fan_out_axes(control, targets))

    def _step(self, qubit: int, vertex: int) -> None:
        self._vertices[qubit] = vertex
        self._gates.append(Extracted("h", qubit))
        if qubit in self._axes:
            self._axes[qubit] = {X: Z, Z: X, Y: Y}[self._axes[qubit]]

    def finish(self) -> tuple[list[Extracted], list[int]]:
        sources = [self._inputs[vertex] for vertex in self._vertices]
        on_wire = self._diagram.hadamard_on_wire
        first = [Extracted("h", qubit) for qubit, source in enumerate(sources) if source in on_wire]
        return first + self._gates[::-1], sources


def _fan_out_axes(control: int, targets: int) -> dict[int, int]:
    return dict.fromkeys(gf2.bits(targets), X) | {control: Z}
