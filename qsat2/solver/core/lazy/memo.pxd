cimport cython

from qsat2.graphs.buffers cimport Workspace

@cython.final
cdef class Memo:
    cdef bint _enabled
    cdef int _mask
    cdef int[::1] _entries

    cdef int _allocate(self, Workspace space) except -1
    cdef int _place(self, int first, int second, int third) noexcept
    cdef int recall(self, int first, int second, int third) noexcept
    cdef void remember(self, int first, int second, int third, int answer) noexcept
