"""Extraction from a reduced ZX diagram (Villoria, Basold and Laarman)."""
