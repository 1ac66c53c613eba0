"""Finds CX ladders, however they are ordered or spelled, and makes them shallow.

A chain of Clifford couplings in which each turns the axis of the qubit that it shares with the one
before is a CX ladder between local gates. A ladder computes prefix sums, and so does any of the
parallel networks of Brent and Kung.
"""

from __future__ import annotations

import itertools
import math
from collections import deque
from collections.abc import Callable, Container, Sequence
from typing import NamedTuple

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import letter_at, other_letter
from qiskit_gms_plugin.program.angles import HALF_PI
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Program, pair
from qiskit_gms_plugin.program.rotations import Rotation, RotationSequence

Network = list[list[tuple[int, int]]]
"""Layers of CX gates, each a control and a target."""


class _Link(NamedTuple):
    """The rotation at ``position`` of the sequence, as one CX of a ladder."""

    position: int
    control: int
    target: int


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
    rotations = sequence.rotations
    ladders = [each for each in _chains(rotations) if len(each) >= tuning.SHORTEST_LADDER]
    if not ladders:
        return None
    writer = _Writer(sequence)
    rests = {link.position: (each, place) for each in ladders for place, link in enumerate(each)}
    writer.advance(range(sequence.num_qubits), rests)
    for position, (ladder, place) in sorted(rests.items()):
        if not (queue := writer.queues[ladder[place].target]) or queue[0] != position:
            continue
        # A ladder is cut where one of its qubits still waits for something else.
        end = place + 1
        while end < len(ladder) and writer.queues[ladder[end].target][0] == ladder[end].position:
            end += 1
        writer.advance(writer.ladder(ladder[place:end], network_for(end - place + 1)), rests)
    return sequence.close(writer.builder)


def _chains(rotations: Sequence[Rotation]) -> list[list[_Link]]:
    chains: list[list[_Link]] = []
    # For each qubit that may go on as a control: its chain, that chain's qubits, and the letters
    # that it has been turned about since.
    ends: dict[int, tuple[list[_Link], set[int], list[int]]] = {}
    for position, (x, z, _, turns) in enumerate(rotations):
        qubits = gf2.bits(x | z)
        if len(qubits) == 1:
            if qubits[0] in ends:
                ends[qubits[0]][2].append(letter_at(x, z, qubits[0]))
            continue
        options = []
        for control, target in (qubits, qubits[::-1]):
            if turns and control in ends:
                chain, members, letters = ends[control]
                axes = [axis for axis, _ in itertools.groupby([*letters, letter_at(x, z, control)])]
                is_end = len(chain) == 1 or chain[-1].target == control
                if len(axes) == 2 and is_end and target not in members:
                    options.append((chain[-1].position, control, target))
        if options:
            _, control, target = max(options)
            chain, members, _ = ends.pop(control)
            if chain[-1].target != control:
                chain[0] = _Link(chain[0].position, chain[0].target, control)
            chain.append(_Link(position, control, target))
            members.add(target)
            ends[target] = chain, members, [letter_at(x, z, target)]
            continue
        chains.append(chain := [_Link(position, *qubits)])
        members = set(qubits)
        for qubit in qubits:
            ends.pop(qubit, None)
            if turns:
                ends[qubit] = chain, members, [letter_at(x, z, qubit)]
    return chains


class _Writer:
    """Writes a sequence in any order that respects the ``queues`` of rotations on each qubit."""

    def __init__(self, sequence: RotationSequence) -> None:
        self.builder = Builder(sequence.num_qubits)
        self._rotations = sequence.rotations
        self.queues: list[deque[int]] = [deque() for _ in range(sequence.num_qubits)]
        for position, (x, z, _, _) in enumerate(sequence.rotations):
            for qubit in gf2.bits(x | z):
                self.queues[qubit].append(position)

    def advance(self, qubits: Sequence[int], held: Container[int]) -> None:
        """Write all that these qubits' progress lets run, but for the positions that are held."""
        moved = list(qubits)
        while moved:
            if (queue := self.queues[moved.pop()]) and queue[0] not in held:
                x, z, angle, _ = self._rotations[position := queue[0]]
                own = gf2.bits(x | z)
                if all(self.queues[qubit][0] == position for qubit in own):
                    self.builder.rotate_pauli(x, z, angle)
                    moved += own
                    for qubit in own:
                        self.queues[qubit].popleft()

    def ladder(self, links: Sequence[_Link], network: Network) -> list[int]:
        """Write some links as a network, and return their qubits."""
        builder, qubits = self.builder, [links[0].control, *(link.target for link in links)]
        # Each qubit's axis as a control and as a target. They stand for its Z and X.
        controls, targets, later = {}, {}, []
        for position, control, target in links:
            x, z, angle, _ = self._rotations[position]
            controls[control], targets[target] = letter_at(x, z, control), letter_at(x, z, target)
            while (between := self.queues[control].popleft()) != position:
                local = self._rotations[between]
                if letter_at(local.x, local.z, control) == controls[control]:
                    later.append((control, local.angle))
                else:
                    builder.rotate_pauli(local.x, local.z, local.angle)
            self.queues[target].popleft()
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
        return qubits
