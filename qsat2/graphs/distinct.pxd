cimport cython

cdef unsigned long long _MULTIPLIER, _WORD

@cython.locals(digest=cython.ulonglong, place=cython.Py_ssize_t)
cdef int _number(
    const unsigned long long[:, ::1] words, int start, int stop, int[::1] table, int bits, int[::1] numbers,
    int[::1] firsts,
) except -1
cdef bint _equal(const unsigned long long[:, ::1] words, int first, int second, int width) noexcept
