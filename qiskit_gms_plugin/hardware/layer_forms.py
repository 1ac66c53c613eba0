"""The parts that a trap makes a layer of couplings from. Each can be priced, and then written."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, Protocol

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import X, Y
from qiskit_gms_plugin.hardware.fan_outs import fan_layers
from qiskit_gms_plugin.hardware.gate_size import GateSize, size_of, uniform_size
from qiskit_gms_plugin.hardware.uniform_gates import UniformGate, write_uniform_gates
from qiskit_gms_plugin.program.angles import HALF_PI, Angle, quarter_turns
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Angles, Cliques, as_dict


class Part(Protocol):
    """Some legal global gates and the local gates around them."""

    def sizes(self) -> Iterator[GateSize]:
        """The size of each global gate."""

    def write(self, builder: Builder) -> None:
        """Append the gates to a program."""


Form = Sequence[Part]
"""Parts whose product is a layer."""


class OneGate(NamedTuple):
    """Couplings that the trap runs as they are."""

    angles: Angles

    def sizes(self) -> Iterator[GateSize]:
        yield size_of(self.angles)

    def write(self, builder: Builder) -> None:
        builder.couple(self.angles)


class OneReducedGate(NamedTuple):
    """Couplings that the trap runs once each is brought into (-pi/2, pi/2]."""

    angles: Angles

    def sizes(self) -> Iterator[GateSize]:
        if odd := odd_quarter_turns(self.angles):
            yield size_of(odd)

    def write(self, builder: Builder) -> None:
        builder.couple_reduced(as_dict(self.angles))


class UniformGates(NamedTuple):
    """Couplings as uniform gates that sum to them modulo pi."""

    angles: Angles
    gates: Sequence[UniformGate]

    def sizes(self) -> Iterator[GateSize]:
        return (uniform_size(gate.members.bit_count(), gate.angle) for gate in self.gates)

    def write(self, builder: Builder) -> None:
        write_uniform_gates(builder, self.gates, self.angles)


class FanOut(NamedTuple):
    """A Clifford part with the axis X on its ``leaves``, and then Y rotations of the leaves."""

    part: Part
    leaves: frozenset[int]
    rotations: Mapping[int, Angle]

    def sizes(self) -> Iterator[GateSize]:
        return self.part.sizes()

    def write(self, builder: Builder) -> None:
        for leaf in self.leaves:
            builder.local(leaf, su2.TO_Z[X])
        self.part.write(builder)
        for leaf in self.leaves:
            builder.local(leaf, su2.FROM_Z[X])
        for leaf, angle in self.rotations.items():
            builder.rotate(leaf, Y, angle)


def by_fan_outs(angles: Angles, clifford_part: Callable[[Angles], Part]) -> list[Part]:
    """Couplings of any angle from Clifford layers, each of which ``clifford_part`` makes."""
    return [FanOut(clifford_part(own), leaves, turns) for own, leaves, turns in fan_layers(angles)]


def split_cliffords(angles: Angles) -> tuple[Angles, Angles]:
    """The Clifford couplings, and the others."""
    if isinstance(angles, Cliques):
        return ({}, angles) if quarter_turns(angles.angle) is None else (angles, {})
    others = {key: angle for key, angle in angles.items() if quarter_turns(angle) is None}
    if not others:
        return angles, others
    return {key: angle for key, angle in angles.items() if key not in others}, others


def odd_quarter_turns(angles: Angles) -> Angles:
    """Of Clifford couplings, those that entangle, each as pi/2."""
    if isinstance(angles, Cliques):
        return Cliques(angles.groups, HALF_PI) if round(angles.angle / HALF_PI) & 1 else {}
    if all(angle == HALF_PI for angle in angles.values()):
        return angles
    return {key: HALF_PI for key, angle in angles.items() if round(angle / HALF_PI) & 1}
