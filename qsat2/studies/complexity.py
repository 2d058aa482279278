"""The complexity study: operation counts and bit costs against size, with fitted exponents."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from qsat2 import registry
from qsat2.display.figures import new_figure, save_figure
from qsat2.formats.files import PathName, write_text
from qsat2.probe import summary_of
from qsat2.solver.solve import solve
from qsat2.studies.generators import generate

FORMAT = 1


class Series(NamedTuple):
    algorithm: str
    family: str
    graph: str
    density: float | None
    sizes: Sequence[int]
    measures: tuple[str, ...]

    @property
    def label(self) -> str:
        return f"{self.family}, {self.graph if self.density is None else f'density {self.density:g}'}"


def _series(largest: int) -> list[Series]:
    def sizes(top: float, span: float) -> list[int]:
        return sorted({max(8, round(top / span ** (step / 4))) for step in range(5)})

    shrink = largest / 100_000
    ring, planted, chain = (("ferromagnet", "ring", None), ("planted", "random", 1.5), ("product", "chain", None))
    families: list[tuple[str, str, float | None]] = [ring, planted, chain]
    linear = sizes(largest, 100)
    counts, bits = ("operations",), ("bit_operations", "max_bits", "output_bits")
    # Bravyi's closure is cubic on the ring and the chain, so it gets far fewer qubits there.
    cubic, long_numbers = sizes(max(20, 64 * shrink**0.5), 4), sizes(max(64, 8000 * shrink), 16)
    return [
        *(Series("solveq", *family, linear, counts) for family in families),
        Series("bravyi", *ring, cubic, counts),
        Series("bravyi", *planted, sizes(max(32, 2000 * shrink), 16), counts),
        Series("bravyi", *chain, cubic, counts),
        Series("solveq", *chain, long_numbers, bits),
        Series("solveq", "binary-chain", "chain", None, long_numbers, bits),
    ]


def _measure(series: Series, n: int) -> dict[str, Any]:
    """Every factor is read, so the counts include evaluating and normalising the whole state."""
    counter = registry.resolve_observer("counter")
    instance = generate(series.family, n, series.density, seed=n, graph=series.graph)
    result = solve(instance, algorithm=series.algorithm, observers=[counter], cache=False)
    digits = sum(len(text) for factor in result.state or () for text in factor.amplitudes)
    described = {
        "algorithm": series.algorithm,
        "family": series.family,
        "graph": series.graph,
        "density": series.density,
    }
    size = {"qubits": n, "constraints": len(instance), "seed": n}
    return described | size | dict(summary_of(counter)) | {"output_bits": round(digits * math.log2(10))}


class Fit(NamedTuple):
    series: Series
    measure: str
    rows: list[dict[str, Any]]

    @property
    def exponent(self) -> float:
        """The least-squares slope of log(measure) against log(qubits)."""
        x, y = np.log([(row["qubits"], row[self.measure]) for row in self.rows]).T
        return float(np.polyfit(x, y, 1)[0])


def run_study(largest: int) -> list[Fit]:
    measured = [(series, [_measure(series, n) for n in series.sizes]) for series in _series(largest)]
    return [Fit(series, measure, rows) for series, rows in measured for measure in series.measures]


def write_table(fits: list[Fit], path: PathName) -> None:
    rows = [
        row | {"measure": fit.measure, "exponent": round(fit.exponent, 3), "format": FORMAT}
        for fit in fits
        for row in fit.rows
    ]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    write_text(path, [text.getvalue()])


def exponent_lines(fits: list[Fit]) -> Iterator[str]:
    yield f"{'algorithm':10} {'instances':22} {'qubits':16} {'measure':15} exponent"
    for fit in fits:
        span = f"{fit.series.sizes[0]}..{fit.series.sizes[-1]}"
        yield f"{fit.series.algorithm:10} {fit.series.label:22} {span:16} {fit.measure:15} {fit.exponent:8.2f}"


def plot_study(fits: list[Fit], path: PathName) -> None:
    figure = new_figure((12, 4.8))
    counts, costs = figure.subplots(1, 2)
    colours = {label: f"C{index}" for index, label in enumerate(dict.fromkeys(fit.series.label for fit in fits))}
    styles = {"solveq": "o-", "bravyi": "s--", "bit_operations": "o-", "output_bits": "s--", "max_bits": "^:"}
    for fit in fits:
        axes, variant = (counts, fit.series.algorithm) if fit.measure == "operations" else (costs, fit.measure)
        label = f"{variant.replace('_', ' ')}: {fit.series.label}, $n^{{{fit.exponent:.2f}}}$"
        x, y = np.array([(row["qubits"], row[fit.measure]) for row in fit.rows], float).T
        axes.loglog(x, y, styles[variant], color=colours[fit.series.label], markersize=4, label=label)
    counts.set(title="Field operations", xlabel="qubits $n$", ylabel="operations")
    costs.set(title="Bit cost of SOLVE_Q: product against entangled", xlabel="qubits $n$", ylabel="bits")
    costs.set_ylim(top=costs.get_ylim()[1] * 1e4)
    for axes in (counts, costs):
        axes.grid(alpha=0.3)
        axes.tick_params(which="minor", labelbottom=False, labelleft=False)
        axes.legend(fontsize=8)
    save_figure(figure, path)
