"""The circuits that Qiskit writes for wide gates, regenerated as patterns to look for."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from qiskit import synthesis
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import MCPhaseGate, MCXGate
from qiskit.transpiler import PassManager, generate_preset_pass_manager

from qiskit_gms_plugin.algebra import su2
from qiskit_gms_plugin.algebra.pauli import X
from qiskit_gms_plugin.checks import MAX_QUBITS
from qiskit_gms_plugin.compiler.read import read_plain
from qiskit_gms_plugin.program.ops import Adder, MultiControlled, Op
from qiskit_gms_plugin.rewrites.matching import Wires
from qiskit_gms_plugin.rewrites.replacing import Pattern, trimmed


def _mcx(qubits: Sequence[int]) -> Op:
    size = len(qubits) - 1
    return MultiControlled(qubits, 2**size - 1, su2.FROM_Z[X], 0.0, math.pi, MCXGate(size))


def _mcz(qubits: Sequence[int]) -> Op:
    size = len(qubits) - 1
    source = MCPhaseGate(math.pi, size)
    return MultiControlled(qubits, 2**size - 1, su2.IDENTITY, 0.0, math.pi, source)


class Spelling(NamedTuple):
    """One way to write a gate of any size, with its ancillas last.

    Attributes:
        synthesise: Gives the circuit for a size: the controls, or an adder's bits.
        gate: Gives the op that it equals on these qubits.
        ancillas: How many it takes, at the least.
        is_clean: Whether it equals the gate only if those are zero.
        is_last_resort: Whether Qiskit takes it only if the circuit has no more qubits to borrow.
        smallest: The least size to look for.
        default_sizes: Those for which Qiskit's stages take it unasked.
        registers: How many qubits the gate gains with each step in size.
        density: A lower bound on its couplings, over its size.
    """

    synthesise: Callable[[int], QuantumCircuit]
    gate: Callable[[Sequence[int]], Op] = _mcx
    ancillas: int = 0
    is_clean: bool = False
    is_last_resort: bool = False
    smallest: int = 3
    default_sizes: range = range(MAX_QUBITS)
    registers: int = 1
    density: int = 3

    def width(self, size: int) -> int:
        """The gate's qubits."""
        return size + 1 if self.registers == 1 else self.registers * size

    def largest(self, num_qubits: int) -> int:
        """The greatest size that may fit in a circuit."""
        return (num_qubits - self.ancillas - self.width(0)) // self.registers


_WITHOUT_ANCILLAS = Spelling(
    synthesis.synth_mcx_noaux_hp24,
    is_last_resort=True,
    smallest=9,
    default_sizes=range(0),
    density=25,
)
SPELLINGS = (
    Spelling(synthesis.synth_mcx_2_clean_kg24, ancillas=2, is_clean=True),
    Spelling(synthesis.synth_mcx_1_clean_kg24, ancillas=1, is_clean=True),
    Spelling(synthesis.synth_mcx_n_dirty_m15, ancillas=1, smallest=4),
    Spelling(synthesis.synth_mcx_n_dirty_i15, default_sizes=range(4)),
    Spelling(synthesis.synth_mcx_2_dirty_kg24, ancillas=2),
    Spelling(synthesis.synth_mcx_1_dirty_kg24, ancillas=1, is_last_resort=True),
    _WITHOUT_ANCILLAS._replace(synthesise=synthesis.synth_mcx_noaux_v24),
    _WITHOUT_ANCILLAS,
    # It changes its method with the size.
    _WITHOUT_ANCILLAS._replace(smallest=23, default_sizes=range(33, MAX_QUBITS)),
    Spelling(synthesis.synth_mcx_noaux_sp22),
    Spelling(lambda size: MCPhaseGate(math.pi, size).definition, _mcz),
    Spelling(synthesis.adder_modular_v17, Adder, smallest=5, registers=2),
)


@lru_cache(maxsize=512)
def pattern(spelling: Spelling, size: int, optimised: bool) -> Pattern:
    """A spelling as it is written, or as the init stage of Qiskit's levels 2 and 3 leaves it."""
    circuit = spelling.synthesise(size)
    if optimised:
        return trimmed(read_plain(_init_stage().run(circuit)))
    return Pattern(Wires(read_plain(circuit)))


@cache
def _init_stage() -> PassManager:
    return generate_preset_pass_manager(2, routing_method="none", qubits_initially_zero=False).init
