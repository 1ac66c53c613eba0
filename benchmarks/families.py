"""Generated circuits, one or two from each family that people compile."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable

import numpy as np
import rustworkx
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Gate, library
from qiskit.quantum_info import SparsePauliOp, random_clifford, random_unitary
from qiskit.synthesis import (
    adder_ripple_c04,
    adder_ripple_v95,
    multiplier_qft_r17,
    synth_clifford_greedy,
    synth_qft_full,
)


def spelled_in_cx(circuit: QuantumCircuit) -> QuantumCircuit:
    basis = ["cx", "rz", "sx", "x"]
    return transpile(circuit, basis_gates=basis, optimization_level=0, qubits_initially_zero=False)


def holding(gate: Gate) -> QuantumCircuit:
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    return circuit


def ghz(width: int) -> QuantumCircuit:
    circuit = QuantumCircuit(width)
    circuit.h(0)
    for qubit in range(width - 1):
        circuit.cx(qubit, qubit + 1)
    return circuit


def qaoa(width: int, rounds: int = 3) -> QuantumCircuit:
    """MaxCut on a random graph with three edges for every two vertices."""
    edges = rustworkx.undirected_gnm_random_graph(width, 3 * width // 2, seed=1).edge_list()
    circuit = QuantumCircuit(width)
    circuit.h(range(width))
    for step in range(1, rounds + 1):
        for edge in edges:
            circuit.rzz(0.2 * step, *edge)
        circuit.rx(0.9 / step, range(width))
    return circuit


def clifford(width: int) -> QuantumCircuit:
    return synth_clifford_greedy(random_clifford(width, seed=1))


def random_gates(width: int, count: int) -> QuantumCircuit:
    """CX, H, S and Z rotations in equal parts, on random qubits."""
    rng = np.random.default_rng(1)
    circuit = QuantumCircuit(width)
    for kind, first, offset in rng.integers([0, 0, 1], [4, width, width], (count, 3)).tolist():
        if kind == 0:
            circuit.cx(first, (first + offset) % width)
        elif kind == 1:
            circuit.rz(rng.uniform(0, math.tau), first)
        else:
            (circuit.h if kind == 2 else circuit.s)(first)
    return circuit


def toffolis(width: int, count: int) -> QuantumCircuit:
    """Toffolis and CX gates in equal parts, on random qubits."""
    rng = np.random.default_rng(1)
    circuit = QuantumCircuit(width)
    for _ in range(count):
        qubits = rng.choice(width, rng.integers(2, 4), replace=False).tolist()
        (circuit.cx if len(qubits) == 2 else circuit.ccx)(*qubits)
    return circuit


def multiplier(bits: int) -> QuantumCircuit:
    """Shift and add on ``5 * bits`` qubits: each partial product is made, added and unmade."""
    circuit = QuantumCircuit(5 * bits)
    first, second, partial, total = (range(k * bits, (k + 1) * bits) for k in range(4))
    adder = adder_ripple_c04(bits - 1, kind="fixed").decompose()
    for shift in range(bits):
        for is_first in (True, False):
            for place in range(bits - 1):
                circuit.ccx(first[shift], second[place], partial[place])
            if is_first:
                window = range(total[0] + shift, total[0] + shift + bits - 1)
                circuit.compose(adder, [*partial[:-1], *window, partial[-1]], inplace=True)
    return circuit


def unitary(width: int) -> QuantumCircuit:
    return holding(library.UnitaryGate(random_unitary(2**width, seed=1)))


def _trotter(terms: list[tuple[str, list[int], float]], width: int, steps: int) -> QuantumCircuit:
    step = library.PauliEvolutionGate(SparsePauliOp.from_sparse_list(terms, width), 0.1)
    circuit = QuantumCircuit(width)
    for _ in range(steps):
        circuit.append(step, circuit.qubits)
    return circuit


def heisenberg(rows: int, columns: int, steps: int) -> QuantumCircuit:
    graph = rustworkx.generators.grid_graph(rows, columns)
    colours = rustworkx.graph_bipartite_edge_color(graph)
    edges = [
        graph.get_edge_endpoints_by_index(i) for i in sorted(colours, key=lambda i: (colours[i], i))
    ]
    terms = [(2 * letter, list(edge), 1.0) for edge in edges for letter in "XYZ"]
    return _trotter(terms, rows * columns, steps)


def _hopping(first: int, second: int, weight: float) -> list[tuple[str, list[int], float]]:
    between = "Z" * (second - first - 1)
    return [(end + between + end, list(range(first, second + 1)), weight) for end in "XY"]


def hubbard(rows: int, columns: int, steps: int) -> QuantumCircuit:
    """The Fermi-Hubbard model under the Jordan-Wigner map."""
    sites = rows * columns
    edges = rustworkx.generators.grid_graph(rows, columns).edge_list()
    terms = [t for spin in (0, sites) for a, b in edges for t in _hopping(a + spin, b + spin, 0.5)]
    terms += [("ZZ", [site, site + sites], 1.0) for site in range(sites)]
    return _trotter(terms, 2 * sites, steps)


def molecule(orbitals: int) -> QuantumCircuit:
    """One step of a Hamiltonian with a molecule's terms and random weights."""
    rng = np.random.default_rng(1)
    pairs = list(itertools.combinations(range(orbitals), 2))
    terms = [("ZZ", list(pair), rng.normal()) for pair in pairs]
    terms += [term for a, b in pairs if (a + b) % 2 == 0 for term in _hopping(a, b, rng.normal())]
    for a, b, c, d in itertools.combinations(range(orbitals), 4):
        if (a + b + c + d) % 2 == 0:
            qubits = [*range(a, b + 1), *range(c, d + 1)]
            for p, q, r, s in ("XXYY", "YYXX", "XYYX", "YXXY"):
                letters = p + "Z" * (b - a - 1) + q + r + "Z" * (d - c - 1) + s
                terms.append((letters, qubits, rng.normal()))
    return _trotter(terms, orbitals, 1)


