"""The picture of a scan: a Hamiltonian's two energy bounds and their gap, or an instance's values along a line."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from qsat2.display.figures import new_figure
from qsat2.graphs.buffers import Floats
from qsat2.scanning.scan_result import Bounds, Real, ScanResult, bounds_of, property_sought, value_text

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FOUND, _EXCLUDED = "tab:green", "tab:red"
_MOST_LABELS, _LONGEST_LABEL = 14, 18


def draw_scan(found: ScanResult) -> Figure:
    stretches, (low, high) = bounds_of(found), _shown_range(found)
    figure = new_figure((7, 2.3 if stretches is None else 5.4))
    if stretches is None:
        top = bottom = figure.subplots()
        top.axhline(0, color="0.6", linewidth=1)
        top.set(yticks=[], ylim=(-1, 1))
    else:
        top, bottom = figure.subplots(2, sharex=True, height_ratios=(3, 2))
        _draw_bounds(top, bottom, stretches, low, high)
    sought = property_sought(found)
    for axes in dict.fromkeys([top, bottom]):
        for index, (start, end) in enumerate(found.intervals):
            label = f"{sought} range" if axes is bottom and not index else None
            axes.axvspan(max(float(start), low), min(float(end), high), color=_FOUND, alpha=0.18, label=label)
        for value in found.points:
            axes.axvline(float(value), color=_FOUND, linewidth=0.8, linestyle=":")
    for values, label, colour, face in (
        (found.points, f"{sought} point", _FOUND, _FOUND),
        (found.excluded, "excluded", _EXCLUDED, "white"),
    ):
        if values:
            places = list(map(float, values))
            bottom.plot(places, [0] * len(places), "o", color=colour, markerfacecolor=face, label=label, zorder=3)
    _name_values(top, found, low, high)
    bottom.set_xlim(low - (high - low) / 50, high + (high - low) / 50)
    bottom.set_xlabel(found.parameter, parse_math=False)
    caveats = ("exact" if found.exact else "not exact"), ("complete" if found.complete else "not proved complete")
    nothing = "" if found.points or found.intervals else "no "
    figure.suptitle(f"{nothing}{sought} values of {found.parameter}: {', '.join(caveats)}", parse_math=False)
    if any(axes.get_legend_handles_labels()[0] for axes in figure.axes):
        figure.legend(loc="outside lower center", ncols=2 if stretches else 3, frameon=False)
    return figure


def _draw_bounds(top: Axes, bottom: Axes, stretches: Bounds, low: float, high: float) -> None:
    shown: list[Floats] = []
    for rows in filter(None, stretches):
        at, lower, upper = np.array(rows).T
        top.plot(at, upper, color="tab:orange", label=None if shown else "upper bound: best product state")
        top.plot(at, lower, color="tab:blue", linestyle="--", label=None if shown else "lower bound: bond by bond")
        bottom.plot(at, (upper - lower).clip(0), ".-", color="0.25", markersize=3, linewidth=1)
        # Beside a pole, and far outside the picture, the energy would dwarf the rest.
        visible = (at >= low) & (at <= high)
        sizes = np.abs(lower[visible] if visible.any() else lower)
        shown.append(np.array([lower, upper])[:, visible & (np.abs(lower) <= 30 * np.quantile(sizes, 0.6))])
    if sum(part.size for part in shown):
        lower, upper = np.hstack(shown)
        margin, gap = (upper.max() - lower.min()) / 15 or 1, max((upper - lower).max(), 1e-6 * np.abs(lower).max()) or 1
        top.set_ylim(lower.min() - margin, upper.max() + margin)
        bottom.set_ylim(-0.08 * gap, 1.1 * gap)
    top.set_ylabel("bounds on the ground energy")
    bottom.set_ylabel("their gap")


def _marked(found: ScanResult) -> list[Real]:
    values = [*found.points, *(end for ends in found.intervals for end in ends), *found.excluded]
    return [value for value in dict.fromkeys(values) if math.isfinite(float(value))]


def _shown_range(found: ScanResult) -> tuple[float, float]:
    """An infinite end is drawn a little past all that was found."""
    low, high = float(found.low), float(found.high)
    finite = [float(value) for value in (*_marked(found), low, high) if math.isfinite(float(value))] or [0.0]
    room = max(max(finite) - min(finite), *map(abs, finite), 1)
    return (low if math.isfinite(low) else min(finite) - room), (high if math.isfinite(high) else max(finite) + room)


def _name_values(axes: Axes, found: ScanResult, low: float, high: float) -> None:
    """Along the top, as many as do not overlap."""
    named: list[Real] = []
    for value in sorted(_marked(found), key=float):
        if not named or float(value) - float(named[-1]) > (high - low) / (2 * _MOST_LABELS):
            named.append(value)
    texts = [text if len(text := value_text(value)) <= _LONGEST_LABEL else f"{float(value):.6g}" for value in named]
    crowded = any(np.diff(list(map(float, named))) < (high - low) * max(map(len, texts), default=0) / 70)
    axes.secondary_xaxis("top").set_xticks(list(map(float, named)), texts, rotation=60 * crowded)
