"""Tells in which layer a rotation would run, from the axes that its qubits have kept."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

_UNUSED = 0, 0, 0


class AxisClocks(dict[int, tuple[int, int, int]]):
    """For each qubit: its axis, the first layer with that axis, and its first idle layer."""

    def of(self, qubits: Iterable[int]) -> AxisClocks:
        """A copy for some qubits."""
        return AxisClocks({qubit: self.get(qubit, _UNUSED) for qubit in qubits})

    def place(self, axes: Mapping[int, int], is_free_alone: bool = True) -> int:
        """Run a rotation as early as it can, and return its layer. A local one may take none."""
        layer, opened = 0, []
        for qubit, letter in axes.items():
            axis, opens, idle = self.get(qubit, _UNUSED)
            if axis != letter:
                opens = idle
            if opens > layer:
                layer = opens
            opened.append((qubit, letter, opens, idle))
        after = 0 if is_free_alone and len(axes) == 1 else layer + 1
        for qubit, letter, opens, idle in opened:
            self[qubit] = letter, opens, idle if idle > after else after
        return layer
