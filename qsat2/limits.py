"""The stated limits. docs/limits.md gives the reason for each."""

QUBITS = 100_000_000
EDGES = 1_000_000_000
SAMPLES = 1_000_000_000

NESTING = 100
PRODUCT_TERMS = 10_000
OPERATOR_POWER = 64
POWER_BITS = 2**20
POWER_BITS_PER_ENTRY = 2**21

FIELD_DEGREE = 64
# The square of the degree, times the bits of the largest coefficient.
POLYNOMIAL_WEIGHT = 2**16

FILE_BYTES = 4 * 2**30
# Beyond this size, a compressed file may not expand by more than the ratio.
FREE_EXPANSION_BYTES = 2**27
EXPANSION_RATIO = 200
OUTPUT_BYTES = 2**31

DENSE_QUBITS = 26
OVERLAP_DIMENSION = 2048
DRAWN_QUBITS = 400
DRAWN_LATTICE_QUBITS = 2500
HAMILTONIAN_DEGREE = 32
SHARING_BONDS = 20_000
TOLERANCE = 0.1
STORED_TOLERANCE = 1e-3
