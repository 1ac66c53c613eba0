"""The gates of a trap that Qiskit does not have."""

from __future__ import annotations

import itertools
import math
import numbers
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from qiskit.circuit import (
    AnnotatedOperation,
    Gate,
    InverseModifier,
    Operation,
    Parameter,
    ParameterExpression,
    QuantumCircuit,
)

from qiskit_gms_plugin.program.angles import HALF_PI, Angle
from qiskit_gms_plugin.program.ops import Angles, Cliques, Graph, Pair, pair


class _TrapGate(Gate):
    """A gate whose ``params`` are its angles, which Qiskit rebinds by writing into that list."""

    def __init__(self, name: str, num_qubits: int, angles: list[Angle], label: str | None) -> None:
        self._num_angles = len(angles)
        self._can_be_misread = len(_parameters_in(angles)) >= len(angles)
        super().__init__(name, num_qubits, angles, label=label)

    @property
    def params(self) -> list[Angle]:
        """The angles. While they are unbound, a zero may follow them.

        Qiskit's OpenQASM 3 exporter takes a gate's ``params`` for its definition's parameters
        whenever there are equally many. Where that is wrong, the zero makes it raise instead.
        """
        params: list[Angle] = super().params
        if self._can_be_misread:
            del params[self._num_angles :]
            symbols = _parameters_in(params)
            if len(symbols) == len(params) and params != _in_circuit_order(symbols):
                params.append(0.0)
        return params

    @params.setter
    def params(self, angles: Iterable[Angle]) -> None:
        Gate.params.fset(self, angles)

    @property
    def _angles(self) -> list[Angle]:
        return list(map(_plain, self.params[: self._num_angles]))

    @property
    def definition(self) -> QuantumCircuit:
        """The gate in ``rxx`` or ``r``. It is never stored, so that it follows every binding."""
        return self._in_standard_gates()

    @definition.setter
    def definition(self, circuit: QuantumCircuit | None) -> None:
        if circuit is not None:
            raise AttributeError(f"The definition of {self.name!r} follows from its angles.")

    def _in_standard_gates(self) -> QuantumCircuit:
        raise NotImplementedError


class GMSGate(_TrapGate):
    r"""A global Mølmer-Sørensen gate, :math:`\exp(-\frac{i}{2}\sum_{i<j}\theta_{ij} X_i X_j)`.

    Args:
        num_qubits: The qubits that the gate spans, at least two.
        theta: One angle for all pairs; a symmetric or triangular matrix with a zero diagonal;
            or ``{(i, j): angle}``. Angles may be parameter expressions.
        label: An optional label.

    ``params`` holds one angle for each coupled pair, or just one if they are all the same. Inside
    control flow it may hold the one parameter that they depend on; ``couplings`` always has them.
    """

    def __init__(
        self,
        num_qubits: int,
        theta: float | ParameterExpression | ArrayLike | Mapping[Pair, Angle],
        label: str | None = None,
    ) -> None:
        if not isinstance(num_qubits, (int, numbers.Integral)) or num_qubits < 2:
            raise ValueError(f"A GMSGate spans at least two qubits, not {num_qubits!r}.")
        self._pairs: tuple[Pair, ...] | None = None
        if isinstance(theta, (float, ParameterExpression, numbers.Number)):
            params = [_checked(theta)]
        else:
            entries = theta if isinstance(theta, Mapping) else _matrix_entries(theta, num_qubits)
            self._pairs, params = _sorted_couplings(entries, num_qubits)
            if 2 * len(self._pairs) == num_qubits * (num_qubits - 1):
                self._pairs = None
        super().__init__("gms", int(num_qubits), params, label)

    @property
    def couplings(self) -> dict[Pair, Angle]:
        """The angle of each coupled pair ``(i, j)``, with ``i < j``."""
        pairs: Iterable[Pair] | None = self._pairs
        if pairs is None:
            pairs = itertools.combinations(range(self.num_qubits), 2)
        angles = self._angles
        if len(angles) == 1:
            return dict.fromkeys(pairs, angles[0])
        return dict(zip(pairs, angles, strict=True))

    def _in_standard_gates(self) -> QuantumCircuit:
        circuit = QuantumCircuit(self.num_qubits)
        for (first, second), angle in self.couplings.items():
            circuit.rxx(angle, first, second)
        return circuit

    def inverse(self, annotated: bool = False) -> GMSGate | AnnotatedOperation:
        """The gate with every angle negated."""
        if annotated:
            return AnnotatedOperation(self, InverseModifier())
        if isinstance(angles := angles_of(self), Cliques):
            return GMSGate(self.num_qubits, -angles.angle)
        return GMSGate(self.num_qubits, {key: -angle for key, angle in angles.items()})

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, GMSGate) or self.num_qubits != other.num_qubits:
            return False
        mine, theirs = self.couplings, other.couplings
        return all(_close(mine.get(key, 0.0), theirs.get(key, 0.0)) for key in mine | theirs)

    def __repr__(self) -> str:
        if isinstance(angles := angles_of(self), Cliques):
            return f"GMSGate({self.num_qubits}, {angles.angle})"
        entries = ", ".join(f"{key}: {angle}" for key, angle in angles.items())
        return f"GMSGate({self.num_qubits}, {{{entries}}})"


class _OneParameterGMSGate(GMSGate):
    """A global gate whose ``params`` is the one parameter that all its unbound angles depend on."""

    def __init__(self, gate: GMSGate, parameter: Parameter) -> None:
        super().__init__(gate.num_qubits, parameter, gate.label)
        self._pairs, self._formulas = tuple(gate.couplings), tuple(gate.couplings.values())
        self._parameter = parameter

    @property
    def _angles(self) -> list[Angle]:
        value = _plain(self.params[0])
        return [
            angle if isinstance(angle, float) else _plain(angle.assign(self._parameter, value))
            for angle in self._formulas
        ]


