"""Whole-circuit compilers, and the portfolio that keeps the cheapest result."""
