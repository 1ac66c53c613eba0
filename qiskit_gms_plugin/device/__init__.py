"""The trap as Qiskit sees it: its gates, its target, and the rules and costs of its circuits."""
