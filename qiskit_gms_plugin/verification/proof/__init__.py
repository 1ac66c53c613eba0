"""A proof in polynomial time: the Pauli rotations of U^dagger V cancel, and so do its Cliffords."""
