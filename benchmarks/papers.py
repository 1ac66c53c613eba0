"""Each count and bound of the five papers beside ours, computed afresh.

python -m benchmarks.papers
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator

import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit.quantum_info import Operator, Pauli, random_clifford, random_unitary
from qiskit.synthesis import synth_qft_full

from benchmarks import families
from benchmarks.measure import compiled, print_table
from qiskit_gms_plugin import GMSTarget, generate_gms_pass_manager, synthesis

Row = tuple[str, str, object, object]


def gates(circuit: QuantumCircuit) -> int:
    return circuit.count_ops().get("gms", 0)


def count(circuit: QuantumCircuit, device: str, spare: int = 0, **options: object) -> int:
    """As in the papers, every qubit ends on its own wire."""
    return gates(compiled(circuit, device, spare=spare, routing_method="none", **options))


def toffoli(size: int) -> QuantumCircuit:
    return families.holding(library.MCXGate(size - 1))


def fan_out(size: int) -> QuantumCircuit:
    circuit = QuantumCircuit(size)
    circuit.cx(0, range(1, size))
    return circuit


def reed_muller_encoder() -> QuantumCircuit:
    circuit = QuantumCircuit(15)
    circuit.cx(2, [4, 5, 8, 9, 11, 14])
    for control in (0, 1, 3, 7):
        circuit.h(control)
        circuit.cx(control, [q for q in range(15) if (q + 1) & (control + 1) and q != control])
    return circuit


def cliffords_and_rotations(size: int, rotations: int) -> QuantumCircuit:
    circuit = families.clifford(size)
    for seed in range(rotations):
        circuit.t(0)
        circuit.compose(random_clifford(size, seed=seed).to_circuit(), inplace=True)
    return circuit


def bravyi_maslov_nam() -> Iterator[Row]:
    device = "programmable"
    for size, method, paper in [
        (30, "bmn_ancilla", 4),
        (30, "bmn_no_ancilla", 25),
        (31, "bmn_no_ancilla", 26),
        (31, "auto", 26),
    ]:
        circuit = synthesis.synth_clifford(random_clifford(size, seed=1), method=method)
        yield f"Clifford, n = {size}, `{method}`", device, paper, gates(circuit)
    yield (
        "Stabilizer state, n = 30",
        device,
        1,
        count(families.clifford(30), device, preserve="state"),
    )
    yield "Toffoli-15, 15 ancillas", device, 4, count(toffoli(15), device, 15)
    yield (
        "Toffoli-15, 15 ancillas, adaptive",
        device,
        2,
        count(toffoli(15), device, 15, adaptive=True),
    )
    yield "Toffoli-7, 3 ancillas", device, 5, count(toffoli(7), device, 3)
    yield "Toffoli-127, 10 ancillas", device, 7, count(toffoli(127), device, 10)


def maslov_nam() -> Iterator[Row]:
    device = "targeted"
    yield "Fan-out, n = 20", device, 2, count(fan_out(20), device)
    yield "[[15,1,3]] encoder", device, 10, count(reed_muller_encoder(), device)
    yield "Clifford, n = 20: 12n - 18", device, 222, count(families.clifford(20), device)
    yield "Toffoli-3", "untargeted", 3, count(toffoli(3), "untargeted")
    yield "Toffoli-4, 1 ancilla", "untargeted", 3, count(toffoli(4), "untargeted", 1)
    for size in (8, 9, 10, 15):
        spare, paper = math.ceil((size - 2) / 2), 6 * math.ceil(size / 2) - 9
        yield (
            f"Toffoli-{size}, {spare} ancillas",
            device,
            paper,
            count(toffoli(size), device, spare),
        )
    yield "QFT, n = 10: 2n", "exponential", 20, gates(synthesis.synth_qft_exponential(10))
    yield (
        "QFT, n = 10",
        "programmable",
        20,
        count(synth_qft_full(10, do_swaps=False), "programmable"),
    )
    yield "Adder, n = 5", "exponential", "O(n)", gates(synthesis.synth_adder_exponential(5))
    yield "Adder, n = 5", "programmable", "O(n)", gates(synthesis.synth_adder(5))

    laws = synthesis.fit_power_laws(10)
    found = "({:.2f}, {:.2f}), ({:.2f}, {:.2f})".format(*laws.b, *laws.p)
    yield "Best b and p of two laws", "power law", "(0.4, -0.5), (2.5, 3.4)", found
    circuit, predicted = synthesis.synth_qft_power_law(10, laws)
    exact = Operator(synth_qft_full(10, do_swaps=False)).data
    simulated = abs(np.vdot(exact, Operator(circuit.decompose("gms")).data) / len(exact)) ** 2
    yield (
        "Their fidelity, n = 10",
        "power law",
        "about 1",
        f"{simulated:.4f} (predicted {predicted:.4f})",
    )
    table_1 = [("AQFT", n, 2 * n - 3) for n in range(10, 16)] + [
        ("AQFA", 5, 23),
        ("AQFA", 6, 29),
        ("AQFA", 7, 35),
    ]
    for name, size, paper in table_1:
        build = synthesis.synth_qft_power_law if name == "AQFT" else synthesis.synth_adder_power_law
        circuit, predicted = build(size, synthesis.fit_power_laws(size, 1, powers=(0, 3)))
        yield (
            f"{name}-{size}",
            "one power law",
            paper,
            f"{gates(circuit)} (fidelity {predicted:.2f})",
        )


def van_de_wetering() -> Iterator[Row]:
    rng = np.random.default_rng(1)
    layer, parallel = QuantumCircuit(20), QuantumCircuit(17)
    layer.cz(*(side.tolist() for side in np.nonzero(np.triu(rng.random((20, 20)) < 0.5, 1))))
    parallel.cx(range(0, 16, 2), range(1, 16, 2))
    rotation = families.holding(library.PauliEvolutionGate(Pauli("XYZIZYXZZX"), 0.3))
    mixed = cliffords_and_rotations(10, 50)
    yield "CZ layer, n = 20: n - 1", "targeted", 19, count(layer, "targeted")
    yield "Clifford, n = 20: 6n - 8", "targeted", 112, count(families.clifford(20), "targeted")
    yield "Pauli rotation of weight 9", "targeted", 2, count(rotation, "targeted")
    yield "N = 50 rotations, n = 10: N + 6n - 8", "targeted", 102, count(mixed, "targeted")
    yield "Parallel CX layer, n = 17", "untargeted", 16, count(parallel, "untargeted")
    yield (
        "Clifford, n = 20",
        "untargeted",
        "O(n²/log n)",
        count(families.clifford(20), "untargeted"),
    )
    yield "N = 50 rotations, n = 10", "untargeted", "2N + O(n²/log n)", count(mixed, "untargeted")


def martinez() -> Iterator[Row]:
    for name, matrix, tolerance, paper in [
        ("Random 2-qubit unitary", random_unitary(4, seed=1), 1e-9, 3),
        ("Toffoli", Operator(library.CCXGate()), 1e-9, 3),
        ("Fredkin", Operator(library.CSwapGate()), 1e-9, 4),
        ("Random 3-qubit unitary", random_unitary(8, seed=1), 1e-9, 8),
        ("Random 4-qubit unitary, fidelity 0.99", random_unitary(16, seed=1), 1e-2, 25),
    ]:
        for device in ("untargeted", "programmable")[: 1 + name.startswith("Random 3")]:
            start, target = time.perf_counter(), GMSTarget(matrix.num_qubits, addressing=device)
            circuit = synthesis.synth_unitary(matrix, target, tolerance=tolerance, seed=1)
            yield name, device, paper, f"{gates(circuit)} in {time.perf_counter() - start:.1f} s"
    layer = QuantumCircuit(7)
    for qubit in range(7):
        layer.unitary(random_unitary(2, seed=qubit), qubit)
    manager = generate_gms_pass_manager(GMSTarget(7, local="collective"))
    for name, circuit, paper in [
        ("", layer, "8 + 6"),
        (", then measured", layer.measure_all(inplace=False), "4 + 6"),
    ]:
        counts = manager.run(circuit).count_ops()
        yield (
            f"Local layer, N = 7{name}",
            "collective",
            paper,
            f"{counts['collective']} + {counts['rz']}",
        )


def villoria_basold_laarman() -> Iterator[Row]:
    """The extended abstract gives one count; ``benchmarks.zx`` compares on whole folders."""
    for strategy in ("zx_max_vertices", "zx_greedy"):
        yield (
            f"Fan-out, n = 20, `{strategy}`",
            "fixed",
            1,
            count(fan_out(20), "fixed", strategy=strategy),
        )


PAPERS = {
    "Bravyi, Maslov and Nam": bravyi_maslov_nam,
    "Maslov and Nam": maslov_nam,
    "van de Wetering": van_de_wetering,
    "Martinez et al.": martinez,
    "Villoria, Basold and Laarman": villoria_basold_laarman,
}

if __name__ == "__main__":
    for title, rows in PAPERS.items():
        print_table([title, "Device", "Paper", "Ours"], rows())
