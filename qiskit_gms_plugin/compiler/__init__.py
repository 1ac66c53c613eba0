"""From a Qiskit circuit to a program, through the portfolio, and back."""
