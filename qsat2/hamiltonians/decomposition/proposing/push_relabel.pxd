cimport cython

cdef int _UNLABELLED, _LEFT_OUT

@cython.final
cdef class _Network:
    cdef int count, backwards
    cdef int[::1] first, arcs, heads, order, previous, labels
    cdef signed char[::1] is_open, signs, sides
    cdef list room, excesses

    @cython.locals(found=int, done=int, index=int, vertex=int, place=int, head=int)
    cdef void relabel(self) except *
    @cython.locals(index=int, vertex=int, place=int, head=int, arc=int)
    cdef void push(self) except *
    cdef bint has_excess(self) except -1
    cdef void _push_along(self, int arc, int vertex, int head) except *
    @cython.locals(index=int, vertex=int)
    cdef void reverse(self) except *

@cython.locals(network=_Network, rounds=cython.Py_ssize_t)
cpdef maximum_flow(edges, list capacities, list excesses, step)
cdef int _sign(number) except -2
