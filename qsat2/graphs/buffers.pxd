cimport cython

cdef Py_ssize_t _CHUNK

@cython.final
cdef class Workspace:
    cdef int[::1] _chunk
    cdef Py_ssize_t _used

    cdef int[::1] take(self, Py_ssize_t length)
