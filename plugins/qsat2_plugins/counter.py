"""Counting field operations."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import TYPE_CHECKING, TypeVar

from qsat2 import FieldProxy
from qsat2.field import Element

if TYPE_CHECKING:
    from qsat2 import Field, Probe

T = TypeVar("T")
MULTIPLYING = ("mul", "div", "sqrt", "exact_sqrt")


def bit_cost(kind: str, sizes: tuple[int, ...]) -> float:
    """The default cost model, for operands of at most n and at least k bits.

    Multiplying, dividing and taking a root cost n log2(k); removing a common factor costs n log2(k)^2;
    everything else costs n. A logarithm counts as at least 1.
    """
    longest, logarithm = max(*sizes, 1), math.log2(max(min(sizes), 2))
    return longest * logarithm ** (2 if kind == "rescale" else kind in MULTIPLYING)


class OperationCounter:
    """Counts field operations by kind and phase, edge traversals, and operand sizes.

    An operation in a square-root extension counts as the operations beneath it. A whole-array operation
    counts once an element. Exact states are lazy, so reading them adds to the counts. A counter that is
    passed to several solves in turn adds them up; give each thread its own.

    Args:
        cost: The bit operations of one operation, given its kind (such as "mul") and its operands' sizes in bits.
        format: What `report` gives: "text" or "json".

    Attributes:
        edges: How often the solver looked along an edge.
        max_bits: The size of the largest operand.
        bit_operations: The sum of `cost`.

    Example:
        >>> from qsat2_plugins import OperationCounter
        >>> counter = OperationCounter()
        >>> result = qsat2.solve(qsat2.generate("integer", 101, graph="chain"), observers=[counter])
        >>> counter.edges
        100
    """

    def __init__(self, cost: Callable[[str, tuple[int, ...]], float] = bit_cost, format: str = "text") -> None:
        if format not in ("text", "json"):
            raise ValueError(f"the format must be text or json, not {format!r}")
        self._format = format
        self.edges = 0
        self.max_bits = 0
        self.bit_operations = 0.0
        self._measure = lru_cache(maxsize=4096)(lambda kind, sizes: (cost(kind, sizes), max(sizes)))
        self._tally: Counter[tuple[str, str]] = Counter()

    @property
    def total(self) -> int:
        """All operations."""
        return self._tally.total()

    @property
    def counts(self) -> dict[str, int]:
        """Operations of each kind."""
        return self._summed(1)

    @property
    def by_phase(self) -> dict[str, int]:
        """Operations in each phase."""
        return self._summed(0)

    def _summed(self, axis: int) -> dict[str, int]:
        totals: Counter[str] = Counter()
        for key, count in list(self._tally.items()):
            totals[key[axis]] += count
        return dict(totals)

    def records(self) -> list[dict[str, str | int]]:
        """The counts, ready for `pandas.DataFrame`.

        Returns:
            A dict for each phase and kind, with the keys "phase", "kind" and "count".
        """
        return [{"phase": phase, "kind": kind, "count": count} for (phase, kind), count in self._tally.items()]

    def summary(self) -> dict[str, int]:
        """What a sweep stores.

        Returns:
            The totals: "operations", "edges", "max_bits" and "bit_operations".
        """
        return {
            "operations": self.total,
            "edges": self.edges,
            "max_bits": self.max_bits,
            "bit_operations": round(self.bit_operations),
        }

    def to_dict(self) -> dict[str, object]:
        """Everything that was counted.

        Returns:
            The keys of `summary`, with "counts", "by_phase" and "records".
        """
        return {**self.summary(), "counts": self.counts, "by_phase": self.by_phase, "records": self.records()}

    def report(self) -> str:
        """What the command line prints.

        Returns:
            The counts as a table, or with format=json as `to_dict` in JSON.
        """
        if self._format == "json":
            return json.dumps(self.to_dict())
        phases = self.by_phase
        rows = [["operation", *phases, "total"]]
        for kind, total in self.counts.items():
            rows.append([kind, *(f"{self._tally[phase, kind]:,}" for phase in phases), f"{total:,}"])
        rows.append(["total", *(f"{count:,}" for count in phases.values()), f"{self.total:,}"])
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ["  ".join([row[0].ljust(widths[0]), *map(str.rjust, row[1:], widths[1:])]) for row in rows]
        lines.append(f"edge traversals: {self.edges:,}")
        lines.append(f"largest operand: {self.max_bits:,} bits")
        lines.append(f"bit operations (estimate): {self.bit_operations:,.0f}")
        return "\n".join(lines)

    def __repr__(self) -> str:
        return f"<OperationCounter: {self.total:,} operations, {self.edges:,} edge traversals>"

    def qsat2_attach(self, probe: Probe) -> None:
        """Count one more solve.

        Args:
            probe: That solve's.
        """
        # A result keeps its own phase, since it may be read during a later solve.
        phase = "input"

        def enter(name: str) -> None:
            nonlocal phase
            phase = name

        def record(kind: str, sizes: tuple[int, ...], count: int) -> None:
            cost, longest = self._measure(kind, sizes)
            self._tally[phase, kind] += count
            self.bit_operations += count * cost
            if longest > self.max_bits:
                self.max_bits = longest

        probe.on("phase", enter)
        probe.on("edge", self._traverse)
        probe.wrap_field(lambda field: _CountingField(field, record))

    def _traverse(self, *_: int) -> None:
        self.edges += 1


class _CountingField(FieldProxy):
    def __init__(self, inner: Field, record: Callable[[str, tuple[int, ...], int], None]) -> None:
        super().__init__(inner)
        self._record = record
        self._bits: Callable[[Element], int] = getattr(inner, "bits", None) or (lambda a: 0)

    def call(self, name: str, operation: Callable[..., T], *arguments: Element) -> T:
        self._record(name, tuple(map(self._bits, _operands(name, arguments))), 1)
        return operation(*arguments)

    def call_on_arrays(self, name: str, operation: Callable[..., T], *arguments: Element) -> T:
        result = operation(*arguments)
        if name != "from_coordinates":
            self._record_each(name, [self._sizes(array) for array in _operands(name, arguments)])
        elif result is not None:
            # A row's sum of weight times element, with the partial sums taken to be as long as the whole.
            weights, basis = arguments
            for column, element in zip(weights.T.tolist(), basis, strict=True):
                self._record_each("mul", [map(int.bit_length, column), [self._bits(element)] * len(column)])
            sums = list(self._sizes(result)) * (len(basis) - 1)
            self._record_each("add", [sums, sums])
        return result

    def _sizes(self, array: Element) -> Iterable[int]:
        return map(self._bits, self.arrays.unpack(array))

    def _record_each(self, kind: str, columns: list[Iterable[int]]) -> None:
        for sizes, count in Counter(zip(*columns, strict=True)).items():
            self._record(kind, sizes, count)


def _operands(kind: str, arguments: tuple[Element, ...]) -> Iterable[Element]:
    return arguments[0] if kind == "rescale" else arguments[:1] if kind == "approximate" else arguments
