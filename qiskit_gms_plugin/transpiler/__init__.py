"""Passes, stage plugins and synthesis plugins for Qiskit's transpiler."""
