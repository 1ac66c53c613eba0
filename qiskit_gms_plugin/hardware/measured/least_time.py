"""The least time in which pulses between flips make given couplings (Baßler et al.).

A pulse of length t between flips of the ions where ``s`` is -1 adds ``t s_i s_j`` to each pair's
time. Finding the lengths is a linear program over the sign vectors, whose vertices use at most one
pulse for each pair.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra.arrays import Reals
from qiskit_gms_plugin.algebra.pauli import z_signs

# What may be left of a pair's time, as a share of the longest.
_RESIDUE = 2e-14
_REFINEMENTS = 4


class Pulses(NamedTuple):
    """A row of ``signs`` for each pulse, and its length."""

    signs: Reals
    times: Reals


def time_bound(times: Reals) -> float:
    """A lower bound on the least time for a symmetric matrix of signed times."""
    return max(-float(np.linalg.eigvalsh(times)[0]), float(np.abs(times).max()))


def least_time(times: Reals, matters: NDArray[np.bool_]) -> Pulses:
    """Pulses that give each pair that ``matters`` its signed time. The least up to 12 ions."""
    return _solved(times.tobytes(), matters.tobytes(), len(times))


@lru_cache(maxsize=4096)
def _solved(time_bytes: bytes, matter_bytes: bytes, size: int) -> Pulses:
    times = np.frombuffer(time_bytes).reshape(size, size)
    rows, columns = np.nonzero(np.triu(np.frombuffer(matter_bytes, bool).reshape(size, size), 1))
    scale = float(np.abs(times).max())
    wanted = times[rows, columns] / scale
    guess = np.where(times[np.abs(times).sum(axis=1).argmax()] < 0, -1.0, 1.0)
    if np.abs(guess[rows] * guess[columns] - wanted).max() < _RESIDUE:
        return Pulses(guess[None], np.array([scale]))
    signs = (
        z_signs(size).T[: 1 << size - 1]
        if size <= tuning.WIDEST_EXACT_LAYER
        else _generated(times / scale, rows, columns)
    )
    products = (signs[:, rows] * signs[:, columns]).T
    lengths = np.zeros(len(signs))
    # The solver is right to about 1e-7, so what it leaves is solved for again.
    for _ in range(_REFINEMENTS):
        left = wanted - products @ lengths
        if (error := float(np.abs(left).max())) < _RESIDUE * max(lengths.sum(), 1.0):
            used = np.flatnonzero(lengths)
            return fewest(Pulses(signs[used], scale * lengths[used]), rows, columns)
        if (solution := _solve(products, left / error)) is None:
            break
        lengths += error * solution.x * (solution.x > 1e-11)
        used = np.flatnonzero(lengths)
        step = np.linalg.lstsq(products[:, used], wanted - products @ lengths)[0]
        if (lengths[used] + step > 0).all():
            lengths[used] += step
    raise ArithmeticError("The linear program for a layer of couplings did not converge.")


def _solve(products: Reals, wanted: Reals) -> scipy.optimize.OptimizeResult | None:
    method = "highs-ipm" if len(products) > 100 else "highs-ds"
    ones = np.ones(products.shape[1])
    result = scipy.optimize.linprog(
        ones, A_eq=products, b_eq=wanted, method=method, options={"presolve": False}
    )
    return result if result.status == 0 else None


def _generated(times: Reals, rows: NDArray[np.intp], columns: NDArray[np.intp]) -> Reals:
    """Sign vectors that do nearly as well as all: rounded Gaussians, then column generation."""
    rng, size = np.random.default_rng(0), len(times)
    # Signs of Gaussians with the covariance sin(pi/2 x) have the correlation x.
    shares = times / (math.pi / 2 * time_bound(times))
    values, vectors = np.linalg.eigh(np.sin(math.pi / 2 * shares) + np.eye(size))
    root = vectors * np.sqrt(values.clip(0.05))
    signs, batch, rounds = np.zeros((0, size)), len(rows), 0
    while rounds < tuning.COLUMN_ROUNDS:
        if not rounds:
            count = batch if len(signs) else 3 * batch
            signs = np.vstack([signs, np.sign(rng.normal(size=(count, size)) @ root.T)])
        solution = _solve((signs[:, rows] * signs[:, columns]).T, times[rows, columns])
        if solution is None:
            rounds = 0
            continue
        duals = np.zeros((size, size))
        duals[rows, columns] = solution.eqlin.marginals
        rounds += 1
        used = signs[solution.x > 0]
        signs = np.vstack([used, _best_responses(duals + duals.T, np.vstack([used, used]), rng)])
    # A few more keep every small correction within reach.
    return np.vstack([signs, rng.choice([-1.0, 1.0], (batch, size))])


def _best_responses(duals: Reals, starts: Reals, rng: np.random.Generator) -> Reals:
    """Sign vectors near the starts that would shorten the program, by a few best single flips."""
    signs = starts * np.where(rng.random(starts.shape) < 0.1, -1.0, 1.0)
    everyone = np.arange(len(signs))
    for _ in range(tuning.COLUMN_FLIPS):
        losses = signs * (signs @ duals)
        worst = losses.argmin(axis=1)
        signs[everyone, worst] *= np.where(losses[everyone, worst] < 0, -1, 1)
    signs = np.unique(signs * signs[:, :1], axis=0)
    return signs[(signs * (signs @ duals)).sum(axis=1) / 2 > 1]


def fewest(pulses: Pulses, rows: NDArray[np.intp], columns: NDArray[np.intp]) -> Pulses:
    """The same couplings from at most one pulse for each pair, in no more time (Carathéodory)."""
    signs, times = pulses.signs, pulses.times.copy()
    while len(times) > len(rows):
        own = signs[: 2 * len(rows)]
        null = scipy.linalg.null_space((own[:, rows] * own[:, columns]).T).T
        head = times[: len(own)]
        for place in range(len(null)):
            direction = null[place] * (1 if null[place].sum() >= 0 else -1)
            direction /= np.abs(direction).max()
            falling = np.flatnonzero(direction > 1e-9)
            first = falling[(head[falling] / direction[falling]).argmin()]
            head -= head[first] / direction[first] * direction
            head[first] = 0.0
            null[place + 1 :] -= np.outer(null[place + 1 :, first] / direction[first], direction)
            null[place + 1 :, first] = 0.0
        signs, times = signs[times > 0], times[times > 0]
    return Pulses(signs, times)
