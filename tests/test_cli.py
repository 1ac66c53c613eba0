import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from circuits import ghz
from oracle import assert_legal, gates
from qiskit import qasm2

from qiskit_gms_plugin import GMSTarget, Verdict, load_circuit, verify
from qiskit_gms_plugin.cli.main import main

EXAMPLES = Path(__file__).parents[1] / "examples"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copy(EXAMPLES / "adder.qasm", tmp_path / "adder.QASM")
    shutil.copy(EXAMPLES / "trap.toml", tmp_path)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("output", ["out.qasm", "out.qasm3", "out.qpy"])
def test_compile_reports_and_writes(output, capsys):
    arguments = ["adder.QASM", "-o", output, "--addressing", "targeted", "--verify", "--json"]
    assert main(["compile", *arguments]) == 0
    report, written = json.loads(capsys.readouterr().out), load_circuit(output)
    assert report["after"]["global_gates"] == gates(written)
    assert (report["before"]["two_qubit_gates"], report["verification"]["outcome"]) == (
        49,
        "equal",
    )
    assert_legal(written, GMSTarget(8, addressing="targeted"))
    assert verify(load_circuit("adder.QASM"), written)


def test_a_schedule_for_a_device_file():
    assert main(["compile", "adder.QASM", "--device", "trap.toml", "-o", "pulses.json"]) == 0
    assert json.loads(Path("pulses.json").read_text())["format"] == "qiskit-gms-schedule"


def test_compile_pipes_into_run():
    command = [str(Path(sys.executable).with_name("qiskit-gms"))]
    source = Path("adder.QASM").read_text().encode("utf-16")
    compiled = subprocess.run(
        [*command, "compile", "-", "-o", "-"], input=source, capture_output=True
    )
    assert b"global gates after" in compiled.stderr
    ran = subprocess.run(
        [*command, "run", "-", "--json"], input=compiled.stdout, capture_output=True
    )
    assert json.loads(ran.stdout)["counts"] == {"1011": 1024}


def test_run_measures_the_sources_qubits_wherever_they_are(capsys):
    Path("swap.qasm").write_text('include "qelib1.inc"; qreg q[3]; x q[0]; swap q[0], q[2];')
    assert main(["compile", "swap.qasm", "-o", "moved.qasm"]) == 0
    capsys.readouterr()
    assert main(["run", "swap.qasm", "moved.qasm", "--shots", "5", "--json"]) == 0
    reports = map(json.loads, capsys.readouterr().out.splitlines())
    assert [report["counts"] for report in reports] == [{"100": 5}] * 2


def test_draw(capsys):
    assert main(["draw", "adder.QASM"]) == 0
    assert "Gms" in capsys.readouterr().out
    assert main(["draw", "adder.QASM", "-o", "adder.png"]) == 0
    assert Path("adder.png").read_bytes().startswith(b"\x89PNG")


def test_one_bad_file_does_not_lose_the_rest(capsys):
    Path("bad.qasm").write_text("OPENQASM 2.0;\nqreg q[1];\nfoo q;")
    Path("opaque.qasm").write_text("OPENQASM 2.0;\nopaque foo a;\nqreg q[1];\nfoo q;")
    assert main(["compile", "bad.qasm", "gone.qasm", "opaque.qasm", "adder.QASM", "-o", "out"]) == 1
    errors = capsys.readouterr().err.splitlines()
    assert [line.split(": ")[0] for line in errors] == ["bad.qasm:3", "gone.qasm", "opaque.qasm:4"]
    assert [path.name for path in Path("out").iterdir()] == ["adder.qasm"]


@pytest.mark.parametrize("output", ["adder.QASM", "link.qasm", "trap.toml"])
def test_an_input_is_never_overwritten(output, capsys):
    Path("link.qasm").symlink_to("adder.QASM")
    before = Path(output).read_bytes()
    assert main(["compile", "adder.QASM", "--device", "trap.toml", "-o", output]) == 2
    assert Path(output).read_bytes() == before
    assert "will not be overwritten" in capsys.readouterr().err


def test_a_failed_write_leaves_the_old_file(monkeypatch):
    def full_disk(*_):
        raise OSError(28, "No space left on device")

    Path("out.qasm").write_text("old")
    monkeypatch.setattr(Path, "replace", full_disk)
    assert main(["compile", "adder.QASM", "-o", "out.qasm"]) == 1
    assert sorted(path.name for path in Path().iterdir()) == ["adder.QASM", "out.qasm", "trap.toml"]
    assert Path("out.qasm").read_text() == "old"


def test_a_failed_verification_writes_nothing(monkeypatch):
    different = Verdict("different", "state")
    monkeypatch.setattr("qiskit_gms_plugin.verification.verdict.verify", lambda *_, **__: different)
    assert main(["compile", "adder.QASM", "--verify", "-o", "out.qasm"]) == 3
    assert not Path("out.qasm").exists()


@pytest.mark.parametrize("arguments", [[], ["compile"], ["run", "adder.QASM", "--shots", "0"]])
def test_wrong_usage_exits_with_two(arguments):
    with pytest.raises(SystemExit, match="2"):
        main(arguments)


@pytest.mark.parametrize("suffix", ["qasm", "qasm3", "qpy"])
def test_compiling_again_continues_the_layout(suffix, capsys):
    text = 'include "qelib1.inc"; qreg q[3]; x q[0]; swap q[0], q[2]; cx q[2], q[1];'
    Path("a.qasm").write_text(text)
    assert main(["compile", "a.qasm", "-o", f"b.{suffix}"]) == 0
    assert (
        main(["compile", f"b.{suffix}", "--device", "trap.toml", "--verify", "-o", "c.qasm"]) == 0
    )
    assert "equal" in capsys.readouterr().out
    assert verify(load_circuit("a.qasm"), load_circuit("c.qasm"))
    assert main(["run", "c.qasm", "--shots", "5", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["counts"] == {"110": 5}


@pytest.mark.parametrize(
    ("options", "count"),
    [
        ([], 3),
        (["--preserve", "state"], 1),
        (["--objective", "error", "--level", "1"], 20),
        (["--objective", "duration"], 3),
        (["--strategy", "layering"], 20),
    ],
)
def test_the_compilers_options(options, count, capsys):
    Path("ghz.qasm").write_text(qasm2.dumps(ghz(21)))
    assert main(["compile", "ghz.qasm", "--json", "--verify", *options]) == 0
    report = json.loads(capsys.readouterr().out)
    assert (report["after"]["global_gates"], report["verification"]["outcome"]) == (count, "equal")


@pytest.mark.parametrize(
    ("width", "options", "hints"), [(21, [], 1), (3, [], 0), (21, ["--objective", "error"], 0)]
)
def test_a_count_that_costs_success_gets_one_line(width, options, hints, capsys):
    Path("ghz.qasm").write_text(qasm2.dumps(ghz(width)))
    assert main(["compile", "ghz.qasm", *options]) == 0
    assert capsys.readouterr().out.count("--objective error") == hints


def test_an_unexpected_failure_costs_one_line(monkeypatch, capsys):
    class Panic(BaseException):
        pass

    def failing(name):
        raise Panic(name)

    monkeypatch.setattr("qiskit_gms_plugin.cli.commands.load_circuit", failing)
    assert main(["compile", "a", "b"]) == 1
    assert capsys.readouterr().err.splitlines() == [f"{n}: unexpected Panic: {n}" for n in "ab"]
