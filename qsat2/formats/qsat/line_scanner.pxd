cimport cython

cdef int _NEWLINE, _TAB, _SPACE, _HASH, _COMMA, _MINUS, _COLON, _SEMICOLON, _ZERO, _NINE, _LOWER_CASE
cdef int _ENTRIES, _MOST_DIGITS
cdef bytes _FORBID, _ALLOW, _PROJECTOR


@cython.final
cdef class LineScanner:
    cdef public Py_ssize_t position, line
    cdef readonly Py_ssize_t count
    cdef readonly int[::1] lines, heads, sizes, firsts
    cdef readonly int[:, ::1] qubits
    cdef readonly long long[::1] starts, stops, bodies
    cdef readonly long long[::1] entry_starts, entry_stops, integers
    cdef readonly unsigned char[::1] integral
    cdef const unsigned char[::1] _text
    cdef Py_ssize_t _end, _entries
    cdef long long _limit

    cpdef bint scan(self) except -1
    cdef inline int _next(self) noexcept

    @cython.locals(verb=cython.int, plain=cython.bint, width=cython.int, count=cython.Py_ssize_t)
    cdef void _statement(self) noexcept

    @cython.locals(after=cython.Py_ssize_t, offset=cython.Py_ssize_t)
    cdef inline bint _word(self, bytes word) noexcept

    @cython.locals(at=cython.Py_ssize_t, value=cython.longlong)
    cdef inline int _qubit(self) noexcept

    @cython.locals(
        at=cython.Py_ssize_t, start=cython.Py_ssize_t, stop=cython.Py_ssize_t, count=cython.Py_ssize_t,
        entry=cython.Py_ssize_t, negative=cython.int, value=cython.longlong, byte=cython.int,
    )
    cdef inline Py_ssize_t _integers(self, int width) noexcept

    @cython.locals(
        at=cython.Py_ssize_t, start=cython.Py_ssize_t, count=cython.Py_ssize_t, commas=cython.bint,
        regular=cython.bint, byte=cython.int,
    )
    cdef inline Py_ssize_t _body(self, int width) noexcept

    @cython.locals(start=cython.Py_ssize_t, count=cython.Py_ssize_t, kets=cython.Py_ssize_t)
    cdef Py_ssize_t _split_at_spaces(self, Py_ssize_t at, int width) noexcept

    cdef void _cut(self, Py_ssize_t entry, Py_ssize_t start, Py_ssize_t stop) noexcept


cdef inline bint _is_space(int byte) noexcept
