"""Compiled circuits as OpenQASM text that is the same on every run.

OpenQASM has no layout, and Qiskit's exporters drop the global phase, so a comment keeps both.
"""

from __future__ import annotations

import json
import re
from typing import Any

from qiskit import qasm2, qasm3
from qiskit.circuit import ControlFlowOp, Gate, QuantumCircuit, QuantumRegister

from qiskit_gms_plugin.device.gates import CollectiveGate, GMSGate
from qiskit_gms_plugin.device.native import as_native
from qiskit_gms_plugin.files.placement import describe_placement
from qiskit_gms_plugin.program.hardware import require_choice

NOTE = re.compile(r"^// qiskit-gms (\{.*)$", re.MULTILINE)
NOTE_VERSION = 1


def circuit_to_qasm(circuit: QuantumCircuit, version: int = 3) -> str:
    """OpenQASM 2 or 3 that any tool can read, and that :func:`load_circuit` restores whole.

    Raises:
        QiskitError: If that version cannot express the circuit, as 2 cannot parameters or loops.
    """
    require_choice("version", version, (2, 3))
    named = _with_named_gates(circuit, {})
    if len(circuit.qregs) != 1 or list(circuit.qregs[0]) != circuit.qubits or circuit.layout:
        name = "q"
        while name in (register.name for register in circuit.cregs):
            name += "q"
        flat = QuantumCircuit(
            QuantumRegister(circuit.num_qubits, name), circuit.clbits, *circuit.cregs
        )
        named = flat.compose(named, flat.qubits, flat.clbits, copy=False)
    text = _strict_qasm2(named) if version == 2 else qasm3.dumps(named, disable_constants=True)
    note: dict[str, Any] = {"version": NOTE_VERSION, **describe_placement(circuit)}
    header, rest = text.split("\n", 1)
    return f"{header}\n// qiskit-gms {json.dumps(note)}\n{rest.rstrip()}\n"


def _strict_qasm2(circuit: QuantumCircuit) -> str:
    """Qiskit assumes ``u`` and ``rxx``, which the standard ``qelib1.inc`` does not have."""
    header = 'include "qelib1.inc";\n'
    rxx = "gate rxx(theta) a,b { h a; h b; cx a,b; rz(theta) b; cx a,b; h a; h b; }\n"
    return re.sub(r"\bu\(", "u3(", qasm2.dumps(circuit)).replace(header, header + rxx, 1)


def _with_named_gates(circuit: QuantumCircuit, known: dict[object, Gate]) -> QuantumCircuit:
    """Exporters tell gates of one name apart by their addresses in memory; we number them."""
    named = circuit.copy_empty_like()
    for item in circuit.data:
        operation = as_native(item.operation)
        if isinstance(operation, ControlFlowOp):
            operation = operation.replace_blocks(
                _with_named_gates(b, known) for b in operation.blocks
            )
        elif isinstance(operation, GMSGate | CollectiveGate):
            key = (
                operation.name,
                operation.num_qubits,
                *map(str, operation.params),
                *getattr(operation, "couplings", ()),
            )
            if key not in known:
                body = operation.definition
                known[key] = Gate(
                    f"{operation.name}_{len(known)}", body.num_qubits, list(body.parameters)
                )
                known[key].definition = body
            operation = known[key]
        named.append(operation, item.qubits, item.clbits, copy=False)
    return named
