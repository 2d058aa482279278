cimport cython

@cython.final
cdef class DeferredChecks:
    cdef readonly int count, checked, planned
    cdef readonly int[::1] source, slot, arc, target, outcome

    cdef void clear(self) noexcept
    cdef void append(self, int source, int slot) noexcept
