"""The gates that files use without defining them. A file's own definition always comes first.

The vendors' gates have the matrices of pytket, the Amazon Braket SDK and PennyLane.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterable
from functools import partial

from qiskit import qasm2
from qiskit.circuit import Barrier, Delay, Gate, Instruction, QuantumCircuit
from qiskit.circuit import library as lib
from qiskit.qasm2 import CustomInstruction

from qiskit_gms_plugin.program.angles import HALF_PI, Angle


def _known(
    name: str, angles: int, qubits: int, make: Callable[..., Instruction]
) -> CustomInstruction:
    return CustomInstruction(name, angles, qubits, make, builtin=True)


def _defined(
    name: str, angles: int, qubits: int, write: Callable[..., object]
) -> CustomInstruction:
    """A gate that ``write(circuit, *angles)`` defines."""

    def make(*values: Angle) -> Gate:
        gate, body = Gate(name, qubits, list(values)), QuantumCircuit(qubits)
        write(body, *values)
        gate.definition = body
        return gate

    return _known(name, angles, qubits, make)


def _gpi(circuit: QuantumCircuit, phi: Angle) -> None:
    circuit.r(math.pi, phi, 0)
    circuit.global_phase = HALF_PI


def _ms(circuit: QuantumCircuit, first: Angle, second: Angle, theta: Angle = HALF_PI) -> None:
    circuit.rz(-first, 0)
    circuit.rz(-second, 1)
    circuit.rxx(theta, 0, 1)
    circuit.rz(first, 0)
    circuit.rz(second, 1)


def _phase_on(bits: str, circuit: QuantumCircuit, angle: Angle) -> None:
    zeros = [qubit for qubit, bit in enumerate(bits) if bit == "0"]
    circuit.x(zeros)
    circuit.cp(angle, 0, 1)
    circuit.x(zeros)


def _pswap(circuit: QuantumCircuit, angle: Angle) -> None:
    circuit.rzz(angle, 0, 1)
    circuit.swap(0, 1)
    circuit.global_phase = angle / 2


def _xxyyzz(circuit: QuantumCircuit, xx: Angle, yy: Angle, zz: Angle) -> None:
    circuit.rxx(xx, 0, 1)
    circuit.ryy(yy, 0, 1)
    circuit.rzz(zz, 0, 1)


def _by_name(gates: Iterable[CustomInstruction]) -> dict[str, CustomInstruction]:
    return {gate.name: gate for gate in gates}


_QELIB = _by_name(qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
_CORE = _by_name([_known("U", 3, 1, lib.UGate), _known("CX", 0, 2, lib.CXGate)])
_STDGATES = _by_name([_known("phase", 1, 1, lib.PhaseGate), _known("cphase", 1, 2, lib.CPhaseGate)])
_QUANTINUUM = _by_name(
    [
        *(_known(g.name, g.num_params, g.num_qubits, g.constructor) for g in _QELIB.values()),
        _known("U1q", 2, 1, lib.RGate),
        _known("Rz", 1, 1, lib.RZGate),
        _known("RZZ", 1, 2, lib.RZZGate),
        _known("ZZ", 0, 2, partial(lib.RZZGate, HALF_PI)),
        _defined("Rxxyyzz", 3, 2, _xxyyzz),
        _known("cs", 0, 2, lib.CSGate),
        _known("csdg", 0, 2, lib.CSdgGate),
        # This header's gate is the inverse of the one in qelib1.inc.
        _known("c3sqrtx", 0, 4, lambda: lib.SXdgGate().control(3, annotated=False)),
        _known("sleep", 1, 1, partial(Delay, unit="s")),
        *(
            _known(f"{hint}{size}", 0, size, partial(Barrier, size))
            for hint in ("order", "group")
            for size in range(2, 21)
        ),
    ]
)
_BRAKET = _by_name(
    [
        _known("i", 0, 1, lib.IGate),
        _known("si", 0, 1, lib.SdgGate),
        _known("ti", 0, 1, lib.TdgGate),
        _known("v", 0, 1, lib.SXGate),
        _known("vi", 0, 1, lib.SXdgGate),
        _known("phaseshift", 1, 1, lib.PhaseGate),
        _known("prx", 2, 1, lib.RGate),
        _known("cnot", 0, 2, lib.CXGate),
        _known("cv", 0, 2, lib.CSXGate),
        _known("ecr", 0, 2, lib.ECRGate),
        _known("iswap", 0, 2, lib.iSwapGate),
        _known("xx", 1, 2, lib.RXXGate),
        _known("yy", 1, 2, lib.RYYGate),
        _known("zz", 1, 2, lib.RZZGate),
        _known("xy", 1, 2, lambda angle: lib.XXPlusYYGate(-angle)),
        _known("cphaseshift", 1, 2, lib.CPhaseGate),
        *(_defined(f"cphaseshift{b}", 1, 2, partial(_phase_on, b)) for b in ("00", "01", "10")),
        _defined("pswap", 1, 2, _pswap),
        _known("ccnot", 0, 3, lib.CCXGate),
        _defined("gpi", 1, 1, _gpi),
        _known("gpi2", 1, 1, partial(lib.RGate, HALF_PI)),
        _defined("ms", 3, 2, _ms),
    ]
)
_PENNYLANE = _by_name([_known("gphase", 1, 0, lambda angle: lib.GlobalPhaseGate(-angle))])


def known_gates(version: int, headers: Collection[str]) -> dict[str, CustomInstruction]:
    """The gates, by name, of a file with this OpenQASM version and these included headers."""
    gates = _QELIB | _CORE | (_STDGATES | _BRAKET if version == 3 else _PENNYLANE)
    return gates | _QUANTINUUM if any(name.startswith("hqslib1") for name in headers) else gates
