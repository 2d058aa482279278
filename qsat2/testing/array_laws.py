"""What qsat2 relies on in a field's `arrays`. The faults of machine words show at their edges, so these go there."""

from __future__ import annotations

from functools import reduce
from itertools import product

import numpy as np

import qsat2
from qsat2.field import BackendLike, Element
from qsat2.graphs.buffers import Complexes
from qsat2.testing.specimens import Specimen, require

_LAW = "arrays agree with single elements"
_EDGES_OF_WORDS = ((2**31 - 1, -(2**31), 2**32 + 1), (2**61 + 1, 1 - 2**62, 2**62 - 1), (2**63 - 1, -(2**63), 2**64))


def _groups(specimen: Specimen) -> list[list[Element]]:
    """Lists of one length, which a backend may well pack in different dtypes."""
    f, samples = specimen.f, [a for _, a, _ in specimen.samples]
    whole = [a for text, a, _ in specimen.samples if "/" not in text]
    groups = [samples, whole]
    if f.exact:
        groups += [[f.mul(specimen.rational(n), a) for n in sizes for a in whole[-2:]] for sizes in _EDGES_OF_WORDS]
    return [(group * len(samples))[: len(samples)] for group in groups]


def check_operations(specimen: Specimen) -> None:
    _check_propagation(specimen)
    f, arrays = specimen.f, specimen.f.arrays
    for first, second in [*product(_groups(specimen), repeat=2), ([], [])]:
        left, right = [a for a in first for _ in second], second * len(first)
        columns = arrays.pack(left), arrays.pack(right)
        for name, count in (("add", 2), ("sub", 2), ("mul", 2), ("conj", 1), ("neg", 1)):
            found = arrays.unpack(getattr(arrays, name)(*columns[:count]))
            require(len(found) == len(left), _LAW, f"{name} changes the length")
            for a, b in zip(found, map(getattr(f, name), *(left, right)[:count]), strict=True):
                specimen.expect_equal(a, b, _LAW, name)
        require(list(arrays.is_zero(columns[0])) == list(map(f.is_zero, left)), _LAW, "is_zero differs")
        require(arrays.to_text(columns[0]) == list(map(f.to_text, arrays.unpack(columns[0]))), _LAW, "to_text differs")
        for a, b, (c, d) in zip(left, right, arrays.to_vectors(arrays.rescale(columns)), strict=True):
            specimen.expect_equal(f.mul(a, d), f.mul(b, c), _LAW, "rescale")
            require((f.is_zero(a) and f.is_zero(b)) == (f.is_zero(c) and f.is_zero(d)), _LAW, "rescale gave zero")


def _check_propagation(specimen: Specimen) -> None:
    f, arrays, sources = specimen.f, specimen.f.arrays, np.array([1, 2, 0, 3], np.int32)
    if arrays.propagate is None:
        return
    for n in (3, 2**14, 2**30, 2**31, 2**53 + 1, 2**62 - 1) if f.exact else (3,):
        rows = (n, -n, 1, 2), (0, -2, 4, 6), (-n, n, n, n), (1, 1, 0, 1)
        matrices = [tuple(map(specimen.rational, row)) for row in rows]
        states = [(specimen.rational(n), specimen.rational(1 - n)), (f.zero, f.one)]
        found = arrays.propagate(arrays.to_columns(matrices, 4), sources, arrays.to_columns(states, 2))
        if found is None:
            continue
        states += arrays.to_vectors(found)
        for (a, b, c, d), source, (u, v) in zip(matrices, sources.tolist(), states[2:], strict=True):
            x, y = states[source]
            first, second = f.add(f.mul(a, x), f.mul(b, y)), f.add(f.mul(c, x), f.mul(d, y))
            specimen.expect_equal(f.mul(first, v), f.mul(second, u), _LAW, "propagate")
            require(not (f.is_zero(u) and f.is_zero(v)), _LAW, "propagate gave zero")


