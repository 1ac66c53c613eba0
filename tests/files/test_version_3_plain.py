import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from qiskit_gms_plugin import load_circuit
from qiskit_gms_plugin.files.qasm import version_3_plain as plain
from qiskit_gms_plugin.files.text import FileFormatError

HEAD = """OPENQASM 3.0; include "stdgates.inc"; qubit[3] q; bit[2] c; const int n = 3;
input float t; gate own(a) x, y { rx(a) x; cx x, y; } let r = q[1:2];
"""
GOOD = [
    *("h q[0];", "cx q[2] ,r[0] ;", "rz(-1.5e-3) q[1];", "u3(pi/2, -n*2 + 1, 1/2)q[0];", "x q;"),
    *("rx(2*t) q[0];", "own(0.5) q[0], q[1];", "p(2**3) q[0];", "p(010) q[0];", "p(π) q[2];"),
    *("c[1] = measure q[2];", "reset q[0];", "barrier q[0], q[0], q[1];", "measure q[0];"),
    *("if (c[0]) x q[0]; else h q[1];", "for int i in {0, 1} x q[0];", "p(1.) q[0];"),
    *("if (c[1]) { x q[0]; z q[1]; }", "pragma a; x q[0];\n", "@note {\nz q[0];"),
]
BAD = [
    "h q[3];",
    "cx q[0], q[0];",
    "cx q[0];",
    "hh q[0];",
    "p(1/0) q[0];",
    "h c[0];",
    "p(1,) z[0];",
]


def loaded(text):
    try:
        circuit = load_circuit(io.BytesIO(text.encode()))
    except FileFormatError as error:
        return str(error)
    return str(circuit.draw("text", fold=-1))


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.sampled_from(GOOD), st.sampled_from(" \n")), max_size=12),
    st.sampled_from([*BAD, *[""] * 12]),
)
def test_the_quick_way_agrees_with_the_reference_parser(statements, last):
    text = HEAD + "".join(map("".join, statements)) + last
    quick = loaded(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(plain, "split", lambda code: (code, {}))
        assert loaded(text) == quick


def test_plain_lines_do_not_reach_the_parser():
    code, runs = plain.split("qubit[2] q;\nh q[0];\nc[0] = measure q[1];\nx q;")
    assert [each.name for run in runs.values() for each in run] == ["h", "measure"]
    assert code.splitlines()[1:] == ["", "", "x q;"]
