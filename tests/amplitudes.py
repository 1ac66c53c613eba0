"""The amplitude between two basis states, for wide circuits that entangle little."""

import numpy as np

HADAMARD = np.array([[1, 1], [1, -1]]) / np.sqrt(2)


def by_clusters(circuit, before, after):
    """For a circuit that entangles only a few qubits at a time."""
    parts = {qubit: ([qubit], np.eye(2)[bit]) for qubit, bit in enumerate(before)}
    for item in circuit.data:
        acted = [circuit.find_bit(qubit).index for qubit in reversed(item.qubits)]
        qubits, state = parts[acted[0]]
        if acted[-1] not in qubits:
            others, other_state = parts[acted[-1]]
            qubits, state = qubits + others, np.multiply.outer(state, other_state)
        assert len(qubits) <= 14
        state = np.moveaxis(state, list(map(qubits.index, acted)), range(len(acted)))
        qubits = acted + [qubit for qubit in qubits if qubit not in acted]
        state = (item.matrix @ state.reshape(2 ** len(acted), -1)).reshape(state.shape)
        for qubit in acted if len(acted) > 1 else ():
            rows = np.moveaxis(state, qubits.index(qubit), 0)
            own, sizes, rest = np.linalg.svd(rows.reshape(2, -1), full_matrices=False)
            if len(qubits) > 1 and sizes[1] < 1e-9:
                qubits, state = [q for q in qubits if q != qubit], rest[0].reshape(rows.shape[1:])
                parts[qubit] = [qubit], own[:, 0]
        parts.update(dict.fromkeys(qubits, (qubits, state)))
    distinct = {tuple(qubits): state for qubits, state in parts.values()}
    factors = [state[tuple(after[q] for q in qubits)] for qubits, state in distinct.items()]
    return np.exp(1j * circuit.global_phase) * np.prod(factors)


def by_paths(circuit, before, after):
    """For local gates and RXX that leave a sum of few product states, kept in the X basis."""
    terms = HADAMARD[before][None].astype(complex)
    for item in circuit.data:
        first, *others = sorted(circuit.find_bit(qubit).index for qubit in item.qubits)
        if not others:
            terms[:, first] = terms[:, first] @ (HADAMARD @ item.matrix @ HADAMARD).T
            continue
        (second,) = others
        if np.abs(terms[:, second]).min(axis=1).max() < 1e-9:
            first, second = second, first
        elif np.abs(terms[:, first]).min(axis=1).max() > 1e-9:
            terms = np.repeat(terms, 2, axis=0)
            terms[0::2, first, 1] = terms[1::2, first, 0] = 0
            terms = terms[np.abs(terms[:, first]).max(axis=1) > 1e-9]
            assert len(terms) <= 1 << 12
        signs = 1 - 2 * np.abs(terms[:, first]).argmax(axis=1)
        terms[:, second] *= np.exp(-0.5j * item.params[0] * np.outer(signs, [1, -1]))
    return np.exp(1j * circuit.global_phase) * (terms * HADAMARD[after]).sum(2).prod(1).sum()
