"""The passes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from qiskit.circuit import QuantumRegister
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, Layout, Target, TransformationPass, TranspilerError

from qiskit_gms_plugin.compiler.options import Options
from qiskit_gms_plugin.compiler.pipeline import compile_circuit
from qiskit_gms_plugin.device.legality import violations
from qiskit_gms_plugin.device.resources import count_resources
from qiskit_gms_plugin.device.target import trap_of
from qiskit_gms_plugin.transpiler.layout import record_layout, spare_wires


class OptimizeGMS(TransformationPass):
    """Compiles any circuit to as few global gates as it can find.

    Args:
        target: The device. By default it is programmable and as wide as the circuit.
        optimization_level: From 0, which only translates, to 3.
        permute: From level 2, let qubits end on other wires, as ``circuit.layout`` then tells. With
            a ``coupling_matrix`` they may start on any ion too, from level 1.
        options: ``strategy``, ``seed_transpiler``, ``objective``, ``preserve``, ``adaptive``,
            ``qubits_initially_zero``, ``approximation_degree``, ``hls_config`` and ``executor``,
            as in :func:`generate_gms_pass_manager`.
    """

    def __init__(
        self,
        target: Target | None = None,
        optimization_level: int = 2,
        *,
        permute: bool = False,
        **options: Any,
    ) -> None:
        super().__init__()
        self._options = Options(
            target=target, optimization_level=optimization_level, permute=permute, **options
        )

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        return self._compile(dag, self._options)

    def _compile(self, dag: DAGCircuit, options: Options) -> DAGCircuit:
        clean = spare_wires(dag, self.property_set) if options.qubits_initially_zero else []
        compiled = compile_circuit(
            dag_to_circuit(dag, copy_operations=False),
            trap_of(options.target, dag.num_qubits()),
            options,
            clean,
            place=options.permute and self.property_set["layout"] is None,
        )
        record_layout(self.property_set, dag, *compiled)
        return compiled.dag


class OptimizeGMSOnce(OptimizeGMS):
    """Only translates when it runs again.

    Qiskit's optimization loop reruns the translation stage, and may then go back to an earlier
    circuit without going back to that circuit's layout.
    """

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        options = self._options
        if self.property_set["gms_optimized"]:
            options = replace(options, optimization_level=0, qubits_initially_zero=False)
        self.property_set["gms_optimized"] = True
        return self._compile(dag, options)


class OptimizeGMSBeforeLayout(OptimizeGMS):
    """Compiles a circuit that a layout stage has yet to place, so it records no layout itself.

    The qubits that it adds are those of the register that Qiskit's layout stage would add.
    """

    def __init__(
        self,
        target: Target | None,
        level: int,
        placed: int | None,
        width: int,
        layout: Layout | Sequence[int] = (),
        **options: Any,
    ) -> None:
        """The ``layout`` was given for ``placed`` qubits, and the result must have ``width``."""
        super().__init__(target, level, **options)
        self._placed, self._width, self._layout = placed, width, layout

    def run(self, dag: DAGCircuit) -> DAGCircuit:
        circuit = dag_to_circuit(dag, copy_operations=False)
        if self._placed not in (None, circuit.num_qubits):
            raise TranspilerError(
                f"initial_layout has {self._placed} entries, but the circuit has "
                f"{circuit.num_qubits} qubits. Give one for each."
            )
        added = list(QuantumRegister(max(self._width - circuit.num_qubits, 0), "ancilla"))
        if set(added) & set(circuit.qubits) or (added and "ancilla" in dag.qregs):
            raise TranspilerError(
                "With init_method='gms' alone and an initial_layout, the trap's spare qubits need "
                "the register name 'ancilla'. Rename yours, or add translation_method='gms'."
            )
        clean = range(circuit.num_qubits, circuit.num_qubits + len(added))
        circuit.add_bits(added)
        self.property_set["original_qubit_indices"].update(zip(added, clean, strict=True))
        zero = self._options.qubits_initially_zero
        trap = trap_of(self._options.target, circuit.num_qubits)
        if trap.ions_differ:
            ions = self._layout
            if isinstance(ions, Layout):
                ions = [ions[qubit] for qubit in dag.qubits]
            trap = trap.on_ions(list(dict.fromkeys([*ions, *range(trap.num_qubits)])))
        return compile_circuit(circuit, trap, self._options, clean if zero else ()).dag


class TranslateToGMS(OptimizeGMS):
    """Rewrites each gate in the device's own, and merges only single-qubit gates."""

    def __init__(self, target: Target | None = None, *, qubits_initially_zero: bool = True) -> None:
        super().__init__(target, 0, qubits_initially_zero=qubits_initially_zero)


class CountGMSResources(AnalysisPass):
    """Sets ``property_set["gms_resources"]`` to the circuit's :class:`Resources` on a device."""

    def __init__(self, target: Target | None = None) -> None:
        super().__init__()
        self._errors = trap_of(target, 0).errors

    def run(self, dag: DAGCircuit) -> None:
        circuit = dag_to_circuit(dag, copy_operations=False)
        self.property_set["gms_resources"] = count_resources(circuit, self._errors)


class CheckGMSLegality(AnalysisPass):
    """Holds a circuit to a device's rules, control flow included.

    Sets ``property_set["gms_legal"]``, and ``property_set["gms_violations"]`` to one sentence
    for each fault. The range of an unbound angle is checked only once it is bound.
    """

    def __init__(self, target: Target | None = None) -> None:
        super().__init__()
        self._target = target

    def run(self, dag: DAGCircuit) -> None:
        circuit = dag_to_circuit(dag, copy_operations=False)
        found = list(violations(circuit, trap_of(self._target, circuit.num_qubits)))
        self.property_set["gms_violations"] = found
        self.property_set["gms_legal"] = not found
