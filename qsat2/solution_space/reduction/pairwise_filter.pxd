cimport cython

cdef long long _STEPS_BETWEEN_CHECKS

@cython.final
cdef class PairwiseFilter:
    cdef const int[::1] _parents
    cdef double complex[:, ::1] _matrices, _values
    cdef double[::1] _sines
    cdef double _error, _margin

    @cython.locals(
        parents="const int[::1]", values="double complex[:, ::1]", work=cython.longlong, demand=int, other=int,
        position=int, first=int, second=int, wedge=cython.doublecomplex,
    )
    cdef int _link(
        self, const int[::1] positions, double complex[:, ::1] states, const int[::1] groups, int[::1] links,
        int[::1] carried, check,
    ) except -1
    @cython.locals(
        a=cython.doublecomplex, b=cython.doublecomplex, c=cython.doublecomplex, d=cython.doublecomplex,
        x=cython.doublecomplex, y=cython.doublecomplex, sine=double, length=double, least=double,
    )
    cdef void _step(self, int source, int target, int edge) noexcept

cdef int _first_of(int[::1] links, int demand) noexcept
cdef double _length(double complex a, double complex b) noexcept
