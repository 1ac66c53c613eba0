"""Compiles a whole circuit: checks its size, takes it down the ``path``, and emits the result."""

from __future__ import annotations

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from qiskit.circuit import ClassicalRegister, QuantumCircuit, QuantumRegister
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import CircuitTooWideForTarget

from qiskit_gms_plugin import checks, progress
from qiskit_gms_plugin.compiler.certificate import certificate
from qiskit_gms_plugin.compiler.emit import emit
from qiskit_gms_plugin.compiler.expand import Ancillas, Expansion
from qiskit_gms_plugin.compiler.fourier_form import in_fourier_basis
from qiskit_gms_plugin.compiler.limits import check_compilable
from qiskit_gms_plugin.compiler.options import Options
from qiskit_gms_plugin.compiler.path import Path, best_of
from qiskit_gms_plugin.compiler.placing import best_placed
from qiskit_gms_plugin.device.definitions import unused_name
from qiskit_gms_plugin.hardware.cost import CostModel
from qiskit_gms_plugin.hardware.trap import Trap
from qiskit_gms_plugin.search.settings import Settings


class Compiled(NamedTuple):
    """What started on wire ``q`` ends on ``permutation[q]``. Added qubits come last.

    If there is a ``placement``, each such wire ``q`` is the DAG's qubit ``placement[q]``.
    """

    dag: DAGCircuit
    permutation: Sequence[int] | None
    placement: Sequence[int] | None = None


def compile_circuit(
    circuit: QuantumCircuit,
    trap: Trap,
    options: Options,
    clean: Sequence[int] = (),
    place: bool = False,
) -> Compiled:
    """A circuit in a trap's gates. ``clean`` are qubits of it that are idle and start in zero.

    With ``place``, each qubit may start on any ion.

    Raises:
        TranspilerError: If it is too wide or too large, or has a gate without a definition.
    """
    check_compilable(circuit)
    if circuit.num_qubits > trap.num_qubits:
        raise CircuitTooWideForTarget(
            f"The circuit has {circuit.num_qubits} qubits and the device only "
            f"{trap.num_qubits}. Use a wider GMSTarget."
        )
    # The programs are gone by the time the collector resumes, so it never has to scan them.
    with _collector_paused():
        return _compiled(circuit, trap, options, clean, place)


def _compiled(
    circuit: QuantumCircuit, trap: Trap, options: Options, clean: Sequence[int], place: bool
) -> Compiled:
    if place and trap.ions_differ and options.optimization_level:
        ions, (program, clbits, stages) = best_placed(
            partial(compile_to_program, circuit, options=options, clean=clean), trap, options
        )
        trap = trap.on_ions(ions)
    else:
        ions = None
        program, clbits, stages = compile_to_program(circuit, trap, options, clean)
    dag = circuit_to_dag(circuit.copy_empty_like())
    taken = {*dag.qregs, *dag.cregs}
    if extra := program.num_qubits - circuit.num_qubits:
        dag.add_qreg(QuantumRegister(extra, unused_name("ancilla", taken)))
    if clbits:
        dag.add_creg(ClassicalRegister(name=unused_name("gms_feed_forward", taken), bits=clbits))
    progress.report("writing the gates")
    emit(trap.to_native(program), dag, set(circuit.parameters), ions=ions)
    if stages and program.num_qubits > checks.WIDEST_SIMULATED:
        starts = ions or range(program.num_qubits)
        if text := certificate(stages, starts, [starts[wire] for wire in program.wires]):
            dag.metadata = {**dag.metadata, checks.CERTIFICATE: text}
    return Compiled(dag, program.permutation, ions if ions != sorted(ions or ()) else None)


def compile_to_program(
    circuit: QuantumCircuit, trap: Trap, options: Options, clean: Sequence[int] = ()
) -> Expansion:
    """Every step but the last: the legal program of the best score."""
    width = trap.width_for(circuit.num_qubits)
    settings = Settings(
        CostModel(trap, options.objective or trap.objective, width),
        level=options.optimization_level,
        strategy=options.strategy,
        permute=options.permute and options.optimization_level >= 2,
        spectators=trap.couples_all_ions and width > circuit.num_qubits,
        seed=int(options.seed_transpiler or 0),
        tolerance=options.tolerance(trap),
        executor=options.executor,
    )
    spare = range(circuit.num_qubits, trap.num_qubits) if options.qubits_initially_zero else ()
    results = list(_results(circuit, settings, options, clean, spare))
    # No certificate covers this rewrite, so its result must stay narrow enough to be simulated.
    is_free = settings.level and not (options.hls_config and options.hls_config.methods)
    if is_free and width <= checks.WIDEST_SIMULATED and (phases := in_fourier_basis(circuit)):
        narrow = [qubit for qubit in spare if qubit < checks.WIDEST_SIMULATED]
        results += _results(phases, settings, options, clean, narrow)
    return best_of(results, settings.cost)


def _results(
    circuit: QuantumCircuit,
    settings: Settings,
    options: Options,
    clean: Sequence[int],
    spare: Sequence[int],
) -> Iterator[Expansion]:
    """One result for what is to be preserved, and one for each stricter choice.

    The searches are heuristics, so a freer problem can end worse.
    """
    path = Path(circuit, options)
    for preserve in checks.PRESERVE[checks.PRESERVE.index(options.preserve) :: -1]:
        idle = clean if preserve == "unitary" else _idle_qubits(circuit)
        own = replace(settings, starts_in_zero=preserve != "unitary")
        ancillas = Ancillas([*idle, *spare], options.adaptive)
        yield path.compile(circuit, own, ancillas, only_counts=preserve == "counts")


def _idle_qubits(circuit: QuantumCircuit) -> list[int]:
    busy = {qubit for item in circuit.data for qubit in item.qubits}
    return [index for index, qubit in enumerate(circuit.qubits) if qubit not in busy]


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Programs are millions of small tuples without cycles, which it would scan over and over."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
