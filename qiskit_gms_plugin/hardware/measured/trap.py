"""The trap whose one gate is its coupling matrix for some time, on all ions or on a subset.

The compiler works on it in whole layers, as on a programmable trap, priced by their likely time.
Only ``to_native`` turns each into pulses between flips.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
from qiskit.transpiler import TranspilerError

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra.arrays import Reals
from qiskit_gms_plugin.hardware.gate_size import IMPOSSIBLE, GateSize
from qiskit_gms_plugin.hardware.layer_forms import Form, Part, by_fan_outs
from qiskit_gms_plugin.hardware.measured import layers
from qiskit_gms_plugin.hardware.measured.matrix import CouplingMatrix, TimedErrors
from qiskit_gms_plugin.hardware.native import NativeProgram, Pulse
from qiskit_gms_plugin.hardware.programmable import ProgrammableTrap
from qiskit_gms_plugin.hardware.trap import TOLERANCE, BaseTrap
from qiskit_gms_plugin.program.angles import HALF_PI, Angle
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import (
    Angles,
    Coupling,
    Fence,
    Pair,
    Program,
    as_dict,
    coupled_qubits,
    pair,
)


@dataclass(frozen=True, kw_only=True)
class MeasuredTrap(BaseTrap):
    """A trap with a coupling matrix.

    Attributes:
        errors: They hold the matrix, by wire.
        targeted: Whether a pulse can leave ions out.
        ions: The ion that each wire is.
    """

    errors: TimedErrors
    targeted: bool
    ions: tuple[int, ...]

    ions_differ: ClassVar[bool] = True
    merges_freely: ClassVar[bool] = True

    @property
    def matrix(self) -> CouplingMatrix:
        return self.errors.matrix

    @cached_property
    def slowness(self) -> Reals:
        return np.minimum(self.matrix.slowness, tuning.BRIDGE_COST * self.matrix.routes[0])

    def width_for(self, num_qubits: int) -> int:
        return self.num_qubits

    def on_ions(self, ions: Sequence[int]) -> BaseTrap:
        if len(ions) < self.num_qubits:
            # The whole trap can later make any layer on a part of it.
            return self.shrunk_to(ions)
        errors = replace(self.errors, matrix=self.matrix.among(ions))
        return replace(self, errors=errors, ions=tuple(self.ions[wire] for wire in ions))

    def shrunk_to(self, ions: Sequence[int]) -> BaseTrap:
        return ProgrammableTrap(len(ions))

    def fault(self, angles: Angles, ions: Sequence[int]) -> str | None:
        if max(ions) >= self.num_qubits or not (self.targeted or len(ions) == self.num_qubits):
            return f"acts on {len(ions)} qubits, but must act on all {self.num_qubits}"
        if not all(isinstance(angle, float) for angle in angles.values()):
            return "has unbound angles, which cannot be held to the trap's couplings"
        rates = np.triu(self.matrix.rates[np.ix_(ions, ions)])
        given = np.zeros_like(rates)
        for key, angle in as_dict(angles).items():
            given[key] = angle
        time = max((given * rates).sum() / ((rates**2).sum() or 1.0), 0.0)
        i, j = divmod(int(np.abs(given - time * rates).argmax()), len(ions))
        if abs(given[i, j] - time * rates[i, j]) <= TOLERANCE:
            return None
        return (
            "must be the trap's couplings for some time t >= 0, but its angle on ions "
            f"{ions[i]} and {ions[j]} is {given[i, j]:.6g} and not {time * rates[i, j]:.6g}"
        )

    def size_of(self, angles: Angles, width: int | None = None) -> GateSize:
        bound = {k: a if isinstance(a, float) else math.pi for k, a in as_dict(angles).items()}
        if not all(self.matrix.rates[key] for key, angle in bound.items() if angle):
            return GateSize(2, 1, 1.0, 1.0, IMPOSSIBLE, int(IMPOSSIBLE))
        if not (parts := layers.components(bound)):
            return GateSize(2, 0, 0.0, 0.0, 0.0, 0)
        ions, time = self._lit(bound), max(part.likely_time(self.matrix) for part in parts)
        rates = self.matrix.rates[np.ix_(ions, ions)] if self.targeted else self.matrix.rates
        coupling = time * float(np.abs(rates).sum()) / math.pi
        pulses = layers.likely_pulses(parts, len(ions))
        return GateSize(len(ions), len(bound), coupling, 2 * coupling / len(ions), time, pulses)

    def _lit(self, angles: Angles) -> Sequence[int]:
        """The wires that a layer's pulses act on."""
        return coupled_qubits(angles) if self.targeted else range(self.num_qubits)

    def layer_forms(self, angles: Angles) -> Iterator[Form]:
        angles = as_dict(angles)
        unbound = {key: angle for key, angle in angles.items() if not isinstance(angle, float)}
        # An unbound angle could make t negative, so it becomes a local rotation between fan-outs.
        rest = by_fan_outs(unbound, lambda own: _Parts(next(self.layer_forms(own))))
        direct, lengths = {}, self.matrix.routes[0]
        for key, angle in ((k, a) for k, a in angles.items() if k not in unbound):
            if (
                angle
                and abs(angle) * self.matrix.slowness[key]
                > tuning.BRIDGE_COST * HALF_PI * lengths[key]
            ):
                rest.append(_Bridge(self._route(*key), angle, self))
            elif angle:
                direct[key] = angle
        parts = layers.components(direct)
        if max((len(part.ions) for part in parts), default=0) > tuning.WIDEST_SOLVED_COMPONENT:
            yield [*self._each(layers.narrow_layers(direct, tuning.WIDEST_EXACT_LAYER)), *rest]
            return
        yield [*self._each([direct] if direct else []), *rest]
        if self.targeted and len(direct) > 1:
            yield [*self._each(part.angles for part in parts), *rest]
            yield [*self._each({key: angle} for key, angle in direct.items()), *rest]

    def _each(self, own: Iterable[Angles]) -> list[Part]:
        return [_Layer(angles, self) for angles in own]

    def _route(self, start: int, end: int) -> list[int]:
        route = [end]
        while route[-1] != start:
            route.append(int(self.matrix.routes[1][start, route[-1]]))
        return route[::-1]

    def in_angle_range(self, legal: Program) -> Program:
        builder = Builder.replacing(legal)
        for op in legal.ops:
            if type(op) is not Coupling:
                builder.append(op)
                continue
            self._require_coupled(op.angles)
            angles, turns = {}, dict.fromkeys(op.qubits, 0)
            for part in layers.components(op.angles):
                angles.update(layers.with_best_turns(part, self.matrix))
                for key in part.angles:
                    for wire in key:
                        turns[wire] += round((part.angles[key] - angles[key]) / math.pi)
            builder.couple(angles)
            builder.half_turn_pairs({wire: count for wire, count in turns.items() if count})
        return builder.build(legal.permutation)

    def _require_coupled(self, angles: Angles) -> None:
        for key, angle in as_dict(angles).items():
            if angle and not self.matrix.rates[key]:
                first, second = sorted(self.ions[wire] for wire in key)
                raise TranspilerError(
                    f"The circuit needs ions {first} and {second} to interact, but their coupling "
                    "is zero and no chain of coupled ions joins them. Place the qubits on other "
                    "ions, or use another coupling_matrix."
                )

    def to_native(self, legal: Program) -> NativeProgram:
        native = super().to_native(legal)
        ops = (self._pulses(op.angles) if type(op) is Coupling else [op] for op in native.ops)
        return native._replace(ops=list(itertools.chain.from_iterable(ops)))

    def _pulses(self, angles: Angles) -> list[Pulse | Coupling | Fence]:
        ions = list(self._lit(angles))
        signs, times = layers.layer_pulses(angles, ions, self.matrix)
        steps = np.diff(signs, axis=0, prepend=1.0, append=1.0)
        ops: list[Pulse | Coupling | Fence] = []
        for changes, time in zip(steps.tolist(), [*times.tolist(), 0.0], strict=True):
            flips = ((ion, change) for ion, change in zip(ions, changes, strict=True) if change)
            ops += [Pulse("rz", (ion,), (-change * HALF_PI,)) for ion, change in flips]
            ops += [Coupling(self.matrix.pulse(ions, time), ions)] if time else []
        return ops


