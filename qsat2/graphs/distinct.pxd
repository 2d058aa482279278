cimport cython

cdef unsigned long long _MULTIPLIER, _WORD

@cython.locals(digest=cython.ulonglong, place=cython.Py_ssize_t)
cdef int _number(
    const unsigned long long[:, ::1] words, int start, int stop, int[::1] table, int bits, int[::1] numbers,
    int[::1] firsts,
) except -1
cdef bint _equal(const unsigned long long[:, ::1] words, int first, int second, int width) noexcept

@cython.locals(count=cython.int, place=cython.Py_ssize_t, start=cython.Py_ssize_t, length=cython.Py_ssize_t)
cdef int _number_each(
    const unsigned char[::1] text, const long long[::1] starts, const long long[::1] stops, int[::1] table, int bits,
    int[::1] numbers, int[::1] firsts,
) except -1

@cython.locals(digest=cython.ulonglong, place=cython.Py_ssize_t)
cdef unsigned long long _digest(const unsigned char[::1] text, Py_ssize_t start, Py_ssize_t stop) noexcept

@cython.locals(
    a=cython.ulonglong, b=cython.ulonglong, c=cython.ulonglong, d=cython.ulonglong, e=cython.ulonglong,
    f=cython.ulonglong, g=cython.ulonglong, h=cython.ulonglong,
)
cdef inline unsigned long long _word(const unsigned char[::1] text, Py_ssize_t at) noexcept

@cython.locals(offset=cython.Py_ssize_t)
cdef bint _same_bytes(const unsigned char[::1] text, Py_ssize_t first, Py_ssize_t second, Py_ssize_t length) noexcept