class CollectiveGate(_TrapGate):
    r"""The rotation :math:`R(\theta, \phi)` on every qubit at once. Its name is ``collective``."""

    def __init__(
        self,
        num_qubits: int,
        theta: float | ParameterExpression,
        phi: float | ParameterExpression,
        label: str | None = None,
    ) -> None:
        super().__init__("collective", num_qubits, [_checked(theta), _checked(phi)], label)

    def _in_standard_gates(self) -> QuantumCircuit:
        circuit = QuantumCircuit(self.num_qubits)
        circuit.r(*self._angles, range(self.num_qubits))
        return circuit

    def inverse(self, annotated: bool = False) -> CollectiveGate | AnnotatedOperation:
        """The opposite rotation."""
        if annotated:
            return AnnotatedOperation(self, InverseModifier())
        return CollectiveGate(self.num_qubits, -self.params[0], self.params[1])


def bindable(operation: Operation, unbound: Collection[Parameter]) -> Operation:
    """For control flow: a global gate of one of the ``unbound`` parameters, with just one entry.

    Qiskit can bind a gate inside control flow more than once only if it has one unbound entry.
    """
    if not isinstance(operation, GMSGate) or len(symbols := _parameters_in(operation.params)) != 1:
        return operation
    (parameter,) = symbols
    entries = sum(isinstance(angle, ParameterExpression) for angle in operation.params)
    return (
        _OneParameterGMSGate(operation, parameter)
        if entries > 1 and parameter in unbound
        else operation
    )


def angles_of(gate: GMSGate) -> Angles:
    """A gate's couplings, without listing the pairs of a uniform gate."""
    if gate._pairs is None and gate._num_angles == 1:
        return Cliques([range(gate.num_qubits)], _plain(gate.params[0]))
    return gate.couplings


def coupling_matrix(gate: GMSGate) -> NDArray[np.float64]:
    """The symmetric matrix of a bound gate's angles."""
    matrix = np.zeros((gate.num_qubits, gate.num_qubits))
    if isinstance(angles := angles_of(gate), Cliques):
        return np.where(np.eye(gate.num_qubits), matrix, angles.angle)
    if angles:
        matrix[tuple(np.array(list(angles)).T)] = list(angles.values())
    return matrix + matrix.T


def _parameters_in(angles: Iterable[Angle]) -> set[Parameter]:
    return {
        p for angle in angles if isinstance(angle, ParameterExpression) for p in angle.parameters
    }


def _in_circuit_order(parameters: Iterable[Parameter]) -> list[Parameter]:
    circuit = QuantumCircuit(1)
    for parameter in parameters:
        circuit.rz(parameter, 0)
    return list(circuit.parameters)


def _plain(angle: Any) -> Angle:
    return angle if isinstance(angle, ParameterExpression) and angle.parameters else float(angle)


def _checked(angle: Any) -> Angle:
    if type(angle) is float and math.isfinite(angle):
        return angle
    if not isinstance(angle, numbers.Real | ParameterExpression):
        raise TypeError(f"An angle must be a real number or a parameter, not {angle!r}.")
    if isinstance(angle := _plain(angle), float) and not math.isfinite(angle):
        raise ValueError(f"An angle must be finite, not {angle}.")
    return angle


def _close(first: Angle, second: Angle) -> bool:
    if isinstance(first, float) and isinstance(second, float):
        return abs(first - second) < 1e-10
    return bool(first == second)


def _matrix_entries(theta: Any, size: int) -> dict[Pair, Angle]:
    matrix = np.asarray(theta)
    if matrix.shape != (size, size):
        raise ValueError(f"theta must be a {size} by {size} matrix, not of shape {matrix.shape}.")
    rows = [list(map(_checked, row)) for row in matrix.tolist()]
    if not all(_close(rows[index][index], 0.0) for index in range(size)):
        raise ValueError("The diagonal of theta must be zero: a qubit does not couple to itself.")
    pairs = list(itertools.combinations(range(size), 2))
    upper, lower = [rows[i][j] for i, j in pairs], [rows[j][i] for i, j in pairs]
    halves = [half for half in (upper, lower) if not all(_close(angle, 0.0) for angle in half)]
    if len(halves) == 2 and not all(map(_close, upper, lower)):
        raise ValueError("theta must be a symmetric or a triangular matrix.")
    return dict(zip(pairs, halves[0], strict=True)) if halves else {}


def _sorted_couplings(
    entries: Mapping[Pair, Angle], size: int
) -> tuple[tuple[Pair, ...], list[Angle]]:
    if type(entries) is Graph and max(entries.rows) < size:
        return entries.pairs(), [HALF_PI]
    if not all(type(i) is type(j) is int and 0 <= i < j < size for i, j in entries):
        ordered: dict[Pair, Angle] = {}
        for key, angle in entries.items():
            if key[0] == key[1] or not all(index in range(size) for index in key):
                raise ValueError(f"{key} is not a pair of two of the gate's {size} qubits.")
            if not _close(ordered.setdefault(pair(*map(int, key)), angle), angle):
                raise ValueError(f"The pair {key} is given twice, with different angles.")
        entries = ordered
    values = list(entries.values())
    if values and values.count(values[0]) == len(values) and values[0] != 0:
        return tuple(sorted(entries)), [_checked(values[0])]
    checked = {key: _checked(entries[key]) for key in sorted(entries)}
    coupled = {key: a for key, a in checked.items() if not isinstance(a, float) or a != 0.0}
    return tuple(coupled), list(coupled.values()) or [0.0]
