"""Circuits that several test modules share."""

import io
import math

import numpy as np
from hypothesis import strategies as st
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import get_standard_gate_name_mapping

from qiskit_gms_plugin import load_circuit

CLIFFORD_GATES = ("h", "s", "sdg", "sx", "x", "y", "cx", "cx", "cz", "swap", "iswap")
OTHER_GATES = ("t", "tdg", "rz", "ry", "u", "rzz", "cp", "crx", "xx_plus_yy", "ccx", "cswap")

angles = st.sampled_from([0.0, 1e-4, -1e-4, math.pi / 4, math.pi / 2, math.pi, 0.3, -2.1, 7.0])


@st.composite
def circuits(draw, names=CLIFFORD_GATES + OTHER_GATES, widest=5, longest=24, unbound=()):
    values = st.one_of(angles, st.sampled_from(list(unbound))) if unbound else angles
    width = draw(st.integers(3, widest))
    circuit = QuantumCircuit(width, global_phase=draw(angles))
    for name in draw(st.lists(st.sampled_from(names), min_size=4, max_size=longest)):
        gate = get_standard_gate_name_mapping()[name]
        qubits = draw(st.permutations(range(width)))[: gate.num_qubits]
        circuit.append(gate.base_class(*[draw(values) for _ in gate.params]), qubits)
    return circuit


def ghz(width):
    circuit = QuantumCircuit(width)
    circuit.h(0)
    for qubit in range(width - 1):
        circuit.cx(qubit, qubit + 1)
    return circuit


def fan_out(width):
    circuit = QuantumCircuit(width)
    circuit.cx(0, range(1, width))
    return circuit


def random_edges(width, seed, density=0.5):
    rng = np.random.default_rng(seed)
    return [(i, j) for i in range(width) for j in range(i) if rng.random() < density]


def cz_layer(width, seed):
    circuit = QuantumCircuit(width)
    for edge in random_edges(width, seed):
        circuit.cz(*edge)
    return circuit


def clifford_and_rotations(width, rotations, seed):
    rng = np.random.default_rng(seed)
    circuit = QuantumCircuit(width)
    for step in range(rotations + 1):
        for _ in range(3 * width):
            control, target = rng.choice(width, 2, replace=False)
            getattr(circuit, rng.choice(["h", "s", "sx"]))(control)
            circuit.cx(control, target)
        if step < rotations:
            circuit.rz(rng.uniform(0.1, 1.4), rng.integers(width))
    return circuit


def qaoa(width, gammas, betas, spelled=False):
    circuit = QuantumCircuit(width)
    circuit.h(range(width))
    for gamma, beta in zip(gammas, betas, strict=True):
        for first, second in random_edges(width, 3):
            if spelled:
                circuit.cx(first, second)
                circuit.rz(gamma * (1 + first), second)
                circuit.cx(first, second)
            else:
                circuit.rzz(gamma * (1 + first), first, second)
        circuit.rx(beta, range(width))
    return circuit


def holding(operation, width=None):
    circuit = QuantumCircuit(width or operation.num_qubits)
    circuit.append(operation, range(operation.num_qubits))
    return circuit


def load(text):
    return load_circuit(io.BytesIO(text.encode()))


def impostor(name, width, params=()):
    """A gate that is not what Qiskit or Aer know by its name."""
    body = QuantumCircuit(width, global_phase=0.2)
    for qubit in range(width):
        body.ry(0.3 + qubit, qubit)
        if qubit:
            body.cp(0.7, qubit - 1, qubit)
    gate = Gate(name, width, list(params))
    gate.definition = body
    return gate
