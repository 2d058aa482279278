cimport cython

@cython.locals(index=Py_ssize_t, opened=int, count=int, slot=int)
cdef void _grow_balls(
    const int[::1] first, const int[:] far, const int[::1] qubits, unsigned char[::1] left, int[::1] ball,
    unsigned char[::1] centres,
) noexcept
