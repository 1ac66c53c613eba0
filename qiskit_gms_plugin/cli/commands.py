"""What each command does with one circuit."""

from __future__ import annotations

import io
import json
import sys
from argparse import Namespace
from concurrent.futures import Executor
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from qiskit import QuantumCircuit, qpy
from qiskit.circuit import ClassicalRegister
from qiskit.qasm2 import QASM2ExportError

from qiskit_gms_plugin import progress
from qiskit_gms_plugin.cli.arguments import FORMATS
from qiskit_gms_plugin.compiler.read import read_plain
from qiskit_gms_plugin.device.legality import violations
from qiskit_gms_plugin.device.resources import count_resources
from qiskit_gms_plugin.device.target import GMSTarget, trap_of
from qiskit_gms_plugin.drawing import plot_couplings
from qiskit_gms_plugin.files.circuit_file import load_circuit
from qiskit_gms_plugin.files.qasm.writer import circuit_to_qasm
from qiskit_gms_plugin.files.schedule import circuit_to_schedule
from qiskit_gms_plugin.hardware.resources import Resources
from qiskit_gms_plugin.simulation.backend import GMSBackend
from qiskit_gms_plugin.transpiler.preset import generate_gms_pass_manager

# Nearer to 1, the hint comes for losses that the error model is too rough to tell.
_CLEARLY_BELOW = 0.9


class Report(NamedTuple):
    """The same facts for programs and for people, and what is to be written to each place."""

    data: dict[str, Any]
    lines: list[str]
    outputs: dict[str, bytes]


def process(
    name: str,
    place: str | None,
    device: GMSTarget | None,
    args: Namespace,
    executor: Executor | None = None,
) -> Report:
    """Run the command on the file ``name``, with any output meant for ``place``."""
    progress.report(f"loading {name}")
    source = load_circuit(sys.stdin.buffer if name == "-" else name)
    if not source.num_qubits:
        raise ValueError("the circuit has no qubits")
    target = device
    if target is None:
        target = GMSTarget(source.num_qubits, addressing=args.addressing or "programmable")
    if args.command == "run" and not source.num_clbits:
        _measure_all(source)
    compiled = source
    if args.command == "compile" or any(violations(source, trap_of(target, 0))):
        compiled = _compiled(source, target, args, executor)

    before, after = _two_qubit_gates(source), count_resources(compiled, trap_of(target, 0).errors)
    report = Report(
        {
            "file": name,
            "qubits": source.num_qubits,
            "before": {"two_qubit_gates": before},
            "after": asdict(after),
        },
        [
            f"{name}: {source.num_qubits} qubits, {before} two-qubit gates before, "
            f"{after.global_gates} global gates after"
        ],
        {},
    )
    if args.command == "compile" and len(args.files) == 1:
        report.lines.extend(f"  {line}" for line in str(after).splitlines())
    if compiled is not source and (args.objective or target.objective) == "count":
        _hint_at_lost_success(source, after, target, report)
    if args.command == "compile":
        _compile(source, compiled, target, place, args, report)
    elif args.command == "run":
        _run(compiled, target, args, report)
    else:
        _draw(compiled, place, report)
    return report


def _compiled(
    source: QuantumCircuit, target: GMSTarget, args: Namespace, executor: Executor | None
) -> QuantumCircuit:
    if args.preserve == "counts" and not source.num_clbits:
        raise ValueError("it measures nothing, so --preserve counts would keep nothing")
    options = {name: getattr(args, name) for name in ("objective", "preserve", "strategy")}
    manager = generate_gms_pass_manager(
        target, args.level, seed_transpiler=args.seed, executor=executor, **options
    )
    # A file that was compiled before continues its layout.
    properties: dict[str, Any] = {}
    if source.layout is not None:
        source.layout.write_into_property_set(properties)
    # A staged pass manager ignores them, so this runs the stage that compiles.
    return manager.optimization.run(source, property_set=properties)


