"""What a ground state rests on: the decomposition of H that was used, and why no other would do better."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

from qsat2.field import Entry
from qsat2.graphs.buffers import Complexes, Floats, Ints
from qsat2.instances.instance import Instance


class Decomposition(NamedTuple):
    """H is `constant`, plus a traceless local term for each row of `qubits`.

    The rows are the bonds, lower qubit first, and then the qubits that have a term and no bond, with -1 beside them.
    If a diagonal part was decided by itself, its rows and constraints stand together, before or after all the others.
    The local term of row `p` is all that H has on both of its qubits at once, plus `shares[kinds[p]]`: the
    coefficients of X, Y, Z on its first qubit and then on its second. Its lowest eigenvalue is `minima[kinds[p]]`.
    The numbers are entries in tuples if `exact`, and doubles in arrays if not.

    Constraint `k` of the instance comes from row `owners[k]`. The first ones are one for each row, in order.
    If terms were dropped from H as rounding, `rounding` is the level at which that was done.
    """

    num_qubits: int
    qubits: Ints
    kinds: Ints
    shares: tuple[tuple[Entry, ...], ...] | Floats
    minima: tuple[Entry, ...] | Floats
    constant: Entry | float
    exact: bool
    owners: Ints
    rounding: float = 0.0


class LocalTerms(NamedTuple):
    """The instance forbids all but the lowest levels of each local term. `note` says why exact input was rounded."""

    instance: Instance
    decomposition: Decomposition
    lower_bound: Entry
    note: str | None


class DualCertificate(NamedTuple):
    """A density matrix `densities[kinds[e]]` for each bond `e`. They bound the lower bound of every decomposition.

    Let `m[e, q]` be the Bloch vector that bond `e` gives its qubit `q`, `r[q]` their mean over the qubit's bonds, and
    `p[q]` their greatest distance from it. Replacing the qubit's state with probability `p[q]` makes them all agree. So
    with `C[e]` the bond's two-qubit part and `f[q]` the qubit's whole field, no decomposition's bonds have minima that
    add up to more than the sum of `tr(C[e] density[e])`, of `f[q] . r[q]`, and of `p[q] (|f[q]| + 2 sum |C[e]|)`. The
    *gap* is that, less the sum of the bonds' minima in the decomposition at hand. All this holds for each connected
    part by itself, and one frustrated part is enough, so evidence is weighed against its own part's gap.
    """

    densities: Complexes
    kinds: Ints


class Balanced(NamedTuple):
    """The decomposition is a best one on the parts that the refutation cites, so its instance decides.

    The even mixtures of the bonds' lowest states agree on every qubit, so they are a `DualCertificate` with no gap.
    That is so if all shares are zero (flip every spin), and wherever all bonds of a qubit look the same from it.
    """


class Patches(NamedTuple):
    """The bonds with equal `labels`, other than -1, form a patch that is small enough to diagonalise.

    The lowest eigenvalues of the patches exceed the sums of their bonds' minima, in all, by more than the gap. So
    the ground energy is above the lower bound of every decomposition.
    """

    certificate: DualCertificate
    labels: Ints


class Margin(NamedTuple):
    """The instance is refuted at a tolerance so wide that the gap cannot explain the conflict.

    A frustration-free model has a ground state made of one- and two-qubit states. That would leave no residual above
    `t = sqrt(gap / step)`, where the instance forbids only levels at least `step` above their bond's minimum. So it
    would meet an instance within `t` of this one. If some bond's 3x3 couplings have a rank below 2, a weakly entangled
    pair can stand beside it, and `3 sqrt(t)` takes the place of `t`. The result's tolerance is at least that.
    """

    certificate: DualCertificate
    step: float


class Polarised(NamedTuple):
    """A connected part of three qubits or more conserves its magnetisation along `axis`, and each bond exchanges spins.

    Some best decomposition has that symmetry. Each of its bonds forbids an entangled state, so a solution is a product
    state, and then so is all up or all down. But `occupations[0]` gives each qubit a small relative probability of
    being flipped from up, and `occupations[1]` from down. Each extends to density matrices that agree on every qubit,
    and have less energy than that polarised state, which therefore minimises the terms of no decomposition.
    """

    axis: int
    occupations: Floats


class MinimumCut(NamedTuple):
    """The decomposition is a best one on the parts that the refutation cites, so its instance decides.

    Each qubit has an axis X, Y or Z in which all of its local terms are diagonal, and `spins` gives it a value along
    that axis: 1, -1 or 0. Each local term has two lowest states among 00, 01, 10 and 11 of that basis, perhaps the
    same, whose even mixture gives its qubits those values. These mixtures agree on every qubit, across its axis too,
    so they are a `DualCertificate` with no gap: against all sharings, diagonal or not.
    """

    spins: Ints


Evidence: TypeAlias = Balanced | Patches | Margin | Polarised | MinimumCut
