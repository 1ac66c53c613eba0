"""Measurements of gate counts, time and memory. Run each module with ``python -m``."""
