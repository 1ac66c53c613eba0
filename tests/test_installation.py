import os
import subprocess
import sys
import zipfile
from pathlib import Path
from shutil import copy, copytree, ignore_patterns

ROOT = Path(__file__).parents[1]

SCRIPT = """
import hashlib, sys
from importlib.metadata import distribution
sys.path.insert(0, "installed")
from qiskit.circuit.random import random_circuit
import qiskit_gms_plugin as gms
from qiskit_gms_plugin.cli.main import main
digest = hashlib.sha256()
for addressing in ("programmable", "targeted"):
    manager = gms.generate_gms_pass_manager(gms.GMSTarget(5, addressing=addressing))
    compiled = manager.run(random_circuit(5, 4, 3, seed=1))
    digest.update(repr([(item.name, item.qubits, item.params) for item in compiled]).encode())
for line in digest.hexdigest(), gms.__file__, distribution("qiskit-gms-plugin").locate_file(""):
    print(line)
main(["--version"])
"""


def copy_source(source):
    built = ignore_patterns("*.pyc", "*.so", "*.pyd")
    copytree(ROOT / "qiskit_gms_plugin", source / "qiskit_gms_plugin", ignore=built)
    for name in ("pyproject.toml", "setup.py", "README.md"):
        copy(ROOT / name, source)
    # Optimising would take most of this test's time.
    setup = source / "setup.py"
    setup.write_text(setup.read_text().replace("-O2", "-O0"))


def install_wheel(source, folder, environment):
    build = f"from setuptools import build_meta; build_meta.build_wheel({str(folder)!r})"
    options = {"cwd": source, "env": os.environ | environment, "capture_output": True}
    subprocess.run([sys.executable, "-c", build], check=True, **options)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        assert "qiskit_gms_plugin/py.typed" in wheel.namelist()
        wheel.extractall(folder / "installed")


def run_script(folder):
    options = {"cwd": folder, "capture_output": True, "text": True, "check": True}
    return subprocess.run([sys.executable, "-c", SCRIPT], **options).stdout.splitlines()


def test_a_wheel_gives_the_same_circuits_with_and_without_a_compiler(tmp_path):
    expected = run_script(tmp_path)[0]
    # One source for both, so that Cython translates it once.
    copy_source(tmp_path / "source")
    for kernels, environment in {"pure-Python": {"CC": "no-such-compiler"}, "compiled": {}}.items():
        install_wheel(tmp_path / "source", tmp_path / kernels, environment)
        digest, *places, version = run_script(tmp_path / kernels)
        assert digest == expected
        assert ["installed" in place for place in places] == [True, True]
        assert f"{kernels} kernels" in version
