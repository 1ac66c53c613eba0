"""The compiler's own small form of a circuit, and the plain description of a device."""
