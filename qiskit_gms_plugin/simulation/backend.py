"""A simulated trap."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from qiskit.circuit import Instruction, Parameter, QuantumCircuit
from qiskit.providers import BackendV2, JobV1, Options
from qiskit.transpiler import TranspilerError

from qiskit_gms_plugin.compiler.limits import check_unrolled_size
from qiskit_gms_plugin.device.definitions import bound_copy
from qiskit_gms_plugin.device.instructions import SIMULATOR_INSTRUCTIONS
from qiskit_gms_plugin.device.legality import violations
from qiskit_gms_plugin.device.target import GMSTarget, trap_of
from qiskit_gms_plugin.transpiler.passes import TranslateToGMS

# Qiskit names a controlled gate after the number of its controls, so the names have no end.
_MOST_NAMED = 256
# Qiskit's init stage takes the matrix of a whole gate of up to 12 qubits, to see if it is the
# identity. For an evolution that takes minutes, so on wider traps it had better write it out.
_WIDEST_MATRIX = 10


class GMSBackend(BackendV2):
    """Runs compiled circuits on Aer, and refuses those that the target could not run.

    ``transpile(circuit, backend)`` compiles for it. Wide Clifford circuits run on Aer's
    stabilizer method. Its ``target`` is a copy that also lists Aer's instructions to save and set
    the state, and its noise channels. It names wide gates too, on no qubits, so that they reach our
    compiler whole.

    Args:
        target: The device.
        noisy: Simulate ``target.errors``, with Pauli errors on single qubits.
    """

    def __init__(self, target: GMSTarget, *, noisy: bool = False) -> None:
        if not isinstance(target, GMSTarget):
            raise TypeError(f"GMSBackend needs a GMSTarget, not {type(target).__name__}.")
        super().__init__(name="gms_simulator", description="A simulated ion trap")
        self._target = copy.deepcopy(target)
        for name in SIMULATOR_INSTRUCTIONS:
            if name not in target.operation_names:
                self._target.add_instruction(Instruction, name=name)
        # Qiskit's init stage leaves a gate whole if the target has its name, and its translation
        # stage only if the target runs it on those qubits. These run on none.
        for name in _wide_gate_names(target.num_qubits):
            if name not in target.operation_names:
                self._target.add_instruction(Instruction(name, 3, 0, []), {})
        self._noisy = noisy

    @property
    def target(self) -> GMSTarget:
        return self._target

    @property
    def max_circuits(self) -> None:
        return None

    @classmethod
    def _default_options(cls) -> Options:
        return Options(
            shots=1024, memory=False, seed_simulator=None, method="automatic", noise_model=None
        )

    def get_translation_stage_plugin(self) -> str:
        return "gms"

    def run(self, run_input: QuantumCircuit | Iterable[QuantumCircuit], **options: Any) -> JobV1:
        """Simulate one circuit or several. The options are ``AerSimulator.run``'s.

        Raises:
            TranspilerError: If a circuit is not legal on the target, has unbound parameters or
                unrolls past the size limit, or if the ``noise_model`` does not fit it.
        """
        from qiskit_aer import AerSimulator

        from qiskit_gms_plugin.simulation.aer_circuits import for_aer

        circuits = [run_input] if isinstance(run_input, QuantumCircuit) else list(run_input)
        options = {**self.options, **options}
        method = options.pop("method")
        bound = _bound(circuits, options.pop("parameter_binds", None))
        legal = list(map(self._legal, bound))
        errors = trap_of(self._target, 0).errors
        spelled = for_aer(legal, errors, self._noisy, method, options["noise_model"])
        given = {name: value for name, value in options.items() if value is not None}
        return AerSimulator(method=method).run(spelled, **given)

    def _legal(self, circuit: QuantumCircuit) -> QuantumCircuit:
        if circuit.parameters:
            names = ", ".join(parameter.name for parameter in circuit.parameters[:3])
            raise TranspilerError(f"Bind the parameters of {circuit.name!r} first: {names}.")
        # BackendEstimatorV2 appends basis changes that it cannot spell in collective pulses.
        from_estimator = any(register.name.startswith("__c_") for register in circuit.cregs)
        if from_estimator and "r" not in self._target.operation_names:
            circuit = TranslateToGMS(self._target, qubits_initially_zero=False)(circuit)
        fault = next(violations(circuit, trap_of(self._target, 0)), None)
        if fault is not None:
            raise TranspilerError(
                f"{circuit.name!r} is not legal on this device: {fault}. "
                "Compile it with transpile(circuit, backend)."
            )
        check_unrolled_size(circuit)
        return circuit


def _wide_gate_names(num_qubits: int) -> Iterator[str]:
    yield from ("mcx", "mcphase", "mcu1", "mcmt", "cswap", "annotated")
    yield from ("clifford", "linear_function")
    if num_qubits <= _WIDEST_MATRIX:
        yield from ("PauliEvolution", "qft", "qft_dg")
    yield from ("ModularAdder", "HalfAdder", "FullAdder", "Multiplier", "IntComp")
    for base in (
        "x",
        "y",
        "z",
        "h",
        "s",
        "sdg",
        "t",
        "tdg",
        "sx",
        "sxdg",
        "rx",
        "ry",
        "rz",
        "r",
        "u",
    ):
        yield f"cc{base}"
        yield from (f"c{controls}{base}" for controls in range(3, min(num_qubits, _MOST_NAMED)))


def _bound(
    circuits: Sequence[QuantumCircuit], binds: Sequence[Mapping[Parameter, Sequence[float]]] | None
) -> Iterator[QuantumCircuit]:
    """Legality depends on the angles, so Aer's ``parameter_binds`` are applied here."""
    for circuit, table in zip(circuits, binds or [{}] * len(circuits), strict=True):
        rows = zip(*table.values(), strict=True)
        assignments = [dict(zip(table, row, strict=True)) for row in rows]
        yield from (bound_copy(circuit, values) for values in assignments) if table else [circuit]
