cimport cython

cdef int _FEW_TERMS, _FEW_ROOTS


@cython.final
cdef class Radical:
    cdef object __weakref__
    cdef readonly long long serial
    cdef readonly object radicand
    cdef readonly frozenset inner
    cdef public object conjugate, precision, value


@cython.final
cdef class Surd:
    cdef readonly Radical root
    cdef readonly object a, b
    cdef readonly frozenset serials
    cdef readonly long long terms

    @cython.locals(inner=Surd)
    cdef void _include(self, part) except *


@cython.final
cdef class SurdArithmetic:
    cdef object _base, _is_zero, _merged, _add, _sub, _mul, _neg, _vanishes, _bits

    @cython.locals(later=Surd, other=Surd)
    cpdef add(self, x, y)
    cpdef neg(self, x)
    cpdef sub(self, x, y)
    @cython.locals(later=Surd, other=Surd)
    cpdef mul(self, x, y)
    @cython.locals(first=Surd, second=Surd)
    cdef tuple _operands(self, x, y)
    cpdef norm(self, Surd x)
    cpdef bint is_plainly_nonzero(self, Surd x) except -1
    cpdef tuple divided(self, vector, y)
    cdef tuple _rationalised(self, vector, y)
    cdef _over(self, vector, lead)
    cdef tuple _without_content(self, vector)
    cdef list _coefficients(self, vector)
    @cython.locals(surd=Surd)
    cdef void _collect(self, x, list parts) except *
    cdef tuple _rebuilt(self, vector, list parts)
    @cython.locals(surd=Surd)
    cdef _refilled(self, x, list parts)
    cpdef bint vanishes(self, x) except -1
    cpdef surd(self, Radical root, a, b)
    @cython.locals(surd=Surd)
    cpdef key(self, x)
    @cython.locals(surd=Surd)
    cpdef bits(self, x)
    @cython.locals(size=object)
    cdef _size(self, vector)