def ansatz(width: int, entanglement: str) -> QuantumCircuit:
    circuit = library.efficient_su2(width, entanglement=entanglement, reps=4)
    return circuit.assign_parameters(np.random.default_rng(1).uniform(0, 6, circuit.num_parameters))


def grover(width: int, rounds: int) -> QuantumCircuit:
    circuit = QuantumCircuit(width)
    circuit.h(range(width))
    for _ in range(rounds):
        for state in (5, 0):
            circuit.h(width - 1)
            circuit.mcx(list(range(width - 1)), width - 1, ctrl_state=state)
            circuit.h(range(width - 1))
    return circuit


def quantum_walk(bits: int, steps: int) -> QuantumCircuit:
    """On a ring of ``2^bits`` sites: toss the coin, and add one or take one away."""
    circuit = QuantumCircuit(bits + 1)
    for _ in range(steps):
        circuit.h(bits)
        for state in (None, 0):
            for bit in reversed(range(bits)):
                circuit.mcx([bits, *range(bit)], bit, ctrl_state=state)
    return circuit


def surface_code(distance: int, rounds: int) -> QuantumCircuit:
    """Syndrome extraction on the rotated surface code, in the usual four steps a round."""
    corners = itertools.product(range(distance + 1), repeat=2)
    checks = [
        (row, column)
        for row, column in corners
        if 0 < (column if (row + column) % 2 else row) < distance
    ]
    data = distance**2
    circuit = QuantumCircuit(data + len(checks), len(checks))
    x_checks = [data + index for index, check in enumerate(checks) if sum(check) % 2]
    for _ in range(rounds):
        circuit.h(x_checks)
        for step in itertools.product((-1, 0), repeat=2):
            for check, (row, column) in enumerate(checks, data):
                down, right = step if check in x_checks else step[::-1]
                if 0 <= row + down < distance and 0 <= column + right < distance:
                    qubit = (row + down) * distance + column + right
                    circuit.cx(*((check, qubit) if check in x_checks else (qubit, check)))
        circuit.h(x_checks)
        circuit.measure(range(data, circuit.num_qubits), circuit.clbits)
        circuit.reset(range(data, circuit.num_qubits))
    return circuit


FAMILIES: dict[str, Callable[[], QuantumCircuit]] = {
    "Cuccaro adder": lambda: adder_ripple_c04(6),
    "VBE adder": lambda: adder_ripple_v95(4),
    "modular adder": lambda: holding(library.ModularAdderGate(6)),
    "comparator": lambda: holding(library.IntegerComparatorGate(6, 41)),
    "multiplier": lambda: multiplier_qft_r17(3),
    "QFT": lambda: synth_qft_full(12),
    "Heisenberg chain": lambda: heisenberg(1, 12, 3),
    "Heisenberg lattice": lambda: heisenberg(3, 4, 2),
    "Hubbard": lambda: hubbard(2, 3, 2),
    "molecule": lambda: molecule(8),
    "ansatz, linear": lambda: ansatz(12, "linear"),
    "ansatz, full": lambda: ansatz(10, "full"),
    "QAOA": lambda: qaoa(16),
    "Grover, 5": lambda: grover(5, 2),
    "Grover, 8": lambda: grover(8, 1),
    "quantum walk": lambda: quantum_walk(4, 4),
    "surface code": lambda: surface_code(3, 3),
    "quantum volume": lambda: library.quantum_volume(8, 8, seed=1),
    "random gates": lambda: random_gates(12, 600),
}
