"""`energy_bounds`: an interval that is sure to hold the ground energy, whether or not the model is frustrated.

The upper end is the energy of a trial state. The lower end is the best of the bounds from clusters, from the matrix of
the couplings and, for a few qubits, from the whole matrix. Each step leaves both ends true, with rounding taken
outwards, so the work can stop at any time.
"""

from __future__ import annotations

import decimal
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qsat2.errors import LimitError, UndecidedError
from qsat2.graphs.distinct import number_rows
from qsat2.hamiltonians.bounds.certified_bounds import diagonalised, spectral_bound
from qsat2.hamiltonians.bounds.covers import bond_cover, triple_covers
from qsat2.hamiltonians.bounds.scaled_model import Scaling, scaled
from qsat2.hamiltonians.bounds.split import Split
from qsat2.hamiltonians.bounds.trial_search import TrialSearch
from qsat2.hamiltonians.bounds.trial_state import TrialState, as_product
from qsat2.hamiltonians.bounds.variational_energy import unpaired
from qsat2.hamiltonians.ground import ground_state, justification_of
from qsat2.hamiltonians.hamiltonian import Hamiltonian, as_hamiltonian, terms_of
from qsat2.hamiltonians.terms.bonds import bonds_of
from qsat2.hamiltonians.terms.input_precision import EPSILON
from qsat2.hamiltonians.terms.sums_in_doubles import BEYOND_DOUBLES, Doubles, RoundedSums, in_doubles
from qsat2.numbers.aliases import OperatorLike
from qsat2.numbers.isolation import isolated
from qsat2.results.state import State
from qsat2.runtime.deadline import Deadline

_DIAGONALISED_QUBITS = 10
_SPECTRAL_QUBITS = 700
_PROGRAMME_SECONDS = 10
# About what the solver takes, at worst, for any bond and for one that is unlike the others.
_SECONDS_FOR_A_BOND, _SECONDS_FOR_A_NEW_BOND = 2e-6, 1e-4
_SHUFFLED_BONDS = 2000
# An interval this narrow, relative to the sum of the absolute coefficients, is not worth more work.
_CLOSED = 2.0**-28
# And one this narrow is shown as a single number.
_SHOWN_CLOSED = 1e-7
_QUICK_BONDS = 100


@dataclass(frozen=True, eq=False, repr=False)
class EnergyBounds:
    """An interval that holds the ground energy. It comes from `energy_bounds`.

    Attributes:
        lower: A float that is at most the ground energy.
        upper: A float that is at least the ground energy.
        state: A product of one- and two-qubit states whose energy, rounded up, is `upper`.
    """

    lower: float
    upper: float
    state: State
    _closed: bool

    def __repr__(self) -> str:
        return f"<EnergyBounds: {interval_text(self)}>"


@isolated
def energy_bounds(hamiltonian: Hamiltonian | OperatorLike, time_limit: float | None = None) -> EnergyBounds:
    """Enclose the ground energy of any model, frustrated or not. docs/energy-bounds.md gives the method.

    Args:
        hamiltonian: A `Hamiltonian`, or whatever its `from_operator` takes.
        time_limit: Seconds after which to stop narrowing the interval. It is valid all the same.

    Returns:
        `lower` and `upper`, with every rounding error allowed for, and a `state` whose energy is `upper`.

    Raises:
        LimitError: The energy is beyond the range of doubles.

    Example:
        >>> h = qsat2.Hamiltonian(3)
        >>> h.add_bonds([(0, 1), (1, 2), (2, 0)], "XX + YY + ZZ")
        >>> bounds = qsat2.energy_bounds(h)
        >>> bounds.lower <= -3 <= bounds.upper < bounds.lower + 1e-9
        True
    """
    deadline = Deadline(time_limit)
    hamiltonian = as_hamiltonian(hamiltonian)
    doubles = in_doubles(terms_of(hamiltonian))
    model, scaling = scaled(doubles)
    lower, upper, product = 0.0, 0.0, unpaired(model.fields[:0])
    if model.num_qubits:
        narrowing = _Narrowing(hamiltonian, model, scaling, deadline)
        narrowing.run()
        lower, upper, product = narrowing.lower, narrowing.trial.energy, narrowing.trial.best
    state = TrialState(doubles.num_qubits, model, scaling, product)
    closed = upper - lower <= _SHOWN_CLOSED * model.weight()
    return EnergyBounds(_outwards(lower, -1, scaling, doubles), _outwards(upper, 1, scaling, doubles), state, closed)


def _outwards(energy: float, side: int, scaling: Scaling, doubles: RoundedSums) -> float:
    """From the scaled model to H, rounding each step towards `side`."""
    away = side * math.inf
    with np.errstate(over="ignore"):
        value = math.nextafter(float(np.ldexp(energy + side * 4 * EPSILON * abs(energy), scaling.exponent)), away)
    for addend in (side * doubles.error, doubles.constant):
        value = math.nextafter(value + addend, away)
    if not math.isfinite(value):
        raise LimitError(BEYOND_DOUBLES)
    return value


