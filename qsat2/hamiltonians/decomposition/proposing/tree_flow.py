"""A sharing in which the fields flow along a spanning forest, from the qubits that have too much to the others.

Every end of a bond first takes the same share, the mean over its connected part. What is left sums to zero, so it is
carried by shares `a` and `-a` at the two ends of each bond of the forest. That is how a kink's end fields reach the
bonds between them. It takes only sums and fractions, so it is exact for numbers of any degree.
"""

from __future__ import annotations

from functools import cache

from gmpy2 import mpq

from qsat2.hamiltonians.decomposition.local_terms.exact_terms import ExactShares
from qsat2.hamiltonians.decomposition.proposing.guesses import Proposal
from qsat2.hamiltonians.terms.pauli_model import PauliModel
from qsat2.hamiltonians.terms.quick_arithmetic import plus, times
from qsat2.hamiltonians.terms.sums import NO_FIELD, Listed, Numbers, numbered
from qsat2.hamiltonians.terms.sums_in_doubles import rounded
from qsat2.numbers import expression as ex
from qsat2.numbers.algebra.monomials import collect, expand


def along_a_tree(model: PauliModel) -> Proposal:
    @cache
    def exact() -> ExactShares:
        return ExactShares(Listed(*numbered(_shares(model))))

    return Proposal(lambda: rounded(exact().listed, 6), exact)


def _shares(model: PauliModel) -> list[Numbers]:
    (kinds, rows), degrees, ends = model.sums.fields, model.degrees.tolist(), model.pairs.ravel().tolist()
    starts, incident = (part.tolist() for part in model.bonds.ends_by_qubit())
    shares, seen = [NO_FIELD] * len(ends), set[int]()
    for root in ends:
        if root in seen:
            continue
        seen.add(root)
        # Each qubit of the part, breadth first, with its end of the bond by which it was reached.
        reached, total = [(root, -1)], NO_FIELD
        for qubit, _ in reached:
            total = _added(total, rows[kinds[qubit]])
            for end in incident[starts[qubit] : starts[qubit + 1]]:
                if ends[end ^ 1] not in seen:
                    seen.add(ends[end ^ 1])
                    reached.append((ends[end ^ 1], end ^ 1))
        mean = _added(NO_FIELD, total, mpq(1, sum(degrees[qubit] for qubit, _ in reached)))
        left = {qubit: _added(rows[kinds[qubit]], mean, mpq(-degrees[qubit])) for qubit, _ in reached}
        for qubit, _ in reached:
            for end in incident[starts[qubit] : starts[qubit + 1]]:
                shares[end] = mean
        for qubit, end in reversed(reached[1:]):
            shares[end], shares[end ^ 1] = _added(mean, left[qubit]), _added(mean, left[qubit], mpq(-1))
            left[ends[end ^ 1]] = _added(left[ends[end ^ 1]], left[qubit])
    return [first + second for first, second in zip(shares[::2], shares[1::2], strict=True)]


def _added(first: Numbers, second: Numbers, weight: mpq = ex.ONE) -> Numbers:
    """Roots that cancel are taken out, so that they do not pile up along a path."""
    sums = (plus(a, times(weight, b)) for a, b in zip(first, second, strict=True))
    return tuple(a if type(a) is mpq else collect(expand(a)) for a in sums)
