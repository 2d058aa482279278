cimport cython

from qsat2_backends.structure_constants.multiplication_table cimport MultiplicationTable

cdef int _WORD_BITS, _INLINE, _MOST_WORDS, _PYTHON_BITS
cdef object _mpz, _mpq

cdef class Algebra


@cython.final
cdef class Number:
    cdef Algebra algebra
    cdef long long[4] words
    cdef tuple numerators
    cdef readonly object denominator
    cdef long long bits
    cdef bint fits_words


@cython.final
cdef class Algebra:
    cdef readonly MultiplicationTable table
    cdef readonly int degree
    cdef readonly object export
    cdef object _adopt

    cpdef Number own(self, a)

    @cython.locals(x=cython.longlong[16], k=cython.int, bits=cython.longlong, a=Number)
    cpdef Number number(self, list numerators, denominator)

    @cython.locals(k=cython.int, a=Number)
    cdef Number _stored(self, long long* x, int at)

    @cython.locals(k=cython.int)
    cdef inline bint _load(self, Number a, long long* x, int at) except -1

    @cython.locals(k=cython.int, a=Number)
    cpdef coordinates(self, element)

    @cython.locals(x=cython.longlong[16], y=cython.longlong[16], k=cython.int)
    cdef Number _sum(self, Number a, Number b, int sign)

    @cython.locals(x=cython.longlong[16], k=cython.int, a=Number)
    cpdef Number neg(self, element)

    @cython.locals(x=cython.longlong[16], y=cython.longlong[16], z=cython.longlong[16])
    cdef Number _product(self, MultiplicationTable table, Number a, Number b)

    @cython.locals(a=Number, b=Number)
    cpdef Number div(self, dividend, divisor)

    @cython.locals(
        x=cython.longlong[64], degree=cython.Py_ssize_t, width=cython.Py_ssize_t, index=cython.Py_ssize_t,
        lead=cython.Py_ssize_t, fits=cython.bint, bits=cython.longlong, flat=list, divided=list,
    )
    cpdef tuple rescaled(self, vector, bint divide)

    @cython.locals(multiple=object, flat=list)
    cdef list _whole(self, vector)

    @cython.locals(k=cython.Py_ssize_t)
    cdef Py_ssize_t _lead(self, list flat) except -1

    @cython.locals(last=cython.Py_ssize_t)
    cdef list _without_content(self, list flat)

    @cython.locals(x=cython.longlong[16], row=cython.Py_ssize_t, k=cython.int)
    cpdef list from_words(self, list words)

    @cython.locals(x=cython.longlong[16], k=cython.int)
    cpdef list to_words(self, elements)

    @cython.locals(a=Number, k=cython.int, real=object, imaginary=object)
    cpdef list to_doubles(self, list elements, list reals, list imaginaries, int places)

    @cython.locals(a=Number, k=cython.int, text=str, term=str)
    cpdef str to_text(self, list monomials, scale, element)


cdef _plain(value)

cdef bint _are_equal(Number a, Number b) except -1

@cython.locals(k=cython.int, mixed=cython.longlong)
cdef Py_hash_t _hash(Number a) except? -1

@cython.locals(bits=cython.longlong, size=cython.longlong)
cdef long long _bits(list integers) except -1

cdef _gcd(list integers)
