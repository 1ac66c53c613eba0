"""One descent from a random start, by Levenberg-Marquardt with the analytic Jacobian."""

from __future__ import annotations

import math
import time
from typing import NamedTuple

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra.arrays import Reals
from qiskit_gms_plugin.hardware.trap import Trap
from qiskit_gms_plugin.search.numerical.ansatz import Ansatz, Distortion, random_layers

Complexes = NDArray[np.complex128]


class Goal(NamedTuple):
    """Basis state ``inputs[k]`` must become ``outputs[:, k]``, up to one phase per subspace.

    ``subspaces[j, k]`` is 1 if column ``k`` belongs to subspace ``j``.
    """

    outputs: Complexes
    inputs: NDArray[np.intp]
    subspaces: Reals
    trap: Trap
    tolerance: float
    distortion: Distortion | None = None
    deadline: float = math.inf


class Descent(NamedTuple):
    """``phase`` is what the first subspace still lacks."""

    infidelity: float
    ansatz: Ansatz
    angles: Reals
    phase: float
    steps: int


class _Point(NamedTuple):
    angles: Reals
    prefixes: list[Complexes]
    residual: Complexes
    infidelity: float
    phase: float


def descend(goal: Goal, gates: int, seed: int, attempt: int) -> Descent:
    """The same arguments give the same result, in whichever process this runs."""
    rng = np.random.default_rng([seed, gates, attempt])
    ansatz = Ansatz(goal.trap, random_layers(goal.trap, gates, attempt, rng), goal.distortion)
    low, high = goal.trap.angle_range
    # Distorted couplings are not periodic in pi, so they cannot be brought into range later.
    bounded = ansatz.is_coupling & bool(goal.distortion and low > -math.inf)
    angles = rng.uniform(0, math.pi, len(bounded)) * np.where(ansatz.is_coupling, 1, 2)
    hadamard = scipy.linalg.hadamard(len(goal.outputs)) / math.sqrt(len(goal.outputs))
    point = _evaluate(goal, ansatz, angles, hadamard)
    history, damping = [point.infidelity], 1e-2 * len(goal.inputs)
    while point.infidelity > goal.tolerance and not _has_stalled(history, goal):
        jacobian = _jacobian(goal, ansatz, point)
        normal, gradient = jacobian @ jacobian.T, jacobian @ point.residual.ravel().view(float)
        for _ in range(12):
            step = np.linalg.solve(normal + damping * np.eye(len(normal)), gradient)
            angles = point.angles + step[: len(bounded)]
            angles[bounded] = np.clip(angles[bounded], low, high)
            trial = _evaluate(goal, ansatz, angles, hadamard)
            if trial.infidelity < point.infidelity:
                point, damping = trial, max(damping / 4, 1e-12)
                break
            damping *= 5
        history.append(point.infidelity)
    return Descent(point.infidelity, ansatz, point.angles, point.phase, len(history))


def _has_stalled(history: list[float], goal: Goal) -> bool:
    if len(history) > tuning.DESCENT_STEPS or time.time() > goal.deadline:
        return True
    return (
        len(history) > tuning.STALL_STEPS
        and history[-1] > (1 - tuning.STALL_SHARE) * history[-1 - tuning.STALL_STEPS]
    )


def _evaluate(goal: Goal, ansatz: Ansatz, angles: Reals, hadamard: Reals) -> _Point:
    """Each prefix is the product up to a block, in the basis in which that block is diagonal."""
    product = np.eye(len(hadamard), dtype=complex)
    prefixes = []
    for block, own in ansatz.split(angles):
        phases = np.exp(-0.5j * (own @ block.generators + block.offset))
        product = phases[:, None] * (hadamard @ product)
        prefixes.append(product)
    pulled_back = (hadamard @ product).conj().T @ goal.outputs
    on_input = goal.inputs, np.arange(len(goal.inputs))
    phases = np.angle(goal.subspaces @ pulled_back[on_input])
    residual = np.ascontiguousarray(pulled_back * (np.exp(-1j * phases) @ goal.subspaces))
    residual[on_input] -= 1
    # Equation 29, from the residual so that small errors keep their digits.
    sizes = goal.subspaces.sum(axis=1)
    loss = goal.subspaces @ (np.abs(residual) ** 2).sum(axis=0) / 2
    infidelity = float((loss * (2 * sizes - loss)).sum() / (sizes**2).sum())
    return _Point(angles, prefixes, residual, infidelity, float(phases[0]))


def _jacobian(goal: Goal, ansatz: Ansatz, point: _Point) -> Reals:
    """One row for each angle, then one for each subspace's phase."""
    rows = [
        -0.5j * prefix.conj().T @ (block.generators[:, :, None] * prefix[:, goal.inputs])
        for block, prefix in zip(ansatz.blocks, point.prefixes, strict=True)
    ]
    rows.append(1j * np.eye(len(goal.outputs))[:, goal.inputs] * goal.subspaces[:, None, :])
    stacked = np.ascontiguousarray(np.concatenate(rows))
    return stacked.reshape(len(stacked), -1).view(float)
