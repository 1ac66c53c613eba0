"""Operations on one 64-bit word. Compiled kernels take them from ``bits.pxd`` instead."""

count_ones = int.bit_count


def lowest_one(word: int) -> int:
    """The position of the lowest one of a word that is not zero."""
    return (word & -word).bit_length() - 1


def bit_of(position: int) -> int:
    """The word with a one at ``position`` modulo 64."""
    return 1 << (position & 63)
