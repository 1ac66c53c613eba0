"""The Fourier transform and Draper's adder, on any device."""

from __future__ import annotations

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import ModularAdderGate
from qiskit.synthesis import synth_qft_full

from qiskit_gms_plugin.device.target import GMSTarget
from qiskit_gms_plugin.synthesis.compiling import compiled


def synth_qft(
    num_qubits: int,
    target: GMSTarget | None = None,
    *,
    inverse: bool = False,
    approximation_degree: int = 0,
    do_swaps: bool = True,
) -> QuantumCircuit:
    """The quantum Fourier transform, in at most n - 1 programmable gates without its swaps.

    Args:
        num_qubits: n.
        target: The device.
        inverse: Make the inverse transform.
        approximation_degree: Drop this many of the smallest angles, as Qiskit does.
        do_swaps: Reverse the qubits at the end, which takes up to 3 more gates. ``transpile``
            leaves that to the layout instead.
    """
    return compiled(
        synth_qft_full(num_qubits, do_swaps, approximation_degree, inverse=inverse), target
    )


def synth_adder(num_bits: int, target: GMSTarget | None = None) -> QuantumCircuit:
    """Draper's adder ``|a>|b> -> |a>|a + b mod 2^n>``, in at most 2n - 1 programmable gates.

    ``a`` is on the first n qubits and ``b`` on the next n, lowest bit first.
    """
    return compiled(ModularAdderGate(num_bits), target)
