"""Cancels one circuit against another: one link of the chain from a source to its result."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from qiskit_gms_plugin.algebra import gf2
from qiskit_gms_plugin.algebra.pauli import Pauli
from qiskit_gms_plugin.verification.proof.miter import cancelled, shortened
from qiskit_gms_plugin.verification.proof.product import Product
from qiskit_gms_plugin.verification.proof.steps import (
    Controlled,
    Fence,
    Step,
    UnreadableError,
    is_phase,
    undone,
)
from qiskit_gms_plugin.verification.proof.witness import changed_observable


class Terms(NamedTuple):
    """What must agree between two circuits of ``width`` qubits.

    Attributes:
        zeros: The mask of the qubits that start in zero.
        measured: The mask of those that are measured in the end.
        only_counts: Whether nothing else is seen of the output.
    """

    width: int
    zeros: int = 0
    measured: int = 0
    only_counts: bool = False


class Link:
    """An ``earlier`` circuit U and a ``later`` one V. ``Product`` explains the last arguments.

    Zero inputs show in U^dagger V, and what measurements hide in U V^dagger.

    Attributes:
        holds: Whether the two agree, given that the partners of fences do.
    """

    def __init__(
        self,
        earlier: Sequence[Step],
        later: Sequence[Step],
        terms: Terms,
        noise: float,
        deadline: float,
    ) -> None:
        self._terms, self._marked = terms, dict[int, Controlled | Fence]()
        for sign, steps in ((-1, earlier), (1, later)):
            own = (step for step in steps if isinstance(step, Controlled | Fence))
            self._marked.update({sign * number: step for number, step in enumerate(own, 1)})
        numbers = {id(step): number for number, step in self._marked.items()}
        width, zeros, measured, only_counts = terms
        empty = Product(width, noise, deadline, zeros)
        self._forward = self._product = cancelled(later, undone(earlier), numbers, empty)
        self.holds = _keeps_input(self._forward, width, zeros)
        if not self.holds and (measured or only_counts):
            empty = Product(width, noise, deadline)
            self._product = cancelled(undone(later), earlier, numbers, empty)
            self.holds = _is_unseen(self._product, terms)

    def partners(self) -> tuple[dict[int, Fence], float]:
        """By the identity of each earlier fence, its later one. And the angles that were rounded.

        Raises:
            UnreadableError: If a fence or a multiply-controlled gate has no equal partner.
        """
        partners, error, fences = self._product.partners, self._product.error, {}
        for number, own in self._marked.items():
            other = self._marked.get(partners.get(number, 0))
            if other is None or len(own.qubits) != len(other.qubits):
                raise UnreadableError("its measurements and control flow do not pair up")
            if isinstance(own, Controlled) and isinstance(other, Controlled):
                error += abs(own.low) * is_phase(own)
                error += abs(own.low - other.low) + abs(own.high - other.high)
            elif number < 0 and isinstance(other, Fence):
                fences[id(own)] = other
        return fences, error

    def witness(self, least: float) -> str | None:
        """Words for an observable on which the circuits differ by more than ``least``."""
        width, zeros, measured, only_counts = self._terms
        if self._marked:
            return None
        if not measured and not only_counts:
            found = changed_observable(self._forward, _generators(width, zeros), zeros, least)
            words = f"the compiled circuit followed by the original's inverse changes {found}"
        elif not zeros:
            found = changed_observable(self._product, _generators(width, measured), 0, least)
            words = f"the two disagree on the observable {found} at their outputs"
        else:
            return None
        return words if found else None

    def left(self) -> str:
        """Words for what has not cancelled."""
        if not (rotations := self._forward.rotations):
            return "all rotations cancel, but a Clifford is left"
        qubits = sorted({qubit for x, z, _, _ in rotations for qubit in gf2.bits(x | z)})
        shown = ", ".join(map(str, qubits[:8])) + ", ..." * (len(qubits) > 8)
        return f"{len(rotations)} rotations are left, on qubits {shown}"


def _generators(width: int, only_z: int) -> list[Pauli]:
    """Z on every qubit, and X on those outside a mask."""
    xs = [(1 << qubit, 0) for qubit in range(width) if not only_z >> qubit & 1]
    return [(0, 1 << qubit) for qubit in range(width)] + xs


def _keeps_input(product: Product, width: int, zeros: int) -> bool:
    """Whether the product does nothing if some qubits are zero."""
    if zeros and not any(each.x & zeros for each in product.rotations):
        stripped = [each._replace(z=each.z & ~zeros) for each in product.rotations]
        product.rejoin([each for each in stripped if each.x | each.z or each.mark])
        shortened(product)
    return not product.rotations and _fixes(product, _generators(width, zeros), zeros)


def _is_unseen(product: Product, terms: Terms) -> bool:
    """Whether the product changes nothing that the measurements after it leave to be seen."""
    width, _, measured, only_counts = terms
    seen = (
        [(0, 1 << q) for q in gf2.bits(measured)] if only_counts else _generators(width, measured)
    )
    for x, z, _, mark in product.rotations:
        if mark or (x & measured if only_counts else x or z & ~measured):
            return False
    return _fixes(product, seen, 0)


def _fixes(product: Product, paulis: Sequence[Pauli], ignored: int) -> bool:
    """Whether the Clifford keeps some Paulis, but for factors Z on the qubits of a mask."""
    images = ((pauli, product.tableau.pull_back(*pauli)) for pauli in paulis)
    return all((x, z & ~ignored, sign) == (p[0], p[1] & ~ignored, 0) for p, (x, z, sign) in images)
