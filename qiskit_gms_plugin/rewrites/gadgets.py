"""Recognises Toffolis and phase gadgets by what they do, however they are spelled.

A stretch of gates on up to three qubits whose Clifford part is local is nothing but its
rotations. Those of weight two are couplings. If all share an axis on each qubit, as a Toffoli's
do, they take three layers: fan in, couple, fan out.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import SignedPauli
from qiskit_gms_plugin.kernels.blocks import Blocks
from qiskit_gms_plugin.kernels.tableau import InverseTableau
from qiskit_gms_plugin.program.angles import HALF_PI
from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.program.rotations import Rotation, RotationSequence
from qiskit_gms_plugin.rewrites.gadget_writer import Gadget, GadgetWriter
from qiskit_gms_plugin.rewrites.replay import replay
from qiskit_gms_plugin.rewrites.rotation_merging import PauliForm

_Shape = tuple[tuple[int, int, int | None], ...]


class _Found(NamedTuple):
    gadget: Gadget
    qubits: list[int]
    block: list[int]
    trailing: list[int]


def rewrite_gadgets(sequence: RotationSequence, cliques: bool) -> Program | None:
    """The sequence with its gadgets in their cheap form, or None if it has none.

    With ``cliques``, each of a Toffoli's layers couples all three pairs.
    """
    rotations = sequence.rotations
    blocks = Blocks(rotations, sequence.num_qubits, tuning.GADGET_COUPLINGS)
    found: dict[int, _Found] = {}
    start = 0
    while (first := blocks.first_from(start)) is not None:
        qubits, block = first
        start = block[0] + 1
        if (gadget := _recognise(blocks.shape(qubits, block))) is not None:
            place, trailing = blocks.take(qubits, block[: gadget.length])
            found[place] = _Found(gadget, qubits, block[: gadget.length], trailing)
    if not found:
        return None
    toffolis = sum(each.gadget.is_toffoli for each in found.values())
    writer = GadgetWriter(sequence.num_qubits, cliques, toffolis)
    for index in sorted([*blocks.untaken(), *found]):
        plain = [index]
        if index in found:
            gadget, qubits, block, plain = found[index]
            angles = [rotations[i].angle for i in block if rotations[i].turns is None]
            writer.gadget(qubits, gadget, angles, blocks.letters_after(qubits, block))
        for x, z, angle, _ in map(rotations.__getitem__, plain):
            writer.rotate(x, z, angle)
    return sequence.close(writer.builder)


@lru_cache(maxsize=8192)
def _recognise(shape: _Shape) -> Gadget | None:
    """The longest start of a block that is cheaper as a gadget."""
    tableau = InverseTableau(3)
    paulis: list[SignedPauli] = []
    best = None
    couplings = 0
    for length, (x, z, turns) in enumerate(shape, 1):
        if turns is None:
            paulis.append(tableau.pull_back(x, z))
        else:
            tableau.rotate(x, z, turns)
        if (x | z).bit_count() == 2:
            couplings += 1
            if turns is not None and tableau.is_local() and _layers(paulis) < couplings:
                best = length, list(paulis)
    if best is None:
        return None
    length, paulis = best
    cliffords = tuple(each for each in shape[:length] if each[2])
    is_toffoli = any((x | z).bit_count() == 3 for x, z, _ in paulis)
    return Gadget(length, tuple(paulis), is_toffoli, _as_local_gates(cliffords))


@lru_cache(maxsize=8192)
def _as_local_gates(shape: _Shape) -> Program:
    """Clifford rotations whose product is local."""
    tableau = InverseTableau(3)
    cliffords = [Rotation(x, z, turns * HALF_PI, turns) for x, z, turns in shape if turns]
    for x, z, _, turns in cliffords:
        tableau.rotate(x, z, turns or 0)
    sequence = RotationSequence(3, cliffords, [su2.IDENTITY] * 3, 0.0)
    return replay(PauliForm(sequence, [], [], tableau), [])


def _layers(paulis: Sequence[SignedPauli]) -> int:
    weights = [(x | z).bit_count() for x, z, _ in paulis]
    if 3 not in weights:
        return weights.count(2)
    full_x, full_z, _ = paulis[weights.index(3)]
    shared = all(x == full_x & (x | z) and z == full_z & (x | z) for x, z, _ in paulis)
    return 3 if shared else tuning.GADGET_COUPLINGS
