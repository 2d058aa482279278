"""The satisfiable fraction of a sweep, with confidence intervals."""

from __future__ import annotations

from itertools import groupby
from typing import TYPE_CHECKING

import numpy as np

from qsat2.display.figures import new_figure, save_figure
from qsat2.errors import InputError
from qsat2.formats.files import PathName, display_name
from qsat2.graphs.buffers import Floats, Longs
from qsat2.numbers.isolation import isolated
from qsat2.studies.sweep_table import SweepPoint, read_points

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_Z_95 = 1.959964


def wilson_interval(successes: Longs, trials: Longs) -> tuple[Floats, Floats]:
    """The 95% score interval, which stays sensible at fractions of 0 and 1."""
    centre = (successes + _Z_95**2 / 2) / (trials + _Z_95**2)
    half = _Z_95 * np.sqrt(successes * (trials - successes) / trials + _Z_95**2 / 4) / (trials + _Z_95**2)
    return centre - half, centre + half


@isolated
def plot_sweep(table: PathName, path: PathName | None = None) -> Figure:
    """Plot the satisfiable fraction in a sweep's table, with 95% confidence intervals.

    Args:
        table: The CSV file that `sweep` wrote, or "-" for standard input.
        path: Where to save the picture, if anywhere: a .png, .svg, .pdf, .jpg or .eps file.

    Returns:
        A Matplotlib figure.

    Raises:
        InputError: The file is not a sweep table, or has no rows.
        MissingExtraError: Matplotlib is not installed.
    """
    family, points = read_points(table)
    if not points:
        raise InputError(f"{display_name(table)} has no rows to plot")
    return plot_points(family, points, path)


def plot_points(family: str, points: list[SweepPoint], path: PathName | None) -> Figure:
    figure = new_figure((7, 4.4))
    axes = figure.subplots()
    by_density = len({point.density for point in points}) > 1
    if by_density:
        for n, group in groupby(points, lambda point: point.qubits):
            members = list(group)
            _curve(axes, [point.density for point in members], members, f"{n:,} qubits")
    else:
        _curve(axes, [point.qubits for point in points], points, "sat")
        axes.set_xscale("log")
    axes.set(xlabel="constraints per qubit" if by_density else "qubits", ylim=(-0.03, 1.03))
    axes.set_ylabel("satisfiable fraction (95% Wilson interval)")
    axes.set_title(family, parse_math=False)
    axes.grid(alpha=0.3)
    axes.legend()
    return save_figure(figure, path)


def _curve(axes: Axes, x: list[float | None], points: list[SweepPoint], label: str) -> None:
    """Instances without a verdict are neither dropped nor guessed: a band shows how far they could move it."""
    sat, unsat, open_ = np.array([(p.sat, p.unsat, p.unknown + p.error) for p in points]).T
    total = sat + unsat + open_
    low, high = wilson_interval(sat, total)
    bars = np.abs([sat / total - low, high - sat / total])
    colour = axes.errorbar(x, sat / total, bars, marker="o", markersize=3, capsize=2, label=label)[0].get_color()
    if open_.any():
        name = f"{label}: unknown" + " or failed" * any(p.error for p in points)
        axes.vlines(x, sat / total, (sat + open_) / total, colour, linewidth=7, alpha=0.3, label=name)
