"""A trap's coupling matrix, checked once, and the error model that times pulses by it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from qiskit_gms_plugin.algebra.arrays import Reals
from qiskit_gms_plugin.hardware.error_model import ErrorModel
from qiskit_gms_plugin.program.ops import Angles

# The two triangles of a measured matrix may differ by this share of its largest entry.
_ASYMMETRY = 1e-9


class CouplingMatrix:
    """The rates J in radians per second: symmetric, finite, with a zero diagonal, and read-only.

    Raises:
        ValueError: If ``values`` is no such matrix for ``size`` ions. It names the entry.
    """

    def __init__(self, values: Any, size: int) -> None:
        rates = _square(values.rates if isinstance(values, CouplingMatrix) else values, size)
        for (i, j), rate in np.ndenumerate(rates) if not np.isfinite(rates).all() else ():
            if not math.isfinite(rate):
                raise ValueError(f"coupling_matrix[{i}][{j}] is {rate}; it must be finite.")
        for ion in np.flatnonzero(rates.diagonal())[:1]:
            raise ValueError(
                f"coupling_matrix[{ion}][{ion}] is {rates[ion, ion]}, but an ion does not couple "
                "to itself. Set the diagonal to zero."
            )
        for i, j in np.argwhere(np.abs(rates - rates.T) > _ASYMMETRY * np.abs(rates).max())[:1]:
            raise ValueError(
                f"coupling_matrix[{i}][{j}] is {rates[i, j]} but [{j}][{i}] is {rates[j, i]}. It "
                "must be symmetric: average the two if they are measurements."
            )
        self.rates: Reals = (rates + rates.T) / 2 + 0.0
        self.rates.flags.writeable = False
        self._hash = hash(tuple(self.rates.ravel().tolist()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CouplingMatrix) and np.array_equal(self.rates, other.rates)

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple[type[CouplingMatrix], tuple[Reals, int]]:
        return CouplingMatrix, (self.rates, len(self.rates))

    def among(self, ions: Sequence[int]) -> CouplingMatrix:
        """The matrix of some ions, in their order."""
        return CouplingMatrix(self.rates[np.ix_(ions, ions)], len(ions))

    def pulse(self, ions: Sequence[int], time: float) -> dict[tuple[int, int], float]:
        """The angles of one pulse on some ions, which come in increasing order."""
        rows = (time * self.rates[np.ix_(ions, ions)]).tolist()
        return {
            (ions[i], ions[j]): angle
            for i, row in enumerate(rows)
            for j, angle in enumerate(row[i + 1 :], i + 1)
            if angle
        }

    @cached_property
    def slowness(self) -> Reals:
        """The seconds for one radian on each pair: infinite if it does not couple."""
        with np.errstate(divide="ignore"):
            return 1 / np.abs(self.rates)

    @cached_property
    def routes(self) -> tuple[Reals, NDArray[np.intc]]:
        """The least sum of slowness between two ions, and the last ion but one on that way."""
        lengths, previous = scipy.sparse.csgraph.shortest_path(
            np.where(self.rates, self.slowness, 0.0), return_predecessors=True
        )
        return lengths, previous


def _square(values: Any, size: int) -> Reals:
    wanted = f"coupling_matrix must be {size} by {size}, one row and column for each ion"
    if isinstance(values, str | bytes) or not hasattr(values, "__len__") or np.isscalar(values):
        raise TypeError(f"{wanted}, not {values!r}.")
    rows = values.tolist() if hasattr(values, "tolist") else list(values)
    if not isinstance(rows, list) or len(rows) != size:
        raise ValueError(f"{wanted}, but has {np.shape(values) and len(rows)} rows.")
    for i, row in enumerate(rows):
        if (length := len(row) if hasattr(row, "__len__") else 1) != size or np.isscalar(row):
            raise ValueError(f"{wanted}, but its row {i} has {length} entries.")
        for j, entry in enumerate(row):
            if isinstance(entry, bool) or not isinstance(
                entry, int | float | np.integer | np.floating
            ):
                raise TypeError(f"coupling_matrix[{i}][{j}] must be a real number, not {entry!r}.")
    return np.array(rows, float).reshape(size, size)


@dataclass(frozen=True, kw_only=True)
class TimedErrors(ErrorModel):
    """An error model in which a global gate lasts as long as ``matrix`` needs for its angles."""

    matrix: CouplingMatrix

    @classmethod
    def of(cls, errors: ErrorModel, matrix: CouplingMatrix) -> TimedErrors:
        """A user's model, on a trap with these couplings."""
        return cls(matrix=matrix, **{f.name: getattr(errors, f.name) for f in fields(ErrorModel)})


def within(errors: ErrorModel, ions: Sequence[int]) -> ErrorModel:
    """The model for a body of control flow, whose qubits are these ions."""
    if isinstance(errors, TimedErrors) and len(ions):
        return replace(errors, matrix=errors.matrix.among(ions))
    return errors


def pulse_time(errors: ErrorModel, angles: Angles, ions: Sequence[int]) -> float | None:
    """The t of a pulse whose qubit q is ``ions[q]``, if the trap has a coupling matrix.

    For other angles than the trap's own, it is the time that the slowest pair needs.
    """
    if not isinstance(errors, TimedErrors):
        return None
    slowness = errors.matrix.slowness
    if max(ions) >= len(slowness):
        raise ValueError(f"The circuit uses qubit {max(ions)}, but the trap has {len(slowness)}.")
    times = (
        (abs(angle) if isinstance(angle, float) else math.pi / 2) * slowness[ions[i], ions[j]]
        for (i, j), angle in angles.items()
        if angle != 0
    )
    return float(max(times, default=0.0))
