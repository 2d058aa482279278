cimport cython

cdef long long _LARGEST

@cython.locals(
    a=cython.longlong, b=cython.longlong, c=cython.longlong, d=cython.longlong, x=cython.longlong, y=cython.longlong,
    divisor=cython.longlong, rest=cython.longlong, step=cython.Py_ssize_t,
)
cpdef bint step_in_turn(
    const long long[:, ::1] matrices, const int[::1] sources, long long[:, ::1] states, Py_ssize_t first
) noexcept
