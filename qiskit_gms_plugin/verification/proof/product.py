"""A product of Pauli rotations and then one Clifford, which shortens itself as it grows."""

from __future__ import annotations

import math
import time
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import islice, pairwise, takewhile
from typing import NamedTuple

from qiskit_gms_plugin.algebra.pauli import Pauli, SignedPauli, conjugated
from qiskit_gms_plugin.verification.proof.clusters import Algebra
from qiskit_gms_plugin.verification.proof.tableau import InverseTableau

# The most rotations in a cluster, and the neighbours that each new one tries to start one with.
_LARGEST_CLUSTER = 400
_NEIGHBOURS = 3


class Mark(NamedTuple):
    """Stands for an unknown angle: one ``part`` of the instruction ``fence``, which is no gate.

    If two circuits agree for all angles about X and Z on some qubits, then they agree for any
    operator there, by linearity.
    """

    fence: int
    part: Hashable


class Rotation(NamedTuple):
    """``exp(-i/2 * angle * P)``. With a ``mark``, the angle is only the sign of the unknown one."""

    x: int
    z: int
    angle: float
    mark: Mark | None = None


class Product:
    """The ``rotations``, in the order in which they run, and then the Clifford ``tableau``.

    Args:
        num_qubits: Its width.
        noise: An angle this near to a Clifford one is rounded.
        deadline: When to raise ``TimeoutError``, by ``time.monotonic``.
        zeros: The mask of the qubits that start in zero. What is then only a phase is dropped.

    Attributes:
        error: The sum of the angles that were rounded, which bounds twice the distance in norm.
        partners: For each fence whose marks have cancelled, the one that they cancelled with.
        clusters: Whether to multiply out small clusters, beyond merging rotations that meet.
    """

    def __init__(self, num_qubits: int, noise: float, deadline: float, zeros: int = 0) -> None:
        self.rotations: list[Rotation] = []
        self.tableau = InverseTableau(num_qubits)
        self.error = 0.0
        self.partners: dict[int, int] = {}
        self.clusters = False
        self.noise, self._deadline, self._zeros = noise, deadline, zeros
        self._present: Counter[Pauli] = Counter()
        # The rotations that are still to join, the first of them last.
        self._waiting: list[Rotation] = []

    def rotate(self, x: int, z: int, angle: float, mark: Mark | None = None) -> None:
        """Follow the product by a rotation."""
        if not mark and (turns := self._turns(angle)) is not None:
            self.tableau.rotate(x, z, turns)
            return
        self._waiting.append(_signed(self.tableau.pull_back(x, z), angle, mark))
        self._settle()

    def shorten_on(self, first: int, second: int) -> None:
        """Multiply out the last rotations that, at the product's end, act on just two qubits."""
        rows = self.tableau.rows
        if self._shorten(Algebra([(rows[2 * q], rows[2 * q + 1]) for q in (first, second)])):
            self._settle()

    def rejoin(self, rotations: Sequence[Rotation]) -> None:
        """Replace the rotations by equivalent ones, each of which may cancel as it joins."""
        self._waiting, self.rotations = list(rotations[::-1]), []
        self._present.clear()
        self._settle()

    def _turns(self, angle: float) -> int | None:
        turns = round(angle / (math.pi / 2))
        if (residue := abs(angle - turns * math.pi / 2)) > self.noise:
            return None
        self.error += residue
        return turns

    def _settle(self) -> None:
        while self._waiting:
            if time.monotonic() > self._deadline:
                raise TimeoutError
            x, z, angle, mark = new = self._waiting.pop()
            if not mark and (turns := self._turns(angle)) is not None:
                self._absorb((x, z), turns)
            elif not (self._present[x, z] and self._merge(new)) and not self._is_phase(new):
                self.rotations.append(new)
                self._present[x, z] += 1
                if self.clusters and not mark:
                    self._shorten_last()

    def _is_phase(self, new: Rotation) -> bool:
        if new.x or new.z & ~self._zeros or new.mark:
            return False
        return not any((each.x & new.z).bit_count() & 1 for each in self.rotations)

    def _absorb(self, axis: Pauli, turns: int) -> None:
        """Move a Clifford rotation from before the waiting ones into the tableau."""
        if not turns % 4:
            return
        x, z = axis
        rows, waiting = self.tableau.rows, self._waiting
        for index, row in enumerate(rows):
            if (row[0] & z ^ row[1] & x).bit_count() & 1:
                rows[index] = conjugated(row, axis, -turns)
        for index, (own_x, own_z, angle, mark) in enumerate(waiting):
            if (own_x & z ^ own_z & x).bit_count() & 1:
                waiting[index] = _signed(conjugated((own_x, own_z, 0), axis, -turns), angle, mark)

    def _merge(self, new: Rotation) -> bool:
        """Join a rotation with an earlier one about the same Pauli, if all between commute."""
        x, z, angle, mark = new
        for index in reversed(range(len(self.rotations))):
            old_x, old_z, old_angle, old_mark = self.rotations[index]
            if (old_x & z ^ old_z & x).bit_count() & 1:
                return False
            if old_x == x and old_z == z:
                if mark is old_mark is None:
                    self._waiting.append(Rotation(x, z, angle + old_angle))
                elif not (mark and old_mark and angle == -old_angle and self._pair(old_mark, mark)):
                    continue
                self._remove(index)
                return True
        return False

    def _pair(self, old: Mark, new: Mark) -> bool:
        """Fences of the second circuit are negative. Each may have one partner."""
        partners = self.partners
        if old.part != new.part or old.fence * new.fence > 0:
            return False
        if partners.get(old.fence, new.fence) != new.fence:
            return False
        if partners.get(new.fence, old.fence) != old.fence:
            return False
        partners[old.fence], partners[new.fence] = new.fence, old.fence
        return True

    def _remove(self, index: int) -> Rotation:
        self._present[self.rotations[index][:2]] -= 1
        return self.rotations.pop(index)

    def _shorten_last(self) -> None:
        x, z, _, _ = self.rotations[-1]
        tried = 0
        for other_x, other_z, _, mark in reversed(self.rotations):
            if (other_x & z ^ other_z & x).bit_count() & 1:
                paulis = (x, z), (other_x, other_z), (x ^ other_x, z ^ other_z)
                is_worth_it = not mark and sum(map(self._present.__getitem__, paulis)) > 2
                if is_worth_it and self._shorten(Algebra([((x, z, 0), (other_x, other_z, 0))])):
                    return
                if (tried := tried + 1) == _NEIGHBOURS:
                    return

    def _shorten(self, algebra: Algebra) -> bool:
        """Replace the last rotations of an algebra by fewer, if there are any."""
        members = [i for i, each in enumerate(self.rotations) if each[:2] in algebra.planes]
        members = members[: -_LARGEST_CLUSTER - 1 : -1]
        own = (self.rotations[index] for index in members)
        gates = [((x, z), angle) for x, z, angle, _ in takewhile(lambda each: not each.mark, own)]
        # Whether the members can be brought together takes longer to tell than what that saves.
        reachable = self._reachable(members)
        best, taken, saving, reached = None, 0, 0, 0
        for size, matrix in enumerate(algebra.products(gates), 1):
            factors = algebra.factors(matrix, self.noise) if size > 2 else None
            if factors and size - factors.others > saving:
                if (reached := reached + len([*islice(reachable, size - reached)])) < size:
                    break
                best, taken, saving = factors, size, size - factors.others
                if len(algebra.planes) == 3:
                    # What is left joins again, and then tries to go further.
                    break
        if best is None:
            return False
        # What must run after a member goes after them all.
        cluster, moved, followers = set(members[:taken]), _Blockers(), []
        for index in range(members[taken - 1], len(self.rotations)):
            x, z, _, _ = self.rotations[index]
            if index in cluster or moved.block(x, z):
                moved.add(x, z)
                followers.append(index)
        for index in reversed(followers):
            rotation = self._remove(index)
            if index not in cluster:
                self._waiting.append(rotation)
        self._waiting += [_signed(pauli, angle) for pauli, angle in reversed(best.rotations)]
        self.error += best.error
        return True

    def _reachable(self, members: Sequence[int]) -> Iterator[int]:
        """The places, from the last backwards, for as long as they can be brought together."""
        # Other rotations that must run before a member, and both together.
        between, either = _Blockers(), _Blockers()
        for later, index in pairwise([len(self.rotations), *members]):
            x, z, _, _ = self.rotations[index]
            if between.block(x, z):
                return
            for other_x, other_z, _, _ in self.rotations[later - 1 : index : -1]:
                if either.block(other_x, other_z):
                    if (other_x & z ^ other_z & x).bit_count() & 1:
                        return
                    between.add(other_x, other_z)
                    either.add(other_x, other_z)
            either.add(x, z)
            yield index


class _Blockers:
    """Some Paulis, and a quick test of whether another commutes with them all."""

    def __init__(self) -> None:
        self._paulis: list[Pauli] = []
        self._xs = self._zs = 0

    def add(self, x: int, z: int) -> None:
        self._paulis.append((x, z))
        self._xs, self._zs = self._xs | x, self._zs | z

    def block(self, x: int, z: int) -> bool:
        if not (self._xs & z or self._zs & x):
            return False
        return any((a & z ^ b & x).bit_count() & 1 for a, b in reversed(self._paulis))


def _signed(pauli: SignedPauli, angle: float, mark: Mark | None = None) -> Rotation:
    return Rotation(pauli[0], pauli[1], -angle if pauli[2] else angle, mark)
