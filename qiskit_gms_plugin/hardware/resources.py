"""What a sequence of instructions uses of a trap: gates, time and fidelity.

This is the one account of them. Candidates inside the compiler and finished circuits both reach it
as lists of ``Usage``.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qiskit_gms_plugin.hardware.error_model import ErrorModel
from qiskit_gms_plugin.hardware.gate_size import GateSize, size_of
from qiskit_gms_plugin.hardware.measured.matrix import TimedErrors, pulse_time, within
from qiskit_gms_plugin.hardware.native import NativeProgram, Pulse
from qiskit_gms_plugin.program.angles import Angle
from qiskit_gms_plugin.program.ops import Coupling


@dataclass(frozen=True)
class Resources:
    """The cost of a circuit. It prints as a table.

    Each body of control flow counts once. Any other gate on several qubits counts as a global
    gate with one fully entangled pair, so that circuits of two-qubit gates can be compared.

    Attributes:
        global_gates: The entangling gates.
        couplings: The coupled pairs, summed over the gates.
        total_coupling: The same, each weighted by its angle over pi/2.
        widest_gate: The most qubits in one global gate.
        local_pulses: The ``r`` and ``collective`` pulses. An ``rz`` is free.
        duration: In seconds. Local pulses run side by side, global gates one at a time.
        success: The estimated probability that no error occurs.
        drive: Half the nuclear norm of each gate's ``abs(theta) / (pi / 2)``, summed.
    """

    global_gates: int
    couplings: int
    total_coupling: float
    widest_gate: int
    local_pulses: int
    duration: float
    success: float
    drive: float = 0.0

    def __str__(self) -> str:
        rows = {
            "global gates": f"{self.global_gates}",
            "couplings": f"{self.couplings}",
            "total coupling": f"{self.total_coupling:.2f}",
            "drive": f"{self.drive:.2f}",
            "widest gate": f"{self.widest_gate}",
            "local pulses": f"{self.local_pulses}",
            "duration": f"{1e3 * self.duration:.3f} ms",
            "estimated success": f"{self.success:.4f}",
        }
        return "\n".join(f"{name:<18}{value:>12}" for name, value in rows.items())


class Usage(NamedTuple):
    """One instruction: a global gate of some size, a pulse, a wait, control flow, or free."""

    qubits: Sequence[int]
    gate: GateSize | None = None
    is_pulse: bool = False
    wait: float = 0.0
    clbits: Sequence[Hashable] = ()
    bodies: Sequence[Sequence[Usage]] = ()

    def duration(self, errors: ErrorModel) -> float:
        """In seconds, without its bodies."""
        if self.gate:
            return self.gate.duration(errors)
        return errors.local_duration if self.is_pulse else self.wait

    def log_success(self, errors: ErrorModel) -> float:
        """The logarithm of the probability that it makes no error, dephasing aside."""
        if self.gate:
            return self.gate.log_success(errors)
        return self.is_pulse * len(self.qubits) * math.log1p(-errors.local_error)


def usages_of(program: NativeProgram, errors: ErrorModel) -> list[Usage]:
    """The usage of each op."""
    usages = []
    for op in program.ops:
        if isinstance(op, Pulse):
            wait = rz_duration(op.angles[0], errors) if op.name == "rz" else 0.0
            usages.append(Usage(op.qubits, None, op.name != "rz", wait))
        elif isinstance(op, Coupling):
            size = size_of(op.angles, len(op.qubits))
            time = pulse_time(errors, op.angles, range(program.num_qubits))
            usages.append(Usage(op.qubits, size if time is None else size._replace(time=time)))
        else:
            bodies = [usages_of(body, within(errors, op.qubits)) for body in op.bodies]
            usages.append(Usage(op.qubits, None, False, op.wait, op.clbits, bodies))
    return usages


def is_flip(angle: Angle) -> bool:
    """Whether an ``rz`` by this angle turns the sign of its ion's couplings."""
    return isinstance(angle, float) and abs(math.remainder(angle - math.pi, math.tau)) < 1e-9


def rz_duration(angle: Angle, errors: ErrorModel) -> float:
    """Zero, but for a flip on a trap with a coupling matrix."""
    return errors.flip_duration if isinstance(errors, TimedErrors) and is_flip(angle) else 0.0


def start_times(usages: Sequence[Usage], errors: ErrorModel) -> list[float]:
    """When each instruction starts, as early as it can. Control flow takes no time here.

    Global gates take turns, the one that has been ready longest first. So the times do not depend
    on the order in which independent instructions happen to be listed.
    """
    last: dict[Hashable, int] = {}
    followers: list[list[int]] = [[] for _ in usages]
    waits_for = [0] * len(usages)
    for index, usage in enumerate(usages):
        for wire in [*usage.qubits, *usage.clbits]:
            if wire in last:
                followers[last[wire]].append(index)
                waits_for[index] += 1
            last[wire] = index
    starts = [0.0] * len(usages)
    ready = [index for index, count in enumerate(waits_for) if not count]
    gates: list[tuple[float, int, int]] = []
    bus_free = 0.0
    while ready or gates:
        if not ready:
            index = heapq.heappop(gates)[2]
            starts[index] = max(starts[index], bus_free)
            end = bus_free = starts[index] + usages[index].duration(errors)
        elif usages[index := ready.pop()].gate:
            heapq.heappush(gates, (round(starts[index], 12), min(usages[index].qubits), index))
            continue
        else:
            end = starts[index] + usages[index].duration(errors)
        for follower in followers[index]:
            starts[follower] = max(starts[follower], end)
            waits_for[follower] -= 1
            if not waits_for[follower]:
                ready.append(follower)
    return starts


def total_duration(usages: Sequence[Usage], errors: ErrorModel) -> float:
    """In seconds, with each body of control flow once."""
    ends = (
        start + u.duration(errors)
        for start, u in zip(start_times(usages, errors), usages, strict=True)
    )
    bodies = (total_duration(body, errors) for usage in usages for body in usage.bodies)
    return max(ends, default=0.0) + sum(bodies)


def log_failure(
    usages: Sequence[Usage], num_qubits: int, duration: float, errors: ErrorModel
) -> float:
    """Minus the logarithm of the success, which itself underflows for large circuits."""
    own = math.fsum(usage.log_success(errors) for usage in flattened(usages))
    return -own - num_qubits * math.log1p(-errors.dephasing(duration))


def count_resources(usages: Sequence[Usage], num_qubits: int, errors: ErrorModel) -> Resources:
    """The totals for a circuit on ``num_qubits``, all of which dephase."""
    gates = [usage.gate for usage in flattened(usages) if usage.gate]
    duration = total_duration(usages, errors)
    return Resources(
        global_gates=len(gates),
        couplings=sum(gate.pairs for gate in gates),
        total_coupling=math.fsum(gate.coupling for gate in gates),
        widest_gate=max((gate.width for gate in gates), default=0),
        local_pulses=sum(usage.is_pulse for usage in flattened(usages)),
        duration=duration,
        success=math.exp(-log_failure(usages, num_qubits, duration, errors)),
        drive=math.fsum(gate.drive for gate in gates),
    )


def flattened(usages: Sequence[Usage]) -> Iterator[Usage]:
    """The usages, and those of their bodies."""
    for usage in usages:
        yield usage
        for body in usage.bodies:
            yield from flattened(body)
