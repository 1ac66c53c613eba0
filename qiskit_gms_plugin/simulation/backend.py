"""A simulated trap."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from qiskit.circuit import Parameter, QuantumCircuit
from qiskit.providers import BackendV2, JobV1, Options
from qiskit.transpiler import TranspilerError

from qiskit_gms_plugin.algebra.local_clifford import NotCliffordError
from qiskit_gms_plugin.device.legality import violations
from qiskit_gms_plugin.device.target import GMSTarget, hardware_of
from qiskit_gms_plugin.transpiler.passes import TranslateToGMS

# Up to here a state vector is cheap, and keeps the global phase and the exact order of noise.
_WIDEST_STATE_VECTOR = 14


class GMSBackend(BackendV2):
    """Runs compiled circuits on Aer, and refuses those that the target could not run.

    ``transpile(circuit, backend)`` compiles for it. Wide Clifford circuits run on Aer's
    stabilizer method.

    Args:
        target: The device.
        noisy: Simulate ``target.errors``, with Pauli errors on single qubits.
    """

    def __init__(self, target: GMSTarget, *, noisy: bool = False) -> None:
        if not isinstance(target, GMSTarget):
            raise TypeError(f"GMSBackend needs a GMSTarget, not {type(target).__name__}.")
        super().__init__(name="gms_simulator", description="A simulated ion trap")
        self._target = target
        self._errors = target.errors if noisy else None

    @property
    def target(self) -> GMSTarget:
        return self._target

    @property
    def max_circuits(self) -> None:
        return None

    @classmethod
    def _default_options(cls) -> Options:
        return Options(shots=1024, memory=False, seed_simulator=None, method="automatic")

    def get_translation_stage_plugin(self) -> str:
        return "gms"

    def run(self, run_input: QuantumCircuit | Iterable[QuantumCircuit], **options: Any) -> JobV1:
        """Simulate one circuit or several. The options are ``AerSimulator.run``'s.

        Raises:
            TranspilerError: If a circuit is not legal on the target, or has unbound parameters.
        """
        from qiskit_aer import AerSimulator

        circuits = [run_input] if isinstance(run_input, QuantumCircuit) else list(run_input)
        options = {**self.options, **options}
        method = options.pop("method")
        bound = _bound(circuits, options.pop("parameter_binds", None))
        spelled = [self._for_aer(self._legal(circuit), method) for circuit in bound]
        given = {name: value for name, value in options.items() if value is not None}
        return AerSimulator(method=method).run(spelled, **given)

    def _legal(self, circuit: QuantumCircuit) -> QuantumCircuit:
        if circuit.parameters:
            names = ", ".join(parameter.name for parameter in circuit.parameters[:3])
            raise TranspilerError(f"Bind the parameters of {circuit.name!r} first: {names}.")
        # BackendEstimatorV2 appends basis changes that it cannot spell in collective pulses.
        from_estimator = any(register.name.startswith("__c_") for register in circuit.cregs)
        if from_estimator and self._target.local == "collective":
            circuit = TranslateToGMS(self._target, qubits_initially_zero=False)(circuit)
        fault = next(violations(circuit, hardware_of(self._target, 0)), None)
        if fault is not None:
            raise TranspilerError(
                f"{circuit.name!r} is not legal on this device: {fault}. "
                "Compile it with transpile(circuit, backend)."
            )
        return circuit

    def _for_aer(self, circuit: QuantumCircuit, method: str) -> QuantumCircuit:
        from qiskit_gms_plugin.simulation.aer_circuits import in_clifford_gates, in_standard_gates

        wide = method == "automatic" and circuit.num_qubits > _WIDEST_STATE_VECTOR
        saves = any(name.startswith("save_state") for name in circuit.count_ops())
        if method == "stabilizer" or (wide and not saves):
            try:
                return in_clifford_gates(circuit, self._errors)
            except NotCliffordError:
                if method == "stabilizer":
                    raise TranspilerError(
                        f"{circuit.name!r} is not a Clifford circuit. Use another method."
                    ) from None
        return in_standard_gates(circuit, self._errors)


def _bound(
    circuits: Sequence[QuantumCircuit], binds: Sequence[Mapping[Parameter, Sequence[float]]] | None
) -> Iterator[QuantumCircuit]:
    """Legality depends on the angles, so Aer's ``parameter_binds`` are applied here."""
    for circuit, table in zip(circuits, binds or [{}] * len(circuits), strict=True):
        rows = zip(*table.values(), strict=True)
        assignments = [dict(zip(table, row, strict=True)) for row in rows]
        yield from map(circuit.assign_parameters, assignments) if table else [circuit]
