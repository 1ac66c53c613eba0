"""Coupling matrices for ``GMSTarget``: from a power law, or from a linear chain's modes."""

from __future__ import annotations

import math
import numbers
from typing import NamedTuple

import numpy as np
import scipy.constants
import scipy.optimize
from numpy.typing import ArrayLike

from qiskit_gms_plugin.algebra.arrays import Reals


def power_law_couplings(num_ions: int, strength: float = 1.0, exponent: float = 1.0) -> Reals:
    """``J[i, j] = strength / abs(i - j) ** exponent``, with ``strength`` in radians per second."""
    _require_ions(num_ions)
    for name, value in (("strength", strength), ("exponent", exponent)):
        if isinstance(value, bool) or not isinstance(value, numbers.Real) or not np.isfinite(value):
            raise ValueError(f"{name} must be a finite number, not {value!r}.")
    distances = np.abs(np.subtract.outer(*[np.arange(float(num_ions))] * 2))
    return np.where(distances > 0, strength / np.maximum(distances, 1) ** exponent, 0.0)


def mode_couplings(
    num_ions: int,
    *,
    mass: float,
    axial_frequency: float,
    radial_frequency: float,
    detuning: float,
    rabi_frequency: ArrayLike,
    wavenumber: float = 2 * math.sqrt(2) * math.pi / 355e-9,
) -> Reals:
    """J in radians per second, for beams that drive a chain's radial modes far from resonance.

    With the modes ``b`` at ``w`` and the beat note ``mu``, all angular here, ``J[i, j]`` is
    ``O_i O_j hbar k^2 / M * sum(b[i, m] b[j, m] / (mu^2 - w[m]^2))``. That is twice the J of the
    Hamiltonian ``sum(J XX)``, since a gate is ``exp(-i/2 t J XX)``.

    Args:
        num_ions: The ions of the chain.
        mass: Of one ion, in atomic mass units.
        axial_frequency: Of the centre of mass along the chain, in hertz.
        radial_frequency: The same across it.
        detuning: The beat note less ``radial_frequency``, in hertz.
        rabi_frequency: The carrier's, in hertz: one for all ions, or one for each.
        wavenumber: The beams' difference along the modes, in radians per metre. The default is
            that of 355 nm beams at right angles.

    Raises:
        ValueError: If the chain would not be linear, or the beat note lies on a mode.
    """
    _require_ions(num_ions)
    positive = {"mass": mass, "axial_frequency": axial_frequency, "wavenumber": wavenumber}
    for name, value in (positive | {"radial_frequency": radial_frequency}).items():
        if not 0 < value < math.inf:
            raise ValueError(f"{name} must be positive and finite, not {value!r}.")
    rabi = math.tau * np.asarray(rabi_frequency, float)
    if rabi.shape not in ((), (num_ions,)) or not np.isfinite([*rabi.ravel(), detuning]).all():
        raise ValueError(f"detuning must be a number, and rabi_frequency one or {num_ions}.")
    chain = linear_chain(num_ions)
    squares = radial_frequency**2 - axial_frequency**2 * (chain.axial_ratios**2 - 1) / 2
    if squares.min() <= 0:
        least = math.sqrt(radial_frequency**2 - squares.min())
        raise ValueError(
            f"{num_ions} ions would buckle into a zigzag. Raise radial_frequency above "
            f"{least:.4g} Hz, or lower axial_frequency."
        )
    gaps = (radial_frequency + detuning) ** 2 - squares
    if np.abs(gaps).min() < 1e-9 * radial_frequency**2:
        raise ValueError(f"detuning={detuning!r} puts the beat note on a mode. Move it off.")
    recoil = scipy.constants.hbar * wavenumber**2 / (mass * scipy.constants.atomic_mass)
    driven = chain.vectors * rabi.reshape(-1, 1)
    rates = recoil * (driven / (math.tau**2 * gaps)) @ driven.T
    return np.asarray(np.triu(rates, 1) + np.triu(rates, 1).T)


class Chain(NamedTuple):
    """Equal ions in a harmonic well, in the units of James, Appl. Phys. B 66, 181 (1998).

    Attributes:
        positions: At equilibrium.
        axial_ratios: Each axial mode's frequency over the lowest.
        vectors: A column for each mode. The radial modes have the same.
    """

    positions: Reals
    axial_ratios: Reals
    vectors: Reals


def linear_chain(num_ions: int) -> Chain:
    """The equilibrium and the modes of a chain."""

    def gaps(positions: Reals) -> Reals:
        return np.subtract.outer(positions, positions) + np.diag([math.inf] * num_ions)

    def forces(positions: Reals) -> Reals:
        return positions - (np.sign(gaps(positions)) / gaps(positions) ** 2).sum(axis=1)

    def hessian(positions: Reals) -> Reals:
        springs = 2 / np.abs(gaps(positions)) ** 3
        return np.diag(1 + springs.sum(axis=1)) - springs

    start = (np.arange(num_ions) - (num_ions - 1) / 2) * 2 / num_ions**0.56
    positions = np.sort(scipy.optimize.root(forces, start, jac=hessian, tol=1e-13).x)
    if np.abs(forces(positions)).max() > 1e-8:
        raise ArithmeticError(f"No equilibrium was found for {num_ions} ions.")
    squares, vectors = np.linalg.eigh(hessian(positions))
    return Chain(positions, np.sqrt(squares), vectors)


def _require_ions(num_ions: int) -> None:
    if isinstance(num_ions, bool) or not isinstance(num_ions, numbers.Integral) or num_ions < 1:
        raise ValueError(f"num_ions must be a positive integer, not {num_ions!r}.")
