cimport cython

cdef long long _LEADING_BITS
cdef double _DETERMINANT_ERROR, _SMALL_DETERMINANT, _SLACK
cdef object _log2, _sqrt


@cython.final
cdef class FixedState:
    cdef list parts
    cdef readonly double error
    cdef double log_norm, log_uncut
    cdef readonly double complex up, down

    @cython.locals(
        excess=cython.longlong, spare=cython.longlong, a=double, b=double, c=double, d=double, norm=double, scale=double
    )
    cdef void _hold(self, list parts, long long bits) except *


@cython.final
cdef class FixedForm:
    cdef list parts
    cdef double log_norm, log_determinant

    @cython.locals(
        spare=cython.longlong, a=double, b=double, c=double, d=double, e=double, f=double, g=double, h=double,
        square=double, real=double, imaginary=double, determinant=double,
    )
    cdef void _measure(self) except *

    @cython.locals(
        c=list, epsilon=double, upper=int, lower=int, image=FixedState, length=double, share=double, margin=double,
        carried=double,
    )
    cpdef FixedState step(self, int side, FixedState x, long long bits)


cdef double _log_sum(double a, double b) except? -1

@cython.locals(total=object, k=cython.Py_ssize_t)
cdef _dot(list weights, Py_ssize_t start, list values)

@cython.locals(bits=cython.longlong, size=cython.longlong)
cdef long long _bits(list parts) except -1

cdef list _doubles(list parts, long long spare)
