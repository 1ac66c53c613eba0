"""GF(2), Paulis, stabilizer states and SU(2), on packed bits and plain numbers."""
