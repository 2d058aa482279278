cimport cython

from qsat2.graphs.buffers cimport Workspace
from qsat2.solver.core cimport linear
from qsat2.solver.core.lazy.memo cimport Memo

cdef int _STEPS_BETWEEN_REDUCTIONS, _REMEMBERED, _PARALLEL, _STEP

@cython.final
cdef class StatePool:
    cdef readonly object problem, field
    cdef readonly bint exact, cache, in_bulk
    cdef readonly int count, zero
    cdef readonly long long largest, computed
    cdef readonly long long[::1] sizes
    cdef readonly const unsigned char[::1] is_product
    cdef unsigned char[::1] _extended
    cdef object _base, _packed, _walks, _side_by_side
    cdef list _vectors
    cdef dict _history, _numbers, _forms
    cdef Workspace workspace
    cdef Memo _memo
    cdef int[::1] _kernels

    cdef _find_products(self)
    cpdef int add(self, vector, int source) except -1
    cpdef int add_plain(self, vector) except -1
    cdef int _insert(self, vector, int source, bint extended) except -1
    cdef int _keep(self, vector, bint extended, history) except -1
    cdef void _reserve(self, int more) except *
    cpdef vector(self, int state)
    cpdef bint is_small(self, int state) except -1
    cpdef field_of(self, int first, int second)
    cpdef form(self, int arc)
    cdef _unpacked_form(self, Py_ssize_t index)
    cpdef int kernel(self, int arc) except -1
    cdef bint is_known_kernel(self, int arc, int state) noexcept
    cpdef bint is_kernel(self, int arc, int state) except -1
    cpdef bint are_parallel(self, int first, int second) except -1
    cpdef bint satisfy(self, int arc, int source, int target) except -1
    cdef int known_step(self, int arc, int state) noexcept
    cpdef int step(self, int arc, int state) except -1
    cdef void _remember(self, int arc, int first, int second, int answer) noexcept
    cpdef int step_along(self, arcs, int state) except -1
    cdef bint suits_arrays(self, int state) except -1

cdef long long _size(field, vector) except -1