class _Layer(NamedTuple):
    """Couplings that become one sequence of pulses."""

    angles: Angles
    trap: MeasuredTrap

    def sizes(self) -> Iterator[GateSize]:
        yield self.trap.size_of(self.angles)

    def write(self, builder: Builder) -> None:
        builder.couple(self.angles)


class _Parts(NamedTuple):
    """A form as one part."""

    form: Form

    def sizes(self) -> Iterator[GateSize]:
        return (size for part in self.form for size in part.sizes())

    def write(self, builder: Builder) -> None:
        for part in self.form:
            part.write(builder)


class _Bridge(NamedTuple):
    """A coupling of the ends of a route: two CX gates move the first one's value each step."""

    route: Sequence[int]
    angle: Angle
    trap: MeasuredTrap

    def sizes(self) -> Iterator[GateSize]:
        for hop in itertools.pairwise(self.route[:-1]):
            yield from [self.trap.size_of({pair(*hop): HALF_PI})] * 4
        yield self.trap.size_of({pair(*self.route[-2:]): self.angle})

    def write(self, builder: Builder) -> None:
        hops = itertools.pairwise(self.route[:-1])
        gates: list[Pair] = [
            gate for here, there in hops for gate in ((there, here), (here, there))
        ]
        for gate in gates:
            builder.cx(*gate)
        builder.couple({pair(*self.route[-2:]): self.angle})
        for gate in reversed(gates):
            builder.cx(*gate)
