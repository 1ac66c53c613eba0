# The functions of bits.py in portable C. Compilers turn these idioms into single instructions.

from cpython.exc cimport PyErr_CheckSignals


cdef inline int check_signals() except -1:
    return PyErr_CheckSignals()


cdef inline int count_ones(unsigned long long word) noexcept nogil:
    word -= (word >> 1) & 0x5555555555555555ULL
    word = (word & 0x3333333333333333ULL) + ((word >> 2) & 0x3333333333333333ULL)
    word = (word + (word >> 4)) & 0x0F0F0F0F0F0F0F0FULL
    return <int>((word * 0x0101010101010101ULL) >> 56)


cdef inline int lowest_one(unsigned long long word) noexcept nogil:
    return count_ones((word - 1) & ~word)


cdef inline unsigned long long bit_of(Py_ssize_t position) noexcept nogil:
    return 1ULL << (position & 63)