def check_sizes(specimen: Specimen) -> None:
    f, arrays = specimen.f, specimen.f.arrays
    values = [value for _, _, value in specimen.samples]
    column = arrays.pack([a for _, a, _ in specimen.samples])
    require(np.allclose(arrays.to_numpy(column), values, 1e-12), _LAW, "to_numpy differs")
    if not f.exact:
        require(np.allclose(arrays.magnitude(column), np.abs(values), 1e-12), _LAW, "magnitude differs")
    elif f.sees_growth:
        small, large = (int(arrays.bits(arrays.pack([specimen.rational(n)]))[0]) for n in (3, 3**1000))
        require(0 <= small < 100 < 1000 < large, _LAW, f"bits gives {small} for 3 and {large} for 3^1000")


def check_conversions(specimen: Specimen) -> None:
    f, arrays = specimen.f, specimen.f.arrays
    if (converted := arrays.from_numpy(values := np.array([0.5, 1 - 2j]))) is not None:
        require(np.allclose(arrays.to_numpy(converted), values, 1e-12), _LAW, "from_numpy differs")
    for group in _groups(specimen):
        if (coordinates := arrays.to_coordinates(arrays.pack(group))) is not None:
            for a, row in zip(group, coordinates[0].tolist(), strict=True):
                total = reduce(f.add, map(f.mul, map(specimen.rational, row), coordinates[1]))
                specimen.expect_equal(total, a, _LAW, "to_coordinates")
    # The first integers of 64 bits are the last that NumPy can hand over.
    sizes = [(0, -7, 3), *(_EDGES_OF_WORDS[:2] if f.exact else ()), *([(2**63 - 1, -(2**63), 1)] * f.exact)]
    for integers in sizes:
        if (converted := arrays.from_numpy(np.array(integers, np.int64))) is not None:
            for a, n in zip(arrays.unpack(converted), integers, strict=True):
                specimen.expect_equal(a, specimen.rational(n), _LAW, f"from_numpy of {n}")
        weights = list(product(integers, repeat=2))
        for (s, a, _), (t, b, _) in product(specimen.samples[1:], repeat=2):
            if (sums := arrays.from_coordinates(np.array(weights, np.int64), [a, b])) is not None:
                for total, (m, n) in zip(arrays.unpack(sums), weights, strict=True):
                    expected = f.add(f.mul(specimen.rational(m), a), f.mul(specimen.rational(n), b))
                    specimen.expect_equal(total, expected, _LAW, f"from_coordinates of {m} ({s}) + {n} ({t})")


def check_wide_solves(backend: BackendLike) -> None:
    """Only a wide instance is solved through the arrays. This one hides a product state, and then is spoilt."""
    law, generator = "solves in bulk", np.random.default_rng(0)
    hubs, n = 3, 150
    pairs = np.array([(hub, qubit) for hub in range(hubs) for qubit in range(hubs, n)])
    for imaginary in (0, 1):

        def states(count: int, imaginary: int = imaginary) -> Complexes:
            return np.asarray(generator.integers(1, 10, (count, 2, 2)) @ [1, 1j * imaginary])

        hidden = states(n)
        orthogonal = hidden[:, ::-1].conj() * [1, -1]
        kets = np.einsum("ea,eb->eab", orthogonal[pairs[:, 0]], states(len(pairs)))
        kets += np.einsum("ea,eb->eab", states(len(pairs)), orthogonal[pairs[:, 1]])
        coordinates = np.stack([kets.real, kets.imag], axis=-1).reshape(-1, 4, 2).astype(np.int64)
        for expected in ("sat", "unsat"):
            coordinates[-1, 0, 0] += expected == "unsat"
            basis = ["1", "i"][: 1 + imaginary]
            instance = qsat2.Instance.from_arrays(n, pairs, coordinates[:, :, : len(basis)], basis=basis)
            try:
                result = qsat2.solve(instance, backend)
                require(result.status == expected, law, f"an instance that is {expected} came out {result.status}")
                qsat2.verify(instance, qsat2.Result.from_json(result.to_json()))
            except qsat2.BackendError:
                break
            except qsat2.Qsat2Error as error:
                raise AssertionError(f"{law}: {error}") from None
