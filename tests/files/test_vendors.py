import json
from pathlib import Path

import numpy as np
import pytest
from circuits import load
from oracle import compile_for, unfolded
from qiskit.quantum_info import Operator

from qiskit_gms_plugin import FileFormatError, GMSBackend, GMSTarget

EXPORTS = json.loads((Path(__file__).parent / "vendors" / "exports.json").read_text())


def counts(text):
    circuit = load(text)
    backend = GMSBackend(GMSTarget(circuit.num_qubits))
    return backend.run(compile_for(circuit), shots=10).result().get_counts()


def without_boxes(circuit):
    plain = circuit.copy_empty_like()
    for item in circuit.data:
        body = item.operation.body if item.name == "box" else item.operation
        plain.compose(body, item.qubits, inplace=True)
    return plain


@pytest.mark.parametrize("case", EXPORTS.values(), ids=EXPORTS)
def test_each_gate_has_its_vendors_matrix(case):
    circuit = load(case["text"])
    circuit.remove_final_measurements()
    wanted = np.zeros((2**circuit.num_qubits,) * 2, complex)
    for row, column, real, imaginary in case["entries"]:
        wanted[row, column] = complex(real, imaginary)
    circuit = without_boxes(circuit)
    for each in (circuit, unfolded(compile_for(circuit, level=1))):
        found = Operator(each).reverse_qargs()
        assert found == Operator(wanted) if case["exact_phase"] else found.equiv(wanted)


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        (
            'OPENQASM 2.0; include "hqslib1.inc"; qreg q[2]; creg c[2]; U1q(pi, 0.5*pi) q[0];'
            "measure q[0] -> c[0]; if(c[0]==1) U1q(1/2*2*pi, 0) q[1]; if(c>2) x q[1];"
            "measure q[1] -> c[1];",
            "11",
        ),
        (
            'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg mcms[2]; x q[1]; gphase(0.1) ;'
            "measure q[1] -> mcms[1]; if(mcms[1]==1) x q[0]; measure q[0] -> mcms[0];",
            "11",
        ),
        (
            'OPENQASM 3.0; include "stdgates.inc"; qubit[2] q; bit[2] m; x q[0];'
            "m[0] = measure q[0]; if (m!=0) x q[1]; m[1] = measure q[1];",
            "11",
        ),
        ("OPENQASM 3.0; bit[2] b; ms(0, 0) $0, $1; ms(0, 0) $0, $1; b[1] = measure $1;", "10"),
        (
            'OPENQASM 2.0; include "hqslib1_dev.inc"; qreg q[2]; creg c[2]; sleep(0.1) q[0];'
            "order2 q[0], q[1]; x() q[0]; measure q -> c;",
            "01",
        ),
    ],
)
def test_vendors_conditions_and_hints(text, outcome):
    assert counts(text) == {outcome: 10}


def test_a_files_own_gate_beats_a_vendors():
    text = "OPENQASM 3.0; gate gpi(t) a { U(0, 0, t) a; } qubit q; bit c; gpi(1) q; c = measure q;"
    assert counts(text) == {"0": 10}


def test_brakets_noise_is_not_passed_over():
    with pytest.raises(FileFormatError, match=r":3: .*noise"):
        load("OPENQASM 3.0;\nqubit[1] q;\n#pragma braket noise bit_flip(0.1) q[0]\n")
