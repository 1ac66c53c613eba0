"""Exact circuits for unitaries that are given as matrices."""
