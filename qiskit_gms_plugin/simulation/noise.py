"""A trap's error model as single-qubit Pauli channels, which cost nothing extra for wide gates."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from qiskit.circuit import Clbit, Operation, QuantumCircuit
from qiskit_aer.noise import pauli_error

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import Z
from qiskit_gms_plugin.device.resources import timeline
from qiskit_gms_plugin.hardware.error_model import ErrorModel


class Step(NamedTuple):
    """An instruction of the circuit."""

    operation: Operation
    qubits: Sequence[int]
    clbits: Sequence[Clbit] = ()


class Noise(NamedTuple):
    """X, Y or Z with probability ``error`` in all, and then Z with probability ``dephasing``."""

    qubit: int
    error: float
    dephasing: float

    def channel(self, axis: su2.Vector = su2.UNIT[Z]) -> Operation:
        """Aer's instruction, with the dephasing about an axis. Off X, Y and Z it is twirled."""
        x, y, z = (round(part * part, 12) for part in axis)
        return _channel(self.error, self.dephasing, (x, y, z))


def events(circuit: QuantumCircuit, model: ErrorModel | None) -> Iterator[Step | Noise]:
    """The instructions, each followed by its error and preceded by the dephasing of the wait."""
    dephased_until = [0.0] * circuit.num_qubits
    measured: set[int] = set()
    end = 0.0
    for item, operation, qubits, start, duration, log_success in timeline(
        circuit, model or ErrorModel()
    ):
        end = max(end, start + duration)
        if model is not None:
            for qubit in qubits:
                yield from _noise(qubit, 0.0, model.dephasing(start - dephased_until[qubit]))
                dephased_until[qubit] = start + duration
        yield Step(operation, qubits, item.clbits)
        measured = measured.union(qubits) if item.name == "measure" else measured.difference(qubits)
        if model is not None:
            for qubit in qubits:
                yield from _noise(qubit, -math.expm1(log_success), model.dephasing(duration))
    if model is not None:
        for qubit in set(range(circuit.num_qubits)) - measured:
            yield from _noise(qubit, 0.0, model.dephasing(end - dephased_until[qubit]))


def _noise(qubit: int, error: float, dephasing: float) -> Iterator[Noise]:
    if error > 0 or dephasing > 1e-15:
        yield Noise(qubit, error, dephasing)


@lru_cache(maxsize=4096)
def _channel(error: float, dephasing: float, shares: su2.Vector) -> Operation:
    flip = error / 3
    flips = [flip + share * dephasing * (1 - error - flip) for share in shares]
    return pauli_error([*zip("XYZ", flips, strict=True), ("I", 1 - sum(flips))]).to_instruction()
