"""The path of one circuit or body: read, recognise, expand, and then search, lower and score.

The last three take turns on each candidate, in ``search.portfolio``.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from qiskit.circuit import CONTROL_FLOW_OP_NAMES, Operation, QuantumCircuit

from qiskit_gms_plugin import progress, tuning
from qiskit_gms_plugin.compiler.binding import with_bindable_couplings
from qiskit_gms_plugin.compiler.expand import Ancillas, Expansion, expansions
from qiskit_gms_plugin.compiler.limits import check_two_qubit_gates
from qiskit_gms_plugin.compiler.options import Options
from qiskit_gms_plugin.compiler.read import WIDE_GATES, Reader
from qiskit_gms_plugin.compiler.recognise import recognise, with_toffolis_open
from qiskit_gms_plugin.compiler.recover import recover
from qiskit_gms_plugin.device.definitions import unrolled_by_qiskit
from qiskit_gms_plugin.device.instructions import NON_GATES, WHOLE_STATE_INSTRUCTIONS
from qiskit_gms_plugin.hardware.cost import CostModel
from qiskit_gms_plugin.hardware.native import NativeProgram
from qiskit_gms_plugin.hardware.trap import Trap
from qiskit_gms_plugin.program.layers import merge_into_layers
from qiskit_gms_plugin.program.ops import (
    Adder,
    Coupling,
    Fence,
    Local,
    MultiControlled,
    Op,
    Program,
    WideGate,
)
from qiskit_gms_plugin.program.zero_qubits import ZeroQubits
from qiskit_gms_plugin.rewrites.zero_state import without_unobserved
from qiskit_gms_plugin.search.portfolio import search
from qiskit_gms_plugin.search.settings import Settings

_CONTROL_FLOW = CONTROL_FLOW_OP_NAMES | {"break_loop", "continue_loop"}

_Bodies = dict[tuple[int, Trap], tuple[Operation, list[NativeProgram]]]
"""The compiled bodies of each instruction, by its identity, on the ions that it acts on."""


class Path:
    """Takes a circuit, and each body of its control flow, from reading to its best score."""

    def __init__(self, outermost: QuantumCircuit, options: Options) -> None:
        self._outermost, self._options = outermost, options
        self._unbound = set(outermost.parameters)

    def compile(
        self,
        circuit: QuantumCircuit,
        settings: Settings,
        ancillas: Ancillas,
        only_counts: bool = False,
    ) -> Expansion:
        items = circuit.data if circuit.has_control_flow_op() else ()
        num_bodies = sum(len(item.operation.blocks) for item in items if item.is_control_flow())
        # The bodies share one half of what may be rounded.
        settings = replace(settings, tolerance=settings.tolerance.share(0.5 if num_bodies else 1.0))
        inner = replace(
            settings,
            permute=False,
            starts_in_zero=False,
            effort=tuning.BODY_EFFORT,
            tolerance=settings.tolerance.share(1 / max(num_bodies, 1)),
        )
        bodies: _Bodies = {}

        def prepared(expansion: Expansion) -> Expansion:
            program = self._with_fences_ready(expansion.program, inner, bodies)
            if not only_counts:
                return expansion._replace(program=program)
            stages = [*expansion.stages, without_unobserved(expansion.program)]
            return expansion._replace(program=without_unobserved(program), stages=stages)

        # Under any objective, the expansion that would be taken for the fewest gates competes.
        terms = [settings.for_count, *[settings] * settings.weighs_edges]
        ours, qiskits = self._expansions(circuit, terms, ancillas)
        finalists: list[Expansion] = []
        for own, options in zip(terms, ours, strict=True):
            if (chosen := _likeliest(list(map(prepared, options)), own)) not in finalists:
                finalists.append(chosen)
        results = [_searched(each, settings) for each in finalists]
        if qiskits is not None:
            ours_end = max(each.program.num_gates() for each in results) + 4
            rival = prepared(qiskits)
            if (
                merge_into_layers(rival.program).num_gates()
                <= tuning.HOPELESS_EXPANSION_FACTOR * ours_end
            ):
                results.append(_searched(rival, settings))
        return best_of(results, settings.cost)

    def _expansions(
        self, circuit: QuantumCircuit, terms: Sequence[Settings], ancillas: Ancillas
    ) -> tuple[list[list[Expansion]], Expansion | None]:
        """The circuit with our constructions for each of the terms, and with Qiskit's if of use."""
        settings = terms[0]
        options, width = self._options, settings.trap.width_for(circuit.num_qubits)
        reader = Reader(settings.tolerance, options.opaque_names, options.hls_config)
        progress.report("reading the gates")
        as_read = reader.read(circuit, width)
        program = recognise(as_read, reader.read_definition)
        if options.follows_qiskit:
            program, ancillas = self._recovered(program, ancillas, circuit is self._outermost)

        def open_gate(operation: Operation) -> Program:
            return recognise(reader.read_definition(operation), reader.read_definition)

        ours = [list(expansions(program, own.cost, ancillas, open_gate)) for own in terms]
        is_wider = ours[0][0].program.num_qubits > width
        wide = [op for op in (*as_read.ops, *program.ops) if type(op) not in (Local, Coupling)]
        has_rival = is_wider or any(map(_has_rival, wide))
        widest = max((len(op.qubits) for op in wide if type(op) is MultiControlled), default=0)
        is_hopeless = widest > tuning.WIDEST_RIVAL and settings.trap.toolkit.any_angle
        if settings.level == 0 or not has_rival or is_hopeless:
            return ours, None
        unrolled = unrolled_by_qiskit(circuit, options.hls_config)
        plain = Reader(settings.tolerance, options.opaque_names, keep_wide=False)
        return ours, Expansion(plain.read(unrolled, width))

    def _recovered(
        self, program: Program, ancillas: Ancillas, is_outermost: bool
    ) -> tuple[Program, Ancillas]:
        """The wide gates that Qiskit wrote out, and the idle qubits too if it borrowed any."""
        options = self._options
        optimised, may_borrow = options.optimization_level >= 2, options.may_have_borrowed
        found = recover(with_toffolis_open(program), optimised, may_borrow and is_outermost)
        if found is None:
            return program, ancillas
        idle = ZeroQubits.throughout(found.program) if found.borrowed else []
        return found.program, ancillas._replace(clean=list(dict.fromkeys([*ancillas.clean, *idle])))

    def _with_fences_ready(
        self,
        program: Program,
        settings: Settings,
        bodies: _Bodies,
    ) -> Program:
        """The program with its bodies compiled, and each fence on every qubit that it reaches."""
        if Fence not in map(type, program.ops):
            return program
        trap, ops = settings.trap, []
        for op in program.ops:
            if isinstance(op, Fence):
                reaches_all = op.name in _CONTROL_FLOW and trap.width_for(len(op.qubits)) > len(
                    op.qubits
                )
                if reaches_all or op.name in WHOLE_STATE_INSTRUCTIONS:
                    op = op._replace(
                        qubits=list(dict.fromkeys([*op.qubits, *range(program.num_qubits)]))
                    )
                if blocks := getattr(op.payload, "blocks", ()):
                    own = trap.on_ions(op.qubits) if trap.ions_differ else trap
                    if (key := (id(op.payload), own)) not in bodies:
                        inner = replace(settings, cost=replace(settings.cost, trap=own))
                        bodies[key] = op.payload, [self._body(block, inner) for block in blocks]
                    op = op._replace(bodies=bodies[key][1])
            ops.append(op)
        return replace(program, ops=ops)

    def _body(self, block: QuantumCircuit, settings: Settings) -> NativeProgram:
        program = self.compile(block, settings, Ancillas(())).program
        return settings.trap.to_native(with_bindable_couplings(program, self._unbound))


