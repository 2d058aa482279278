"""`draw`: the interaction graph, with the solution's spins or the unsat core."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np

from qsat2 import limits, registry
from qsat2.core import linear
from qsat2.display.figures import new_figure, picture_format, save_figure
from qsat2.display.layout import graph_positions, lattice_width
from qsat2.errors import InputError, LimitError, counted
from qsat2.field import DEFAULT_TOLERANCE
from qsat2.formats.files import PathName
from qsat2.instances.embedding import Embedding
from qsat2.instances.instance import Instance, check_instance, table_of
from qsat2.instances.qubits import checked_qubits
from qsat2.results.result import Result
from qsat2.solving.lowering import lower
from qsat2.solving.solver import solve

_NEIGHBOURHOOD = 60
_LABELLED = 150
_EDGE_STYLES = {
    "product": {"color": "#e69f00", "linestyle": (0, (3, 2)), "linewidth": 1.6},
    "entangled": {"color": "#0072b2", "linestyle": "solid", "linewidth": 1.6},
    "rank 2 or more": {"color": "#333333", "linestyle": "solid", "linewidth": 3.2},
}
_CORE_COLOUR, _PAIR_COLOUR = "#ff9d9d", "#a8e0b0"


def draw(
    instance: Instance, result: Result | None = None, path: PathName | None = None, around: Iterable[int] | None = None
) -> Any:
    """A Matplotlib figure, saved to `path` if one is given. Without a result, the instance is solved first.

    A large instance is drawn near the qubits in `around`, or else near its unsat core.
    """
    check_instance(instance, DEFAULT_TOLERANCE)
    if path is not None:
        picture_format(path)
    result = solve(instance) if result is None else result
    if not isinstance(result, Result) or result.num_qubits != instance.num_qubits:
        raise InputError("the second argument must be the result for this instance; give a file name as path=")
    ends = table_of(instance).qubits
    width = lattice_width(instance.num_qubits, ends[ends[:, 1] >= 0])
    shown = _shown_qubits(instance, result, around, limits.DRAWN_LATTICE_QUBITS if width else limits.DRAWN_QUBITS)
    inside = np.flatnonzero(np.isin(ends[:, 0], shown) & (np.isin(ends[:, 1], shown) | (ends[:, 1] < 0)))
    kinds = _edge_kinds(instance.subset(inside))
    if width and np.ptp(shown // width) < 60 and np.ptp(shown % width) < 60:
        place = {qubit: np.array([qubit % width, -(qubit // width)], float) for qubit in shown.tolist()}
    else:
        width, place = None, graph_positions(shown.tolist(), list(kinds))

    canvas = _Canvas(place, on_lattice=width is not None)
    core = [tuple(pair) for pair in ends[result.core or []].tolist()]
    canvas.edges([p for p in core if set(p) <= place.keys()], "unsat core", color=_CORE_COLOUR, linewidth=9)
    canvas.marks([q for q, other in core if other < 0], "unsat core", 3.2, color=_CORE_COLOUR)
    if result.state is not None:
        pairs = [pair.qubits for pair in result.state.pairs() if set(pair.qubits) <= place.keys()]
        canvas.edges(pairs, "entangled pair", color=_PAIR_COLOUR, linewidth=11)
    for kind, style in _EDGE_STYLES.items():
        canvas.edges([pair for pair in kinds if kinds[pair] == kind], kind, **style)
    single = ends[inside][ends[inside, 1] < 0, 0].tolist()
    canvas.marks(single, "one-qubit constraint", 1.5, marker="s", facecolor="none", edgecolor="#333333")
    canvas.qubits(None if result.state is None else result.state.bloch_vectors()[shown])
    part = f"{len(shown):,} of " * (len(shown) < instance.num_qubits)
    arrows = " (arrows: <X> right, <Z> up)" * (result.state is not None and len(shown) > 0)
    return save_figure(canvas.finish(f"{result.status}: {part}{counted(instance.num_qubits, 'qubit')}{arrows}"), path)


def _shown_qubits(instance: Instance, result: Result, around: Iterable[int] | None, most: int) -> Any:
    n, ends = instance.num_qubits, table_of(instance).qubits
    if around is None and n <= most:
        return np.arange(n)
    centre = ends[result.core or []].ravel() if around is None else [checked_qubits(q, n)[0] for q in around]
    shown = np.setdiff1d(centre, [-1])
    if not 0 < len(shown) <= limits.DRAWN_QUBITS:
        what = f"{len(shown):,} qubits" if len(shown) else counted(n, "qubit")
        raise LimitError(f"{what} are too many to draw: choose a few to draw around (--around QUBITS, or around=)")
    room = max(len(shown), _NEIGHBOURHOOD)
    while len(shown) < room and len(new := np.setdiff1d(ends[np.isin(ends, shown).any(axis=1)], [*shown, -1])):
        shown = np.union1d(shown, new[: 2 * room - len(shown)])
    return shown


def _edge_kinds(instance: Instance) -> dict[tuple[int, int], str]:
    embedding = Embedding(table_of(instance), registry.resolve_backend("auto"), DEFAULT_TOLERANCE)
    f, edges = embedding.field, lower(embedding, embedding.field, cache=True).edges
    table, forms = f.arrays.to_vectors(edges.coefficients), defaultdict(list)
    for (u, v), form in zip(edges.qubits.tolist(), edges.form.tolist(), strict=True):
        forms[min(u, v), max(u, v)].append(table[form] if u < v else linear.transpose(table[form]))

    def kind(rows: list[Any]) -> str:
        if len(linear.independent(f, rows)) > 1:
            return "rank 2 or more"
        return "product" if f.is_zero(linear.determinant(f, rows[0])) else "entangled"

    return {pair: kind(rows) for pair, rows in forms.items()}


class _Canvas:
    def __init__(self, place: dict[int, Any], on_lattice: bool) -> None:
        self._place = place
        self._on_lattice = on_lattice
        self._points = np.array(list(place.values())).reshape(-1, 2)
        corners = self._points if len(place) else np.zeros((1, 2))
        low, high = corners.min(axis=0) - 0.6, corners.max(axis=0) + 0.6
        inches = min(1.3, 11 / max(high - low))
        self._scale = min(1.0, inches / 0.7)
        self._area = (0.42 * 72 * inches) ** 2
        size = (high - low) * inches
        self._figure = new_figure((max(size[0] + 1.4, 6.5), max(size[1] + 1.2, 3.2)))
        self._axes = self._figure.subplots()
        self._axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        self._axes.set_axis_off()

    def edges(self, pairs: list[Any], label: str, linewidth: Any, **style: Any) -> None:
        segments = []
        for u, v in pairs:
            a, b = self._place[u], self._place[v]
            if self._on_lattice and (length := np.abs(a - b).sum()) > 1:
                # A bond across a periodic boundary leaves by one side and returns by the other.
                segments += [(a, a + (a - b) / (2 * length)), (b, b + (b - a) / (2 * length))]
            else:
                segments.append((a, b))
        if segments:
            x, y = np.array([(a, b, (np.nan, np.nan)) for a, b in segments]).reshape(-1, 2).T
            self._axes.plot(x, y, label=label, linewidth=linewidth * max(self._scale, 0.5), zorder=1, **style)

    def marks(self, qubits: list[int], label: str, size: float, **style: Any) -> None:
        if points := [self._place[qubit] for qubit in qubits if qubit in self._place]:
            self._axes.scatter(*np.transpose(points), size * self._area, label=label, zorder=1, **style)

    def qubits(self, spins: Any) -> None:
        x, y = self._points.T
        if spins is None or not len(spins):
            self._axes.scatter(x, y, self._area, "white", edgecolors="#555555", zorder=2)
        else:
            discs = self._axes.scatter(
                x, y, self._area, spins[:, 1], cmap="PiYG", vmin=-1.6, vmax=1.6, edgecolors="#555555", zorder=2
            )
            bar = self._figure.colorbar(discs, shrink=0.6, ticks=[-1, 0, 1], label="<Y>")
            bar.ax.set_ylim(-1, 1)
            arrows = {"angles": "xy", "scale_units": "xy", "units": "xy", "scale": 1 / 0.34, "width": 0.03}
            self._axes.quiver(x, y, spins[:, 0], spins[:, 2], pivot="middle", headwidth=4, zorder=3, **arrows)
        for qubit, (a, b) in self._place.items() if len(self._place) <= _LABELLED else ():
            inside = {"ha": "center", "va": "center"} if spins is None and qubit < 100 else None
            offset = 0 if inside else 0.19
            self._axes.text(
                a + offset, b + offset, str(qubit), fontsize=max(6, 9 * self._scale), zorder=4, **inside or {}
            )

    def finish(self, title: str) -> Any:
        self._axes.set_title(title)
        handles = dict(zip(*reversed(self._axes.get_legend_handles_labels()), strict=True))
        if handles:
            legend = {"loc": "outside lower center", "ncols": 3, "frameon": False, "markerscale": 9 / self._area**0.5}
            self._figure.legend(handles.values(), handles.keys(), **legend)
        return self._figure
