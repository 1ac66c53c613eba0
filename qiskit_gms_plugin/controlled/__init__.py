"""Multiply-controlled gates, with and without ancillas."""