def _hint_at_lost_success(
    source: QuantumCircuit, after: Resources, target: GMSTarget, report: Report
) -> None:
    translated = generate_gms_pass_manager(target, 0).run(source)
    as_written = count_resources(translated, trap_of(target, 0).errors)
    if after.success < _CLEARLY_BELOW * as_written.success:
        report.data["hint"] = (
            f"the estimated success is {after.success:.2g}, against {as_written.success:.2g} "
            "for the circuit as written; try --objective error"
        )
        report.lines.append(f"  note: {report.data['hint']}")


def _two_qubit_gates(circuit: QuantumCircuit) -> int:
    """With every definition expanded."""
    program = read_plain(circuit)
    bodies = [b for item in circuit.data if item.is_control_flow() for b in item.operation.blocks]
    own = sum(len(op.angles) for op in program.couplings)
    return own + sum(map(_two_qubit_gates, bodies))


def _measure_all(circuit: QuantumCircuit) -> None:
    """Each of the source's qubits, wherever a layout has left it."""
    wires = circuit.layout.final_index_layout() if circuit.layout else range(circuit.num_qubits)
    circuit.add_register(register := ClassicalRegister(len(wires), "meas"))
    circuit.measure(wires, register)


def _compile(
    source: QuantumCircuit,
    compiled: QuantumCircuit,
    target: GMSTarget,
    place: str | None,
    args: Namespace,
    report: Report,
) -> None:
    if args.verify:
        from qiskit_gms_plugin.verification.verdict import verify

        progress.report("verifying")
        verdict = verify(source, compiled, preserve=args.preserve)
        report.data["verification"] = asdict(verdict)
        report.lines.append(f"  verification: {verdict}")
        if verdict.outcome == "different":
            return
    if place is not None:
        progress.report(f"writing {place}")
        content = _encoded(compiled, target, args.format, Path(place).suffix.lower())
        _add_output(place, content, report)


def _encoded(circuit: QuantumCircuit, target: GMSTarget, form: str | None, suffix: str) -> bytes:
    if form is None and suffix != ".qasm":
        form = next((name for name, own in FORMATS.items() if own == suffix), None)
    if form == "qpy":
        qpy.dump(circuit, stream := io.BytesIO())
        return stream.getvalue()
    if form == "schedule":
        return (json.dumps(circuit_to_schedule(circuit, target)) + "\n").encode()
    try:
        return circuit_to_qasm(circuit, 3 if form == "qasm3" else 2).encode()
    except QASM2ExportError:
        if form == "qasm2":
            raise
        return circuit_to_qasm(circuit, 3).encode()


def _run(compiled: QuantumCircuit, target: GMSTarget, args: Namespace, report: Report) -> None:
    progress.report("simulating")
    backend = GMSBackend(target, noisy=args.noisy)
    result = backend.run(compiled, shots=args.shots, seed_simulator=args.seed).result()
    if not result.success:
        raise ValueError(f"Aer could not simulate it: {result.status}")
    if "counts" not in result.data():
        raise ValueError("it has classical bits but measures nothing; add measurements")
    counts = sorted(result.get_counts().items(), key=lambda entry: (-entry[1], entry[0]))
    report.data["counts"] = dict(counts)
    report.lines.extend(f"  {outcome} {count:>8}" for outcome, count in counts)


def _draw(compiled: QuantumCircuit, place: str | None, report: Report) -> None:
    if place is None:
        report.data["drawing"] = str(compiled.draw("text", fold=100))
        report.lines.append(report.data["drawing"])
        return
    form = Path(place).suffix.lower().lstrip(".") or "png"
    plot_couplings(compiled).savefig(stream := io.BytesIO(), format=form, dpi=120)
    _add_output(place, stream.getvalue(), report)


def _add_output(place: str, content: bytes, report: Report) -> None:
    report.data["output"], report.outputs[place] = place, content
    if place != "-":
        report.lines.append(f"  wrote {place}")
