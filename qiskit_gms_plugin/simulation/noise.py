"""A trap's error model as single-qubit Pauli channels, which cost nothing extra for wide gates."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from qiskit.circuit import Clbit, Operation, QuantumCircuit
from qiskit_aer.noise import pauli_error

from qiskit_gms_plugin.device.resources import timeline
from qiskit_gms_plugin.program.error_model import ErrorModel


class Event(NamedTuple):
    operation: Operation
    qubits: Sequence[int]
    clbits: Sequence[Clbit] = ()
    is_noise: bool = False


def events(circuit: QuantumCircuit, model: ErrorModel | None) -> Iterator[Event]:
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
        yield Event(operation, qubits, item.clbits)
        measured = measured.union(qubits) if item.name == "measure" else measured.difference(qubits)
        if model is not None:
            for qubit in qubits:
                yield from _noise(qubit, -math.expm1(log_success), model.dephasing(duration))
    if model is not None:
        for qubit in set(range(circuit.num_qubits)) - measured:
            yield from _noise(qubit, 0.0, model.dephasing(end - dephased_until[qubit]))


def _noise(qubit: int, error: float, dephasing: float) -> Iterator[Event]:
    if error > 0 or dephasing > 1e-15:
        yield Event(_channel(error, dephasing), [qubit], is_noise=True)


@lru_cache(maxsize=4096)
def _channel(error: float, dephasing: float) -> Operation:
    """X, Y or Z with probability ``error`` in all, and then Z with probability ``dephasing``."""
    flip = error / 3
    phase = (1 - error) * dephasing + flip * (1 - dephasing)
    terms = [("X", flip), ("Y", flip), ("Z", phase), ("I", 1 - 2 * flip - phase)]
    return pauli_error(terms).to_instruction()