def _likeliest(options: Sequence[Expansion], settings: Settings) -> Expansion:
    """The expansion that does best in a short search."""
    if len(options) == 1:
        return options[0]
    # A priced search starts with the one for the fewest gates, so it takes a lower level.
    level = 2 if settings.cost.counts_gates else 1
    trial = replace(settings, level=level, strategy="auto", effort=tuning.TRIAL_EFFORT)
    tried = [_searched(each, trial) for each in options]
    best = best_of(tried, settings.cost)
    return next(option for option, each in zip(options, tried, strict=True) if each is best)


def _searched(expansion: Expansion, settings: Settings) -> Expansion:
    # A pair inside a wider gate takes less memory than a gate of its own.
    check_two_qubit_gates(expansion.program.num_pairs() / 8 if settings.level else 0)
    check_two_qubit_gates(expansion.program.num_gates())
    fences = {op.name for op in expansion.program.ops if type(op) is Fence}
    # An instruction that we do not know may depend on which wire a qubit is on.
    # So does a body that was compiled for the ions that it is on.
    known = NON_GATES if settings.trap.ions_differ else NON_GATES | _CONTROL_FLOW
    permute = settings.permute and fences <= known
    return expansion._replace(program=search(expansion.program, replace(settings, permute=permute)))


def best_of(results: Sequence[Expansion], cost: CostModel) -> Expansion:
    """The result with the lowest score, and then the fewest qubits."""
    if len(results) == 1:
        return results[0]
    return min(results, key=lambda each: (cost.score(each.program), each.program.num_qubits))


def _has_rival(op: Op) -> bool:
    """Whether Qiskit would write an op otherwise than by its definition, and perhaps better."""
    if isinstance(op, WideGate):
        return len(op.qubits) > 3 and isinstance(op.source, WIDE_GATES)
    return isinstance(op, Adder) or (isinstance(op, MultiControlled) and len(op.qubits) > 3)
