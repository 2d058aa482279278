"""The limits of the built-in backends. docs/limits.md gives the reason for each."""

COMPOSITE_DEGREE = 128
# The cube of the degree, times the bits of the primitive element.
COMPOSITE_WEIGHT = 2**23
TOWER_DEPTH = 24
TOWER_PRODUCT_TERMS = 2**16
# Of one polynomial in a parameter: its degree, and that times the bits of its largest coefficient.
FUNCTION_DEGREE = 25_000
FUNCTION_BITS = 2**26
FACTORED_DEGREE = 4000
