"""What a search is told."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass, field, replace

from qiskit_gms_plugin.hardware.cost import CostModel
from qiskit_gms_plugin.hardware.trap import Trap
from qiskit_gms_plugin.program.angles import Tolerance


@dataclass(frozen=True)
class Settings:
    """The terms on which one program is compiled.

    Attributes:
        cost: What to minimise, and on which trap.
        level: The optimization level.
        strategy: Which searches run.
        permute: Whether qubits may end on other wires.
        spectators: Whether the program has qubits beyond the circuit's, which must stay in place.
        starts_in_zero: Whether only the state made from ``|0...0>`` matters.
        seed: Seeds every random choice.
        lane: Tells apart the random choices of searches that run side by side.
        effort: This program's share of its level's effort.
        tolerance: Which small angles may be dropped.
        executor: Runs the searches of level 3.
    """

    cost: CostModel
    level: int = 2
    strategy: str = "auto"
    permute: bool = False
    spectators: bool = False
    starts_in_zero: bool = False
    seed: int = 0
    lane: int = 0
    effort: float = 1.0
    tolerance: Tolerance = field(default_factory=Tolerance)
    executor: Executor | None = None

    @property
    def trap(self) -> Trap:
        """The trap of the cost model."""
        return self.cost.trap

    @property
    def weighs_edges(self) -> bool:
        """Whether fewer couplings can be worth more gates."""
        return not self.cost.counts_gates and not self.trap.couples_all_ions

    @property
    def keeps_ions(self) -> bool:
        """Whether a stretch must span all ions: its gates reach them, or they differ."""
        return self.trap.couples_all_ions or self.trap.ions_differ

    @property
    def for_count(self) -> Settings:
        """The same terms with the fewest gates as their objective."""
        if self.cost.counts_gates:
            return self
        return replace(self, cost=replace(self.cost, objective="count"))
