"""Runs compiled circuits on Aer."""
