cdef void _unite(int[::1] representative, const int[:, ::1] links) noexcept
cdef int _find(int[::1] representative, int vertex) noexcept
