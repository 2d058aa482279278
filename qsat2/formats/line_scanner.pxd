cimport cython

cdef int _NEWLINE, _TAB, _SPACE, _HASH, _COMMA, _COLON, _SEMICOLON, _ZERO, _NINE, _LOWER_CASE, _ENTRIES
cdef bytes _FORBID, _ALLOW, _PROJECTOR


@cython.final
cdef class LineScanner:
    cdef public Py_ssize_t position, line
    cdef readonly Py_ssize_t count, ket_count
    cdef readonly int[::1] lines, heads, ket_rows
    cdef readonly int[:, ::1] qubits
    cdef readonly long long[::1] starts, stops, bodies
    cdef readonly long long[:, ::1] entry_starts, entry_stops
    cdef const unsigned char[::1] _text
    cdef Py_ssize_t _end
    cdef long long _limit

    cpdef bint scan(self) except -1
    cdef inline int _next(self) noexcept

    @cython.locals(verb=cython.int, plain=cython.bint)
    cdef void _statement(self) noexcept

    @cython.locals(after=cython.Py_ssize_t, offset=cython.Py_ssize_t)
    cdef inline bint _word(self, bytes word) noexcept

    @cython.locals(at=cython.Py_ssize_t, value=cython.longlong)
    cdef inline int _qubit(self) noexcept

    @cython.locals(at=cython.Py_ssize_t, commas=cython.Py_ssize_t, byte=cython.int)
    cdef inline Py_ssize_t _body(self) noexcept

    @cython.locals(entry=cython.int)
    cdef bint _split_at_spaces(self, Py_ssize_t at) noexcept

    @cython.locals(entry=cython.int, start=cython.Py_ssize_t, stop=cython.Py_ssize_t)
    cdef inline void _trim(self) noexcept


cdef inline bint _is_space(int byte) noexcept
