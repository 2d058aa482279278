cimport cython

cdef int _NEWLINE, _SPACE, _HASH, _PLUS, _MINUS, _ZERO, _NINE, _LOWER_C, _UPPER_C
cdef int _FIRST, _SECOND, _LINE


@cython.final
cdef class Scanner:
    cdef public Py_ssize_t position
    cdef readonly int line, count, open_literals
    cdef readonly int[:, ::1] clauses
    cdef const unsigned char[::1] _data
    cdef int _limit

    cpdef bint scan(self, Py_ssize_t most) except -1

    @cython.locals(negative=cython.bint, start=cython.Py_ssize_t, cursor=cython.Py_ssize_t, value=cython.int)
    cdef bint _number(self) noexcept

    cdef bint _add(self, int literal) noexcept
    cpdef void close(self) noexcept
