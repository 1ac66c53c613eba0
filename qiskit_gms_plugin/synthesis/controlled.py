"""Multiply-controlled gates at constant cost."""

from __future__ import annotations

from qiskit.circuit import ParameterExpression, QuantumCircuit
from qiskit.circuit.library import MCPhaseGate, MCXGate

from qiskit_gms_plugin.device.target import GMSTarget
from qiskit_gms_plugin.synthesis.compiling import compiled


def synth_mcx(
    num_controls: int,
    target: GMSTarget | None = None,
    *,
    ctrl_state: int | str | None = None,
    adaptive: bool = False,
) -> QuantumCircuit:
    """An X on the qubit after the controls, with the device's other qubits as clean ancillas.

    With ``n = num_controls + 1`` and ``p = ceil(log2(n + 1))``, a programmable device takes at
    most 4 gates with ``2^p - 1`` ancillas, and ``2 log*(n) - 1`` with about ``p`` (Bravyi,
    Maslov and Nam). A targeted one takes ``2p`` more than it does for ``p`` qubits, or
    ``6 ceil(n/2) - 9`` with ``ceil((n-2)/2)`` ancillas (Maslov and Nam), whichever is less.

    Args:
        num_controls: The control qubits, which come first.
        target: The device.
        ctrl_state: The state of the controls that fires the gate. By default, all ones.
        adaptive: On a programmable device with ``2^p - 1`` ancillas, measure them and feed the
            results forward: 2 gates.
    """
    return compiled(MCXGate(num_controls, ctrl_state=ctrl_state), target, adaptive)


def synth_mcphase(
    angle: float | ParameterExpression,
    num_controls: int,
    target: GMSTarget | None = None,
    *,
    ctrl_state: int | str | None = None,
    adaptive: bool = False,
) -> QuantumCircuit:
    """A multiply-controlled phase, which for an angle of pi is MCZ. See :func:`synth_mcx`."""
    return compiled(MCPhaseGate(angle, num_controls, ctrl_state=ctrl_state), target, adaptive)
