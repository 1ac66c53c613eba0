"""Numerical synthesis of unitaries, states and isometries (Martinez et al., section 3)."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import Any

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.exceptions import QiskitError
from tqdm.auto import tqdm

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra.pauli import Z
from qiskit_gms_plugin.compiler.emit import native_to_circuit
from qiskit_gms_plugin.device.target import GMSTarget, trap_of
from qiskit_gms_plugin.hardware.native import NativeProgram, Pulse
from qiskit_gms_plugin.hardware.trap import Trap
from qiskit_gms_plugin.program.ops import Coupling, coupled_qubits
from qiskit_gms_plugin.search.numerical.ansatz import gates_for_any_unitary
from qiskit_gms_plugin.search.numerical.descent import Complexes, Descent, Goal, descend
from qiskit_gms_plugin.search.parallel import results_of
from qiskit_gms_plugin.synthesis.compiling import program_to_circuit
from qiskit_gms_plugin.synthesis.systematic_errors import SystematicErrors, distortion_of

_WIDEST = 5


class SynthesisError(QiskitError):
    """The search ended short of the tolerance. ``fidelity`` is the best that it reached."""

    def __init__(self, message: str, fidelity: float = 0.0) -> None:
        super().__init__(message)
        self.fidelity = fidelity


def synth_unitary(
    matrix: Any,
    target: GMSTarget | None = None,
    *,
    tolerance: float = 1e-9,
    seed: int | None = None,
    inputs: Sequence[int] | None = None,
    subspaces: Sequence[Sequence[int]] | None = None,
    errors: SystematicErrors | None = None,
    max_gates: int | None = None,
    restarts: int | None = None,
    executor: Executor | None = None,
    time_limit: float | None = None,
    progress: bool = False,
) -> QuantumCircuit:
    """Add global gates one at a time, optimising from random starts, until the fidelity is met.

    The fidelity is ``sum_j |tr(U_j^dagger T_j)|^2 / sum_j dim_j^2`` over the subspaces
    (equations 27 and 29). The circuit has the global phase of the first subspace.

    Args:
        matrix: On at most 5 qubits: a unitary, a state to make from zeros, or the columns of an
            isometry. Qubit 0 is the lowest bit of an index.
        target: The device. Its qubits past the matrix's are left unchanged.
        tolerance: The largest infidelity to accept.
        seed: The same seed gives the same circuit, on any executor. None is 0.
        inputs: The basis state that each column is the image of. By default 0, 1, 2, ...
        subspaces: Groups of those basis states whose phases are free against each other.
        errors: Systematic errors to compensate. The circuit is then right when run with them,
            pulse for pulse: do not compile it again.
        max_gates: Give up past this many. By default, a few more than any unitary needs.
        restarts: The random starts for each number of gates.
        executor: Runs the restarts, such as a process pool or ``dask_client.get_executor()``.
        time_limit: Give up after this many seconds.
        progress: Show a progress bar.

    Raises:
        SynthesisError: If the search gives up.
    """
    outputs = _columns(matrix)
    size = len(outputs).bit_length() - 1
    trap = trap_of(target, size)
    if trap.num_qubits < size or (errors is not None and trap.num_qubits > size):
        raise ValueError(
            f"The matrix acts on {size} qubits and the device has {trap.num_qubits}. The device "
            "must be at least as wide, and exactly as wide to compensate errors."
        )
    if errors is not None and trap.ions_differ:
        raise ValueError(
            "errors cannot be compensated with a coupling_matrix, since each gate becomes many "
            "pulses. Put what you have measured into that matrix instead."
        )
    if not 0 < tolerance < 1:
        raise ValueError(f"tolerance must be between 0 and 1, not {tolerance}.")
    states = list(range(outputs.shape[1]) if inputs is None else inputs)
    goal = Goal(
        outputs,
        np.array(states),
        _membership(outputs, states, subspaces or [states]),
        trap.shrunk_to(range(size)),
        tolerance,
        None if errors is None else distortion_of(errors, size),
        math.inf if time_limit is None else time.time() + time_limit,
    )
    if max_gates is None:
        max_gates = 0 if size == 1 else 3 + gates_for_any_unitary(goal.trap) * 5 // 4
    attempts = tuning.UNITARY_RESTARTS[size] if restarts is None else restarts
    found = _search(goal, max_gates, attempts, seed or 0, executor, progress)
    if errors is not None:
        return _pulse_for_pulse(found, trap)
    # Shielding spectators takes echoes, which a search can shorten.
    level = 2 if trap.couples_all_ions and trap.num_qubits > size else 0
    return program_to_circuit(found.ansatz.program(found.angles, found.phase), trap, level)


def _columns(matrix: Any) -> Complexes:
    if (width := getattr(matrix, "num_qubits", None) or (len(matrix) - 1).bit_length()) > _WIDEST:
        raise ValueError(
            f"Numerical synthesis takes at most {_WIDEST} qubits, not {width}: its time grows "
            "exponentially. Compile a UnitaryGate with transpile instead."
        )
    columns = np.array(matrix, complex)
    columns = columns[:, None] if columns.ndim == 1 else columns
    if columns.ndim != 2 or len(columns) != 1 << max(width, 1) or not columns.size:
        raise ValueError(f"The matrix must have 2, 4, 8, ... rows, not the shape {columns.shape}.")
    if not np.allclose(columns.conj().T @ columns, np.eye(columns.shape[1]), atol=1e-7):
        raise ValueError("The matrix must be unitary, or have orthonormal columns.")
    return columns


def _membership(outputs: Complexes, states: list[int], subspaces: Sequence[Sequence[int]]) -> Any:
    if len(states) != outputs.shape[1] or len(set(states) & set(range(len(outputs)))) != len(
        states
    ):
        raise ValueError("inputs must name a different basis state for each column.")
    if sorted(state for group in subspaces for state in group) != sorted(states):
        raise ValueError("subspaces must hold each of the input states exactly once.")
    return np.array([[state in group for state in states] for group in subspaces], float)


def _search(
    goal: Goal, max_gates: int, attempts: int, seed: int, executor: Executor | None, progress: bool
) -> Descent:
    best = 1.0
    with tqdm(total=(max_gates + 1) * attempts, unit="start", disable=not progress) as bar:
        for gates in range(max_gates + 1):
            tasks = [partial(descend, goal, gates, seed, attempt) for attempt in range(attempts)]
            with closing(results_of(tasks, executor)) as descents:
                for descent in descents:
                    if descent.infidelity <= goal.tolerance:
                        return descent
                    best = min(best, descent.infidelity)
                    bar.set_postfix(gates=gates, fidelity=1 - best, refresh=False)
                    bar.update()
                    if time.time() > goal.deadline:
                        raise _failure(best, f"The time ran out at {gates} gates", "time_limit")
    raise _failure(best, f"{max_gates} gates were not enough", "max_gates or restarts")


def _failure(infidelity: float, cause: str, remedy: str) -> SynthesisError:
    message = f"{cause}: the best fidelity was {1 - infidelity:.10f}. Raise {remedy}, or tolerance."
    return SynthesisError(message, 1 - infidelity)


def _pulse_for_pulse(found: Descent, trap: Trap) -> QuantumCircuit:
    """The very pulses that were optimised: merging any would change their crosstalk."""
    size = trap.num_qubits
    ops: list[Pulse | Coupling] = []
    for block, angles in found.ansatz.split(found.angles):
        local = angles[:size].tolist()
        if block.axis == Z:
            ops += [Pulse("rz", (qubit,), (angle,)) for qubit, angle in enumerate(local)]
        else:
            ops += trap.local.x_rotations(local)
        if couplings := found.ansatz.couplings(block, angles):
            ops.append(Coupling(couplings, coupled_qubits(couplings)))
    return native_to_circuit(NativeProgram(size, ops, found.phase, None))
