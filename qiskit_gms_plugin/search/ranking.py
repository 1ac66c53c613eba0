"""Keeps the cheapest of the equivalent programs offered to it."""

from __future__ import annotations

import math

from qiskit_gms_plugin.hardware.cost import log_failure, program_coupling
from qiskit_gms_plugin.program.layers import merge_into_layers
from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.rewrites.zero_state import from_zero_state
from qiskit_gms_plugin.search.settings import Settings


class Ranking:
    """Fewest global gates wins and least total coupling breaks ties, or else least error wins."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._best: Program | None = None
        self._tie_break: float | None = None
        self.gates: float = math.inf

    @property
    def best(self) -> Program:
        if self._best is None:
            raise ArithmeticError("No strategy produced a circuit.")
        return self._best

    @property
    def limit(self) -> float:
        """The most global gates that a winner can have."""
        return self.gates if self._settings.objective == "count" else math.inf

    def offer(self, program: Program, layer: bool = True) -> int:
        """Layer, lower and enter a program. Returns its gates, or if it lost early its layers."""
        settings = self._settings
        if settings.starts_in_zero and layer:
            self._lower(merge_into_layers(from_zero_state(program, settings.rounding)), layer)
        return self._lower(merge_into_layers(program) if layer else program, layer)

    def _lower(self, program: Program, layer: bool) -> int:
        hardware = self._settings.hardware
        # Fan-outs that lowering brings in can still merge with their neighbours.
        again = layer and hardware.fixed_angle and not hardware.uniform
        lowered = self._settings.lowering.lower(program, self.limit * (3 if again else 1))
        if lowered is None:
            return program.num_gates()
        return self.enter(merge_into_layers(lowered) if again else lowered)

    def enter(self, legal: Program) -> int:
        """Enter a program that the device can already run. Returns its gates."""
        gates = legal.num_gates()
        if gates > self.limit:
            return gates
        score = None
        if self._best is not None and (gates == self.gates or math.isinf(self.limit)):
            score = self._score(legal)
            if self._tie_break is None:
                self._tie_break = self._score(self._best)
            if score >= self._tie_break - 1e-9:
                return gates
        self._best, self._tie_break, self.gates = legal, score, gates
        return gates

    def _score(self, program: Program) -> float:
        if self._settings.objective == "count":
            return program_coupling(program)
        return log_failure(program, self._settings.hardware.errors)
