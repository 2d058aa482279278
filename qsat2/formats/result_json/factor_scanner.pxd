cimport cython

cdef int _SPACE, _QUOTE, _PLUS, _COMMA, _MINUS, _POINT, _BACKSLASH, _TILDE
cdef int _ZERO, _NINE, _LOWER_E, _QUBIT_DIGITS
cdef bytes _LINE_START, _AMPLITUDES, _APPROX, _LINE_END, _BETWEEN, _BETWEEN_PAIRS


@cython.final
cdef class FactorScanner:
    cdef const unsigned char[::1] _text
    cdef Py_ssize_t _at, _stop

    @cython.locals(line=cython.Py_ssize_t, at=cython.Py_ssize_t)
    cpdef bint lines(self, int[:, ::1] qubits, long long[::1] starts, long long[::1] stops) except -1

    @cython.locals(rest=cython.Py_ssize_t, place=cython.Py_ssize_t, opening=bytes)
    cpdef bint rests(
        self, long long[::1] starts, long long[::1] stops, int width, long long[:, ::1] texts, long long[:, ::1] floats
    ) except -1

    @cython.locals(offset=cython.Py_ssize_t)
    cdef bint _take(self, bytes word) noexcept

    @cython.locals(start=cython.Py_ssize_t, at=cython.Py_ssize_t)
    cdef Py_ssize_t _digits(self) noexcept

    @cython.locals(first=cython.int, count=cython.Py_ssize_t)
    cdef bint _whole(self) noexcept

    @cython.locals(start=cython.Py_ssize_t, at=cython.Py_ssize_t, value=cython.int)
    cdef int _qubit(self) noexcept

    @cython.locals(at=cython.Py_ssize_t)
    cdef bint _string(self, long long[:, ::1] spans, Py_ssize_t row) noexcept

    cdef bint _float(self, long long[:, ::1] spans, Py_ssize_t row) noexcept
