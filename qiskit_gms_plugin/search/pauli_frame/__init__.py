"""The greedy search in a moving Pauli frame (van de Wetering, Algorithm 1)."""
