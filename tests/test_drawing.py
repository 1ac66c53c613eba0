import numpy as np
import pytest
from circuits import ghz
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter

from qiskit_gms_plugin import GMSGate, plot_couplings


def test_each_gate_is_drawn_on_the_circuits_qubits():
    circuit = QuantumCircuit(3)
    for angle in (0.3, -0.4, 0.5):
        circuit.append(GMSGate(2, angle), [2, 0])
    figure = plot_couplings(circuit, max_gates=2)
    first, second = (panel.images[0].get_array() for panel in figure.axes[:2])
    assert np.allclose(first, [[0, 0, 0.3], [0, 0, 0], [0.3, 0, 0]])
    assert second[0, 2] == pytest.approx(-0.4)
    assert figure.get_suptitle().startswith("The first 2 of 3")


def test_there_must_be_numbers_to_draw():
    with pytest.raises(ValueError, match="Compile"):
        plot_couplings(ghz(3))
    unbound = QuantumCircuit(2)
    unbound.append(GMSGate(2, Parameter("a")), [0, 1])
    with pytest.raises(ValueError, match="Bind"):
        plot_couplings(unbound)
