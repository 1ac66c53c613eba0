"""One timed compilation by us or by Qiskit, and the tables that report them."""

from __future__ import annotations

import time
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from qiskit import QuantumCircuit

from benchmarks.peers import by_qiskit, two_qubit_depth
from qiskit_gms_plugin import (
    CountGMSResources,
    GMSTarget,
    Resources,
    generate_gms_pass_manager,
    load_circuit,
    power_law_couplings,
)

DEVICES: dict[str, dict[str, Any]] = {
    "programmable": {},
    "fixed": {"fixed_angle": True},
    "targeted": {"addressing": "targeted"},
    "untargeted": {"addressing": "untargeted"},
}


class Result(NamedTuple):
    gates: int
    depth: int
    coupling: float
    pulses: int
    seconds: float


def target_for(device: str, width: int) -> GMSTarget:
    """One of ``DEVICES``, or a ``"chain"`` whose couplings fall off as 1 / distance."""
    if device == "chain":
        return GMSTarget(
            width, addressing="untargeted", coupling_matrix=power_law_couplings(width, 1)
        )
    return GMSTarget(width, **DEVICES[device])


def compiled(
    circuit: QuantumCircuit, device: str, level: int = 2, spare: int = 0, **options: Any
) -> QuantumCircuit:
    target = target_for(device, circuit.num_qubits + spare)
    return generate_gms_pass_manager(target, level, seed_transpiler=1, **options).run(circuit)


def ours(circuit: QuantumCircuit, device: str, level: int = 2, **options: Any) -> Result:
    start = time.perf_counter()
    return _result(compiled(circuit, device, level, **options), time.perf_counter() - start)


def qiskit_level_3(circuit: QuantumCircuit) -> Result:
    start = time.perf_counter()
    return _result(by_qiskit(circuit), time.perf_counter() - start)


def resources(circuit: QuantumCircuit, target: GMSTarget | None = None) -> Resources:
    properties: dict[str, Any] = {}
    CountGMSResources(target)(circuit, properties)
    return properties["gms_resources"]


def warm_up() -> None:
    (circuit := QuantumCircuit(3)).ccx(0, 1, 2)
    ours(circuit, "programmable")
    qiskit_level_3(circuit)


def _result(circuit: QuantumCircuit, seconds: float) -> Result:
    used, depth = resources(circuit), two_qubit_depth(circuit)
    return Result(used.global_gates, depth, used.total_coupling, used.local_pulses, seconds)


def read_folders(folders: Iterable[Path]) -> dict[str, QuantumCircuit]:
    """Every OpenQASM file below the folders, without its barriers and final measurements."""
    circuits = {}
    paths = sorted(
        p for f in folders for p in f.rglob("*") if p.suffix.lower() in (".qasm", ".qasm3")
    )
    if not paths:
        raise SystemExit("The folders hold no OpenQASM files.")
    for path in paths:
        circuit = load_circuit(path).remove_final_measurements(inplace=False)
        circuit.data = [item for item in circuit.data if item.name != "barrier"]
        circuits[path.stem] = circuit
    return circuits


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in [header, ["---"] * len(header), *rows]:
        print("| " + " | ".join(map(str, row)) + " |")
    print(flush=True)
