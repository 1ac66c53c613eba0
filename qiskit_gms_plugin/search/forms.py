"""The forms of one unitary program that searches share, each computed at most once."""

from __future__ import annotations

from functools import cached_property

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.program.ops import Program, inverted
from qiskit_gms_plugin.program.rotations import (
    RotationSequence,
    program_to_rotations,
    rotations_to_program,
)
from qiskit_gms_plugin.rewrites.gadgets import rewrite_gadgets
from qiskit_gms_plugin.rewrites.rotation_merging import PauliForm, pauli_form
from qiskit_gms_plugin.rewrites.staircases import rewrite_staircases
from qiskit_gms_plugin.rewrites.two_qubit_blocks import (
    BlockStyle,
    resynthesise_blocks,
    spare_couplings,
)
from qiskit_gms_plugin.search.settings import Settings


class Forms:
    """The forms of ``program``, which is the source, or if ``backwards`` its inverse."""

    def __init__(self, program: Program, settings: Settings, backwards: bool = False) -> None:
        self.program = program
        self.settings = settings
        self._backwards = backwards

    def under(self, settings: Settings) -> Forms:
        """The same forms, with all that is known of them, for settings of another objective."""
        forms = Forms(self.program, settings, self._backwards)
        for name, value in vars(self).items():
            vars(forms).setdefault(name, value.under(settings) if type(value) is Forms else value)
        return forms

    def restore(self, result: Program) -> Program:
        """Turn an equivalent of ``sequence`` into an equivalent of the source."""
        result = result.then_permuted(self.program.permutation)
        return inverted(result) if self._backwards else result

    @cached_property
    def inverse(self) -> Forms:
        """The forms for the other direction."""
        return Forms(inverted(self.program), self.settings, not self._backwards)

    @cached_property
    def sequence(self) -> RotationSequence:
        """The program as rotations of weight one and two, without its permutation."""
        return program_to_rotations(self.program, self.settings.tolerance)

    @cached_property
    def is_clifford(self) -> bool:
        """Whether every rotation is."""
        return not self.num_others

    @cached_property
    def num_others(self) -> int:
        """The rotations that are not Clifford, before any merge."""
        return [rotation.turns for rotation in self.sequence.rotations].count(None)

    @cached_property
    def is_mostly_clifford(self) -> bool:
        """Whether it has many more couplings than the Pauli frame can take gates for it."""
        size = self.num_others + self.program.num_qubits
        return self.program.num_gates() > tuning.MOSTLY_CLIFFORD_FACTOR * size

    @cached_property
    def has_long_blocks(self) -> bool:
        """Whether resynthesising two-qubit blocks is sure to save many of its couplings."""
        return spare_couplings(self.program) > tuning.SPARE_SHARE * self.program.num_gates()

    @cached_property
    def pauli_form(self) -> PauliForm:
        """The sequence with its Cliffords pushed to the end, and its rotations merged."""
        return pauli_form(self.sequence, self.settings.tolerance)

    @cached_property
    def with_gadgets(self) -> Program:
        """The sequence with its Toffolis and phase gadgets in their cheap form."""
        return self.rewrite_gadgets(self.sequence)

    def rewrite_gadgets(self, sequence: RotationSequence) -> Program:
        """The same for another sequence."""
        rewritten = rewrite_gadgets(sequence, cliques=not self.settings.trap.merges_freely)
        return rewritten or rotations_to_program(sequence)

    @cached_property
    def resynthesised(self) -> Forms | None:
        """The forms after resynthesising two-qubit blocks, if that saves couplings."""
        if self.is_clifford:
            return None
        style = BlockStyle(permute=self.settings.permute)
        program = resynthesise_blocks(self.program, self.settings.tolerance, style)
        return Forms(program, self.settings, self._backwards) if program else None

    @cached_property
    def shallower(self) -> Forms | None:
        """The forms after making long staircases shallow, if there are any."""
        # Where a layer is many gates, more couplings in fewer layers gain nothing.
        if self.is_clifford or not self.settings.trap.merges_freely:
            return None
        if (program := rewrite_staircases(self.sequence)) is None:
            return None
        program = program.then_permuted(self.program.permutation)
        return Forms(program, self.settings, self._backwards)
