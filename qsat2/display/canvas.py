"""A graph on Matplotlib axes: a disc for each qubit, an arrow for each spin, and lines between them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from qsat2.display.figures import new_figure
from qsat2.display.ket_text import qubit_names
from qsat2.graphs.buffers import Floats

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Pair: TypeAlias = tuple[int, int]

INK = "#333333"
# Neighbours are about one unit apart.
_DISC = 0.56
_LABEL_DISTANCE = 0.43
_MOST_LABELS = 150
# Each is right, up, and out of the page. Of equally good ones, the first is taken.
_VIEWS = ((0, 2, 1), (0, 1, 2), (1, 2, 0))
_INVISIBLE = 0.01


def best_view(spins: Floats) -> tuple[int, int, int]:
    """Arrows show two of X, Y and Z. The one left out varies least, or else is smallest."""
    scores = spins.var(axis=0) + 0.02 * (spins**2).mean(axis=0)
    return min(_VIEWS, key=lambda view: round(scores[view[2]], 6))


class Canvas:
    def __init__(self, place: Mapping[int, Floats], on_lattice: bool) -> None:
        self._place = place
        self._on_lattice = on_lattice
        self._points = np.array(list(place.values())).reshape(-1, 2)
        # The directions in which lines leave each qubit. Its number keeps out of their way.
        self._taken: defaultdict[int, list[Floats]] = defaultdict(list)
        self._key = ""
        corners = self._points if len(place) else np.zeros((1, 2))
        low, high = corners.min(axis=0) - 0.6, corners.max(axis=0) + 0.6
        size = high - low
        inches = min(1.0, max(7 / max(size), min(0.8, 11 / max(size))))
        self._scale = min(1.0, inches / 0.7)
        self._area = (_DISC * 72 * inches) ** 2
        self._figure = new_figure((max(size[0] * inches + 0.1, 5.5), size[1] * inches + 0.85))
        self._figure.set_layout_engine("constrained", h_pad=0.12)
        self._axes = self._figure.subplots()
        self._axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        self._axes.set_axis_off()

    def edges(self, pairs: Sequence[Pair], label: str, color: str, linewidth: float, dashed: bool = False) -> None:
        """Pairs that are not wholly in the picture are left out."""
        segments = []
        for u, v in (pair for pair in pairs if set(pair) <= self._place.keys()):
            a, b = self._place[u], self._place[v]
            step = b - a
            if self._on_lattice and (length := np.abs(step).sum()) > 1:
                # A bond across a periodic boundary leaves by one side and returns by the other.
                step = -step / (2 * length)
                segments += [(a, a + step), (b, b - step)]
            else:
                segments.append((a, b))
            self._taken[u].append(step)
            self._taken[v].append(-step)
        if segments:
            x, y = np.array([(a, b, (np.nan, np.nan)) for a, b in segments]).reshape(-1, 2).T
            width, style = linewidth * max(self._scale, 0.5), (0, (3, 2)) if dashed else "solid"
            self._axes.plot(x, y, label=label, color=color, linewidth=width, linestyle=style, zorder=1)

    def marks(self, qubits: Sequence[int], label: str, size: float, **style: str) -> None:
        if points := [self._place[qubit] for qubit in qubits if qubit in self._place]:
            self._axes.scatter(*np.transpose(points), size * self._area, label=label, zorder=1, **style)

    def qubits(self, spins: Floats | None, labels: Sequence[Hashable] | None = None) -> None:
        """`spins` has a Bloch vector for each qubit of the picture."""
        if spins is None or not len(spins) or np.abs(spins).max() < _INVISIBLE:
            self._axes.scatter(*self._points.T, self._area, "white", edgecolors=INK, linewidths=0.8, zorder=2)
            self._names(labels, inside=True)
        else:
            self._spins(spins)
            self._names(labels, inside=False)

    def _spins(self, spins: Floats) -> None:
        view = best_view(spins)
        right, up, out = spins.T[list(view)]
        names = [f"⟨{'XYZ'[axis]}⟩" for axis in view]
        outline = {"edgecolors": INK, "linewidths": 0.8 * self._scale, "zorder": 2}
        if np.abs(out).max() < _INVISIBLE:
            self._axes.scatter(*self._points.T, self._area, _hues(right, up), **outline)
        else:
            discs = self._axes.scatter(*self._points.T, self._area, out, cmap="RdBu_r", vmin=-2, vmax=2, **outline)
            self._grow(1, 0)
            self._figure.colorbar(discs, shrink=0.8, aspect=12, pad=0.02, ticks=[-1, 0, 1], label=names[2]).ax.set_ylim(
                -1, 1
            )
        arrows = {"angles": "xy", "scale_units": "xy", "units": "xy", "scale": 1.17 / _DISC, "width": 0.045}
        heads = {"headwidth": 4, "headlength": 4, "headaxislength": 3.5}
        self._axes.quiver(*self._points.T, right, up, pivot="middle", color="#111111", zorder=3, **arrows, **heads)
        self._key = f"arrows: {names[0]} right, {names[1]} up"

    def _names(self, labels: Sequence[Hashable] | None, inside: bool) -> None:
        font = {"fontsize": max(6, 9 * self._scale), "color": INK, "ha": "center", "va": "center_baseline"}
        for qubit, point in self._place.items() if len(self._place) <= _MOST_LABELS else ():
            [name] = qubit_names([qubit], labels)
            offset = 0 if inside and len(name) < 4 else _LABEL_DISTANCE * self._free_direction(qubit)
            self._axes.text(*(point + offset), name, zorder=4, parse_math=False, **font)

    def _free_direction(self, qubit: int) -> Floats:
        eighths = np.array([1] if self._on_lattice else [6, 2, 0, 4, 1, 3, 7, 5]) * np.pi / 4
        choices = np.column_stack([np.cos(eighths), np.sin(eighths)])
        lines = np.array([step / (np.hypot(*step) or 1) for step in self._taken[qubit]]).reshape(-1, 2)
        return np.asarray(choices[(choices @ lines.T).max(axis=1, initial=0.0).round(2).argmin()])

    def _grow(self, width: float, height: float) -> None:
        self._figure.set_size_inches(self._figure.get_size_inches() + np.array([width, height]))

    def finish(self, headline: str, detail: str = "") -> Figure:
        """The title is the headline, over the detail and the key to the arrows."""
        second_line = "; ".join(filter(None, [detail, self._key]))
        self._axes.set_title("\n".join(filter(None, [headline, second_line])), fontsize=11, linespacing=1.5)
        handles = dict(zip(*reversed(self._axes.get_legend_handles_labels()), strict=True))
        if handles:
            self._grow(0, 0.3 + 0.2 * -(-len(handles) // 3))
            legend = {"loc": "outside lower center", "ncols": 3, "frameon": False, "markerscale": 9 / self._area**0.5}
            self._figure.legend(handles.values(), handles.keys(), **legend)
        return self._figure


def _hues(right: Floats, up: Floats) -> Floats:
    """A pale colour for each direction in the plane, so that a pattern shows from afar."""
    angles = np.arctan2(up, right)[:, None] + np.array([0, -2, 2]) * np.pi / 3 + np.pi / 6
    return np.asarray(1 - np.hypot(right, up).clip(0, 1)[:, None] * (0.21 - 0.21 * np.cos(angles)))
