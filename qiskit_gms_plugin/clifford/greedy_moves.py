"""One step of the greedy search: the move that lets a rotation run, and lightens the most others.

A trap chooses among these functions. ``kernels.greedy`` has the method.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.arrays import Reals
from qiskit_gms_plugin.algebra.pauli import anticommute
from qiskit_gms_plugin.algebra.pauli_array import PauliArray
from qiskit_gms_plugin.clifford.localise import localise
from qiskit_gms_plugin.clifford.moves import CZLayer, Move, Transvections
from qiskit_gms_plugin.clifford.transvections import best_axis, on_spectators
from qiskit_gms_plugin.kernels import dependencies, greedy

_EFFORT = tuning.STAR_SOURCES, tuning.FRUITLESS_ROUNDS, tuning.EDGE_QUBITS


class Lookahead(NamedTuple):
    """The Paulis that a step weighs, by the potential ``sum(urgency * prices[weights])``.

    Attributes:
        paulis: The rotations that can run now, then later ones, then the final Clifford's images.
        rotations: How many of them are rotations.
        urgency: Of each Pauli.
        prices: Of each weight.
        strengths: The angle over pi/2 of each rotation that can run now.
        weights: Its ``edge_price``, ``noise`` and ``candidates`` apply.
        rng: Draws the noise.
    """

    paulis: PauliArray
    rotations: int
    urgency: Reals
    prices: Reals
    strengths: Reals
    weights: tuning.SearchWeights
    rng: np.random.Generator

    def finished_by(self, move: Move) -> int:
        """How many of the rotations that can run now a move makes local."""
        front = self.paulis[: len(self.strengths)]
        return int(np.count_nonzero(move.conjugate(front).weights() == 1))

    def noisy_urgency(self, noise: float) -> Reals:
        """The urgency times a random factor with this spread."""
        return self.urgency * self.rng.lognormal(0.0, noise, len(self.urgency))


class Step(NamedTuple):
    """What to do next.

    Attributes:
        coupled: The rotations of weight two to run first as couplings, by place in the lookahead.
        moves: The Cliffords to apply then. Where layers merge, the first shares their gate.
        work: A count of the evaluations that this took.
    """

    coupled: Sequence[int]
    moves: Sequence[Move]
    work: int = 3


def cz_layer_step(lookahead: Lookahead, any_angle: bool) -> Step:
    """One CZ layer, with rotations as couplings of their own if the trap has ``any_angle``."""
    paulis, rotations, urgency, prices, strengths, weights, _ = lookahead
    edge_price = weights.edge_price
    coupling_prices = edge_price * strengths if any_angle else np.full(len(strengths), math.inf)
    found, work = [], 3
    for noise in [weights.noise, *[tuning.CANDIDATE_NOISE] * (weights.candidates - 1)]:
        *layer, coupled, after, evaluations = greedy.choose_cz_layer(
            paulis.words.data,
            lookahead.noisy_urgency(noise).data,
            prices.data,
            paulis.num_qubits,
            rotations,
            coupling_prices.data,
            edge_price,
            _EFFORT,
        )
        for place in coupled:
            after[place] = 1
        found.append((CZLayer(*layer), coupled, after))
        work += evaluations
    if len(found) > 1:
        found.sort(key=lambda each: prices[each[2]] @ urgency)
    chosen, coupled, after = found[0]
    if (
        min(len(strengths), paulis.num_qubits) > 3
        and edge_price <= tuning.PROGRAMMABLE_WEIGHTS.edge_price
    ):
        completed = int(np.count_nonzero(after[:rotations] == 1))
        if (batch := _localise_front(paulis, len(strengths), 3 * completed + 1)) is not None:
            return Step((), batch, work)
    return Step(coupled, [chosen], work)


def sparse_step(lookahead: Lookahead, any_angle: bool) -> Step:
    """One CZ layer of single edges that each pay their price, and couplings if ``any_angle``."""
    paulis = lookahead.paulis
    axes, rows, coupled, evaluations = greedy.choose_sparse_layer(
        paulis.words.data,
        lookahead.noisy_urgency(lookahead.weights.noise).data,
        lookahead.prices.data,
        paulis.num_qubits,
        len(lookahead.strengths),
        any_angle,
        lookahead.weights.edge_price,
        tuning.EDGE_QUBITS,
    )
    return Step(coupled, [CZLayer(axes, rows)] if rows.any() else (), 2 + evaluations)


def _localise_front(paulis: PauliArray, front: int, fewest: int) -> list[CZLayer] | None:
    """Three layers that localise all independent rotations that can run now, if ``fewest`` are."""
    size = paulis.num_qubits
    if min(front, size) < fewest:
        return None
    span = gf2.Span()
    independent: list[int] = []
    listed = paulis[:front].paulis()
    # Only where the order is free can two rotations that may run now anticommute.
    may_clash = dependencies.blockers_of(paulis[:front].words.data).any()
    for place, (x, z) in enumerate(listed):
        if may_clash and any(anticommute(x, z, *listed[other]) for other in independent):
            continue
        if span.insert(x | z << size)[0]:
            independent.append(place)
    return localise(paulis[independent]) if len(independent) >= fewest else None


def transvection_step(lookahead: Lookahead, any_angle: bool) -> Step:
    """One transvection, or a rotation as a coupling if the trap has ``any_angle``."""
    urgency, sources, weights, gains = _transvection_gains(lookahead)
    if any_angle and (triangle := _triangle(lookahead)):
        return Step(triangle, ())
    if any_angle and len(pairs := sources[weights == 2]):
        direct = urgency[pairs] * lookahead.prices[2]
        direct -= lookahead.weights.edge_price * lookahead.strengths[pairs]
        if direct.max() >= gains.max() - 1e-9:
            return Step([int(pairs[direct.argmax()])], ())
    return Step((), [Transvections([best_axis(lookahead.paulis, sources, gains)])])


def star_layer(lookahead: Lookahead) -> CZLayer:
    """One CZ layer of stars alone, which few cliques make."""
    paulis, rotations, urgency, prices, strengths, _, _ = lookahead
    axes, rows, *_ = greedy.choose_cz_layer(
        paulis.words.data,
        urgency.data,
        prices.data,
        paulis.num_qubits,
        rotations,
        np.full(len(strengths), math.inf).data,
        tuning.TARGETED_STAR_EDGE_PRICE,
        (tuning.STAR_SOURCES, 1, 0),
    )
    return CZLayer(axes, rows)


def _triangle(lookahead: Lookahead) -> list[int]:
    """Three rotations of one strength on the pairs of three qubits, which are one uniform gate."""
    front = lookahead.paulis[: len(lookahead.strengths)]
    if len(places := np.flatnonzero(front.weights() == 2)) < 3:
        return []
    # Two pairs that share a qubit and its letter multiply to the third.
    strengths = lookahead.strengths[places].round(10).tolist()
    found = dict(
        zip(zip(front[places].paulis(), strengths, strict=True), places.tolist(), strict=True)
    )
    for (((x, z), strength), first), (((u, v), other), second) in itertools.combinations(
        itertools.islice(found.items(), tuning.TRIANGLE_SOURCES), 2
    ):
        third = found.get(((x ^ u, z ^ v), strength))
        if third is not None and strength == other and (x | z | u | v).bit_count() == 3:
            return sorted((first, second, third))
    return []


def whole_register_step(lookahead: Lookahead) -> Step:
    """A transvection, and one on the spectators: two echoes make both, and one a lone one."""
    urgency, sources, weights, gains = _transvection_gains(lookahead)
    paulis = lookahead.paulis
    spans_all = (weights == paulis.num_qubits)[:, None, None]
    bonus = np.where(spans_all & (gains > -1e100), np.abs(gains), 0.0)
    wanted = best_axis(paulis, sources, gains + bonus)
    return Step((), [Transvections([wanted, on_spectators(paulis, urgency, wanted)])])


def _transvection_gains(
    lookahead: Lookahead,
) -> tuple[Reals, NDArray[np.intc], NDArray[np.intp], Reals]:
    """The noisy urgency; the most pressing rotations, their weights, and their options' gains."""
    paulis, prices, front = lookahead.paulis, lookahead.prices, len(lookahead.strengths)
    urgency = lookahead.noisy_urgency(lookahead.weights.noise)
    weights = paulis[:front].weights()
    pressure = urgency[:front] / (4.0 + prices[weights])
    sources = np.argsort(-pressure, kind="stable")[: tuning.TRANSVECTION_SOURCES].astype(np.intc)
    weights = weights[sources]
    gains = greedy.transvection_gains(
        paulis.words.data, urgency.data, prices.data, paulis.num_qubits, sources.data
    )
    if lookahead.weights.edge_price:
        gains -= (lookahead.weights.edge_price * weights * (weights - 1) / 2)[:, None, None]
    return urgency, sources, weights, gains
