"""Splits one qubit's local gates into rotations about Paulis, and a Clifford that comes last."""

from __future__ import annotations

from typing import Any

import cython
from cython.cimports.libc.math import asin, atan2, ceil, cos, fabs, floor, sin, sqrt

Letter = cython.typedef(cython.int)
Real = cython.typedef(cython.double)
Complex = cython.typedef(cython.doublecomplex)
Gate = tuple[complex, complex]

X = cython.declare(cython.int, 1)
Z = cython.declare(cython.int, 2)
Y = cython.declare(cython.int, 3)
PI = cython.declare(cython.double, 3.141592653589793)
# What floating point leaves of a zero: in a vector after many products, and in an angle.
NOISE = cython.declare(cython.double, 1e-11)
ANGLE_NOISE = cython.declare(cython.double, 1e-10)

_new = tuple.__new__


@cython.final
@cython.cclass
class Wire:
    """The local gate that one qubit still owes, which gives off rotations only when it must.

    Args:
        qubit: Its index.
        rotations: Where it appends them.
        rotation_type: The named tuple of X bits, Z bits, an angle and its whole quarter turns.
        rounding: Has the ``largest`` angle that may be dropped, and says if it ``drops`` one.
    """

    bit: object
    rotations: list[Any]
    rotation_type: Any
    rounding: Any
    largest: Real
    a: Complex
    b: Complex
    # Once settled, a Z after the owed gate is this letter before it, with this sign. Else 0.
    axis: Letter
    sign: cython.int
    coupling_axis: Letter
    # The vector at hand.
    x: Real
    y: Real
    z: Real

    def __init__(self, qubit: Any, rotations: list[Any], rotation_type: Any, rounding: Any) -> None:
        self.bit, self.rotations, self.rotation_type = 1 << qubit, rotations, rotation_type
        self.rounding, self.largest = rounding, rounding.largest
        self.a, self.b = 1 + 0j, 0j
        self.axis, self.sign, self.coupling_axis = Z, 1, Z

    def apply(self, gate: Gate) -> None:
        """Follow by a local gate."""
        a: Complex = gate[0]
        b: Complex = gate[1]
        self.a, self.b = a * self.a - b.conjugate() * self.b, b * self.a + a.conjugate() * self.b
        self.sign = 0

    def rotate_about_z(self, angle: Any) -> None:
        """Follow by a Z rotation whose angle is not known."""
        self.settle()
        self.record(self.mask(X), self.mask(Z), angle if self.sign > 0 else -angle, None)

    def couple(self, other: Wire, angle: Any, turns: Any) -> None:
        """Follow by a ZZ rotation with another wire."""
        self.settle()
        other.settle()
        self.coupling_axis, other.coupling_axis = self.axis, other.axis
        if self.sign != other.sign:
            angle, turns = -angle, turns and -turns
        self.record(self.mask(X) | other.mask(X), self.mask(Z) | other.mask(Z), angle, turns)

    def finish(self) -> Gate:
        """Give off rotations until the owed gate is Clifford, and return that."""
        if self.a != 1 or self.b != 0:
            self.settle()
            self.pull_back(X)
            self.rotate_into_plane(self.axis)
        return self.a, self.b

    @cython.cfunc
    def mask(self, part: Letter) -> object:
        return self.bit if self.axis & part else 0

    @cython.cfunc
    def record(self, x: object, z: object, angle: Any, turns: Any) -> cython.void:
        self.rotations.append(_new(self.rotation_type, (x, z, angle, turns)))

    @cython.cfunc
    def settle(self) -> cython.void:
        """Give off rotations until a Z after the owed gate is a Pauli before it."""
        if self.sign:
            return
        self.pull_back(Z)
        if self.count_parts() > 1:
            self.drop_residue()
            if self.count_parts() == 3:
                self.rotate_first_of_two()
                self.pull_back(Z)
                self.drop_residue()
            if self.count_parts() > 1:
                about: Letter = X if fabs(self.x) <= fabs(self.y) else Y
                self.rotate_into_plane(about if fabs(self.part(about)) <= fabs(self.z) else Z)
            self.pull_back(Z)
        self.axis = X if fabs(self.x) > 0.5 else Y if fabs(self.y) > 0.5 else Z
        self.sign = 1 if self.x + self.y + self.z > 0 else -1

    @cython.cfunc
    @cython.exceptval(check=False)
    def pull_back(self, letter: Letter) -> cython.void:
        """Take the axis ``U^dagger P U`` in hand, for the owed gate ``U``."""
        a: Complex = self.a
        b: Complex = self.b
        if letter == Z:
            self.x, self.y = -2 * (a * b).real, -2 * (a * b).imag
            self.z = a.real * a.real + a.imag * a.imag - (b.real * b.real + b.imag * b.imag)
        elif letter == X:
            self.x, self.y = (a * a - b * b).real, (a * a - b * b).imag
            self.z = 2 * (a.conjugate() * b).real
        else:
            self.x, self.y = -(a * a + b * b).imag, (a * a + b * b).real
            self.z = 2 * (a.conjugate() * b).imag

    @cython.cfunc
    @cython.exceptval(check=False)
    def part(self, letter: Letter) -> Real:
        return self.x if letter == X else self.y if letter == Y else self.z

    @cython.cfunc
    @cython.exceptval(check=False)
    def count_parts(self) -> cython.int:
        return (fabs(self.x) > NOISE) + (fabs(self.y) > NOISE) + (fabs(self.z) > NOISE)

    @cython.cfunc
    def drop_residue(self) -> cython.void:
        """Turn the owed gate by what may be rounded, so that tiny parts of the vector vanish."""
        x: Real = self.x
        y: Real = self.y
        z: Real = self.z
        if not (self.is_residue(x) or self.is_residue(y) or self.is_residue(z)):
            return
        top: Real = max(fabs(x), fabs(y), fabs(z))
        u: Real = self.cleaned(x, top)
        v: Real = self.cleaned(y, top)
        w: Real = self.cleaned(z, top)
        length: Real = sqrt(u * u + v * v + w * w)
        u, v, w = u / length, v / length, w / length
        self.x, self.y, self.z = u, v, w
        cosine: Real = u * x + v * y + w * z
        x, y, z = v * z - w * y, w * x - u * z, u * y - v * x
        sine: Real = sqrt(x * x + y * y + z * z)
        if sine > 1e-15:
            self.precede(x / sine, y / sine, z / sine, atan2(sine, cosine))

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_residue(self, part: Real) -> cython.bint:
        return NOISE / 1e4 < fabs(part) <= self.largest

    @cython.cfunc
    def cleaned(self, part: Real, top: Real) -> Real:
        return 0.0 if fabs(part) < top and self.drops(asin(fabs(part))) else part

    @cython.cfunc
    def drops(self, angle: Real) -> cython.bint:
        return angle <= ANGLE_NOISE or (angle <= self.largest and self.rounding.drops(angle))

    @cython.cfunc
    def rotate_first_of_two(self) -> cython.void:
        """Prefer a pair of rotations that leaves a Clifford, then one that merges backwards."""
        vector = self.x, self.y, self.z
        side: Letter
        letter: Letter
        for side in (X, Y):
            self.pull_back(side)
            for letter in (X, Y, Z):
                if letter != self.axis and fabs(self.part(letter)) < NOISE:
                    self.rotate_into_plane(letter)
                    return
        self.x, self.y, self.z = vector
        self.rotate_into_plane(self.axis)

    @cython.cfunc
    def rotate_into_plane(self, about: Letter) -> cython.void:
        """Turn the vector towards the last coupling's axis, so that two couplings can cancel."""
        is_free: cython.bint = about == self.coupling_axis
        goal: Letter = (Y if about == X else X) if is_free else self.coupling_axis
        # The letters 1, 3, 2 are X, Y, Z, so this tells whether about x goal is the third axis.
        side: Real = self.part(about ^ goal) * (-1 if goal == (about + 1) % 3 + 1 else 1)
        angle: Real = atan2(side, self.part(goal))
        if is_free:
            angle -= _nearest_quarter_turn(angle)
        else:
            angle -= ceil(angle / PI - 0.5 - ANGLE_NOISE) * PI
        exact: Real = _nearest_quarter_turn(angle)
        if self.drops(fabs(angle - exact)):
            angle -= exact
        else:
            self.record(self.bit if about & X else 0, self.bit if about & Z else 0, angle, None)
        self.precede(about == X, about == Y, about == Z, -angle)

    @cython.cfunc
    def precede(self, x: Real, y: Real, z: Real, angle: Real) -> cython.void:
        """Put the rotation about a unit vector before the owed gate."""
        sine: Real = sin(angle / 2)
        c: Complex = complex(cos(angle / 2), -z * sine)
        d: Complex = complex(y * sine, -x * sine)
        self.a, self.b = self.a * c - self.b.conjugate() * d, self.b * c + self.a.conjugate() * d


@cython.cfunc
@cython.exceptval(check=False)
def _nearest_quarter_turn(angle: Real) -> Real:
    """Of two that are as near, the even one."""
    turns: Real = floor(angle / (PI / 2) + 0.5)
    if turns - angle / (PI / 2) == 0.5 and floor(turns / 2) != turns / 2:
        turns -= 1
    return turns * (PI / 2)
