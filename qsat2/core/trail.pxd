from qsat2.core.pool cimport StatePool

cdef int _SINGLE_STEPS


cdef class Trail:
    cdef readonly StatePool states
    cdef readonly object events
    cdef readonly int size
    cdef readonly int[::1] state, parent, arc
    cdef int[::1] _path

    cdef int _climb(self, int position) noexcept
    cdef void _descend(self, int top, int bottom) except *
    cpdef unevaluated_path(self, int position)
    cpdef path(self, int ancestor, int position)
    cpdef int common_ancestor(self, int first, int second)