class _Narrowing:
    """Works on both ends, cheap steps first, until the interval closes or the time is up."""

    def __init__(self, hamiltonian: Hamiltonian, model: Doubles, scaling: Scaling, deadline: Deadline) -> None:
        self._hamiltonian, self._model, self._scaling, self._deadline = hamiltonian, model, scaling, deadline
        self._weight = model.weight()
        self.lower = -self._weight * (1 + (model.couplings.size + model.fields.size) * EPSILON)
        self.trial = TrialSearch(model)

    def run(self) -> None:
        for _ in self._steps():
            if self.trial.energy - self.lower <= _CLOSED * self._weight or self._deadline.passed:
                return

    def _raise_to(self, bound: float) -> None:
        self.lower = max(self.lower, bound)

    def _steps(self) -> Iterator[None]:
        """Does a step each time that it is advanced."""
        model, trial = self._model, self.trial
        yield
        # The solver cannot be interrupted, so a limited time must first be spent on having something to show.
        if math.isfinite(self._deadline.remaining):
            trial.try_descending(self._deadline.part(1 / 3))
            yield
        bonds = Split(model, bond_cover(model))
        self._raise_to(bonds.lower_bound(self._deadline.part(1 / 3)))
        yield
        self._solve(bonds)
        del bonds
        yield
        trial.try_single_spins(self._deadline.part(1 / 3))
        yield
        yield from self._diagonalising() if model.num_qubits <= _DIAGONALISED_QUBITS else self._splitting()
        for _ in range(3 if len(model.pairs) <= _SHUFFLED_BONDS else 0):
            trial.try_strong_bonds(self._deadline, shuffle=0.5)
            yield

    def _solve(self, bonds: Split) -> None:
        """The solver finds the best split among the bonds, and a ground state if the model is frustration-free."""
        seconds = self._deadline.remaining / 2
        if seconds < _SECONDS_FOR_A_BOND * len(self._model.pairs) + _SECONDS_FOR_A_NEW_BOND * bonds.variety():
            return
        try:
            ground = ground_state(self._hamiltonian, "complex", time_limit=seconds)
        except (LimitError, UndecidedError):
            return
        if ground.state is not None:
            self.trial.offer(as_product(ground.state, self._model, self._scaling))
        decomposition = justification_of(ground).decomposition
        if len(self._model.pairs) and self._model.fields.any():
            # A bond that was dropped as rounding has no local term, and takes no share.
            rows = number_rows(
                np.concatenate([decomposition.qubits, self._scaling.qubits[self._model.pairs]], dtype=np.int64)
            )[0]
            known = np.vstack([np.asarray(decomposition.shares)[decomposition.kinds], np.zeros(6)])
            shares = known[np.minimum(rows[len(decomposition.qubits) :], len(decomposition.qubits))]
            bonds.share_fields(np.ldexp(shares, -self._scaling.exponent))
            self._raise_to(bonds.lower_bound(self._deadline.part(1 / 2)))

    def _pairing(self) -> Iterator[None]:
        self.trial.try_strong_bonds(self._deadline.part(1 / 3))
        yield
        self.trial.try_pairing_the_best(self._deadline.part(1 / 3))
        yield

    def _diagonalising(self) -> Iterator[None]:
        bound, values = diagonalised(self._model)
        self._raise_to(bound)
        yield
        yield from self._pairing()
        self.trial.try_resembling(values, self._deadline.part(1 / 2))
        yield

    def _splitting(self) -> Iterator[None]:
        model, splits = self._model, []
        if model.num_qubits <= _SPECTRAL_QUBITS:
            self._raise_to(spectral_bound(model))
            yield
        for cover in triple_covers(model):
            splits.append(Split(model, cover))
            self._raise_to(splits[-1].lower_bound(self._deadline.part(1 / 3)))
            yield
        yield from self._pairing()
        for split in splits:
            if split.effort() <= min(_PROGRAMME_SECONDS, 2 * self._deadline.remaining):
                values = split.optimise(self._deadline.part(0.8))
                self._raise_to(split.lower_bound(Deadline(None)))
                yield
                if values is not None:
                    self.trial.try_resembling(values, self._deadline.part(1 / 2))
                    yield


def is_quick(hamiltonian: Hamiltonian) -> bool:
    """Whether a few seconds of `energy_bounds` are enough for a good interval."""
    return len(hamiltonian) <= 100 * _QUICK_BONDS and len(bonds_of(terms_of(hamiltonian)).pairs) <= _QUICK_BONDS


def interval_text(bounds: EnergyBounds) -> str:
    """Both ends to nine digits, rounded outwards."""
    ends = ((bounds.lower, decimal.ROUND_FLOOR), (bounds.upper, decimal.ROUND_CEILING))
    contexts = [(decimal.Context(9, rounding, -999, 999, traps=[]), end) for end, rounding in ends]
    return " to ".join(f"{context.create_decimal_from_float(end):g}" for context, end in contexts)


def closed_energy(bounds: EnergyBounds) -> str | None:
    """The number in the interval that has the fewest digits, if the interval has closed."""
    middle = bounds.lower / 2 + bounds.upper / 2
    roundings = (0.0, *(float(f"{middle:.{digits}e}") for digits in range(17)))
    shortest = next(value for value in roundings if bounds.lower <= value <= bounds.upper)
    return repr(shortest).removesuffix(".0") if bounds._closed else None  # noqa: SLF001
