"""Checks a compiled circuit against its source, with tools that the compiler does not use."""
