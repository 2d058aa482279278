cdef void _unite(int[::1] leader, const int[:, ::1] links) noexcept
cdef int _find(int[::1] leader, int vertex) noexcept
