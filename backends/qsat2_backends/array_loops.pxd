cimport cython

cdef long long _LARGEST

@cython.locals(
    a=cython.longlong, b=cython.longlong, c=cython.longlong, d=cython.longlong, x=cython.longlong, y=cython.longlong,
    divisor=cython.longlong, rest=cython.longlong, step=cython.Py_ssize_t,
)
cpdef bint step_in_turn(
    const long long[:, ::1] matrices, const int[::1] sources, long long[:, ::1] states, Py_ssize_t first
) noexcept

@cython.locals(divisor=cython.longlong, lead=cython.longlong, index=cython.Py_ssize_t, entry=cython.Py_ssize_t)
cpdef void make_primitive(long long[:, ::1] vectors, Py_ssize_t width, Py_ssize_t count, bint fix_sign) noexcept

cdef long long _gcd(long long a, long long b) noexcept

@cython.locals(square=double, index=cython.Py_ssize_t)
cpdef void make_unit(double[:, ::1] parts, Py_ssize_t width, Py_ssize_t count) noexcept

@cython.locals(total=double, real=double, imaginary=double, entry=cython.Py_ssize_t)
cdef double _squared_norm(double[:, ::1] parts, Py_ssize_t width, Py_ssize_t index) noexcept

@cython.locals(entry=cython.Py_ssize_t)
cdef void _scale(double[:, ::1] parts, Py_ssize_t width, Py_ssize_t index, double factor) noexcept
