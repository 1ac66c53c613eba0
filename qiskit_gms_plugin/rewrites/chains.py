"""Finds chains of couplings, in which each link's target is the next one's control.

The links may come in any order among other gates. A rewrite says what counts as a link, and
writes each chain that is found in its own way.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Container, Sequence
from typing import NamedTuple

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import letter_at
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Program
from qiskit_gms_plugin.program.rotations import Rotation, RotationSequence


class Link(NamedTuple):
    """A coupling of a chain.

    Attributes:
        position: Its place in the sequence.
        rotation: The coupling.
        control: The qubit that it shares with the link before.
        target: Its other qubit.
        between: The local rotations of the control since the link before.
    """

    position: int
    rotation: Rotation
    control: int
    target: int
    between: Sequence[Rotation] = ()

    def axis(self, qubit: int) -> int:
        """Its letter on one of its qubits."""
        return letter_at(self.rotation.x, self.rotation.z, qubit)


Chain = Sequence[Link]


def count_axes(before: Link, link: Link) -> int:
    """How many axes the qubit that two links share turns about, from the one to the other."""
    turns = [before.rotation, *link.between, link.rotation]
    letters = [letter_at(x, z, link.control) for x, z, _, _ in turns]
    return 1 + sum(map(int.__ne__, letters, letters[1:]))


def find_chains(sequence: RotationSequence, joins: Callable[[Link, Link], bool]) -> list[Chain]:
    """The chains in which ``joins`` holds for each link and the next. Each coupling is in one."""
    chains: list[Chain] = []
    # For each qubit that may go on as a control: its chain, that chain's qubits, and its local
    # rotations since.
    ends: dict[int, tuple[list[Link], set[int], list[Rotation]]] = {}
    for position, rotation in enumerate(sequence.rotations):
        qubits = gf2.bits(rotation.x | rotation.z)
        if len(qubits) == 1:
            if qubits[0] in ends:
                ends[qubits[0]][2].append(rotation)
            continue
        options = []
        for control, target in (qubits, qubits[::-1]):
            if control in ends:
                chain, members, between = ends[control]
                if (len(chain) == 1 or chain[-1].target == control) and target not in members:
                    link = Link(position, rotation, control, target, between)
                    if joins(chain[-1], link):
                        options.append((chain[-1].position, control, link))
        if options:
            _, control, link = max(options)
            chain, members, _ = ends.pop(control)
            if chain[-1].target != control:
                chain[0] = chain[0]._replace(control=chain[0].target, target=control)
            chain.append(link)
            members.add(link.target)
            ends[link.target] = chain, members, []
        else:
            chains.append(chain := [Link(position, rotation, qubits[0], qubits[1])])
            members = set(qubits)
            ends.update({qubit: (chain, members, []) for qubit in qubits})
    return chains


def rewrite_chains(
    sequence: RotationSequence, chains: Sequence[Chain], write: Callable[[Builder, Chain], None]
) -> Program:
    """The sequence with ``write`` in the place of each chain and its rotations ``between``.

    A chain is cut where one of its qubits still waits for something else.
    """
    writer = _Writer(sequence)
    queues = writer.queues
    rests = {link.position: (each, place) for each in chains for place, link in enumerate(each)}
    writer.advance(range(sequence.num_qubits), rests)
    for position, (chain, place) in sorted(rests.items()):
        if not (queue := queues[chain[place].target]) or queue[0] != position:
            continue
        end = place + 1
        while end < len(chain) and queues[chain[end].target][0] == chain[end].position:
            end += 1
        links = [chain[place]._replace(between=()), *chain[place + 1 : end]]
        write(writer.builder, links)
        for link in links:
            queues[link.target].popleft()
            for _ in range(len(link.between) + 1):
                queues[link.control].popleft()
        writer.advance(qubits_of_chain(links), rests)
    return sequence.close(writer.builder)


def qubits_of_chain(chain: Chain) -> list[int]:
    """Its first control, and then each target."""
    return [chain[0].control, *(link.target for link in chain)]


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
