"""Fourier arithmetic on traps whose couplings fall off with distance.

This is section 4.1 of Maslov and Nam. Each gate here is one pulse of a targeted trap's coupling
matrix on a list of qubits, with either sign. One pulse on a qubit and its partners, less the same
on the partners alone, is one stage of the transform.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import scipy.optimize
from numpy.typing import NDArray
from qiskit.circuit import QuantumCircuit
from scipy.linalg import toeplitz

from qiskit_gms_plugin.algebra.arrays import Reals
from qiskit_gms_plugin.algebra.pauli import Z
from qiskit_gms_plugin.device.couplings import power_law_couplings
from qiskit_gms_plugin.device.target import trap_of
from qiskit_gms_plugin.hardware.measured.matrix import CouplingMatrix
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.program.ops import Program, inverted, pair
from qiskit_gms_plugin.synthesis.compiling import program_to_circuit

Law = Callable[[int], Reals]
"""The coupling matrix of a chain of this many ions."""

_EXPONENTIAL: list[Law] = [lambda size: toeplitz([0.0, *0.5 ** np.arange(1.0, size)])]


class PowerLaws(NamedTuple):
    """``2^-d`` approximated by ``sum(1 / (b[i] * d ** p[i]))``."""

    b: tuple[float, ...]
    p: tuple[float, ...]


class Approximation(NamedTuple):
    """A circuit, and the process fidelity predicted for it against the exact operation.

    The prediction is ``exp(-sum(error^2) / 16)`` over the controlled phases. Maslov and Nam's
    equation 4 is the same sum with the factor 3/64.
    """

    circuit: QuantumCircuit
    fidelity: float


def synth_qft_exponential(num_qubits: int) -> QuantumCircuit:
    """The exact QFT without its final swaps, in 2n - 3 gates with couplings ``~ 2^-distance``."""
    return _circuit(_qft(num_qubits, range(num_qubits), _EXPONENTIAL))


def synth_adder_exponential(num_bits: int) -> QuantumCircuit:
    """:func:`synth_adder` exactly, in 6n - 7 gates with couplings ``~ 2^-distance``."""
    return _circuit(_adder(num_bits, _EXPONENTIAL))


def synth_qft_power_law(num_qubits: int, laws: PowerLaws) -> Approximation:
    """An approximate QFT without its final swaps, in ``m (2n - 4) + 1`` gates for m laws."""
    program = _qft(num_qubits, range(num_qubits), _as_functions(laws))
    return Approximation(_circuit(program), _fidelity(_qft_weights(num_qubits), laws))


def synth_adder_power_law(num_bits: int, laws: PowerLaws) -> Approximation:
    """An approximate :func:`synth_adder`, in ``m (6n - 10) + 3`` gates for m laws."""
    program = _adder(num_bits, _as_functions(laws))
    # Two transforms, and the addition with its angles twice as large.
    weights = 2 * np.append(_qft_weights(num_bits), 0) + 4 * _qft_weights(num_bits + 1)
    return Approximation(_circuit(program), _fidelity(weights, laws))


def fit_power_laws(
    num_qubits: int,
    num_laws: int = 2,
    *,
    powers: tuple[float, float] = (1.5, 4.0),
    smallest_b: float = 0.4,
) -> PowerLaws:
    """The laws that give a QFT on this many qubits the best fidelity.

    Args:
        num_qubits: The width of the transform, at least 2.
        num_laws: m, the gates that add up to one stage.
        powers: The range of ``p`` that the trap offers.
        smallest_b: The least ``abs(b)``, which caps a gate's strength. Without a cap, ever
            stronger laws that nearly cancel fit ever better.
    """
    if num_qubits < 2 or num_laws < 1:
        raise ValueError("Fitting needs at least two qubits and one law.")
    distances = np.arange(1.0, num_qubits)
    scale = np.sqrt(_qft_weights(num_qubits))

    def errors(values: NDArray[np.float64]) -> NDArray[np.float64]:
        strengths, exponents = np.split(values, 2)
        return scale * (distances[:, None] ** -exponents @ strengths - 2.0**-distances)

    bounds = np.repeat(
        [[-1 / smallest_b, powers[0]], [1 / smallest_b, powers[1]]], num_laws, axis=1
    )
    grid = np.linspace(*powers, num_laws + 4)[1:-1]
    signs = 0.5 / smallest_b * (-1.0) ** np.arange(num_laws)
    fits = [
        scipy.optimize.least_squares(errors, [*signs, *start], bounds=bounds)
        for start in itertools.combinations(grid, num_laws)
    ]
    strengths, exponents = np.split(min(fits, key=lambda fit: fit.cost).x, 2)
    order = np.argsort(exponents)
    return PowerLaws(tuple((1 / strengths[order]).tolist()), tuple(exponents[order].tolist()))


def _as_functions(laws: PowerLaws) -> list[Law]:
    if not laws.b or len(laws.b) != len(laws.p) or not all(laws.b):
        raise ValueError("Each power law needs one power p and one b other than zero.")
    pairs = zip(laws.b, laws.p, strict=True)
    return [partial(power_law_couplings, strength=1 / b, exponent=p) for b, p in pairs]


def _qft_weights(size: int) -> NDArray[np.float64]:
    """How many controlled phases act at each distance. The lone one of the last stage is exact."""
    weights = np.arange(size - 1.0, 0.0, -1.0)
    weights[:1] -= 1
    return weights


def _fidelity(weights: NDArray[np.float64], laws: PowerLaws) -> float:
    size = len(weights) + 1
    errors = (sum(law(size) for law in _as_functions(laws)) - _EXPONENTIAL[0](size))[0, 1:]
    return math.exp(-(math.pi**2) * float(weights @ np.square(errors)) / 16)


def _stage(builder: Builder, chain: Sequence[int], laws: Sequence[Law], strength: float) -> None:
    """A controlled phase of ``strength / 2^d`` between the first qubit and the d-th after it."""
    for law in laws if len(chain) > 2 else _EXPONENTIAL:
        matrix = CouplingMatrix(law(len(chain)), len(chain))
        for first, sign in ((0, -1), (1, 1)):
            pulse = matrix.pulse(range(first, len(chain)), sign * strength / 2)
            builder.couple({pair(chain[i], chain[j]): angle for (i, j), angle in pulse.items()})
    # The local parts are exact, whatever the couplings.
    for distance, qubit in enumerate(chain[1:], 1):
        angle = math.ldexp(strength, -distance)
        builder.rotate(chain[0], Z, angle / 2)
        builder.rotate(qubit, Z, angle / 2)
        builder.phase += angle / 4


def _qft(width: int, qubits: Sequence[int], laws: Sequence[Law]) -> Program:
    builder = Builder(width)
    for top in reversed(range(len(qubits))):
        builder.h(qubits[top])
        _stage(builder, qubits[top::-1], laws, math.pi)
    return builder.build()


def _adder(size: int, laws: Sequence[Law]) -> Program:
    transform = _qft(2 * size, range(size, 2 * size), laws)
    builder = Builder(2 * size)
    builder.extend(transform)
    for bit in range(size):
        _stage(builder, [bit, *range(size + bit, 2 * size)], laws, 2 * math.pi)
    builder.extend(inverted(transform))
    return builder.build()


def _circuit(program: Program) -> QuantumCircuit:
    return program_to_circuit(program, trap_of(None, program.num_qubits))
