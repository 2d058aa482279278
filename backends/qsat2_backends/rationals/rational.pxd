cdef object _gcd, _lcm, _divexact

cdef _lowest(value)
