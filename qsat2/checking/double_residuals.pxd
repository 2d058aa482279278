cimport cython

@cython.locals(parts="const double[:, ::1]")
cpdef bint confirmed_in_doubles(embedding, classes, columns, double residual, double norm_error) except -1

@cython.locals(state=Py_ssize_t, part=int, square=double, value=double)
cdef bint _have_unit_norms(const double[:, ::1] states, Py_ssize_t count, double error) noexcept

@cython.locals(
    constraint=Py_ssize_t, kind=Py_ssize_t, x=Py_ssize_t, y=Py_ssize_t, entry=int, a=double, b=double, c=double,
    d=double, real=double, imaginary=double, square=double,
)
cdef bint _are_orthogonal(
    const double[:, ::1] kets, const int[::1] kinds, const int[:, ::1] qubits, const int[::1] classes,
    const double[:, ::1] states, Py_ssize_t count, double residual,
) noexcept
