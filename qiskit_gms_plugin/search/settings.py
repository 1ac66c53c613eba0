"""Everything that one compilation is told."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

from qiskit_gms_plugin.hardware.lowering import Lowering
from qiskit_gms_plugin.hardware.trap import Hardware
from qiskit_gms_plugin.program.angles import Rounding


@dataclass(frozen=True)
class Settings:
    """``permute`` lets qubits end on other wires, but never ``spectators`` of the circuit.

    ``effort`` is this program's share of the search.
    """

    hardware: Hardware
    level: int = 2
    strategy: str = "auto"
    objective: str = "count"
    permute: bool = False
    spectators: bool = False
    starts_in_zero: bool = False
    seed: int = 0
    effort: float = 1.0
    rounding: Rounding = field(default_factory=Rounding)

    @cached_property
    def lowering(self) -> Lowering:
        return Lowering(self.hardware)
