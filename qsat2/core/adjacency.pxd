cimport cython


@cython.final
cdef class Graph:
    cdef readonly int num_qubits
    cdef readonly int[::1] first
    cdef readonly int[:, ::1] slots

    cdef int _fill(self, const int[:, ::1] ends, const int[::1] forms) except -1

    @cython.locals(seen_from="int[::1]")
    cpdef list qubits_with_parallel_edges(self)

    cpdef dict neighbours(self, int qubit)

    cpdef remove(self, const unsigned char[::1] removed)
