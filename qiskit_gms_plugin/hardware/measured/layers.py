"""One layer of couplings as pulses between flips: what it will take, and the pulses themselves."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import scipy.linalg
from numpy.typing import NDArray

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra.arrays import Reals
from qiskit_gms_plugin.hardware.measured.least_time import Pulses, fewest, least_time, time_bound
from qiskit_gms_plugin.hardware.measured.matrix import CouplingMatrix
from qiskit_gms_plugin.program.ops import Angles, Pair, as_dict


class Component(NamedTuple):
    """Ions that a layer's couplings connect, in increasing order, and those couplings."""

    ions: list[int]
    angles: dict[Pair, float]

    def times(self, matrix: CouplingMatrix) -> Reals:
        """The signed time that each of its pairs needs."""
        place = {ion: index for index, ion in enumerate(self.ions)}
        times = np.zeros((len(place), len(place)))
        for (first, second), angle in self.angles.items():
            times[place[first], place[second]] = angle / matrix.rates[first, second]
        return times + times.T

    def pulses(self, matrix: CouplingMatrix) -> Pulses:
        """Its pulses, as if the trap held no other ions."""
        return least_time(self.times(matrix), matrix.rates[np.ix_(self.ions, self.ions)] != 0)

    def likely_time(self, matrix: CouplingMatrix) -> float:
        """An estimate of their time, without a linear program."""
        if len(self.ions) == 2:
            ((key, angle),) = self.angles.items()
            return abs(angle) * float(matrix.slowness[key])
        return time_bound(self.times(matrix)) * (
            1 + tuning.TIME_OVER_BOUND * math.log(len(self.ions) - 1)
        )


def components(angles: Angles) -> list[Component]:
    """The connected parts of a bound layer."""
    home: dict[int, Component] = {}
    for key, angle in as_dict(angles).items():
        if angle:
            first, second = (home.setdefault(ion, Component([ion], {})) for ion in key)
            if first is not second:
                first, second = sorted((first, second), key=lambda each: -len(each.ions))
                first.ions.extend(second.ions)
                first.angles.update(second.angles)
                home.update(dict.fromkeys(second.ions, first))
            first.angles[key] = angle
    distinct = {id(each): each for each in home.values()}.values()
    return [Component(sorted(ions), own) for ions, own in distinct]


def narrow_layers(angles: Angles, widest: int) -> Iterator[dict[Pair, float]]:
    """Layers that sum to one, none of which connects more than ``widest`` ions."""
    left = dict(sorted(as_dict(angles).items()))
    while left:
        groups: dict[int, set[int]] = {}
        for first, second in left:
            joined = groups.get(first, {first}) | groups.get(second, {second})
            if len(joined) <= widest:
                groups.update(dict.fromkeys(joined, joined))
        yield {key: left.pop(key) for key in list(left) if key[1] in groups.get(key[0], ())}


def likely_pulses(parts: Sequence[Component], width: int) -> int:
    """An estimate of how many pulses a layer takes among ``width`` ions."""
    groups = len(parts) + width - sum(len(part.ions) for part in parts)
    own = sum(math.comb(len(part.ions), 2) for part in parts)
    return min(own << (groups - 1).bit_length(), math.comb(width, 2))


def layer_pulses(angles: Angles, ions: Sequence[int], matrix: CouplingMatrix) -> Pulses:
    """Pulses on ``ions`` for a layer among them, in an order with few flips.

    The components run side by side. Each of them, and each spectator, is also flipped by its own
    row of a Hadamard matrix, which cancels the couplings between them.
    """
    parts = [(part.ions, part.pulses(matrix)) for part in components(angles)]
    total = max(pulses.times.sum() for _, pulses in parts)
    parts = [(own, _padded(pulses, total)) for own, pulses in parts]
    ends = [pulses.times.cumsum() for _, pulses in parts]
    cuts = np.unique(np.concatenate([[0.0], *ends]))
    cuts = cuts[np.diff(cuts, prepend=-1.0) > 4e-16 * total]
    middles, place = (cuts[1:] + cuts[:-1]) / 2, {ion: index for index, ion in enumerate(ions)}
    signs, groups = np.ones((len(middles), len(ions))), np.arange(len(ions))
    for (own, pulses), end in zip(parts, ends, strict=True):
        columns = [place[ion] for ion in own]
        signs[:, columns] = pulses.signs[end.searchsorted(middles).clip(max=len(end) - 1)]
        groups[columns] = columns[0]
    echoes = _echoes(np.unique(groups, return_inverse=True)[1])
    lengths = np.tile(np.diff(cuts) / len(echoes), len(echoes))
    pulses = _distinct(Pulses((echoes[:, None] * signs).reshape(-1, len(ions)), lengths))
    if len(ions) <= tuning.WIDEST_SOLVED_COMPONENT:
        pulses = fewest(pulses, *np.nonzero(np.triu(matrix.rates[np.ix_(ions, ions)])))
    return _in_order(pulses)


def _echoes(groups: NDArray[np.intp]) -> Reals:
    """Sign vectors that, for equal times, cancel all couplings between different groups."""
    return np.asarray(scipy.linalg.hadamard(1 << int(groups.max()).bit_length(), float)[:, groups])


def _padded(pulses: Pulses, total: float) -> Pulses:
    if (idle := total - pulses.times.sum()) <= 4e-16 * total:
        return pulses
    echoes = _echoes(np.arange(pulses.signs.shape[1]))
    lengths = np.append(pulses.times, np.full(len(echoes), idle / len(echoes)))
    return _distinct(Pulses(np.vstack([pulses.signs, echoes]), lengths))


def _distinct(pulses: Pulses) -> Pulses:
    signs, owners = np.unique(pulses.signs * pulses.signs[:, :1], axis=0, return_inverse=True)
    return Pulses(signs, np.bincount(owners.ravel(), pulses.times).astype(float))


def _in_order(pulses: Pulses) -> Pulses:
    """Each next pulse is the one that takes the fewest flips. Flipping all ions changes nothing."""
    signs, order = pulses.signs.copy(), []
    current, waiting = np.ones(signs.shape[1]), np.ones(len(signs), bool)
    for _ in range(len(signs)):
        overlaps = signs @ current
        order.append(best := int(np.where(waiting, np.abs(overlaps), -1).argmax()))
        signs[best] *= -1 if overlaps[best] < 0 else 1
        current, waiting[best] = signs[best], False
    return Pulses(signs[order], pulses.times[order])


def with_best_turns(part: Component, matrix: CouplingMatrix) -> dict[Pair, float]:
    """A component's angles, each changed by the multiple of pi that seems to save most time."""
    if len(part.angles) < len(part.ions) or len(part.ions) > tuning.WIDEST_SOLVED_COMPONENT:
        return part.angles
    angles, bound = dict(part.angles), time_bound(part.times(matrix))
    for key in [key for key, angle in angles.items() if abs(angle) > math.pi / 3] * 2:
        tried = angles | {key: angles[key] - math.copysign(math.pi, angles[key])}
        if (lower := time_bound(part._replace(angles=tried).times(matrix))) < bound * (1 - 1e-9):
            angles, bound = tried, lower
    if angles == part.angles or len(part.ions) > tuning.WIDEST_EXACT_LAYER:
        return angles
    options = part, part._replace(angles=angles)
    return min(options, key=lambda each: each.pulses(matrix).times.sum()).angles
