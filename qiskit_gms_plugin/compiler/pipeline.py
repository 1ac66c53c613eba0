"""Compiles one circuit: read it, let the strategies compete, and write the winner."""

from __future__ import annotations

import gc
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from qiskit.circuit import (
    CONTROL_FLOW_OP_NAMES,
    ClassicalRegister,
    Clbit,
    Parameter,
    QuantumCircuit,
    QuantumRegister,
    Qubit,
)
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import CircuitTooWideForTarget

from qiskit_gms_plugin.compiler.high_level import HighLevelExpander
from qiskit_gms_plugin.compiler.limits import check_limits
from qiskit_gms_plugin.compiler.options import Options
from qiskit_gms_plugin.compiler.reader import Reader
from qiskit_gms_plugin.compiler.writer import write_program
from qiskit_gms_plugin.device.binding import with_bindable_gates
from qiskit_gms_plugin.device.definitions import unrolled_by_qiskit
from qiskit_gms_plugin.device.instructions import NON_GATES, WHOLE_STATE_INSTRUCTIONS
from qiskit_gms_plugin.device.resources import count_resources
from qiskit_gms_plugin.device.target import hardware_of
from qiskit_gms_plugin.hardware.trap import Hardware
from qiskit_gms_plugin.program.angles import Rounding
from qiskit_gms_plugin.program.layers import merge_into_layers
from qiskit_gms_plugin.program.ops import Fence, Program
from qiskit_gms_plugin.rewrites.zero_state import without_unobserved
from qiskit_gms_plugin.search.portfolio import compile_program
from qiskit_gms_plugin.search.ranking import Ranking
from qiskit_gms_plugin.search.settings import Settings

# No strategy makes up for starting this many times deeper than another reading ends.
_HOPELESS = 12

_PRESERVE = ("unitary", "state", "counts")
_SPANNING = CONTROL_FLOW_OP_NAMES | {"break_loop", "continue_loop"}


class Compiled(NamedTuple):
    """What started on wire ``q`` ends on ``permutation[q]``. Added qubits come last."""

    dag: DAGCircuit
    permutation: Sequence[int] | None


class _Reading(NamedTuple):
    program: Program
    clbits: Sequence[Clbit] = ()


def compile_circuit(
    circuit: QuantumCircuit, options: Options, clean: Sequence[int] = ()
) -> Compiled:
    """``clean`` are qubits of the circuit that are idle and start in zero."""
    check_limits(circuit)
    # The searches are heuristics, so a freer problem can end worse. The stricter ones compete.
    kinds = _PRESERVE[: _PRESERVE.index(options.preserve) + 1]
    results = [_preserving(circuit, replace(options, preserve=kind), clean) for kind in kinds[::-1]]

    def cost(result: Compiled) -> tuple[float, float]:
        errors = hardware_of(options.target, 0).errors
        found = count_resources(dag_to_circuit(result.dag, copy_operations=False), errors)
        if options.objective == "count":
            return found.global_gates, found.total_coupling
        return -found.success, found.global_gates

    return results[0] if len(results) == 1 else min(results, key=cost)


def _preserving(circuit: QuantumCircuit, options: Options, clean: Sequence[int]) -> Compiled:
    hardware = hardware_of(options.target, circuit.num_qubits)
    if circuit.num_qubits > hardware.num_qubits:
        raise CircuitTooWideForTarget(
            f"The circuit has {circuit.num_qubits} qubits and the device only "
            f"{hardware.num_qubits}. Use a wider GMSTarget."
        )
    if options.preserve != "unitary":
        busy = {qubit for item in circuit.data for qubit in item.qubits}
        clean = [index for index, qubit in enumerate(circuit.qubits) if qubit not in busy]
    if options.qubits_initially_zero:
        clean = [*clean, *range(circuit.num_qubits, hardware.num_qubits)]
    settings = Settings(
        hardware,
        level=options.optimization_level,
        strategy=options.strategy,
        objective=options.objective,
        permute=options.permute and options.optimization_level >= 2,
        spectators=hardware.addressing == "untargeted" and hardware.num_qubits > circuit.num_qubits,
        starts_in_zero=options.preserve != "unitary",
        seed=int(options.seed_transpiler or 0),
        rounding=Rounding(options.infidelity_per_rotation),
    )
    with _collector_paused():
        return _compile(circuit, options, settings, clean, set(circuit.parameters))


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


