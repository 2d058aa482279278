cimport cython


@cython.final
cdef class StatePool:
    cdef readonly object problem, field
    cdef readonly bint exact, cache
    cdef readonly list vectors, sizes
    cdef readonly long long largest
    cdef readonly int zero
    cdef readonly const unsigned char[::1] is_product
    cdef list _history
    cdef dict _numbers, _forms, _walks
    cdef object _key
    cdef int[::1] _kernels
    cdef int[:, ::1] _memo
    cdef int _mask

    cpdef int add(self, vector, int source) except -1
    cpdef size_of(self, vector)
    cpdef form(self, int arc)
    cpdef int kernel(self, int arc) except -1
    cdef bint is_known_kernel(self, int arc, int state) noexcept
    cpdef bint is_kernel(self, int arc, int state) except -1
    cpdef bint are_parallel(self, int first, int second) except -1
    cpdef bint satisfy(self, int arc, int source, int target) except -1
    cdef int known_step(self, int arc, int state) noexcept
    cpdef int step(self, int arc, int state) except -1
    cpdef int jump(self, arcs, int state) except -1
    cdef int _row(self, int arc, int first, int second) noexcept
    cdef int _recall(self, int arc, int first, int second) noexcept
    cdef void _remember(self, int arc, int first, int second, int answer) noexcept
