"""Chooses, for each layer of couplings, its cheapest form on the device."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qiskit_gms_plugin.algebra import gf2, su2
from qiskit_gms_plugin.algebra.pauli import X, Y
from qiskit_gms_plugin.hardware import spin_echoes
from qiskit_gms_plugin.hardware.clique_covers import clique_cover
from qiskit_gms_plugin.hardware.fan_outs import FanLayer, fan_layers
from qiskit_gms_plugin.hardware.trap import Hardware
from qiskit_gms_plugin.hardware.uniform_gates import (
    UniformGate,
    equal_angle_cliques,
    graph_of,
    write_uniform_gates,
)
from qiskit_gms_plugin.program.angles import HALF_PI, Angle, quarter_turns
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Angles, Cliques, Coupling, Pair, Program, as_dict

_LARGEST_REMEMBERED = 12


class _Step(NamedTuple):
    """A layer, and the pulses that make it. None means that the device runs it as it is."""

    layer: FanLayer
    pulses: Sequence[UniformGate] | None


def _count(steps: Sequence[_Step]) -> int:
    return sum(1 if step.pulses is None else len(step.pulses) for step in steps)


class Lowering:
    """Lowers programs for one device, remembering the layers that it has seen."""

    def __init__(self, hardware: Hardware) -> None:
        self._hardware = hardware
        self._seen: dict[object, list[_Step]] = {}

    def count(self, angles: Angles) -> int:
        """The global gates that one layer takes."""
        return _count(self._plan(angles))

    def lower(self, program: Program, limit: float = math.inf) -> Program | None:
        """The program in legal gates, or None as soon as it needs more than ``limit``."""
        if not self._hardware.uniform and not self._hardware.fixed_angle:
            return program if program.num_gates() <= limit else None
        plans = []
        for op in program.ops:
            if type(op) is Coupling:
                plans.append(self._plan(op.angles))
                if (limit := limit - _count(plans[-1])) < 0:
                    return None
        builder = Builder(program.num_qubits, program.phase)
        upcoming = iter(plans)
        for op in program.ops:
            if type(op) is Coupling:
                for step in next(upcoming):
                    _write(builder, step)
            else:
                builder.append(op)
        return builder.build(program.permutation)

    def _plan(self, angles: Angles) -> list[_Step]:
        if not angles:
            return []
        if len(angles) > _LARGEST_REMEMBERED or set(map(type, angles.values())) != {float}:
            return min(self._options(angles), key=_count)
        key = tuple(as_dict(angles).items())
        if key not in self._seen:
            self._seen[key] = min(self._options(angles), key=_count)
        return self._seen[key]

    def _options(self, angles: Angles) -> Iterator[list[_Step]]:
        hardware = self._hardware
        clifford, generic = _split(angles)
        if not generic or not (hardware.uniform or hardware.fixed_angle):
            yield [self._clifford_step(_plain(angles))]
            return
        start = [self._clifford_step(_plain(clifford))] if clifford else []
        if hardware.addressing == "untargeted":
            width = hardware.num_qubits
            if (pulses := spin_echoes.clique_echoes(generic, width)) is not None:
                yield [*start, _Step(_plain(generic), pulses)]
                if len(pulses) <= 2:
                    return
            if (pulses := spin_echoes.solved_echoes(as_dict(angles), width)) is not None:
                yield [_Step(_plain(angles), pulses)]
            if len(generic) <= width:
                yield start + [step for edge in generic.items() for step in _isolated(*edge, width)]
        elif not hardware.fixed_angle:
            pulses = equal_angle_cliques(generic)
            yield [*start, _Step(_plain(generic), pulses)]
            if len(pulses) <= 4:
                return
        yield start + [self._clifford_step(layer) for layer in fan_layers(generic)]

    def _clifford_step(self, layer: FanLayer) -> _Step:
        hardware, angles = self._hardware, layer.angles
        if not hardware.uniform:
            return _Step(layer, None)
        odd = _odd_quarter_turns(angles)
        if hardware.addressing == "targeted":
            if isinstance(odd, Cliques):
                return _Step(layer, [UniformGate(gf2.mask(group), HALF_PI) for group in odd.groups])
            return _Step(layer, clique_cover(graph_of(odd)))
        pulses = spin_echoes.clifford_echoes(graph_of(odd), hardware.num_qubits)
        if len(pulses) > 2:
            pulses = min(
                pulses, spin_echoes.clique_echoes(odd, hardware.num_qubits) or pulses, key=len
            )
        return _Step(layer, pulses)


def _plain(angles: Angles) -> FanLayer:
    return FanLayer(angles, frozenset(), {})


def _split(angles: Angles) -> tuple[Angles, Angles]:
    """The Clifford couplings, and the others."""
    if isinstance(angles, Cliques):
        return ({}, angles) if quarter_turns(angles.angle) is None else (angles, {})
    generic = {key: angle for key, angle in angles.items() if quarter_turns(angle) is None}
    return {key: angle for key, angle in angles.items() if key not in generic}, generic


def _odd_quarter_turns(angles: Angles) -> Angles:
    if isinstance(angles, Cliques):
        return Cliques(angles.groups, HALF_PI) if round(angles.angle / HALF_PI) & 1 else {}
    return {key: HALF_PI for key, angle in angles.items() if round(angle / HALF_PI) & 1}


def _isolated(edge: Pair, angle: Angle, width: int) -> list[_Step]:
    """One coupling in four untargeted pulses: the second pair undoes the spectators' clique."""
    groups = [edge, [qubit for qubit in range(width) if qubit not in edge]]
    steps = []
    for direction, rotations in ((1, {edge[1]: -angle}), (-1, {})):
        layer = FanLayer(Cliques(groups, direction * HALF_PI), frozenset(edge[1:]), rotations)
        steps.append(_Step(layer, spin_echoes.clique_echoes(layer.angles, width)))
    return steps


def _write(builder: Builder, step: _Step) -> None:
    angles, leaves, rotations = step.layer
    for leaf in leaves:
        builder.local(leaf, su2.TO_Z[X])
    if step.pulses is None:
        builder.couple_reduced(as_dict(angles))
    else:
        write_uniform_gates(builder, step.pulses, angles)
    for leaf in leaves:
        builder.local(leaf, su2.FROM_Z[X])
    for leaf, angle in rotations.items():
        builder.rotate(leaf, Y, angle)
