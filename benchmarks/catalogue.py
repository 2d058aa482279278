"""The rows of the benchmark table."""

from __future__ import annotations

import peers
import workloads as w
from rows import (
    arithmetic_rows,
    constraint_rows,
    dmrg,
    files_rows,
    floats_rows,
    hamiltonian_scans,
    hamiltonians_rows,
    instance_scans,
    operators_rows,
    small_instances,
    solution_space,
)
from workloads import MILLION, Row

GAUSSIAN = {"1": 1, "i": 1j}
EIGHTH_ROOTS = GAUSSIAN | {"sqrt(2)": 2**0.5, "sqrt(2)*i": 2**0.5 * 1j}


BASELINE = {
    "scc": Row("SCC baseline: SciPy on random 2-SAT, 10^6 variables", peers.strong_components),
}
CLASSICAL = {
    "2sat": Row("the baseline's formula, exact", w.two_sat, target=1),
    "minisat": Row("the same, MiniSat through PySAT", peers.pysat_solver("minisat22"), repeats=3),
    "cadical": Row("the same, CaDiCaL through PySAT", peers.pysat_solver("cadical195"), repeats=3),
    "pycosat": Row("the same, pycosat", peers.picosat, repeats=3),
    "watched": Row(
        "the same, qsat2 with an observer of phases and progress", w.watched_two_sat, peer="2sat", growth=False
    ),
    "dimacs": Row("the same from a DIMACS file, whole process, model written", w.dimacs_process, target=4),
    "2sat-large": Row("2-SAT with 10^7 variables", w.two_sat, 10 * MILLION, repeats=3),
    **{
        f"chain-{orientation.replace(' and ', '-')}": Row(
            f"implication chain of 10^6 into a contradiction, {orientation}",
            w.implication_chain(orientation),
            target=None if orientation == "shuffled" else 1,
        )
        for orientation in ("forward", "reversed", "renumbered", "reversed and renumbered", "shuffled")
    },
}
LITTLE_ARITHMETIC = {
    "lattice": Row("1000 x 1000 lattice of singlet constraints, exact", w.singlet_lattice, target=2),
    "haar": Row("Haar-random, 10^6 qubits, density 0.45, residuals checked", w.haar, target=5),
    "ring": Row("ring of 10^6 entangled integer constraints, exact verdict", w.ring_verdict, target=25),
    "factor": Row("one exact factor of that ring", w.ring_factor, target=40, repeats=3),
    "doubles": Row("that ring, and doubles for all its qubits", w.ring_doubles, repeats=3),
    "chord": Row("that ring with a chord (unsat), exact", w.ring_with_chord, target=50, repeats=3),
    "multiplication": Row("multiplication chain, 500,000 bits, last qubit exact", w.multiplication_chain, target=25),
    **{
        f"{key}{'-factor' * read}": Row(
            f"ring of 10^4 different constraints over {name}, {'with one exact factor' if read else 'exact verdict'}",
            w.algebraic_ring(basis, read),
            10**4,
            repeats=3,
        )
        for key, name, basis in (("gaussian", "Q(i)", GAUSSIAN), ("eighth", "Q(sqrt 2, i)", EIGHTH_ROOTS))
        for read in (False, True)
    },
}
PLAIN_FILES = {
    "read": Row("reading a ring of 10^6 integer constraints from a .qsat file", w.qsat_reading, repeats=3),
    "write": Row("writing the result of the baseline's formula as JSON", w.json_writing, repeats=3),
    "verify": Row("reading that JSON and verifying it", w.json_verifying, repeats=3),
}
COUNTING = {
    "count": Row("counting the singlet lattice's solutions", w.lattice_count, peer="lattice", target=5),
}
OTHERS = {
    "sympy": Row("10^5 products in Q(zeta_8), SymPy", peers.sympy_products, 10**5, None, growth=False),
    "products": Row("the same, numberfield", w.field_products, 10**5, "sympy", 1 / 3, growth=False),
    "numpy": Row('python -c "import numpy"', peers.numpy_import, 1, None, growth=False, repeats=15),
    "startup": Row("qsat2 solve on a small example", w.small_example, 1, "numpy", 2.5, growth=False, repeats=15),
    "sweep-1": Row("sweep of 2,000 Haar instances, one worker", w.sweep(1), 2000, None, growth=False, repeats=1),
    "sweep-2": Row("the same, two workers", w.sweep(2), 2000, "sweep-1", 1 / 1.7, growth=False, repeats=1),
    "sweep-small": Row("sweep of 10^5 instances of 10 qubits", w.small_sweep, 10**5, None, repeats=1),
}

SECTIONS = {
    "The unit": BASELINE,
    "Constraints that all differ": arithmetic_rows.ROWS | floats_rows.ROWS,
    "Constraints that repeat, or states that stay unevaluated": LITTLE_ARITHMETIC,
    "Classical 2-SAT": CLASSICAL,
    "Scans of instances": instance_scans.ROWS,
    "Files": files_rows.ROWS | PLAIN_FILES | constraint_rows.ROWS,
    "Hamiltonians": hamiltonians_rows.ROWS | dmrg.ROWS,
    "Scans of Hamiltonians": hamiltonian_scans.ROWS,
    "Operators of other libraries": operators_rows.ROWS,
    "All the solutions": COUNTING | solution_space.ROWS,
    "Number fields, start-up and sweeps": OTHERS | small_instances.ROWS,
}
ROWS = {name: row for rows in SECTIONS.values() for name, row in rows.items()}

# Time against size on the ferromagnetic ring, for the plot.
CURVES = {
    "qsat2": (w.ferromagnetic_ring("solveq"), [4, 8, 16, 100, 1000, 10**4, 10**5, 10**6]),
    "Bravyi's algorithm": (w.ferromagnetic_ring("bravyi"), [4, 8, 16, 32, 64, 96]),
    "SciPy sparse diagonalisation": (peers.diagonalisation, [4, 8, 12, 16, 18, 20]),
}
