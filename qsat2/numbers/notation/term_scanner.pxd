cimport cython

cdef int _TAB, _SPACE, _OPEN, _CLOSE, _STAR, _PLUS, _MINUS, _POINT, _SLASH, _CARET, _UNDERSCORE
cdef int _ZERO, _NINE, _LOWER_A, _LOWER_E, _LOWER_Z, _LOWER_CASE
cdef int _MOST_TERMS, _LONGEST_TAIL, _LARGEST_EXPONENT
cdef long long _FULL
cdef double _LARGEST
cdef bytes _OVER_ROOT


@cython.final
cdef class TermScanner:
    cdef readonly Py_ssize_t count, tail_count
    cdef readonly long long[::1] digits, positions, tail_starts, tail_stops, scales
    cdef readonly int[::1] exponents, places, tailed
    cdef readonly unsigned char[::1] decimal
    cdef const unsigned char[::1] _text
    cdef long long[:, ::1] _starts, _stops
    cdef Py_ssize_t _width, _first, _place, _at, _stop
    cdef long long _scale, _digits, _exponent, _denominator
    cdef double _total
    cdef bint _saw_decimal, _dropped

    @cython.locals(vector=cython.Py_ssize_t, entry=cython.Py_ssize_t, fits=cython.bint)
    cpdef void scan(self) noexcept

    @cython.locals(tail=cython.Py_ssize_t, term=cython.Py_ssize_t, tails=list)
    cpdef tuple terms_of(self, bytes text)

    @cython.locals(divisor=cython.longlong, negative=cython.bint, _=cython.int)
    cdef bint _sum(self, Py_ssize_t start, Py_ssize_t stop) noexcept

    @cython.locals(at=cython.Py_ssize_t, digits=cython.longlong)
    cdef inline bint _is_integer(self, Py_ssize_t start, Py_ssize_t stop) noexcept

    @cython.locals(byte=cython.int)
    cdef inline int _next(self) noexcept

    @cython.locals(negative=cython.bint, power=cython.bint, byte=cython.int)
    cdef inline bint _term(self) noexcept

    @cython.locals(
        at=cython.Py_ssize_t, run=cython.Py_ssize_t, digits=cython.longlong, exponent=cython.longlong,
        point=cython.bint, byte=cython.int,
    )
    cdef inline bint _number(self) noexcept

    @cython.locals(at=cython.Py_ssize_t, value=cython.int)
    cdef bint _power_of_ten(self) noexcept

    @cython.locals(value=cython.longlong, fits=cython.bint)
    cdef Py_ssize_t _divide(self, Py_ssize_t at, Py_ssize_t stop) noexcept

    cdef Py_ssize_t _before_denominator(self, Py_ssize_t start, Py_ssize_t stop) noexcept

    @cython.locals(start=cython.Py_ssize_t, at=cython.Py_ssize_t, stop=cython.Py_ssize_t, depth=cython.Py_ssize_t)
    cdef bint _tail(self) noexcept

    @cython.locals(digits=cython.longlong, factor=cython.longlong)
    cdef inline bint _add(self, bint negative, Py_ssize_t position) noexcept

    @cython.locals(common=cython.longlong, rest=cython.longlong, factor=cython.longlong, term=cython.Py_ssize_t)
    cdef bint _share_denominator(self) noexcept


@cython.locals(
    vector=cython.Py_ssize_t, entry=cython.int, shared=cython.Py_ssize_t, length=cython.Py_ssize_t,
    found=cython.Py_ssize_t,
)
cdef void _cut(
    const unsigned char[::1] text, const long long[:, ::1] starts, long long[:, ::1] stops, int width,
    long long[::1] radicand_starts, long long[::1] radicand_stops,
) except *

@cython.locals(
    depth=cython.Py_ssize_t, opening=cython.Py_ssize_t, at=cython.Py_ssize_t, slash=cython.Py_ssize_t,
    offset=cython.Py_ssize_t,
)
cdef Py_ssize_t _radicand(const unsigned char[::1] text, Py_ssize_t start, Py_ssize_t stop) except -2

cdef bint _repeats(const unsigned char[::1] text, Py_ssize_t first, Py_ssize_t second, Py_ssize_t length) noexcept

cdef inline bint _is_space(int byte) noexcept
cdef inline bint _is_sign(int byte) noexcept
cdef inline bint _is_digit(int byte) noexcept
cdef inline bint _is_letter(int byte) noexcept
