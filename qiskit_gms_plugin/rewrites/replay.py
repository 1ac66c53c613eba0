"""Turns a plan, found on unsigned Paulis, into a program with every sign and the phase right."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.ch_form import CHForm
from qiskit_gms_plugin.algebra.local_clifford import images_to_turns
from qiskit_gms_plugin.algebra.pauli import (
    Letters,
    SignedPauli,
    letters_to_paulis,
    single,
)
from qiskit_gms_plugin.algebra.table import PauliTable
from qiskit_gms_plugin.clifford.moves import Move
from qiskit_gms_plugin.program.angles import HALF_PI
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.rewrites.rotation_merging import PauliForm


class Run(NamedTuple):
    """Rotations to perform now, by their index, and their Paulis at this point."""

    indices: Sequence[int]
    letters: Letters


Step = Move | Run


def replay(form: PauliForm, steps: Sequence[Step]) -> Program:
    """The steps must run every rotation, and leave the Clifford local up to a permutation."""
    size = form.sequence.num_qubits
    table = PauliTable([*form.paulis, *form.frame.rows], size)
    builder = Builder(size)
    for step in steps:
        if isinstance(step, Run):
            for index, (x, z) in zip(step.indices, letters_to_paulis(step.letters), strict=True):
                angle = form.rotations[index].angle
                builder.rotate_pauli(x, z, -angle if table.sign(index) else angle)
        else:
            step.act_on(table)
            step.write(builder)

    # Signs fix the Clifford only up to a phase: run the source's, undo ours, and read it off.
    state = CHForm(size)
    for x, z, _, turns in form.sequence.rotations:
        if turns:
            state.turn(x, z, turns)
    images = table.paulis(len(form.paulis))
    wires = [gf2.lowest(x | z) for x, z, _ in images[0::2]]
    state.permute(wires)
    for wire, x_image, z_image in zip(wires, images[0::2], images[1::2], strict=True):
        turns_needed = images_to_turns(_on_wire(x_image, wire), _on_wire(z_image, wire))
        for letter, turns in turns_needed:
            builder.rotate(wire, letter, turns * HALF_PI)
        for letter, turns in reversed(turns_needed):
            state.turn(*single(wire, letter), -turns)
    for step in reversed(steps):
        if not isinstance(step, Run):
            step.act_on(state, -1)
    builder.phase += state.phase_of_zero_state()
    return form.sequence.close(builder, wires)


def _on_wire(pauli: SignedPauli, wire: int) -> SignedPauli:
    return pauli[0] >> wire, pauli[1] >> wire, pauli[2]
