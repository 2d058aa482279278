cimport cython

cdef double _error_after(double error, double length, double determinant, double epsilon) noexcept

@cython.locals(length=double)
cpdef propagate(
    int[::1] state, int[::1] parent, int[::1] arc, double complex[:, ::1] forms,
    double complex[:, ::1] values, double[::1] errors,
)

cpdef extend_upwards(int[::1] state, int[::1] parent, int[::1] reach)
