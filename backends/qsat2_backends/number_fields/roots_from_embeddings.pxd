cimport cython

@cython.locals(k=cython.Py_ssize_t, place=cython.Py_ssize_t)
cdef list _whole_sums(list parts, int signs)

@cython.locals(k=cython.Py_ssize_t)
cpdef dot(coordinates, list values)
