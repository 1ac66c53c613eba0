import subprocess
import sys
import zipfile
from pathlib import Path
from shutil import copy, copytree, ignore_patterns

ROOT = Path(__file__).parents[1]

SCRIPT = """
import sys
from importlib.metadata import distribution
sys.path.insert(0, "installed")
from qiskit import QuantumCircuit, transpile
import qiskit_gms_plugin
circuit = QuantumCircuit(3)
circuit.ccx(0, 1, 2)
print(transpile(circuit, optimization_method="gms").count_ops()["gms"])
print(qiskit_gms_plugin.__file__, distribution("qiskit-gms-plugin").locate_file(""))
"""


def test_a_built_wheel_works_outside_the_checkout(tmp_path):
    source = tmp_path / "source"
    copytree(
        ROOT / "qiskit_gms_plugin", source / "qiskit_gms_plugin", ignore=ignore_patterns("*.pyc")
    )
    for name in ("pyproject.toml", "README.md"):
        copy(ROOT / name, source)
    build = "from setuptools import build_meta; build_meta.build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert "qiskit_gms_plugin/py.typed" in wheel.namelist()
        wheel.extractall(tmp_path / "installed")
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], cwd=tmp_path, capture_output=True, text=True
    )
    count, *places = done.stdout.split()
    assert count == "3"
    assert [place for place in places if "installed" in place] == places
