import io
import math
import struct

import pytest
from circuits import holding, load
from oracle import compile_for
from qiskit import QuantumCircuit, qasm2, qpy
from qiskit.circuit import library as lib
from qiskit.quantum_info import Operator

from qiskit_gms_plugin import FileFormatError, GMSBackend, GMSTarget, load_circuit

HEADER = 'OPENQASM 3.0; include "stdgates.inc"; '


def built(width, *steps, phase=0.0):
    circuit = QuantumCircuit(width, global_phase=phase)
    for gate, *qubits in steps:
        circuit.append(gate, qubits)
    return circuit


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        (
            "gate g(z, b, a) x { rx(z) x; ry(b) x; rz(a / 2) x; } qubit q; g(1, 2, 3) q;",
            built(1, (lib.RXGate(1), 0), (lib.RYGate(2), 0), (lib.RZGate(1.5), 0)),
        ),
        (
            "gate f(t, s) y, x { crx(t - s) y, x; } gate g(s, t) x, y { f(s, 2 * t) y, x; }"
            "qubit[2] q; g(0.3, 0.4) q[0], q[1];",
            built(2, (lib.CRXGate(-0.5), 1, 0)),
        ),
        (
            "const int n = 0b10; const float a = arccos(0) * 2 ** -1.0; qubit[n] q;"
            "for uint k in [0:n - 1] rx(a * (k + 1)) q[k];",
            built(2, (lib.RXGate(math.pi / 4), 0), (lib.RXGate(math.pi / 2), 1)),
        ),
        (
            "qubit[4] q; let a = q[0:2:3] ++ q[{3}]; h a[0:1]; x q[-1:-1:2]; cx a[2], q[0:1];",
            built(
                4,
                *((lib.HGate(), 0), (lib.HGate(), 2), (lib.XGate(), 3), (lib.XGate(), 2)),
                *((lib.CXGate(), 3, 0), (lib.CXGate(), 3, 1)),
            ),
        ),
        (
            "gate x_like a { h a; gphase(0.2); } qubit[3] q;"
            "negctrl @ ctrl @ inv @ x_like q[0], q[1], q[2];",
            holding(
                built(1, (lib.HGate(), 0), phase=-0.2)
                .to_gate()
                .control(2, ctrl_state=2, annotated=False)
            ),
        ),
        (
            "qubit[2] q; ctrl @ gphase(0.3) q[0]; gphase(τ / 8); pow(-2) @ t q[1];"
            "pow(2 ** 20) @ rz(1e-6) q[1];",
            built(
                2,
                (lib.PhaseGate(0.3), 0),
                (lib.SdgGate(), 1),
                (lib.RZGate(1.048576), 1),
                phase=math.pi / 4,
            ),
        ),
        (
            "def layer(qubit[2] r, float a) { ry(a) r; cx r[0], r[1]; }"
            "array[float, 2] t = {0.1, 0.2};"
            "qubit[2] q; if (sizeof(t) == 2) layer(q, t[1]); else x q;",
            built(2, (lib.RYGate(0.2), 0), (lib.RYGate(0.2), 1), (lib.CXGate(), 0, 1)),
        ),
        ("qubit/* a */q;h/**/q; // é\n@note it\nid q;", holding(lib.HGate())),
        ("h $1;", built(2, (lib.HGate(), 1))),
    ],
)
def test_unitary_programs(text, wanted):
    assert Operator(load(HEADER + text)) == Operator(wanted)


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        (
            "x q[1]; c = measure q; switch (c) { case 0, 1 { } case 2 { x q[0]; }"
            "default { x q; } }",
            "11",
        ),
        ("x q[0]; c = measure q; if (c[0] && !c[1]) x q[1];", "11"),
        ("x q[0]; c = measure q; if (c[0] == 1) x q[1]; if (c != 1) x q[0];", "11"),
        ("c = measure q; while (c[0] == false) { x q[0]; c[0] = measure q[0]; }", "01"),
        ("for int k in {1, 3, 4} { rx(pi * k / 8) q[1]; }", "10"),
        ("for int k in [0:5] { x q[0]; c[0] = measure q[0]; if (c[0]) break; }", "01"),
        (
            "def m(qubit a) -> bit { x a; return measure a; } c[0] = m(q[0]); if (c[0]) x q[1];",
            "11",
        ),
        ("box[1ms] { x q[1]; delay[2 * 10ns + 5dt] q; } reset q[0]; barrier;", "10"),
    ],
)
def test_dynamic_programs(text, outcome):
    circuit = load(f"{HEADER}qubit[2] q; bit[2] c; {text} c = measure q;")
    result = GMSBackend(GMSTarget(2)).run(compile_for(circuit), shots=5).result()
    assert result.get_counts() == {outcome: 5}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *(
            (f"qubit[{n}] q;", "5,000")
            for n in ("0x4000_0000", "0b1" + "0" * 30, "0o7777777", "1 << 30")
        ),
        ("const int n = 6_000; qubit[n] q;", "5,000"),
        ("qreg q[int(1e9)];", "5,000"),
        ("bit[10 ** 9] c;", "1,000,000"),
        ("qubit[9 ** 9 ** 9] q;", "limit"),
        ("qubit[2] q; for int k in [0:10 ** 12] x q[k % 2];", "10,000,000"),
        ("qubit[2] q; for int k in [0:9999] for int j in [0:9999] x q[(k + j) % 2];", "10,000,000"),
        ("input float a; qubit q; pow(10 ** 9) @ rx(a) q;", "10,000,000"),
        ("def f(qubit a) { f(a); } qubit q; f(q);", "limit is 100"),
        ("qubit q; qubit q;", "already defined"),
        ("qubit q; rx(1 / 0) q;", "zero"),
        ("qubit q; bit c; rx(c) q;", "before the circuit runs"),
        ("int n = 1; n -= 2;", "negative"),
        ("extern f(int);", "no equivalent"),
        ("qubit[2] q; for int k in [0:1] { x q[k]; break; }", "left early"),
    ],
)
def test_what_is_refused_has_its_line_and_cause(text, cause):
    with pytest.raises(FileFormatError, match=f":2: .*{cause}"):
        load(f"{HEADER}\n{text}")


