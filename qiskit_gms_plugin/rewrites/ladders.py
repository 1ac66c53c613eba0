"""Finds CX ladders, however they are ordered or spelled, and makes them shallow.

A chain of Clifford couplings in which each turns the axis of the qubit that it shares with the one
before is a CX ladder between local gates. A ladder computes prefix sums, and so does any of the
parallel networks of Brent and Kung.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra.pauli import letter_at, other_letter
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

Network = list[list[tuple[int, int]]]
"""Layers of CX gates, each a control and a target."""


def prefix_networks(size: int) -> list[Network]:
    """Networks that equal the ladder ``cx(0, 1), cx(1, 2), ...``, which is the first of them."""
    radices = {2, 3, 4, math.isqrt(size) + 1, size // 3 + 1, size // 2 + 1, size}
    return [_network(range(size), radix) for radix in sorted(radices - {1}, reverse=True)]


def _network(qubits: Sequence[int], radix: int) -> Network:
    """Sum each group into its last qubit, take those qubits' prefix sums, and fill in the rest."""
    size = len(qubits)
    if size <= max(radix, 3):
        return [[(qubits[place - 1], qubits[place])] for place in range(1, size)]
    lasts = range(radix - 1, size, radix)
    sums = [(qubits[last - back], qubits[last]) for last in lasts for back in range(1, radix)]
    fill = [
        [(qubits[place - 1], qubits[place]) for place in range(offset or radix, size, radix)]
        for offset in range(radix - 1)
    ]
    return [sums, *_network(qubits[radix - 1 :: radix], radix), *fill]


def rewrite_ladders(
    sequence: RotationSequence, network_for: Callable[[int], Network]
) -> Program | None:
    """The sequence with each ladder as the network for its size. None if it has none."""
    if sequence.num_qubits <= tuning.SHORTEST_LADDER:
        return None
    chains = find_chains(sequence, is_ladder_step)
    if not (ladders := [each for each in chains if len(each) >= tuning.SHORTEST_LADDER]):
        return None

    def write(builder: Builder, ladder: Chain) -> None:
        _write_ladder(builder, ladder, network_for(len(ladder) + 1))

    return rewrite_chains(sequence, ladders, write)


def is_ladder_step(before: Link, link: Link) -> bool:
    """Whether two links are CX gates of a ladder, with local gates that can move out of it."""
    return bool(before.rotation.turns and link.rotation.turns) and count_axes(before, link) == 2


def _write_ladder(builder: Builder, ladder: Chain, network: Network) -> None:
    qubits = qubits_of_chain(ladder)
    # Each qubit's axis as a control and as a target. They stand for its Z and X.
    controls, targets, later = {}, {}, []
    for link in ladder:
        _, (_, _, angle, _), control, target, between = link
        controls[control], targets[target] = link.axis(control), link.axis(target)
        for local in between:
            if letter_at(local.x, local.z, control) == controls[control]:
                later.append((control, local.angle))
            else:
                builder.rotate_pauli(local.x, local.z, local.angle)
        # The coupling is a CX between these two rotations.
        builder.rotate(target, targets[target], angle)
        builder.phase += angle / 2
        later.append((control, angle))
    controls[qubits[-1]] = other_letter(targets[qubits[-1]])
    for layer in network:
        gates = [(qubits[control], qubits[target]) for control, target in layer]
        axes = {c: controls[c] for c, _ in gates} | {t: targets[t] for _, t in gates}
        builder.couple({pair(*gate): HALF_PI for gate in gates}, axes)
        builder.phase -= len(gates) * HALF_PI / 2
        for qubit in itertools.chain.from_iterable(gates):
            builder.rotate_clifford(qubit, axes[qubit], -1)
    for qubit, angle in later:
        builder.rotate(qubit, controls[qubit], angle)
