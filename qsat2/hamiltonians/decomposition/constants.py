"""Every tolerance, size and count that steers the search for a sharing, in the order of its steps.

No verdict rests on them being well chosen: the search only proposes, and the solver or the evidence decides. A poor
choice costs time, or a verdict. The limits that users can change are in `qsat2.limits`.
"""

# Proposing.

# Over a wider range of couplings, the programme's error in strong bonds can spoil the degenerate levels of weak ones.
WIDE_RANGE = 1e3
# On no more bonds than this, the complete programme costs less than trying coarse ones, and can be tried twice.
FEW_BONDS = 100
# A regular lattice's bulk, edges and corners are told apart in this many rounds, and make at most this many blocks.
COARSE_ROUNDS, COARSE_BLOCKS = 3, 400
# An open chain would need a round for every other qubit, to halve the programme at best.
COLOURING_ROUNDS = 12
# Up to this many bonds, the complete programme is cheaper than trying to prove anything from a coarse one.
BONDS_FOR_COARSE_EVIDENCE = 1000

# Refining. Barriers and errors are relative to a bond's own scale.

# The central path ends at the first barrier, where doubles have given it half their digits. Polishing ends at the
# last, which moves no level by a rounding.
FIRST_BARRIER, LAST_BARRIER = 1e-7, 1e-19
# The barrier falls by these factors, on the path and in polishing. A few Newton steps catch up with either.
PATH_FALL, POLISHING_FALL = 10, 30
# Newton's method converges fast once no block's decrement is above this.
CENTRED = 0.5
# A high penalty makes the densities settle sooner, but costs them as many digits as it has. It starts at the first,
# rises to the last at most, and is the least for the dual certificate.
LEAST_PENALTY, FIRST_PENALTY, LAST_PENALTY = 1e2, 1e4, 1e8
# The error of a density matrix, for each unit of the penalty: eight roundings.
NOISE = 2.0**-49
# Keeps rounding from moving the shares that the optimum leaves free. It is relative to the penalty too.
DAMPING = 1e-13
# The barrier alone moves the densities by up to about this, times itself and the penalty.
BARRIER_PUSH = 100
# A path takes 10 to 40 steps, and polishing about as many. Either is still a proposal if it is cut short.
PATH_STEPS, POLISHING_STEPS = 400, 120
# Beside a level that only just meets the lowest, a step merely halves the error of the dual certificate.
CERTIFICATE_STEPS = 30
# Ends the inner loops: a step that was halved this often no longer moves the shares.
INNER_STEPS = 20
# A linear system of fewer unknowns is solved within a second even if it fills in, so Ctrl-C can wait for it.
INTERRUPTIBLE_UNKNOWNS = 1500
# How far apart polishing may leave equal levels, relative to the terms around them.
LEVEL_ERROR = 2.0**-40
# A level that only just meets the lowest at the optimum is left up to this far above it.
NEAR_LEVEL = 1e-7
# A count takes heights up to the first for zero. A ground state may have up to the second, which `verify` allows.
EQUAL_LEVEL, SLIGHT_LEVEL = 1e-13, 1e-11
# Gauss-Newton steps square an error of `NEAR_LEVEL`, so they succeed at once or not at all. Each has a bounded LSMR.
LEVELLING_STEPS, LEVELLING_ITERATIONS = 3, 2000

# Making exact. Errors are relative to a bond's own scale.

# Levels and singular values below this count as zero: half the digits of doubles.
ZERO = 1e-8
# How far off the shares are taken to be: as after full convergence, and then as where they are barely determined.
SHARE_ERRORS = 2.0**-47, 2.0**-38, 2.0**-28
# An integer relation is believed if a random number would have one as simple no more often than this.
CHANCE = 1e-3
# Shares that the equations leave free are rounded to this many bits, the fewest first, to keep the numbers short.
GRID_BITS = 2, 6, 12, 24, 40

# Deciding.

# Up to this many different terms, diagonalising each in its own scale is cheap, and gives the plainest numbers.
FEW_TERMS = 200
# A poor sharing nearly always has a conflict among this many bonds, and they are solved in milliseconds.
SAMPLED_BONDS = 400
# That trial forbids only levels above the first, whose states doubles give far better than its tolerance, the second.
SAMPLED_LEVEL, SAMPLED_TOLERANCE = 1e-3, 1e-7
# A level this near the lowest blurs the lowest state: doubles give it to fewer than 12 digits.
NARROW_GAP = 1e-4
# So levels up to each of these heights are allowed in turn, until the solver can tell.
LEVEL_CUTS = NARROW_GAP, 1e-3, 1e-2, 1e-1
# `verify` lets a level be forbidden outright, whatever the tolerance, if it is this far up its term's spectrum.
FAINT_LEVEL = 2e-6
# A count that only confirms an instance is given up after this long, since counting is #P-hard.
COUNTING_SECONDS = 2
# An instability of a polarised state must exceed this, relative to its terms, which is far above rounding.
INSTABILITY = 1e-12
# How many qubits a patch gets, and how many different patches of that size are diagonalised in a second or two.
TILINGS = (4, 20_000), (7, 400), (10, 2)
# A tiling is given up after a fair sample of its patches if, at that rate, the most would not be enough.
FAIR_SAMPLE, MOST_PATCHES = 500, 50_000
# A margin forbids the levels above these fractions of the highest. A higher cut has a wider step, but fewer conflicts.
MARGIN_CUTS = 1e-2, 1e-5
# The solver's proofs are of no use at a wider tolerance.
WIDEST_TOLERANCE = 0.05
