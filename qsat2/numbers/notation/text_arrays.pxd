cimport cython


@cython.locals(
    row=cython.Py_ssize_t, start=cython.Py_ssize_t, stop=cython.Py_ssize_t, at=cython.Py_ssize_t,
    offset=cython.Py_ssize_t, step=cython.Py_ssize_t,
)
cdef void _append(
    const unsigned char[::1] data, const long long[:] starts, const long long[:] stops, unsigned char[::1] out,
    long long[::1] ends,
) noexcept
