"""Single-qubit gates of determinant one: ``(a, b)`` is the matrix ``[[a, -b*], [b, a*]]``."""

from __future__ import annotations

import cmath
import math

import numpy as np
from numpy.typing import NDArray

from qiskit_gms_plugin.algebra.pauli import X, Y, Z
from qiskit_gms_plugin.kernels import quaternions

Gate = tuple[complex, complex]
Vector = tuple[float, float, float]

# What floating point leaves of a zero after many products.
NOISE = 1e-11

IDENTITY: Gate = (1 + 0j, 0j)
UNIT: dict[int, Vector] = {X: (1.0, 0.0, 0.0), Y: (0.0, 1.0, 0.0), Z: (0.0, 0.0, 1.0)}

multiply, renormalised = quaternions.multiply, quaternions.renormalised
rotation, pulled_back_z = quaternions.rotation, quaternions.pulled_back_z


def inverse(gate: Gate) -> Gate:
    """The gate that undoes this one."""
    return gate[0].conjugate(), -gate[1]


def rz(angle: float) -> Gate:
    """The rotation about Z."""
    return cmath.exp(-0.5j * angle), 0j


def equatorial(theta: float, phi: float) -> Gate:
    """Qiskit's ``r(theta, phi)``."""
    return rotation((math.cos(phi), math.sin(phi), 0.0), theta)


def axis_and_angle(gate: Gate) -> tuple[Vector, float]:
    """The rotation that equals the gate, by an angle from 0 to 2 pi."""
    a, b = gate
    sine = math.hypot(b.imag, b.real, a.imag)
    axis = (-b.imag / sine, b.real / sine, -a.imag / sine) if sine else UNIT[Z]
    return axis, 2 * math.atan2(sine, a.real)


def rotated(gate: Gate, vector: Vector) -> Vector:
    """The axis ``U v U^dagger``."""
    a, b = multiply(multiply(gate, rotation(vector, math.pi)), inverse(gate))
    return -b.imag, b.real, -a.imag


def cross(u: Vector, v: Vector) -> Vector:
    """The vector product."""
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


def dot(u: Vector, v: Vector) -> float:
    """The scalar product."""
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


def normalised(vector: Vector) -> Vector:
    """The unit vector in the same direction."""
    length = math.hypot(*vector)
    return vector[0] / length, vector[1] / length, vector[2] / length


def angle_about(axis: Vector, start: Vector, end: Vector) -> float:
    """The rotation about ``axis`` that brings ``start`` closest to ``end``."""
    start, end = cross(axis, start), cross(axis, end)
    return math.atan2(dot(axis, cross(start, end)), dot(start, end))


def euler_angles(gate: Gate, last: int, middle: int, first: int) -> tuple[float, float, float]:
    """The angles of a gate about three different letters, in the order of the arguments."""
    angles = []
    for letter in (first, middle):
        source = rotated(inverse(gate), UNIT[last])
        is_free = math.hypot(*cross(source, UNIT[letter])) < NOISE
        angles.append(0.0 if is_free else angle_about(UNIT[letter], source, UNIT[last]))
        gate = multiply(gate, rotation(UNIT[letter], -angles[-1]))
    axis, angle = axis_and_angle(gate)
    return math.copysign(angle, dot(axis, UNIT[last])), angles[1], angles[0]


def pulse_and_z(gate: Gate) -> tuple[float, float, float]:
    """``theta, phi, turn`` with ``gate = rz(turn) @ equatorial(theta, phi)``."""
    a, b = gate
    if abs(b) < NOISE:
        return 0.0, 0.0, -2 * cmath.phase(a)
    if abs(a) < NOISE:
        return math.pi, 0.0, 2 * cmath.phase(1j * b)
    return 2 * math.atan2(abs(b), abs(a)), cmath.phase(1j * a * b), -2 * cmath.phase(a)


def gate_to_matrix(gate: Gate) -> NDArray[np.complex128]:
    """The gate's 2 by 2 matrix."""
    a, b = gate
    return np.array([[a, -b.conjugate()], [b, a.conjugate()]])


def matrix_to_gate(matrix: NDArray[np.complex128]) -> tuple[Gate, float]:
    """A unitary as a gate and a global phase."""
    (a, c), (b, d) = matrix.tolist()
    phase = cmath.phase(a * d - b * c) / 2
    scale = cmath.exp(-1j * phase) / math.hypot(abs(a), abs(b))
    return (a * scale, b * scale), phase


# Conjugating by these turns each letter into Z.
TO_Z: dict[int, Gate] = {
    X: rotation(UNIT[Y], -math.pi / 2),
    Y: rotation(UNIT[X], math.pi / 2),
    Z: IDENTITY,
}
FROM_Z = {letter: inverse(gate) for letter, gate in TO_Z.items()}
FLIP: Gate = (0j, -1j)
HADAMARD = rotation(normalised((1.0, 0.0, 1.0)), math.pi)
