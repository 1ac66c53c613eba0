"""Makes a staircase of any couplings, such as a W state's, shallow: about 4 log2(n) layers.

Whatever the local gates between its links, a staircase is local gates, then a chain of rotations
about ``Z_k X_(k+1)``, and then one layer of ZZ couplings. Two neighbours P and Q in that chain
anticommute, so they are also three rotations by Euler angles: about Q, then PQ, then P. The outer
two commute with the rest of the chain, and the middle ones make a chain of half the length.
"""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Sequence

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import X, Y, Z, letter_at, other_letter
from qiskit_gms_plugin.program.angles import HALF_PI
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Program, pair
from qiskit_gms_plugin.program.rotations import RotationSequence
from qiskit_gms_plugin.rewrites.chains import (
    Chain,
    Link,
    count_axes,
    find_chains,
    qubits_of_chain,
    rewrite_chains,
)
from qiskit_gms_plugin.rewrites.ladders import is_ladder_step


def rewrite_staircases(sequence: RotationSequence) -> Program | None:
    """The sequence with its long staircases shallow. None if that is unlikely to save layers."""
    if sequence.num_qubits <= tuning.SHORTEST_STAIRCASE:
        return None
    couplings = sum([(x | z).bit_count() for x, z, _, _ in sequence.rotations]) - len(
        sequence.rotations
    )
    if not _may_pay(tuning.STAIRCASE_SHARE * couplings / sequence.num_qubits, sequence.num_qubits):
        return None
    chains = find_chains(sequence, _is_step)
    staircases = [
        chain
        for chain in chains
        # A CX ladder has better forms of its own.
        if len(chain) >= tuning.SHORTEST_STAIRCASE
        and 2 * sum(itertools.starmap(is_ladder_step, itertools.pairwise(chain))) < len(chain)
    ]
    if tuning.STAIRCASE_SHARE * couplings > sum(map(len, staircases)) or not staircases:
        return None
    stacked = max(Counter(link.target for chain in staircases for link in chain).values())
    if not _may_pay(stacked, max(map(len, staircases))):
        return None
    return rewrite_chains(sequence, staircases, _write_staircase)


def _may_pay(stacked: float, longest: int) -> bool:
    """Staircases on the same qubits overlap in time as they are, but not once they are shallow."""
    return 4 * stacked * math.log2(longest) <= longest + 2 * stacked


def _is_step(before: Link, link: Link) -> bool:
    turns = before.rotation, *link.between, link.rotation
    return count_axes(before, link) > 1 and all(isinstance(each.angle, float) for each in turns)


def _write_staircase(builder: Builder, chain: Chain) -> None:
    qubits = qubits_of_chain(chain)
    # Inside the staircase, each qubit's axis as a control is turned to Z.
    controls = [link.axis(link.control) for link in chain]
    controls.append(other_letter(chain[-1].axis(chain[-1].target)))
    builder.local(qubits[0], su2.TO_Z[controls[0]])
    angles, phases, closing = [], {}, [su2.FROM_Z[controls[0]]]
    for place, link in enumerate(chain, 1):
        to_x = su2.multiply(su2.FROM_Z[X], su2.TO_Z[link.axis(link.target)])
        gate = su2.inverse(to_x)
        for x, z, angle, _ in chain[place].between if place < len(chain) else ():
            gate = su2.multiply(su2.rotation(su2.UNIT[letter_at(x, z, link.target)], angle), gate)
        last, tilt, first = su2.euler_angles(su2.multiply(su2.TO_Z[controls[place]], gate), Z, Y, X)
        # The control's other value negates the angles about X and Z, and keeps those about Y.
        phase, angle, early = su2.euler_angles(_about(Y, tilt, X, link.rotation.angle), Z, X, Y)
        builder.local(link.target, su2.multiply(_about(Y, early, X, first), to_x))
        angles.append(angle)
        phases[pair(link.control, link.target)] = phase
        closing.append(su2.multiply(su2.FROM_Z[controls[place]], su2.rz(last)))
    _write_halving(builder, qubits, angles)
    builder.couple_reduced(phases)
    for qubit, gate in zip(qubits, closing, strict=True):
        builder.local(qubit, gate)


def _write_halving(builder: Builder, qubits: Sequence[int], angles: Sequence[float]) -> None:
    """Rotations about Z on each qubit and X on the next, one after another."""

    def link(place: int, angle: float) -> None:
        control, target = qubits[place : place + 2]
        builder.couple({pair(control, target): angle}, {control: Z, target: X})

    if len(angles) <= tuning.UNHALVED_STAIRCASE:
        for place, angle in enumerate(angles):
            link(place, angle)
        return
    starts = range(0, len(angles) - 1, 2)
    # X, Y and Z stand for P, Q and -iPQ.
    triples = [su2.euler_angles(_about(Y, angles[at + 1], X, angles[at]), X, Z, Y) for at in starts]
    for start, (_, _, first) in zip(starts, triples, strict=True):
        link(start + 1, first)
        _fold(builder, qubits[start + 1], qubits[start + 2], 1)
    kept, middles = list(qubits[::2]), [middle for _, middle, _ in triples]
    if len(angles) % 2:
        kept, middles = [*kept, qubits[-1]], [*middles, angles[-1]]
    _write_halving(builder, kept, middles)
    for start in starts:
        _fold(builder, qubits[start + 1], qubits[start + 2], -1)
    for start, (last, _, _) in zip(starts, triples, strict=True):
        link(start, last)


def _fold(builder: Builder, skipped: int, kept: int, direction: int) -> None:
    """Turn ``-Y X`` on two qubits into X on the second, or back. Z on the second stays."""
    builder.couple({pair(skipped, kept): direction * HALF_PI}, {skipped: Y, kept: Z})
    builder.rotate_clifford(kept, Z, direction)


def _about(later: int, later_angle: float, earlier: int, earlier_angle: float) -> su2.Gate:
    return su2.multiply(
        su2.rotation(su2.UNIT[later], later_angle), su2.rotation(su2.UNIT[earlier], earlier_angle)
    )
