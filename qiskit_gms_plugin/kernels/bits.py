"""Operations on one 64-bit word, and Ctrl-C. Compiled kernels take them from ``bits.pxd``."""

count_ones = int.bit_count


def lowest_one(word: int) -> int:
    """The position of the lowest one of a word that is not zero."""
    return (word & -word).bit_length() - 1


def bit_of(position: int) -> int:
    """The word with a one at ``position`` modulo 64."""
    return 1 << (position & 63)


def check_signals() -> None:
    """Let Ctrl-C raise its exception. Python does that by itself."""
