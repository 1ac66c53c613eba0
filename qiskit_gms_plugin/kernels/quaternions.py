"""The arithmetic of single-qubit gates ``(a, b)``, the matrices ``[[a, -b*], [b, a*]]``."""

from __future__ import annotations

import cython
from cython.cimports.libc.math import cos, sin, sqrt

Real = cython.typedef(cython.double)
Complex = cython.typedef(cython.doublecomplex)
Gate = tuple[complex, complex]
Vector = tuple[float, float, float]


def multiply(later: Gate, earlier: Gate) -> Gate:
    """The gate that applies ``earlier`` and then ``later``."""
    a: Complex
    b: Complex
    c: Complex
    d: Complex
    (a, b), (c, d) = later, earlier
    return a * c - b.conjugate() * d, b * c + a.conjugate() * d


def renormalised(gate: Gate) -> Gate:
    """The gate with the norm 1 that long products lose."""
    a: Complex
    b: Complex
    a, b = gate
    norm: Real = sqrt(a.real * a.real + a.imag * a.imag + (b.real * b.real + b.imag * b.imag))
    if norm == 1.0:
        return gate
    return complex(a.real / norm, a.imag / norm), complex(b.real / norm, b.imag / norm)


def rotation(axis: Vector, angle: Real) -> Gate:
    """The rotation about a unit vector."""
    x: Real
    y: Real
    z: Real
    x, y, z = axis
    sine: Real = sin(angle / 2)
    return complex(cos(angle / 2), -z * sine), complex(y * sine, -x * sine)


def pulled_back_z(gate: Gate) -> Vector:
    """The axis ``U^dagger Z U``: what a Z after the gate was before it."""
    a: Complex
    b: Complex
    a, b = gate
    product: Complex = a * b
    z: Real = a.real * a.real + a.imag * a.imag - (b.real * b.real + b.imag * b.imag)
    return -2 * product.real, -2 * product.imag, z
