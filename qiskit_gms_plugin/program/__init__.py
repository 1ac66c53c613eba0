"""The compiler's own small form of a circuit, and the means to build and merge it."""
