"""Rewrites of a program into an equivalent one, whatever the trap."""
