"""A growing list of ops, in which the single-qubit gates between two others are merged."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import cython
from cython.cimports.libc.math import sqrt

Real = cython.typedef(cython.double)
Complex = cython.typedef(cython.doublecomplex)
Gate = tuple[complex, complex]

_new = tuple.__new__


@cython.final
@cython.cclass
class _Product:
    a: Complex
    b: Complex

    @cython.cfunc
    def normalised(self) -> Gate:
        a: Complex = self.a
        b: Complex = self.b
        norm: Real = sqrt(a.real * a.real + a.imag * a.imag + (b.real * b.real + b.imag * b.imag))
        return complex(a.real / norm, a.imag / norm), complex(b.real / norm, b.imag / norm)


@cython.cclass
class OpStream:
    """Single-qubit gates wait until another op reaches their qubit.

    Args:
        local_type: The named tuple of a qubit and a gate. Every other op has ``qubits``.
    """

    _local_type: Any
    _ops: list[Any]
    _waiting: dict[int, Any]

    def __init__(self, local_type: Any) -> None:
        self._local_type, self._ops, self._waiting = local_type, [], {}

    def local(self, qubit: Any, gate: Gate) -> None:
        """Append a single-qubit gate."""
        self._multiply(qubit, gate[0], gate[1])

    def append(self, op: Any) -> None:
        """Append any op."""
        self._append(op)

    def append_all(self, ops: Iterable[Any]) -> None:
        """Append ops in order."""
        for op in ops:
            self._append(op)

    def append_about(self, op: Any, axes: Mapping[int, int], turns: Mapping[int, Gate]) -> None:
        """Append an op between the ``turns`` of its qubits' axes, and their inverses."""
        for qubit in op.qubits:
            if (gate := turns.get(axes[qubit])) is not None:
                self._multiply(qubit, gate[0], gate[1])
        self._append(op)
        for qubit in op.qubits:
            if (gate := turns.get(axes[qubit])) is not None:
                a: Complex = gate[0]
                b: Complex = gate[1]
                self._multiply(qubit, a.conjugate(), -b)

    def discard_waiting(self, qubit: Any) -> None:
        """Forget a qubit's waiting gates. Multiplying by their inverse would square their error."""
        self._waiting.pop(qubit, None)

    def waiting(self, qubit: Any) -> Gate:
        """The product of a qubit's gates since its last other op."""
        product: _Product = self._waiting.get(qubit)
        return (1 + 0j, 0j) if product is None else product.normalised()

    def finished_ops(self) -> Sequence[Any]:
        """All the ops, those that still waited last."""
        self._flush(sorted(self._waiting))
        return self._ops

    @cython.cfunc
    def _append(self, op: Any) -> cython.void:
        if type(op) is self._local_type:
            qubit, gate = cython.cast(tuple, op)
            self._multiply(qubit, gate[0], gate[1])
        else:
            self._flush(op.qubits)
            self._ops.append(op)

    @cython.cfunc
    def _multiply(self, qubit: Any, a: Complex, b: Complex) -> cython.void:
        product: _Product = self._waiting.get(qubit)
        if product is None:
            product = self._waiting[qubit] = _Product.__new__(_Product)
            product.a, product.b = a, b
        else:
            product.a, product.b = (
                a * product.a - b.conjugate() * product.b,
                b * product.a + a.conjugate() * product.b,
            )

    @cython.cfunc
    def _flush(self, qubits: Any) -> cython.void:
        for qubit in qubits:
            product: _Product = self._waiting.pop(qubit, None)
            if product is not None:
                self._ops.append(_new(self._local_type, (qubit, product.normalised())))
