"""What a program costs, for choosing among equivalent ones."""

from __future__ import annotations

import math

from qiskit_gms_plugin.hardware.error_model import ErrorModel
from qiskit_gms_plugin.program.angles import HALF_PI, Angle
from qiskit_gms_plugin.program.ops import Angles, Cliques, Coupling, Local, Program


def strength(angle: Angle) -> float:
    """An angle in fully entangled pairs. An unbound one counts as one."""
    return abs(angle) / HALF_PI if isinstance(angle, float) else 1.0


def total_coupling(angles: Angles) -> float:
    if isinstance(angles, Cliques):
        return len(angles) * strength(angles.angle)
    values = list(angles.values())
    if set(map(type, values)) == {float}:
        return float(sum(map(abs, values))) / HALF_PI
    return sum(map(strength, values))


def program_coupling(program: Program) -> float:
    return sum(total_coupling(op.angles) for op in program.ops if type(op) is Coupling)


def log_failure(program: Program, model: ErrorModel) -> float:
    """Minus the logarithm of the estimated success."""
    log_success = duration = 0.0
    for op in program.ops:
        if type(op) is Coupling:
            coupling = total_coupling(op.angles)
            log_success += model.gate_log_success(len(op.qubits), coupling)
            duration += model.gate_duration(len(op.qubits), coupling) + model.local_duration
        elif type(op) is Local and 1e-9 < abs(op.gate[1]) < 1 - 1e-9:
            log_success += math.log1p(-model.local_error)
    return program.num_qubits * duration / (2 * model.t2) - log_success