def _compile(
    circuit: QuantumCircuit,
    options: Options,
    settings: Settings,
    clean: Sequence[int],
    unbound: set[Parameter],
) -> Compiled:
    hardware = settings.hardware
    ranking = Ranking(settings)
    for reading in _readings(circuit, options, settings, clean):
        spanning = {*WHOLE_STATE_INSTRUCTIONS, *(_SPANNING if hardware.touches_all else ())}
        program = _on_all_qubits(reading.program, spanning)
        if options.preserve == "counts":
            program = without_unobserved(program)
        if ranking.limit < math.inf and merge_into_layers(program).num_gates() > _HOPELESS * (
            ranking.limit + 4
        ):
            continue
        # An instruction that we do not know may depend on which wire a qubit is on.
        known = all(op.name in _SPANNING | NON_GATES for op in program.ops if type(op) is Fence)
        result = compile_program(program, replace(settings, permute=settings.permute and known))
        ranking.enter(result)
        if ranking.best is result:
            clbits = reading.clbits
    best = ranking.best

    inner_options = replace(options, preserve="unitary", adaptive=False)
    inner_settings = replace(settings, permute=False, starts_in_zero=False, effort=0.25)

    def compile_body(body: QuantumCircuit, qubits: Sequence[Qubit]) -> QuantumCircuit:
        if hardware.touches_all:
            body = body.copy()
            body.add_bits([Qubit() for _ in range(hardware.num_qubits - body.num_qubits)])
        compiled = _compile(body, inner_options, inner_settings, (), unbound)
        return with_bindable_gates(
            dag_to_circuit(compiled.dag, copy_operations=False), qubits, unbound
        )

    dag = circuit_to_dag(circuit.copy_empty_like())
    if extra := best.num_qubits - circuit.num_qubits:
        dag.add_qreg(QuantumRegister(extra, _unused_name("ancilla", dag)))
    if clbits:
        dag.add_creg(ClassicalRegister(name=_unused_name("gms_feed_forward", dag), bits=clbits))
    write_program(best, hardware, dag, compile_body)
    return Compiled(dag, best.permutation)


def _readings(
    circuit: QuantumCircuit, options: Options, settings: Settings, clean: Sequence[int]
) -> list[_Reading]:
    """The circuit with our constructions and, if it has a use for them, with Qiskit's."""
    hardware = settings.hardware
    width = hardware.num_qubits if hardware.touches_all else circuit.num_qubits
    opaque = options.target.operation_names if options.target is not None else ()
    expander = HighLevelExpander(hardware, width, clean, options.adaptive)
    reader = Reader(
        max([width - 1, *clean]) + 1, settings.rounding, opaque, expander, options.hls_config
    )
    program = reader.read(circuit)
    program = replace(program, num_qubits=max([width - 1, *expander.ancillas]) + 1)
    readings = [_Reading(program, list(expander.clbits.values()))]
    if expander.has_rival and settings.level > 0:
        unrolled = unrolled_by_qiskit(circuit, options.hls_config)
        readings.append(_Reading(Reader(width, settings.rounding, opaque).read(unrolled)))
    return readings


def _on_all_qubits(program: Program, names: set[str]) -> Program:
    """The program with the named fences widened, their own qubits first."""
    everyone = range(program.num_qubits)
    ops = [
        op._replace(qubits=list(dict.fromkeys([*op.qubits, *everyone])))
        if isinstance(op, Fence) and op.name in names
        else op
        for op in program.ops
    ]
    return replace(program, ops=ops)


def _unused_name(name: str, dag: DAGCircuit) -> str:
    while name in dag.qregs or name in dag.cregs:
        name += "_"
    return name


def program_to_circuit(program: Program, hardware: Hardware) -> QuantumCircuit:
    """A legal program without fences as a circuit."""
    dag = circuit_to_dag(QuantumCircuit(program.num_qubits))
    write_program(program, hardware, dag, lambda body, _: body)
    return dag_to_circuit(dag, copy_operations=False)
