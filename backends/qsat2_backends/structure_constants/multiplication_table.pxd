cimport cython

cdef long long _WORD
cdef double _SAFE, _HUGE, _LARGEST_DENOMINATOR, _FITS


@cython.final
cdef class MultiplicationTable:
    cdef readonly int degree
    cdef public object long_product
    cdef int _count
    cdef bint _is_field
    cdef int[600] _left, _right, _target
    cdef long long[600] _weight
    cdef long long[16] _traces
    cdef double _growth, _trace_growth

    cdef int bits(self, long long* x, int at) noexcept

    @cython.locals(degree=cython.int, k=cython.int, term=cython.int)
    cdef bint product(self, long long* x, int at, long long* y, long long* out, int to) noexcept

    @cython.locals(i=cython.int, j=cython.int, k=cython.int, term=cython.int, weight=cython.longlong, both=object)
    cpdef list unbounded_product(self, x, y)

    @cython.locals(power=cython.longlong[16], k=cython.int, step=cython.int, trace=cython.longlong)
    cdef bint _adjugate(self, long long* x, int at, long long* out) noexcept

    @cython.locals(k=cython.int, step=cython.int, trace=object)
    cpdef list unbounded_adjugate(self, x)

    @cython.locals(adjugate=cython.longlong[16], at=cython.int)
    cdef bint _times_adjugate(self, long long* vector, int lead, int length, long long* out) noexcept

    @cython.locals(
        quotient=cython.double[16], whole=cython.longlong[16], image=cython.longlong[16], degree=cython.int,
        k=cython.int, size=cython.double, below=cython.double, multiple=cython.longlong,
    )
    cdef bint _guess_quotient(self, long long* state, long long* out) noexcept

    @cython.locals(
        x=cython.double[16], y=cython.double[16], adjugate=cython.double[16], power=cython.double[16],
        degree=cython.int, k=cython.int, step=cython.int, trace=cython.double, size=cython.double,
    )
    cdef double _rounded_quotient(self, long long* state, double* out) noexcept

    @cython.locals(k=cython.int, term=cython.int)
    cdef void _rounded_product(self, double* x, double* y, double* out) noexcept

    @cython.locals(divided=cython.longlong[64], degree=cython.int, lead=cython.int, k=cython.int)
    cdef bint rescale(self, long long* vector, int length, bint divide) noexcept

    @cython.locals(
        divisor=cython.longlong, sign=cython.longlong, k=cython.int, lead=cython.int,
        last=cython.int,
    )
    cdef int _without_content(self, long long* vector, int length) noexcept

    @cython.locals(
        x=cython.longlong[16], y=cython.longlong[16], z=cython.longlong[16], degree=cython.int,
        row=cython.Py_ssize_t, k=cython.int,
    )
    cpdef bint multiply_all(self, const long long[::1] a, const long long[::1] b, long long[::1] out) noexcept

    @cython.locals(
        vector=cython.longlong[64], degree=cython.int, stride=cython.Py_ssize_t, row=cython.Py_ssize_t,
        column=cython.int, k=cython.int,
    )
    cpdef list rescale_all(self, long long[::1] columns, int width, bint divide)


@cython.locals(sizes=cython.longlong, total=cython.longlong, k=cython.Py_ssize_t)
cpdef bint add_all(const long long[::1] a, const long long[::1] b, long long sign, long long[::1] out) noexcept

@cython.locals(total=cython.longlong, row=cython.Py_ssize_t, j=cython.Py_ssize_t, k=cython.Py_ssize_t)
cpdef void combine_all(const long long[:, :] weights, const long long[:, :] images, long long[:, :] out) noexcept

@cython.locals(sizes=cython.longlong, row=cython.Py_ssize_t, k=cython.int)
cpdef void measure_all(const long long[::1] words, int degree, long long[::1] out) noexcept

@cython.locals(earlier=cython.double, below=cython.double, above=cython.double, rest=cython.double, times=cython.double)
cdef double _denominator(double value, double error) noexcept

cdef long long _floor(double value) noexcept

@cython.locals(short_a=cython.uint, short_b=cython.uint)
cdef long long _gcd(long long a, long long b) noexcept

@cython.locals(largest=cython.longlong, k=cython.int)
cdef long long _height(long long* words, int start, int count) noexcept

@cython.locals(bits=cython.int, shift=cython.int, moved=cython.int)
cdef int _bit_length(long long size) noexcept
