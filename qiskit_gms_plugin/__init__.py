"""Compile Qiskit circuits to the global Mølmer-Sørensen gates of ion traps.

The names here and in :mod:`qiskit_gms_plugin.synthesis` are the public interface.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qiskit_gms_plugin.device.couplings import mode_couplings as mode_couplings
    from qiskit_gms_plugin.device.couplings import power_law_couplings as power_law_couplings
    from qiskit_gms_plugin.device.gates import CollectiveGate as CollectiveGate
    from qiskit_gms_plugin.device.gates import GMSGate as GMSGate
    from qiskit_gms_plugin.device.target import GMSTarget as GMSTarget
    from qiskit_gms_plugin.drawing import plot_couplings as plot_couplings
    from qiskit_gms_plugin.drawing import plot_pulses as plot_pulses
    from qiskit_gms_plugin.files.circuit_file import load_circuit as load_circuit
    from qiskit_gms_plugin.files.device_file import load_target as load_target
    from qiskit_gms_plugin.files.qasm.writer import circuit_to_qasm as circuit_to_qasm
    from qiskit_gms_plugin.files.schedule import circuit_to_schedule as circuit_to_schedule
    from qiskit_gms_plugin.files.text import FileFormatError as FileFormatError
    from qiskit_gms_plugin.hardware.error_model import ErrorModel as ErrorModel
    from qiskit_gms_plugin.hardware.resources import Resources as Resources
    from qiskit_gms_plugin.simulation.backend import GMSBackend as GMSBackend
    from qiskit_gms_plugin.transpiler.passes import CheckGMSLegality as CheckGMSLegality
    from qiskit_gms_plugin.transpiler.passes import CountGMSResources as CountGMSResources
    from qiskit_gms_plugin.transpiler.passes import OptimizeGMS as OptimizeGMS
    from qiskit_gms_plugin.transpiler.passes import TranslateToGMS as TranslateToGMS
    from qiskit_gms_plugin.transpiler.preset import (
        generate_gms_pass_manager as generate_gms_pass_manager,
    )
    from qiskit_gms_plugin.verification.verdict import Verdict as Verdict
    from qiskit_gms_plugin.verification.verdict import verify as verify

# Qiskit imports this package on every transpile, so each name is loaded on first use.
_HOMES = {
    "CheckGMSLegality": "transpiler.passes",
    "CollectiveGate": "device.gates",
    "CountGMSResources": "transpiler.passes",
    "ErrorModel": "hardware.error_model",
    "FileFormatError": "files.text",
    "GMSBackend": "simulation.backend",
    "GMSGate": "device.gates",
    "GMSTarget": "device.target",
    "OptimizeGMS": "transpiler.passes",
    "Resources": "hardware.resources",
    "TranslateToGMS": "transpiler.passes",
    "Verdict": "verification.verdict",
    "circuit_to_qasm": "files.qasm.writer",
    "circuit_to_schedule": "files.schedule",
    "generate_gms_pass_manager": "transpiler.preset",
    "load_circuit": "files.circuit_file",
    "load_target": "files.device_file",
    "mode_couplings": "device.couplings",
    "plot_couplings": "drawing",
    "plot_pulses": "drawing",
    "power_law_couplings": "device.couplings",
    "verify": "verification.verdict",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name == "synthesis":
        return import_module(f"{__name__}.synthesis")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "synthesis"]
