cimport cython

@cython.locals(cursor="int[::1]", path="int[::1]", count=int, clock=int, root=int, depth=int, vertex=int, head=int)
cdef void _search(
    const int[::1] first, const int[::1] heads, int[::1] entered, int[::1] left, int[::1] earliest
) except *
