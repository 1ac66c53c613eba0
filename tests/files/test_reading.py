import codecs
import io

import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from qiskit_gms_plugin import ErrorModel, FileFormatError, load_circuit, load_target

HEADER = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
VERSION_2 = f"// Mølmer, Sørensen\n{HEADER}qreg q[2];\nsx q[0];\nrzz(0.5) q[0], q[1];\n"
HEADER_3 = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
VERSION_3 = f"/* é */\n{HEADER_3}qubit[2] q;\nsx q[0];\ncx q[0], q[1]; rz(0.5) q[1]; cx q[0], q[1];"
DEVICE = '# Mølmer\nversion = 1\nnum_qubits = 7\naddressing = "targeted"\n\n[errors]\nt2 = 2.5\n'

SAVED = {
    "plain": lambda text: text.encode(),
    "utf-8 mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 big": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "pasted": lambda text: text.replace(" ", "\u00a0").encode(),
}


@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_files_as_people_save_them(save, tmp_path):
    expected = QuantumCircuit(2)
    expected.sx(0)
    expected.rzz(0.5, 0, 1)
    for text in (VERSION_2, VERSION_3):
        assert Operator(load_circuit(io.BytesIO(save(text)))) == Operator(expected)
    (path := tmp_path / "trap.toml").write_bytes(save(DEVICE))
    target = load_target(path)
    assert (target.num_qubits, target.addressing, target.errors) == (
        7,
        "targeted",
        ErrorModel(t2=2.5),
    )


def test_a_files_own_definition_beats_the_old_headers():
    text = f"{HEADER}gate sx a {{ h a; }}\nqreg q[1];\nsx q[0];"
    assert Operator(load_circuit(io.BytesIO(text.encode()))).equiv(Operator.from_label("H"))


def doubling(header, depth, copies):
    gates = [f"gate g{k + 1} a {{ {f'g{k} a; ' * copies}}}" for k in range(depth)]
    return header + "gate g0 a { h a; }\n" + "\n".join(gates)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "bad.qasm:1: .*no circuit"),
        (f"{HEADER}qreg q[1];\nfoo q[0];", "bad.qasm:4: .*foo"),
        (f"{HEADER}qreg q[1];\nh q[3];", "bad.qasm:4: .*range"),
        (f"{HEADER_3}qubit q;\nfoo q;", "bad.qasm:4: .*foo"),
        (f"{HEADER_3}qubit q;\nh q q q;", "bad.qasm:4: "),
        (f"{HEADER_3}qubit q;\n\x01", "bad.qasm:4: "),
        ("PK\x03\x04\0\0\x08", "bad.qasm:1: .*not a text"),
        ("QISKIT\x0d", "bad.qasm: .*QPY"),
        (f"{HEADER}qreg q[4000000000];", "bad.qasm:3: .*5,000"),
        (f"{HEADER}qreg a[3000];\nqreg b[3000];", "bad.qasm:4: .*5,000"),
        (f"{HEADER_3}h $99999999;", "bad.qasm:3: .*5,000"),
        (f"{HEADER}creg c[4000000000];", "bad.qasm:3: .*classical"),
        (f"{HEADER_3}qubit[1000 * 1000] q;", "bad.qasm:3: .*5,000"),
        (f"{HEADER}qreg q[5000];\n" + "h q;" * 2001, "bad.qasm:4: .*10,000,000"),
        (doubling(HEADER, 50, 2), "bad.qasm:27: .*10,000,000"),
        (doubling(HEADER_3, 50, 2), "bad.qasm:27: .*10,000,000"),
        (doubling(HEADER, 5000, 1), "bad.qasm:103: .*nested"),
        (f'{HEADER}// qiskit-gms {{"version": 9}}\nqreg q[1];', "bad.qasm:3: .*version 1"),
    ],
    ids=lambda value: value[-24:],
)
def test_a_bad_file_gets_one_line(text, message, tmp_path):
    (path := tmp_path / "bad.qasm").write_text(text)
    with pytest.raises(FileFormatError, match=message) as caught:
        load_circuit(path)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("addressing", "adressing", "trap.toml:4: .*did you mean 'addressing'"),
        ("t2", "T2", "trap.toml:7: .*did you mean 't2'"),
        ("[errors]", "[error]", "trap.toml:6: .*did you mean 'errors'"),
        ("version = 1", "version = 2", "trap.toml:2: .*version 1"),
        ("version = 1", "", "needs 'version = 1'"),
        ("= 7", "= 7.5", "trap.toml:3: .*integer"),
        ("2.5", "2,5", "trap.toml:7: "),
        ("2.5", "-1", "trap.toml:7: .*positive"),
        ('"targeted"', '"all"', "trap.toml:4: .*one of"),
    ],
)
def test_a_bad_device_file_gets_one_line(old, new, message, tmp_path):
    (path := tmp_path / "trap.toml").write_text(DEVICE.replace(old, new), encoding="utf-8")
    with pytest.raises(FileFormatError, match=message):
        load_target(path)
