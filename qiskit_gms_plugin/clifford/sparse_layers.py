"""A Clifford in few couplings, by a greedy descent on the weights of its tableau.

Each layer takes the single edges that lighten the images most. Where none does, the lightest image
that is not local yet is lightened by force. The descent can stall on a dense tableau, and what it
then leaves is for the syntheses that always succeed.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qiskit_gms_plugin import tuning
from qiskit_gms_plugin.algebra.pauli_array import PauliArray
from qiskit_gms_plugin.clifford.moves import CZLayer
from qiskit_gms_plugin.kernels import greedy


def sparse_layers(tableau: PauliArray, rng: np.random.Generator) -> Iterator[CZLayer]:
    """Layers that bring a tableau towards a local one with its qubits in any order."""
    size, images = tableau.num_qubits, tableau.with_y_images()
    prices = np.log(np.maximum(np.arange(size + 4.0), 1.0))
    urgency = rng.lognormal(0.0, 0.02, len(images))
    for _ in range(4 * size + size * size // 4):
        weights = images.weights()
        if weights.max() == 1:
            return
        order = np.argsort(np.where(weights > 1, weights, size + 1), kind="stable")
        paulis = images[order].words.data, urgency[order].data, prices.data, size
        for forced in (0, 1):
            axes, rows, _, _ = greedy.choose_sparse_layer(
                *paulis, forced, False, tuning.TABLEAU_EDGE_PRICE, tuning.EDGE_QUBITS
            )
            if rows.any():
                break
        if forced:
            # Otherwise the next layer would undo this one.
            urgency[order[0]] *= 2
        yield (layer := CZLayer(axes, rows))
        images = layer.conjugate(images)
