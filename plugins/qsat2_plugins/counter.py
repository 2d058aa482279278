"""Counting field operations."""

from __future__ import annotations

import json
import math
from collections import Counter
from collections.abc import Callable
from functools import lru_cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qsat2 import Field, Probe

LINEAR = ("add", "sub", "neg", "conj", "is_zero", "magnitude", "approximate", "residue")
MULTIPLYING = ("mul", "div", "sqrt", "exact_sqrt")
KINDS = (*LINEAR, *MULTIPLYING, "rescale")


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

    def records(self) -> list[dict[str, Any]]:
        """A row for each phase and kind, ready for `pandas.DataFrame`."""
        return [{"phase": phase, "kind": kind, "count": count} for (phase, kind), count in self._tally.items()]

    def summary(self) -> dict[str, int]:
        return {
            "operations": self.total,
            "edges": self.edges,
            "max_bits": self.max_bits,
            "bit_operations": round(self.bit_operations),
        }

    def to_dict(self) -> dict[str, Any]:
        return {**self.summary(), "counts": self.counts, "by_phase": self.by_phase, "records": self.records()}

    def report(self) -> str:
        """The counts as a table, or with format=json as `to_dict` in JSON."""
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
        ledger = _Ledger(self)
        probe.on("phase", ledger.enter)
        probe.on("edge", ledger.traverse)
        probe.wrap_field(ledger.wrap)


class _Proxy:
    """Has exactly the members of what it wraps, so that qsat2 takes the same paths."""

    def __init__(self, inner: Any, wrap: Callable[[str, Any], Any]) -> None:
        self._inner = inner
        for kind in KINDS:
            if getattr(inner, kind, None) is not None:
                setattr(self, kind, wrap(kind, getattr(inner, kind)))

    def __getattr__(self, name: str) -> Any:
        return getattr(self._inner, name)


def _operands(kind: str, arguments: tuple[Any, ...]) -> Any:
    return arguments[0] if kind == "rescale" else arguments[:1] if kind == "approximate" else arguments


class _Ledger:
    """What one solve adds to a counter."""

    def __init__(self, counter: OperationCounter) -> None:
        self._counter = counter
        self._phase = "input"

    def enter(self, phase: str) -> None:
        self._phase = phase

    def traverse(self, *_: int) -> None:
        self._counter.edges += 1

    def _record(self, kind: str, sizes: tuple[int, ...], count: int) -> None:
        counter = self._counter
        cost, longest = counter._measure(kind, sizes)
        counter._tally[self._phase, kind] += count
        counter.bit_operations += count * cost
        if longest > counter.max_bits:
            counter.max_bits = longest

    def wrap(self, field: Field) -> Any:
        bits, record = getattr(field, "bits", lambda a: 0), self._record
        arrays: Any = getattr(field, "arrays", None)

        def scalar(kind: str, operation: Any) -> Any:
            def counted(*arguments: Any) -> Any:
                record(kind, tuple(map(bits, _operands(kind, arguments))), 1)
                return operation(*arguments)

            return counted

        def elementwise(kind: str, operation: Any) -> Any:
            def counted(*arguments: Any) -> Any:
                columns = [map(bits, arrays.unpack(array)) for array in _operands(kind, arguments)]
                for sizes, count in Counter(zip(*columns, strict=True)).items():
                    record(kind, sizes, count)
                return operation(*arguments)

            return counted

        proxy = _Proxy(field, scalar)
        if arrays is not None:
            vars(proxy)["arrays"] = _Proxy(arrays, elementwise)
        return proxy
