import io
import json
import logging
import pickle
import signal
import time
from concurrent.futures import Executor, Future, ThreadPoolExecutor

import numpy as np
import pytest
from circuits import clifford_and_rotations
from oracle import assert_same_operator, compile_for
from qiskit import qasm2
from qiskit.synthesis import adder_ripple_c04

from qiskit_gms_plugin import OptimizeGMS, tuning
from qiskit_gms_plugin.cli import status
from qiskit_gms_plugin.cli.main import main
from qiskit_gms_plugin.kernels import matrices
from qiskit_gms_plugin.progress import report


class PicklingExecutor(Executor):
    """As a cluster would, it shares no object with its caller."""

    tasks = 0

    def submit(self, task):
        self.tasks += 1
        (future := Future()).set_result(
            pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(task))()))
        )
        return future


@pytest.mark.parametrize("objective", ["count", "error"])
def test_level_3_gives_the_same_circuit_on_any_executor(objective, monkeypatch):
    monkeypatch.setattr(tuning, "NUMERICAL_STEPS", 0)
    monkeypatch.setitem(tuning.EFFORT, 3, tuning.EFFORT[3]._replace(greedy_runs=6))
    circuit = clifford_and_rotations(5, 14, 3)
    alone = compile_for(circuit, level=3, objective=objective)
    assert_same_operator(circuit, alone)
    with ThreadPoolExecutor(3) as threads:
        for executor in (threads, remote := PicklingExecutor()):
            assert compile_for(circuit, level=3, objective=objective, executor=executor) == alone
    assert remote.tasks >= tuning.LANES


def test_an_executor_is_checked_and_stays_behind_when_its_pass_is_copied():
    with pytest.raises(TypeError, match="executor"):
        OptimizeGMS(executor=4)
    with ThreadPoolExecutor(1) as threads:
        assert pickle.loads(pickle.dumps(OptimizeGMS(executor=threads)._options)).executor is None


def test_jobs_give_the_same_files_and_reports_in_the_same_order(tmp_path, capsys):
    names = [str(tmp_path / f"{name}.qasm") for name in ("large", "bad", "small")]
    qasm2.dump(adder_ripple_c04(4), names[0])
    (tmp_path / "bad.qasm").write_text("OPENQASM 2.0; nonsense")
    qasm2.dump(adder_ripple_c04(1), names[2])
    seen = []
    for jobs in "12":
        assert main(["compile", *names, "-o", str(tmp_path / "out"), "--json", "--jobs", jobs]) == 1
        files = sorted((path.name, path.read_text()) for path in (tmp_path / "out").iterdir())
        seen.append((capsys.readouterr(), files))
        for path in (tmp_path / "out").iterdir():
            path.unlink()
    assert seen[0] == seen[1]
    assert [json.loads(line)["file"] for line in seen[1][0].out.splitlines()] == names
    assert len(seen[1][1]) == 2


def test_the_compiler_logs_its_steps(caplog):
    with caplog.at_level(logging.INFO, "qiskit_gms_plugin"):
        compile_for(adder_ripple_c04(6))
    assert {"reading the gates", "writing the gates"} <= set(caplog.messages)
    assert any(message.endswith("%") for message in caplog.messages)


def test_a_terminal_shows_the_step_of_a_long_command(monkeypatch):
    (terminal := io.StringIO()).isatty = lambda: True
    monkeypatch.setattr("sys.stderr", terminal)
    monkeypatch.setattr(status, "_DELAY", 0.01)
    with status.status_line(1):
        report("searching", 1, 4)
        for _ in range(1000):
            if "searching, 25%" in terminal.getvalue():
                break
            time.sleep(0.02)
    assert "searching, 25%" in terminal.getvalue()


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="It needs a timer's signal.")
def test_a_signal_stops_a_kernel():
    """Without the signal the product would take minutes."""
    ones = np.full((1 << 17, 256), 2**64 - 1, np.uint64)
    before = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.3)
    try:
        with pytest.raises(KeyboardInterrupt) as caught:
            matrices.product(ones.data, ones[: 1 << 14].data)
    finally:
        signal.signal(signal.SIGALRM, before)
    assert any("product" in entry.name for entry in caught.traceback)
