cimport cython

cdef int _SPACE, _OPEN, _CLOSE, _STAR, _PLUS, _MINUS, _CARET, _UNDERSCORE
cdef int _ZERO, _NINE, _LOWER_A, _LOWER_Z, _LOWER_CASE, _MOST_ATOMS, _DEEPEST
cdef long long _FULL
cdef double _LARGEST


@cython.final
cdef class ProductScanner:
    cdef readonly Py_ssize_t count, atom_count, widest
    cdef readonly long long[::1] weights, atom_starts, atom_stops
    cdef readonly int[::1] places
    cdef readonly int[:, ::1] factors
    cdef readonly unsigned char[::1] read
    cdef const unsigned char[::1] _text
    cdef long long[::1] _starts, _stops
    cdef Py_ssize_t _place, _at, _stop
    cdef double _total

    @cython.locals(entry=cython.Py_ssize_t, first=cython.Py_ssize_t, first_atom=cython.Py_ssize_t)
    cpdef void scan(self) noexcept

    cdef inline int _byte(self) noexcept
    cdef inline int _next(self) noexcept

    @cython.locals(negative=cython.bint)
    cdef bint _sum(self, int depth) noexcept

    @cython.locals(
        first=cython.Py_ssize_t, term=cython.Py_ssize_t, byte=cython.int, start=cython.Py_ssize_t,
        weight=cython.longlong, is_long=cython.bint,
    )
    cdef bint _product(self, bint negative, int depth) noexcept

    @cython.locals(value=cython.longlong)
    cdef long long _integer(self) noexcept

    @cython.locals(slot=cython.int)
    cdef void _begin(self, long long weight) noexcept

    @cython.locals(start=cython.Py_ssize_t, depth=cython.Py_ssize_t)
    cdef bint _atom(self, Py_ssize_t first) noexcept

    @cython.locals(term=cython.Py_ssize_t, slot=cython.Py_ssize_t)
    cdef bint _mark(self, Py_ssize_t first, Py_ssize_t start) noexcept


cdef bint _is_digit(int byte) noexcept
cdef bint _is_letter(int byte) noexcept
