"""Clifford operators as the Cliffords that one global gate can make."""
