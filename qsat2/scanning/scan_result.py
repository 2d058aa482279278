"""`ScanResult`: what a scan found."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    import sympy

Real: TypeAlias = "sympy.Expr | float"
# For each stretch between poles: values, each with the lower and the upper bound on the energy there.
Bounds: TypeAlias = tuple[list[tuple[float, float, float]], ...]

_MOST_SHOWN = 8
# A root of a polynomial of high degree takes pages.
_LONGEST = 120


@dataclass(frozen=True, repr=False, kw_only=True)
class ScanResult:
    """The values of a parameter at which a Hamiltonian is frustration-free, or an instance is sat.

    Attributes:
        parameter: Its name.
        low: Where the scan began.
        high: Where it ended. Both ends were included.
        points: The isolated values, ascending.
        intervals: `(low, high)` for each whole range of such values, ascending. Points inside them are not listed.
        excluded: The values in those ranges at which it is not so, or at which an entry has a pole.
        exact: Whether every value above is a SymPy number, and every point and range is proved.
        complete: Whether it is proved that there is no other value from `low` to `high`. Without that, it is not
            proved that a point is isolated, or that a range goes no further.
        notes: What else should be known, such as why it is not exact or not complete.
    """

    parameter: str
    low: Real
    high: Real
    points: list[Real] = field(default_factory=list)
    intervals: list[tuple[Real, Real]] = field(default_factory=list)
    excluded: list[Real] = field(default_factory=list)
    exact: bool
    complete: bool
    notes: list[str] = field(default_factory=list)
    _bounds: Bounds | None = field(default=None, compare=False)

    def __repr__(self) -> str:
        name = self.parameter
        found = [f"{name} = {_shown(self.points)}"] if self.points else []
        found += [f"{value_text(low)} <= {name} <= {value_text(high)}" for low, high in self.intervals]
        text = " or ".join(found) or f"no value of {name} from {value_text(self.low)} to {value_text(self.high)}"
        text += f", except {_shown(self.excluded)}" if self.excluded else ""
        kind = "exact" if self.exact else "not exact"
        return f"<ScanResult: {text}; {kind}, {'complete' if self.complete else 'not proved complete'}>"


def value_text(value: Real) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def _shown(values: list[Real]) -> str:
    if len(values) <= _MOST_SHOWN:
        texts = map(value_text, values)
        return ", ".join(text if len(text) <= _LONGEST else f"{text[:40]} ... {text[-15:]}" for text in texts)
    return f"{_shown(values[:3])}, ..., {_shown(values[-1:])} ({len(values):,} values)"


def bounds_of(found: ScanResult) -> Bounds | None:
    """None for an instance."""
    return found._bounds  # noqa: SLF001


def property_sought(found: ScanResult) -> str:
    return "sat" if bounds_of(found) is None else "frustration-free"


def ran_out_of_time(found: ScanResult) -> bool:
    return any(note.startswith("the time limit") for note in found.notes)
