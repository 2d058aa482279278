cimport cython

cdef int _FEW_SLOTS

@cython.final
cdef class Graph:
    cdef readonly int num_qubits
    cdef readonly int[::1] first
    cdef readonly int[:] far, arc, edge

    cdef int _fill(self, const int[:, ::1] ends, const int[::1] forms) except -1
    @cython.locals(starts="int[::1]", slots="int[::1]", tally="int[::1]", pairs=int, start=int, stop=int)
    cpdef tuple parallel_edges(self)
    cdef bint _has_parallel_edges(self, int start, int stop) noexcept
    cpdef remove(self, const unsigned char[::1] removed)
