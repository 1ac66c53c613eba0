"""Numerical synthesis of a few qubits (Martinez et al., section 3)."""
