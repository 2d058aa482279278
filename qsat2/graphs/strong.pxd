cimport cython

@cython.locals(
    entered="int[::1]", earliest="int[::1]", cursor="int[::1]", path="int[::1]", open_="int[::1]",
    count=int, clock=int, opened=int, found=int, index=int, depth=int, vertex=int, head=int,
)
cdef int _search(const int[::1] first, const int[::1] heads, int[::1] representative, int[::1] finished) except -1
