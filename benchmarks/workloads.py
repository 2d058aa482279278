"""What is timed. Each workload builds its input, and returns the timed call and a check of its answer.

The checks use NumPy and Python integers, not qsat2, except where they call `verify` on a proof.
"""

from __future__ import annotations

import random
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import gmpy2
import numpy as np

import qsat2

SINGLET = [0, 1, -1, 0]
# Elements of Q[x]/(x^4 + 1), highest power first.
ZETA_FACTORS = [3, -1, 4, 2], [5, 9, -2, 6]
ZETA_PRODUCT = np.polydiv(np.polymul(*ZETA_FACTORS), [1, 0, 0, 0, 1])[1].astype(int).tolist()
COMMAND = str(Path(sys.executable).with_name("qsat2"))


class Job(NamedTuple):
    run: Callable[[], Any]
    check: Callable[[Any], bool]
    # Run before each timing, outside it.
    prepare: Callable[[], Any] = lambda: None


MILLION = 10**6


class Row(NamedTuple):
    title: str
    build: Callable[[int, Path], Job]
    size: int = MILLION
    # The row whose time is the unit, and the largest ratio to it that the project aims for.
    peer: str | None = "scc"
    target: float | None = None
    growth: bool = True
    repeats: int = 5


def random_clauses(n: int) -> Any:
    generator = np.random.default_rng(1)
    return generator.integers(1, n + 1, (9 * n // 10, 2)) * generator.choice([-1, 1], (9 * n // 10, 2))


def satisfies(values: Any, clauses: Any) -> bool:
    return bool((values[np.abs(clauses) - 1] == (clauses > 0)).any(axis=1).all())


def _model_check(clauses: Any) -> Callable[[Any], bool]:
    return lambda result: result.exact and satisfies(result.state.to_array()[:, 1] != 0, clauses)


def residual(pairs: Any, kets: Any, states: Any) -> float:
    bras = np.broadcast_to(np.conj(kets), (len(pairs), 4)).reshape(-1, 2, 2)
    values = np.einsum("mab,ma,mb->m", bras, states[pairs[:, 0]], states[pairs[:, 1]])
    norm_error = np.abs(np.linalg.norm(states, axis=1) - 1).max()
    return float(max(norm_error, (np.abs(values) / np.linalg.norm(bras, axis=(1, 2))).max()))


def _arrays_job(n: int, pairs: Any, kets: Any, backend: str = "auto") -> Job:
    return Job(
        lambda: qsat2.solve(qsat2.Instance.from_arrays(n, pairs, kets), backend),
        lambda result: residual(pairs, kets, result.state.to_array()) < 1e-9,
    )


def _refuted_job(build: Callable[[], qsat2.Instance]) -> Job:
    def check(result: qsat2.Result) -> bool:
        qsat2.verify(build(), result)
        return result.status == "unsat" and result.exact

    return Job(lambda: qsat2.solve(build()), check)


def two_sat(n: int, scratch: Path) -> Job:
    clauses = random_clauses(n)
    return Job(lambda: qsat2.solve(qsat2.Instance.from_cnf(clauses, n)), _model_check(clauses))


def watched_two_sat(n: int, scratch: Path) -> Job:
    clauses, observers = random_clauses(n), ["progress:delay=1e9"]
    return Job(lambda: qsat2.solve(qsat2.Instance.from_cnf(clauses, n), observers=observers), _model_check(clauses))


def dimacs_process(n: int, scratch: Path) -> Job:
    clauses, source, model = random_clauses(n), scratch / "input.cnf", scratch / "model.txt"
    source.write_text(f"p cnf {n} {len(clauses)}\n" + "".join(f"{a} {b} 0\n" for a, b in clauses.tolist()))

    def check(status: int) -> bool:
        literals = np.array(model.read_text().replace("v", "").split()[2:-1], int)
        return status == 10 and satisfies(literals > 0, clauses)

    command = [COMMAND, "solve", str(source), "--format", "dimacs", "-o", str(model)]
    return Job(lambda: subprocess.run(command, check=False).returncode, check)


def implication_chain(orientation: str) -> Callable[[int, Path], Job]:
    """1 implies 2 implies ... n, where n contradicts itself, and so does not 1."""

    def build(n: int, scratch: Path) -> Job:
        ends = [[-n + 2, n - 1], [-n + 2, -n + 1], [1, n], [1, -n]]
        clauses = np.concatenate([np.column_stack([-np.arange(1, n - 2), np.arange(2, n - 1)]), ends])
        if "renumbered" in orientation:
            clauses = np.sign(clauses) * (n + 1 - np.abs(clauses))
        if "reversed" in orientation:
            clauses = np.ascontiguousarray(clauses[::-1, ::-1])
        if "shuffled" in orientation:
            generator = np.random.default_rng(2)
            clauses = generator.permutation(np.sign(clauses) * (generator.permutation(n) + 1)[np.abs(clauses) - 1])
        return _refuted_job(lambda: qsat2.Instance.from_cnf(clauses))

    return build


def lattice_pairs(n: int) -> tuple[int, Any]:
    sites = np.arange(round(n**0.5) ** 2).reshape(round(n**0.5), -1)
    bonds = (sites[:, :-1], sites[:, 1:]), (sites[:-1], sites[1:])
    return sites.size, np.concatenate([np.column_stack([a.ravel(), b.ravel()]) for a, b in bonds])


def singlet_lattice(n: int, scratch: Path) -> Job:
    return _arrays_job(*lattice_pairs(n), np.array(SINGLET))


def lattice_count(n: int, scratch: Path) -> Job:
    n, pairs = lattice_pairs(n)
    return Job(lambda: qsat2.count(qsat2.Instance.from_arrays(n, pairs, SINGLET)), lambda found: found == n + 1)


def haar(n: int, scratch: Path) -> Job:
    generator = np.random.default_rng(3)
    first = generator.integers(0, n, 45 * n // 100)
    pairs = np.column_stack([first, (first + generator.integers(1, n, len(first))) % n])
    return _arrays_job(n, pairs, generator.normal(size=(len(pairs), 8)).view(complex), "complex")


def _ring(n: int, chords: int = 0) -> tuple[Any, Any]:
    kets = np.random.default_rng(4).integers(-9, 10, (2 * n, 4))
    pairs = ring_pairs(n)
    pairs = np.concatenate([pairs, [[n // 7, 3 * n // 5]]]) if chords else pairs
    return pairs, kets[kets[:, 0] * kets[:, 3] != kets[:, 1] * kets[:, 2]][: len(pairs)]


def ring_verdict(n: int, scratch: Path) -> Job:
    return _arrays_job(n, *_ring(n))


def ring_factor(n: int, scratch: Path) -> Job:
    (pairs, kets), qubit, solved = _ring(n), 2 * n // 3, []

    def check(factor: qsat2.Factor) -> bool:
        """Any state becomes an eigenvector on its way round the ring: one for each direction."""
        overlaps = []
        for forms in (kets[qubit - 999 : qubit], kets[qubit : qubit + 999][::-1][:, [0, 2, 1, 3]]):
            x = np.array([0.6, 0.8])
            for form in forms:
                w = x @ form.reshape(2, 2)
                x = np.array([w[1], -w[0]]) / np.linalg.norm(w)
            overlaps.append(abs(np.vdot(x, factor.to_numpy())))
        return max(overlaps) > 1 - 1e-12

    def prepare() -> None:
        solved[:] = [qsat2.solve(qsat2.Instance.from_arrays(n, pairs, kets))]

    return Job(lambda: solved[0].state[qubit], check, prepare)


def ring_with_chord(n: int, scratch: Path) -> Job:
    pairs, kets = _ring(n, chords=1)
    return _refuted_job(lambda: qsat2.Instance.from_arrays(n, pairs, kets))


def multiplication_chain(n: int, scratch: Path) -> Job:
    bits, generator = n // 2, random.Random(5)
    a, b = (gmpy2.mpz(generator.getrandbits(bits) | 1 | 1 << bits - 1) for _ in range(2))

    def check(factor: qsat2.Factor) -> bool:
        return [gmpy2.mpz(text.partition("/")[0]) for text in factor.amplitudes] == [a, (1 << bits) + a * b]

    return Job(lambda: qsat2.solve(qsat2.lower_bound_chain(a, b)).state[2 * bits + 1], check)


def algebraic_ring(basis: dict[str, complex], read_factor: bool) -> Callable[[int, Path], Job]:
    def build(n: int, scratch: Path) -> Job:
        weights = np.random.default_rng(6).integers(-9, 10, (n, 4, len(basis)))
        pairs, kets = _ring(n)[0], weights @ list(basis.values())
        bodies = [", ".join(" + ".join(map("{}*{}".format, w, basis)) for w in ket) for ket in weights.tolist()]
        text = "".join(f"forbid {u} {v} : {body}\n" for (u, v), body in zip(pairs.tolist(), bodies, strict=True))
        instance = qsat2.parse(text)

        def run() -> qsat2.Result:
            result = qsat2.solve(instance)
            if read_factor:
                result.state[n // 2]
            return result

        return Job(run, lambda r: r.backend == "numberfield" and residual(pairs, kets, r.state.to_array()) < 1e-9)

    return build


def qsat_reading(n: int, scratch: Path) -> Job:
    path = scratch / "ring.qsat"
    qsat2.Instance.from_arrays(n, *_ring(n)).write(path)
    return Job(lambda: qsat2.read(path), lambda instance: instance.to_text() == path.read_text())


def json_writing(n: int, scratch: Path) -> Job:
    result, path = two_sat(n, scratch).run(), scratch / "result.json"
    return Job(lambda: result.write(path), lambda _: path.read_text().count('"qubits"') == n)


def json_verifying(n: int, scratch: Path) -> Job:
    instance, path = qsat2.Instance.from_cnf(random_clauses(n), n), scratch / "result.json"
    qsat2.solve(instance).write(path)
    return Job(lambda: qsat2.verify(instance, qsat2.Result.read(path)), lambda returned: returned is None)


def ring_doubles(n: int, scratch: Path) -> Job:
    pairs, kets = _ring(n)
    return Job(
        lambda: qsat2.solve(qsat2.Instance.from_arrays(n, pairs, kets)).state.to_array(),
        lambda states: residual(pairs, kets, states) < 1e-11,
    )


def ferromagnetic_ring(algorithm: str) -> Callable[[int, Path], Job]:
    def build(n: int, scratch: Path) -> Job:
        pairs = ring_pairs(n)
        return Job(
            lambda: qsat2.solve(qsat2.Instance.from_arrays(n, pairs, SINGLET), algorithm=algorithm),
            lambda result: residual(pairs, SINGLET, result.state.to_array()) < 1e-12,
        )

    return build


def field_products(n: int, scratch: Path) -> Job:
    """Products in Q(zeta_8), through the Field protocol."""
    from qsat2.evaluation.roots import parse_root
    from qsat2_backends import NumberFieldBackend

    root = parse_root("w : w^4 + 1 near 1 + i")
    field = NumberFieldBackend().field(qsat2.FieldRequest((root,)))

    def element(coefficients: list[int]) -> Any:
        value = field.from_rational(0, 1)
        for c in coefficients:
            value = field.add(field.mul(value, field.from_root(root)), field.from_rational(c, 1))
        return value

    a, b, mul = *map(element, ZETA_FACTORS), field.mul
    expected = element(ZETA_PRODUCT)
    return Job(lambda: [mul(a, b) for _ in range(n)][-1], lambda product: field.is_zero(field.sub(product, expected)))


def small_example(n: int, scratch: Path) -> Job:
    command = [COMMAND, "solve", str(Path(__file__).parents[1] / "examples" / "square_root_ring.qsat")]
    return Job(lambda: subprocess.check_output(command), lambda output: output.startswith(b"sat\n"))


def sweep(workers: int) -> Callable[[int, Path], Job]:
    def build(n: int, scratch: Path) -> Job:
        table = scratch / "sweep.csv"
        return Job(
            lambda: qsat2.sweep("haar", 20_000, 0.4, n, out=table, workers=workers),
            lambda points: points[0].sat + points[0].unsat == n and points[0].sat > 0.95 * n,
            lambda: table.unlink(missing_ok=True),
        )

    return build


def small_sweep(n: int, scratch: Path) -> Job:
    table = scratch / "sweep.csv"
    return Job(
        lambda: qsat2.sweep("classical", 10, 1.5, n, out=table, workers=2),
        lambda points: points[0].sat + points[0].unsat == n,
        lambda: table.unlink(missing_ok=True),
    )


def ring_pairs(n: int) -> Any:
    return np.column_stack([np.arange(n), (np.arange(n) + 1) % n])
