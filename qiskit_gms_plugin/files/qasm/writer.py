"""Circuits as OpenQASM text that is the same on every run."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence

from qiskit import qasm2, qasm3
from qiskit.circuit import Gate, Operation, Parameter, QuantumCircuit, QuantumRegister

from qiskit_gms_plugin.checks import require_choice
from qiskit_gms_plugin.device.definitions import (
    bound_copy,
    empty_like,
    expanded,
    is_standard,
    rewritten,
    unused_name,
)
from qiskit_gms_plugin.device.gates import CollectiveGate, GMSGate
from qiskit_gms_plugin.files.qasm.note import write_note

# The gates that the standard qelib1.inc and stdgates.inc share, with Qiskit's phases.
_SHARED = {"id", "x", "y", "z", "h", "s", "sdg", "t", "tdg", "rx", "ry", "rz", "u1", "u2", "u3"}
_SHARED |= {"cx", "cy", "cz", "ch", "crz", "ccx"}
# The exporters write these without a change of phase, by a definition or from stdgates.inc.
_WRITTEN = {2: _SHARED | {"r", "rxx", "u", "cu1", "cu3"}}
_WRITTEN[3] = _SHARED | {"r", "rxx", "u", "p", "sx", "cp", "crx", "cry", "cu", "swap", "cswap"}
_RXX = "gate rxx(theta) a,b { h a; h b; cx a,b; rz(theta) b; cx a,b; h a; h b; }\n"

# The words that Qiskit's exporters would let a register or an input take.
_TAKEN_IN_2 = _WRITTEN[2] - {"u"} | {"pi", "sin", "cos", "tan", "exp", "ln", "sqrt"}
_TAKEN_IN_3 = (
    "switch",
    "case",
    "default",
    "true",
    "false",
    "im",
    "void",
    "readonly",
    "pragma",
    "nop",
)


def circuit_to_qasm(circuit: QuantumCircuit, version: int = 3) -> str:
    """OpenQASM 2 or 3 that any tool can read, and that :func:`load_circuit` restores whole.

    A register whose name the language reserves is renamed.

    Raises:
        QiskitError: If that version cannot express the circuit, as 2 cannot parameters or loops.
    """
    require_choice("version", version, (2, 3))

    def is_written(operation: Operation) -> bool:
        ours = isinstance(operation, GMSGate | CollectiveGate)
        return ours or (operation.name in _WRITTEN[version] and is_standard(operation))

    plain = expanded(circuit, is_written)
    names = _input_names(plain)
    note = write_note(plain, names)
    renamed = {p: Parameter(n) for p, n in zip(plain.parameters, names, strict=True) if n != p.name}
    plain = _with_numbered_gates(bound_copy(plain, renamed) if renamed else plain)
    header, rest = (_version_2(plain) if version == 2 else _version_3(plain)).split("\n", 1)
    return f"{header}\n{note}\n{rest.rstrip()}\n"


def _version_2(circuit: QuantumCircuit) -> str:
    """Qiskit assumes ``u`` and ``rxx``, which the standard ``qelib1.inc`` does not have."""
    text = re.sub(r"\bu\(", "u3(", qasm2.dumps(circuit))
    registers = set(re.findall(r"^[qc]reg (\w+)", text, re.MULTILINE))
    taken = _TAKEN_IN_2.union(re.findall(r"^gate (\w+)", text, re.MULTILINE))
    for name in sorted(registers & taken):
        free = unused_name(name, registers | taken)
        text = re.sub(rf"\b{name}(?=\[| ==)", free, text)
    header = 'include "qelib1.inc";\n'
    return text.replace(header, header + _RXX, 1)


def _version_3(circuit: QuantumCircuit) -> str:
    """Qiskit drops the global phase, and spells the inverse functions as Python does."""
    text = qasm3.dumps(
        circuit, disable_constants=True, allow_aliasing=True, basis_gates=("U", *_TAKEN_IN_3)
    )
    # Defining one gate inside another, it overlooks that a register or an input has the name.
    declared = set(re.findall(r"^(?:input |qubit|bit)\S* (\w+);", text, re.MULTILINE))
    for name in declared & {"r", "rxx"}:
        free = next(f"{name}_{k}" for k in itertools.count() if f"{name}_{k}" not in text)
        text = re.sub(rf"\b{name}\(", f"{free}(", text)
    if getattr(circuit.global_phase, "parameters", None):
        text += f"gphase({circuit.global_phase});\n"
    return re.sub(r"\ba(sin|cos|tan)\(", r"arc\1(", text)


def _input_names(circuit: QuantumCircuit) -> list[str]:
    """A valid name for each parameter. Qiskit sorts them on loading, so they sort alike."""
    names = [_escaped(parameter.name) for parameter in circuit.parameters]
    probe = QuantumCircuit(1)
    for name in dict.fromkeys(names):
        probe.rz(Parameter(name), 0)
    text = qasm3.dumps(probe, basis_gates=("U", *_TAKEN_IN_3)) if names else ""
    if re.findall(r"^input \S+ (\S+);", text, re.MULTILINE) == names:
        return names
    return _numbered(names)


def _escaped(name: str) -> str:
    valid = re.sub(r"[^a-zA-Z\u0391-\u03a1\u03a3-\u03c9_0-9]", "_", name)
    return name if name == valid and not name[0].isdigit() else f"_{valid}"


def _numbered(names: Sequence[str]) -> list[str]:
    return [f"p{index:0{len(str(len(names)))}}_{name}" for index, name in enumerate(names)]


def _with_numbered_gates(circuit: QuantumCircuit) -> QuantumCircuit:
    """A copy without a layout. Exporters tell gates of one name apart by their addresses."""
    known: dict[object, Gate] = {}

    def rewrite(operation: Operation) -> Operation:
        if not isinstance(operation, GMSGate | CollectiveGate):
            return operation
        couplings = getattr(operation, "couplings", {})
        angles = map(str, couplings.values() or operation.params)
        key = (operation.name, operation.num_qubits, *couplings, *angles)
        if key not in known:
            body = operation.definition
            known[key] = Gate(
                f"{operation.name}_{len(known)}", body.num_qubits, list(body.parameters)
            )
            known[key].definition = body
        return known[key]

    whole = len(circuit.qregs) == 1 and list(circuit.qregs[0]) == circuit.qubits
    name = circuit.qregs[0].name if whole else unused_name("q", {r.name for r in circuit.cregs})
    register = QuantumRegister(circuit.num_qubits, name)
    return rewritten(circuit, rewrite, empty_like(circuit, register))
