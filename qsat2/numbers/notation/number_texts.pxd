cimport cython

cdef int _LIMB_BITS, _WHOLE_WORDS, _REPR_WORDS, _EXACT_WORDS, _SCIENTIFIC
cdef long long _LIMB_MASK
cdef unsigned long long _HUNDREDS, _TENS, _ZEROS, _TO_POINT
cdef double _LIMB


@cython.locals(row=cython.Py_ssize_t, at=cython.Py_ssize_t, value=cython.longlong)
cpdef void _wholes(
    const long long[::1] values, unsigned long long[::1] words, long long[::1] starts, long long[::1] stops
) noexcept

@cython.locals(
    row=cython.Py_ssize_t, at=cython.Py_ssize_t, rest=cython.double, whole=cython.longlong, a=cython.longlong,
    b=cython.longlong, c=cython.longlong, d=cython.longlong,
)
cpdef void _exacts(
    const double[::1] sizes, unsigned long long[::1] words, long long[::1] starts, long long[::1] stops
) noexcept

@cython.locals(
    row=cython.Py_ssize_t, at=cython.Py_ssize_t, upper=cython.longlong, first=cython.longlong, power=cython.longlong,
    zeros=cython.int,
)
cpdef void _reprs(
    const long long[::1] digits, const long long[::1] powers, unsigned long long[::1] words, long long[::1] starts,
    long long[::1] stops,
) noexcept

@cython.locals(word=cython.ulonglong, upper=cython.ulonglong)
cdef unsigned long long _eight_digits(unsigned long long value) noexcept

@cython.locals(length=cython.int)
cdef int _length(unsigned long long value) noexcept

@cython.locals(digits=cython.ulonglong, zeros=cython.int, place=cython.int)
cdef int _zeros_behind(unsigned long long word) noexcept