@pytest.mark.parametrize(
    "text",
    [
        "qreg p[1]; creg rzz[1]; qreg asin[1]; qreg delay[1]; creg gphase[1]; h p; cx p, asin;",
        "gate u(p) sx { rz(p) sx; } qreg input[1]; qreg bit[1]; u(1) input; cx input[0], bit[0];",
        "qreg q[1]; qreg qubit[1]; gate cswap a { h a; } cswap // c\n q; opaque never a;",
    ],
)
def test_strict_version_2_may_use_any_name(text):
    text = f'OPENQASM 2.0; include "qelib1.inc"; {text}'
    assert Operator(load(text)) == Operator(qasm2.loads(text, strict=True))


@pytest.mark.parametrize("version", ["2.0", "3.0"])
@pytest.mark.parametrize(
    ("included", "message"),
    [
        ("\nqreg big[1000000000];", "a.inc:2: .*5,000"),
        ('include "a.inc";', "a.inc:1: .*limit"),
        ('include "gone.inc";', "a.inc:1: .*gone.inc"),
        ("\n\n\nqreg r[1];", "main.qasm:3: .*foo"),
    ],
)
def test_included_files_are_held_to_the_limits(version, included, message, tmp_path):
    (tmp_path / "a.inc").write_text(included)
    (tmp_path / "main.qasm").write_text(f'OPENQASM {version};\ninclude "a.inc";\nfoo r;')
    with pytest.raises(FileFormatError, match=message):
        load_circuit(tmp_path / "main.qasm")


@pytest.mark.parametrize("version", range(qpy.QPY_COMPATIBILITY_VERSION, qpy.QPY_VERSION + 1))
@pytest.mark.parametrize("sizes", [(2**31, 45), (123, 2**31)])
def test_qpy_is_measured_before_it_is_built(version, sizes):
    qpy.dump(QuantumCircuit(123, 45), stream := io.BytesIO(), version=version)
    assert load_circuit(io.BytesIO(stream.getvalue())).num_clbits == 45
    huge = stream.getvalue().replace(struct.pack("!II", 123, 45), struct.pack("!II", *sizes), 1)
    with pytest.raises(FileFormatError, match="the limit is"):
        load_circuit(io.BytesIO(huge))
