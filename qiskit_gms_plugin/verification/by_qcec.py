"""Compares wide circuits with MQT QCEC, in a process that can be stopped at the time limit."""

from __future__ import annotations

import pickle
import subprocess
import sys
import time
from pathlib import Path

from qiskit import QuantumCircuit, transpile
from qiskit.circuit import AncillaRegister, QuantumRegister

from qiskit_gms_plugin.verification.problem import Problem

_PROOFS = ("equivalent", "equivalent_up_to_global_phase")


def agree(problem: Problem, time_limit: float) -> bool | None:
    """None if QCEC does not decide in time."""
    circuits = [
        _for_qcec(circuit, problem.free) for circuit in (problem.original, problem.compiled)
    ]
    deadline = time.monotonic() + time_limit
    # Only a simulated counterexample shows a difference: the other checkers also object to
    # angles that differ in the eighth decimal, and the ZX checker to what it cannot reduce.
    for checker, share in (("simulation", 0.3), ("zx", 0.4), ("alternating", 1.0)):
        answer = _ask(circuits, checker, share * (deadline - time.monotonic()))
        if answer == "not_equivalent" and checker == "simulation":
            return False
        if answer in _PROOFS:
            return True
    return None


def _for_qcec(circuit: QuantumCircuit, free: int) -> QuantumCircuit:
    registers = QuantumRegister(free, "data"), AncillaRegister(circuit.num_qubits - free, "zero")
    marked = QuantumCircuit(*filter(len, registers))
    basis = ["rx", "ry", "rz", "h", "x", "sx", "cx", "cz", "swap"]
    plain = transpile(circuit, basis_gates=basis, optimization_level=0, qubits_initially_zero=False)
    for item in plain.data:
        marked.append(item.operation, [plain.find_bit(qubit).index for qubit in item.qubits])
    return marked


def _ask(circuits: list[QuantumCircuit], checker: str, seconds: float) -> str | None:
    # Without -P, Python would import from the current folder before its own library.
    command = [sys.executable, "-P", str(Path(__file__).with_name("qcec_process.py"))]
    try:
        done = subprocess.run(
            command,
            input=pickle.dumps((circuits, checker)),
            capture_output=True,
            timeout=max(seconds, 0),
        )
    except subprocess.TimeoutExpired:
        return None
    if done.returncode > 0:
        raise RuntimeError(f"MQT QCEC failed: {done.stderr.decode().strip().splitlines()[-1]}")
    # A signal means that the system stopped it, as it does when memory runs out.
    return done.stdout.decode().split()[-1] if done.returncode == 0 else None
