"""Input that is past each limit of docs/limits.md. The tests check the errors, and the benchmarks what they cost.

A case is given a scratch folder, makes its input, and returns the call that must be refused.
"""

import bz2
import gzip
import json
import lzma
from functools import partial

import numpy as np

import qsat2

PRIMES = [p for p in range(2, 200) if all(p % q for q in range(2, p))]
GIB = 2**30


def roots(primes):
    return " + ".join(f"sqrt({p})" for p in primes)


def solving(text, backend="auto"):
    return lambda folder: lambda: qsat2.solve(qsat2.parse(text), backend).to_json()


def entry(text, backend="auto"):
    return solving(f"forbid 0 : 1, {text}", backend)


def calling(function, *arguments, **options):
    return lambda folder: partial(function, *arguments, **options)


def reading(reader, content):
    def case(folder):
        with open(folder / "input", "wb") as file:
            content(file)
        return partial(reader, folder / "input")

    return case


def text(content):
    return lambda file: file.write(content.encode())


def sparse(file):
    file.write(b"# a hole follows\n")
    file.truncate(4 * GIB + 1)


def packed(module, noise):
    """4.2 GiB in many streams. Noise keeps the ratio down."""
    part = np.random.default_rng(0).bytes(noise).hex().encode().ljust(2**22, b"\n")
    return lambda file: file.writelines([module.compress(part)] * 1075)


def too_many(row):
    """A view that takes no memory."""
    return np.broadcast_to(row, (10**9 + 1, len(row)))


def long_state(use):
    def case(folder):
        ring = qsat2.generate("integer", 100_000, graph="ring")
        return partial(use, ring, qsat2.solve(ring))

    return case


def stored(**changes):
    data = json.loads(qsat2.solve(qsat2.parse("allow 0 : 1, 0.5")).to_json()) | changes
    qsat2.verify(qsat2.parse("allow 0 : 1, 0.5"), qsat2.Result.from_json(json.dumps(data)))


def drawing(qubits, graph, **options):
    return lambda folder: partial(qsat2.draw, qsat2.generate("ferromagnet", qubits, graph=graph), **options)


def averaging(family, qubits):
    return lambda folder: partial(qsat2.average, qsat2.generate(family, qubits, graph="chain"), "Z0")


def averaging_on_a_star(folder):
    """The centre has ten states to choose from, no two orthogonal, and each sets twelve leaves free."""
    leaves = range(1, 121)
    star = qsat2.Instance.from_arrays(121, [(0, leaf) for leaf in leaves], [[1, 0, leaf % 10, 0] for leaf in leaves])
    return partial(qsat2.average, star, "Z0")


def as_graph(path):
    return qsat2.generate("ferromagnet", graph=path)


SINGLET = [0, 1, -1, 0]
CASES = {
    "qubits, in a call": calling(qsat2.Instance, 10**8 + 1),
    "qubits, in a Hamiltonian": calling(qsat2.Hamiltonian, 10**8 + 1),
    "qubits, generated": calling(qsat2.generate, "haar", 10**8 + 1),
    "qubits, in a lower-bound chain": lambda folder: partial(qsat2.lower_bound_chain, 1 << 10**8),
    "qubits, in .qsat": solving("qubits 100000001"),
    "qubits, named in .qsat": solving("forbid 100000000 : 1, 0"),
    "qubits, in DIMACS": solving("p cnf 100000001 0"),
    "qubits, named in DIMACS": solving("p cnf 1 1\n100000001 0"),
    "qubits, in clauses": calling(qsat2.Instance.from_cnf, [[1, 10**8 + 1]]),
    "qubits, in Pauli strings": reading(qsat2.Hamiltonian.read, text("1 [Z100000000]")),
    "qubits, in an edge list": reading(as_graph, text("0 100000000")),
    "qubits, in a list of edges": calling(as_graph, [(0, 10**8)]),
    "qubits, in a result": calling(stored, num_qubits=10**8 + 1),
    "constraints, generated": calling(qsat2.generate, "haar", 10**8, 11),
    "constraints, in arrays": calling(qsat2.Instance.from_arrays, 2, too_many([0, 1]), SINGLET),
    "constraints, in clauses": calling(qsat2.Instance.from_cnf, too_many([1, 2])),
    "constraints, in a graph": calling(as_graph, too_many([0, 1])),
    "constraints, in bonds": calling(lambda: qsat2.Hamiltonian(2).add_bonds(too_many([0, 1]), np.eye(4))),
    "samples": lambda folder: partial(qsat2.sweep, "haar", 10, samples=10**9 + 1, out=folder / "table.csv"),
    "nesting": entry("(" * 101 + "1" + ")" * 101),
    "a product of Pauli sums": reading(qsat2.Hamiltonian.read, text("".join(f"(X{q} + Z{q})" for q in range(40)))),
    "a power": entry("3^1000000"),
    "powers in one entry": entry("*".join(["9^99999"] * 999)),
    "a decimal exponent": entry("1e999999"),
    "a polynomial's degree": solving("field w : w^65 - 2 near 1"),
    "a polynomial's coefficients": solving("field w : w^64 - 3^20 near 1.4"),
    "an angle's degree": entry("cos(pi/1009)"),
    "a number field's degree, by radicals": entry(roots(PRIMES[:8]), "numberfield"),
    "a number field's degree, by roots": solving(
        "field v : v^13 - 2 near 1\nfield w : w^11 - 3 near 1\nallow 0 : v, w"
    ),
    "a number field's degree, by a conjugate": solving("field w : w^12 - w - 1 near 0.9 + 0.5*i\nallow 0 : 1, w"),
    "a number field's coefficients": entry(roots(10**40 + p for p in PRIMES[:6]), "numberfield"),
    "roots in a tower": entry(roots(PRIMES[:25]), "tower"),
    "terms in a tower": entry("(" + "*".join(f"(1 + sqrt({p}))" for p in PRIMES[:9]) + " + 1)^2", "tower"),
    "a file": reading(qsat2.read, sparse),
    "a file, as a Hamiltonian": reading(qsat2.Hamiltonian.read, sparse),
    "a file, as a result": reading(qsat2.Result.read, sparse),
    "a file, as an edge list": reading(as_graph, sparse),
    "a file, as a sweep table": reading(qsat2.plot_sweep, sparse),
    "a file, after gzip": reading(qsat2.read, packed(gzip, 20_000)),
    "expansion, by gzip": reading(qsat2.read, packed(gzip, 0)),
    "expansion, by xz": reading(qsat2.read, packed(lzma, 0)),
    "expansion, by bzip2": reading(qsat2.read, packed(bz2, 0)),
    "roots in a result": calling(stored, fields=[f"w{p} : w{p}^2 - {p} near 9" for p in PRIMES[:33]]),
    "a JSON result": long_state(lambda ring, result: result.to_json()),
    "a state to verify": long_state(qsat2.verify),
    "a dense state": calling(lambda: qsat2.solve(qsat2.Instance(27)).state.to_numpy()),
    "an average, on entangled constraints": averaging("integer", 2048),
    "an average, on product constraints": averaging_on_a_star,
    "a picture": drawing(401, "ring"),
    "a picture of a lattice": drawing(51**2, "lattice"),
    "a picture's centre": drawing(100_000, "ring", around=range(100_000)),
    "the tolerance": calling(qsat2.solve, qsat2.Instance(1), tolerance=0.11),
    "a stored tolerance": calling(stored, tolerance=0.002),
}


def error_of(name):
    if name.startswith("an average"):
        return qsat2.UndecidedError
    return qsat2.VerificationError if name == "a stored tolerance" else qsat2.LimitError
