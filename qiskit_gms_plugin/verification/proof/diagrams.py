"""Algebraic decision diagrams: complex functions of bits, with equal parts stored once."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Mapping
from itertools import product

Diagram = int
"""A function, as the number of its root."""

ZERO, ONE = 0, 1

UNSURE = 0.5
"""A truth value between those two. Like them it is stored first, and so stays exact."""

# Values closer than this are stored as one. Less keeps apart what differs only by rounding.
_GRID = 1e-11
_LEAF = 1 << 30
_NEAR = sorted(product((-1, 0, 1), repeat=2), key=any)


class Diagrams:
    """Functions of bits that are tested in the order of their numbers.

    Args:
        deadline: When to raise ``TimeoutError``, by ``time.monotonic``.

    Attributes:
        error: Over all operations, the sum of the most that each has changed a value.
    """

    def __init__(self, deadline: float) -> None:
        self.error = 0.0
        self._deadline = deadline
        self._nodes: list[tuple[int, Diagram, Diagram]] = []
        self._numbers: dict[tuple[int, Diagram, Diagram], Diagram] = {}
        self._supports: list[int] = []
        self._values: dict[Diagram, complex] = {}
        self._cells: dict[tuple[int, int], Diagram] = {}
        for value in (0, 1, UNSURE):
            self._leaf(value)

    def bit(self, number: int) -> Diagram:
        """The function that is one of the bits."""
        return self._node(number, ZERO, ONE)

    def support(self, function: Diagram) -> int:
        """The mask of the bits that a function depends on."""
        return self._supports[function]

    def at(self, function: Diagram, bits: Mapping[int, int]) -> complex:
        """A function's value for some bits."""
        while function not in self._values:
            number, *branches = self._nodes[function]
            function = branches[bits[number]]
        return self._values[function]

    def cubes(self, function: Diagram) -> Iterator[dict[int, int]]:
        """Disjoint settings of some bits which cover all where it is not zero."""
        number, *branches = self._nodes[function]
        if number != _LEAF:
            for bit, branch in enumerate(branches):
                yield from (cube | {number: bit} for cube in self.cubes(branch))
        elif function != ZERO:
            yield {}

    def values(self, function: Diagram) -> list[complex]:
        """The values that a function takes."""
        seen, level = {function}, {function}
        while level := {each for node in level for each in self._nodes[node][1:]} - seen:
            seen |= level
        return [self._values[node] for node in seen if node in self._values]

    def combine(
        self, rule: Callable[[complex, complex], complex], first: Diagram, second: Diagram
    ) -> Diagram:
        """The function ``rule(first(x), second(x))``."""
        if time.monotonic() > self._deadline:
            raise TimeoutError
        nodes, values, known, worst = (
            self._nodes,
            self._values,
            dict[tuple[int, int], Diagram](),
            0.0,
        )

        def visit(f: Diagram, g: Diagram) -> Diagram:
            nonlocal worst
            if (result := known.get((f, g))) is not None:
                return result
            (i, f0, f1), (j, g0, g1) = nodes[f], nodes[g]
            if i < j:
                result = self._node(i, visit(f0, g), visit(f1, g))
            elif j < i:
                result = self._node(j, visit(f, g0), visit(f, g1))
            elif i != _LEAF:
                result = self._node(i, visit(f0, g0), visit(f1, g1))
            else:
                result = self._leaf(value := rule(values[f], values[g]))
                worst = max(worst, abs(value - values[result]))
            known[f, g] = result
            return result

        result = visit(first, second)
        self.error += worst
        return result

    def _node(self, number: int, low: Diagram, high: Diagram) -> Diagram:
        if low == high:
            return low
        if (node := self._numbers.get(key := (number, low, high))) is None:
            node = self._numbers[key] = len(self._nodes)
            self._nodes.append(key)
            self._supports.append(1 << number | self._supports[low] | self._supports[high])
        return node

    def _leaf(self, value: complex) -> Diagram:
        x, y = round(value.real / _GRID), round(value.imag / _GRID)
        for dx, dy in _NEAR:
            if (node := self._cells.get((x + dx, y + dy))) is not None:
                return node
        node = self._cells[x, y] = len(self._nodes)
        self._nodes.append((_LEAF, node, node))
        self._supports.append(0)
        self._values[node] = value
        return node
