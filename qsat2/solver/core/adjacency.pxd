cimport cython

@cython.final
cdef class Graph:
    cdef readonly int num_qubits
    cdef readonly int[::1] first
    cdef readonly int[:] far, arc, edge

    cdef int _fill(self, const int[:, ::1] ends, const int[::1] forms) except -1
    @cython.locals(qubits="int[::1]", earlier="int[::1]", later="int[::1]", seen_at="int[::1]", count=int)
    cpdef tuple parallel_edges(self)
    cpdef dict neighbours(self, int qubit)
    cpdef remove(self, const unsigned char[::1] removed)
