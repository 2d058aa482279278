cimport cython

from qsat2.graphs.buffers cimport Workspace

@cython.final
cdef class DeferredChecks:
    cdef readonly int count, checked, planned
    cdef readonly int[::1] source, slot, arc, target, outcome

    cdef int _allocate(self, Workspace space, Py_ssize_t capacity) except -1
    cdef void clear(self) noexcept
    cdef void append(self, int source, int slot) noexcept
