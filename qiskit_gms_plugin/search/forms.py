"""The forms of one unitary program that strategies share, each computed at most once."""

from __future__ import annotations

from functools import cached_property

from qiskit_gms_plugin.program.ops import Program, inverted
from qiskit_gms_plugin.program.rotations import (
    RotationSequence,
    program_to_rotations,
    rotations_to_program,
)
from qiskit_gms_plugin.rewrites.gadgets import rewrite_gadgets
from qiskit_gms_plugin.rewrites.rotation_merging import PauliForm, pauli_form
from qiskit_gms_plugin.rewrites.two_qubit_blocks import resynthesise_blocks
from qiskit_gms_plugin.search.settings import Settings


class Forms:
    """``program`` is the source, or if ``backwards`` its inverse.

    ``layered_gates`` is what the first pass of layering took, once that has run.
    """

    def __init__(self, program: Program, settings: Settings, backwards: bool = False) -> None:
        self.program = program
        self.settings = settings
        self._backwards = backwards
        self.layered_gates: float = 0

    def restore(self, result: Program) -> Program:
        """Turn an equivalent of the sequence into an equivalent of the source."""
        result = result.then_permuted(self.program.permutation)
        return inverted(result) if self._backwards else result

    @cached_property
    def inverse(self) -> Forms:
        return Forms(inverted(self.program), self.settings, not self._backwards)

    @cached_property
    def sequence(self) -> RotationSequence:
        return program_to_rotations(self.program, self.settings.rounding)

    @cached_property
    def is_clifford(self) -> bool:
        return all(rotation.turns is not None for rotation in self.sequence.rotations)

    @cached_property
    def form(self) -> PauliForm:
        return pauli_form(self.sequence, self.settings.rounding)

    @cached_property
    def with_gadgets(self) -> Program:
        rewritten = rewrite_gadgets(self.sequence, self.settings.hardware.uniform)
        return rewritten or rotations_to_program(self.sequence)

    @cached_property
    def folded(self) -> Forms | None:
        """The program after folding blocks and dropping swaps, if that saves couplings."""
        if self.is_clifford:
            return None
        program = resynthesise_blocks(
            self.program, self.settings.rounding, permute=self.settings.permute
        )
        return Forms(program, self.settings, self._backwards) if program else None
