"""Multiplexed rotations: a rotation of one qubit by an angle that other qubits select.

Such a gate is a product of rotations about the target's axis times Z on subsets of the controls.
Once a fan-in has put the parity of one subset on the target, a single layer of couplings makes the
rotations of all subsets that differ from it in one control. So it is enough to visit the words of
a Hamming code, where a Gray code visits every subset.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import cache, reduce
from operator import xor

from qiskit_gms_plugin.algebra import gf2, su2
from qiskit_gms_plugin.algebra.pauli import Z
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import pair


def write_open_multiplexor(
    builder: Builder, angles: Mapping[int, float], qubits: Sequence[int], axis: int, fan_axis: int
) -> int:
    """Write all but the last fan-in, and return the subset of the controls which that needs.

    Args:
        builder: Where to write.
        angles: The angle for each subset of the controls, in which bit ``k`` is ``qubits[k]``.
        qubits: The controls and then the target.
        axis: The target's letter in the rotations.
        fan_axis: Another letter, which the fan-ins apply to the target.
    """
    *controls, target = qubits
    balls: dict[int, list[int]] = defaultdict(list)
    for subset in angles:
        balls[_nearest_word(subset, len(controls))].append(subset)
    gathered = 0
    for word in sorted(balls, key=_place_in_gray_code):
        members = balls[word]
        centre = members[0] if word and len(members) == 1 else word
        write_fan_in(builder, gathered ^ centre, qubits, fan_axis)
        gathered = centre
        if centre in members:
            builder.rotate(target, axis, angles[centre])
        leaves = {controls[(s ^ centre).bit_length() - 1]: s for s in members if s != centre}
        builder.couple(
            {pair(leaf, target): angles[subset] for leaf, subset in leaves.items()},
            {**dict.fromkeys(leaves, Z), target: axis},
        )
    return gathered


def write_fan_in(builder: Builder, subset: int, qubits: Sequence[int], letter: int) -> None:
    """A Pauli on the last qubit, controlled by each of a subset of the others."""
    if subset:
        target = qubits[-1]
        builder.local(target, su2.TO_Z[letter])
        builder.controlled_phases({pair(qubits[k], target): -math.pi for k in gf2.bits(subset)})
        builder.local(target, su2.FROM_Z[letter])


@cache
def _nearest_word(subset: int, size: int) -> int:
    """The code checks the first 3, 7, 15, ... bits. Of two bits, both together are a word too."""
    checked = (1 << max((size + 1).bit_length() - 1, 2)) - 1
    syndrome = reduce(xor, (bit + 1 for bit in gf2.bits(subset) if bit < checked), 0)
    return subset ^ 1 << syndrome - 1 if 0 < syndrome <= size else subset


def _place_in_gray_code(word: int) -> int:
    return reduce(xor, (word >> shift for shift in range(word.bit_length())), 0)
