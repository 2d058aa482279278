from qsat2.solver.core.lazy.state_pool cimport StatePool

cdef class Trail:
    cdef readonly StatePool states
    cdef readonly object events
    cdef readonly int size
    cdef readonly int[::1] state, parent, arc
    cdef int[::1] scratch

    cpdef unevaluated_path(self, int position, const unsigned char[::1] stops)
    cpdef path(self, int ancestor, int position)
    cpdef int common_ancestor(self, int first, int second)
