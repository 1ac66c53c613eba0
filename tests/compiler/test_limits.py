import numpy as np
import pytest
from oracle import checked_gates, compile_for
from qiskit import QuantumCircuit
from qiskit.circuit import Gate
from qiskit.circuit.library import UnitaryGate
from qiskit.transpiler import TranspilerError

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.hardware.gate_size import size_of


def test_a_wide_matrix_is_refused_with_the_remedy():
    circuit = QuantumCircuit(11)
    circuit.append(UnitaryGate(np.roll(np.eye(2048), 1, 0), check_input=False), range(11))
    with pytest.raises(TranspilerError, match=r"11 qubits.*as a circuit"):
        compile_for(circuit)


def test_too_many_two_qubit_gates_are_refused_before_they_are_expanded():
    (circuit := QuantumCircuit(2)).cx(0, 1)
    for level in range(7):
        gate = Gate(f"level_{level}", 2, [])
        gate.definition, circuit = circuit, QuantumCircuit(2)
        for _ in range(8):
            circuit.append(gate, [0, 1], copy=False)
    with pytest.raises(TranspilerError, match=r"500,000 two-qubit gates.*in parts"):
        compile_for(circuit)


def test_a_plan_too_dense_for_memory_gives_way_to_layers(monkeypatch):
    chain = QuantumCircuit(24)
    chain.cx(range(23), range(1, 24))
    assert checked_gates(chain) == 3
    monkeypatch.setattr(tuning, "MOST_PLANNED_PAIRS", 30)
    assert checked_gates(chain) == 23


def test_the_drive_of_a_wide_gate_is_that_of_its_parts():
    stars = {
        (centre, centre + leaf): 0.5 * np.pi for centre in range(0, 600, 5) for leaf in range(1, 5)
    }
    assert size_of(stars).drive == pytest.approx(120 * 2)
