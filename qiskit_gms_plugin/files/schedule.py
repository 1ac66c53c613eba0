"""A compiled circuit as timed pulses, for control software."""

from __future__ import annotations

from typing import Any

from qiskit.circuit import QuantumCircuit

from qiskit_gms_plugin.device.gates import GMSGate, angles_of, coupling_matrix
from qiskit_gms_plugin.device.legality import violations
from qiskit_gms_plugin.device.resources import timeline
from qiskit_gms_plugin.device.target import GMSTarget, trap_of
from qiskit_gms_plugin.files.placement import describe_placement
from qiskit_gms_plugin.hardware.measured.matrix import pulse_time
from qiskit_gms_plugin.hardware.resources import is_flip

FORMAT_VERSION = 1

_ANGLES = {"r": ("theta", "phi"), "collective": ("theta", "phi"), "rz": ("theta",)}


def circuit_to_schedule(circuit: QuantumCircuit, target: GMSTarget | None = None) -> dict[str, Any]:
    """The pulses and coupling matrices in order of their start, ready for ``json.dump``.

    Raises:
        ValueError: If the circuit is illegal on the target, unbound, or has control flow.
    """
    trap = trap_of(target, circuit.num_qubits)
    if (fault := next(violations(circuit, trap), None)) is not None:
        raise ValueError(f"The circuit is not legal on the device: {fault}. Compile it first.")
    if circuit.parameters:
        raise ValueError("A schedule needs numbers: bind the circuit's parameters first.")
    pulses = []
    flipped: set[int] = set()
    for item, operation, qubits, start, duration, _ in timeline(circuit, trap.errors):
        name = operation.name
        pulse = {"type": name, "qubits": qubits, "start": round(start, 15), "duration": duration}
        if isinstance(operation, GMSGate):
            pulse["couplings"] = coupling_matrix(operation).tolist()
            if (time := pulse_time(trap.errors, angles_of(operation), qubits)) is not None:
                pulse |= {
                    "duration": time,
                    "t": time,
                    "flips": sorted(flipped.intersection(qubits)),
                }
            flipped.difference_update(qubits)
        elif name in _ANGLES:
            pulse.update(zip(_ANGLES[name], map(float, operation.params), strict=True))
            if name == "rz" and is_flip(operation.params[0]):
                flipped.symmetric_difference_update(qubits)
        elif name == "measure":
            pulse["clbit"] = circuit.find_bit(item.clbits[0]).index
        elif name not in ("barrier", "delay", "reset"):
            raise ValueError(
                f"A schedule is a fixed list and cannot hold {name!r}. Use OpenQASM 3."
            )
        pulses.append(pulse)
    return {
        "format": "qiskit-gms-schedule",
        "version": FORMAT_VERSION,
        "num_qubits": circuit.num_qubits,
        "num_clbits": circuit.num_clbits,
        **describe_placement(circuit),
        "pulses": sorted(pulses, key=lambda pulse: pulse["start"]),
    }
