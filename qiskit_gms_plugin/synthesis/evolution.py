"""Time evolution under a sum of Paulis."""

from __future__ import annotations

from collections.abc import Sequence

from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import PauliEvolutionGate
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import SuzukiTrotter
from qiskit.transpiler import Target

from qiskit_gms_plugin.compiler.emit import native_to_circuit
from qiskit_gms_plugin.compiler.options import Options
from qiskit_gms_plugin.compiler.pipeline import compile_to_program
from qiskit_gms_plugin.compiler.read import pauli_terms
from qiskit_gms_plugin.device.definitions import circuit_of
from qiskit_gms_plugin.device.target import GMSTarget, trap_of
from qiskit_gms_plugin.hardware.cost import CostModel
from qiskit_gms_plugin.program.builder import Builder
from qiskit_gms_plugin.search.portfolio import search
from qiskit_gms_plugin.search.settings import Settings
from qiskit_gms_plugin.search.term_order import OrderedStep, grouped_orders, searched_order
from qiskit_gms_plugin.synthesis.compiling import compiled


def synth_pauli_evolution(
    evolution: PauliEvolutionGate, target: GMSTarget | None = None, *, preserve_order: bool = True
) -> QuantumCircuit:
    """The gate's own product formula, without ancillas.

    N rotations take at most N + 4 programmable gates. One of any weight takes at most 2
    programmable or targeted gates, or 4 untargeted ones.

    Args:
        evolution: The gate. Its time may be unbound.
        target: The device.
        preserve_order: If False, the terms may take any order, the same in each step. A formula of
            higher order stays symmetric. ``metadata["term_order"]`` then lists the terms' indices
            as the first step runs them, counting on through a list of operators.

    Raises:
        ValueError: If the order is free, but the gate is not a Lie or Suzuki formula of Paulis.
    """
    if preserve_order:
        return compiled(evolution, target)
    best = _best_order(evolution, target)
    circuit = native_to_circuit(trap_of(target, evolution.num_qubits).to_native(best.program))
    circuit.metadata = {"term_order": best.order}
    return circuit


def has_free_order(evolution: PauliEvolutionGate) -> bool:
    """Whether the gate is a product formula of Paulis, whose terms may be reordered."""
    return pauli_terms(evolution, range(evolution.num_qubits)) is not None


def _best_order(evolution: PauliEvolutionGate, target: Target | None) -> OrderedStep:
    if not has_free_order(evolution):
        raise ValueError(
            "preserve_order=False needs a LieTrotter or SuzukiTrotter formula of Pauli terms, "
            "without an atomic_evolution. Use preserve_order=True for this gate."
        )
    formula, size = evolution.synthesis, evolution.num_qubits
    parts = evolution.operator if isinstance(evolution.operator, list) else [evolution.operator]
    listed = [term for part in parts for term in part.to_sparse_list()]
    trap = trap_of(target, size)

    def in_order(order: Sequence[int], accuracy: int, reps: int) -> PauliEvolutionGate:
        operator = SparsePauliOp.from_sparse_list([listed[index] for index in order], size)
        return PauliEvolutionGate(operator, evolution.time, synthesis=SuzukiTrotter(accuracy, reps))

    def whole(order: list[int]) -> OrderedStep:
        circuit = circuit_of(in_order(order, formula.order, formula.reps))
        return OrderedStep(order, compile_to_program(circuit, trap, Options()).program)

    given = list(range(len(listed)))
    results = [whole(given)]
    terms = (pauli_terms(in_order(given, 1, formula.reps), range(size)) or [])[: len(given)]
    paulis, angles = [term[:2] for term in terms], [term[2] for term in terms]
    width = trap.width_for(size)
    settings = Settings(CostModel(trap, trap.objective, width), spectators=width > size)
    orders = grouped_orders(paulis)
    if step := searched_order(paulis, angles, width, settings):
        if formula.order > 1:
            orders.append(step.order)
        else:
            builder = Builder(width)
            for _ in range(formula.reps):
                builder.extend(step.program)
            results.append(step._replace(program=search(builder.build(), settings)))
    results += [whole(list(each)) for each in dict.fromkeys(map(tuple, orders)) if [*each] != given]
    return min(results, key=lambda each: settings.cost.score(each.program))
