"""`draw`, for an instance with its result or for a Hamiltonian with its ground state."""

from __future__ import annotations

import os
from collections.abc import Hashable, Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from qsat2.display.drawing import draw_bonds, draw_constraints
from qsat2.display.figures import picture_format, save_figure
from qsat2.errors import InputError, counted
from qsat2.formats.files import PathName
from qsat2.hamiltonians.decomposition.record import Patches
from qsat2.hamiltonians.ground import GroundState, ground_state, headline, justification_of
from qsat2.hamiltonians.hamiltonian import Hamiltonian, as_hamiltonian
from qsat2.instances.instance import Instance
from qsat2.numbers.aliases import OperatorLike
from qsat2.numbers.isolation import isolated
from qsat2.results.result import Result
from qsat2.scanning.scan_plot import draw_scan
from qsat2.scanning.scan_result import ScanResult
from qsat2.solver.solve import solve

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LONGEST_ENERGY = 24


@isolated
def draw(
    instance: Instance | Hamiltonian | GroundState | ScanResult | OperatorLike,
    result: Result | GroundState | PathName | None = None,
    path: PathName | None = None,
    around: Iterable[int] | None = None,
) -> Figure:
    """Draw the interaction graph, with an arrow for each spin or a mark on what cannot be met.

    Arrows show the two of X, Y and Z in which the spins differ most, and the title names them. It needs the `plot`
    extra. A `ScanResult` is drawn along its parameter, with the energy bounds if it is of a Hamiltonian.

    Args:
        instance: An `Instance`, a `Hamiltonian` or whatever its `from_operator` takes, a `GroundState` or a
            `ScanResult`.
        result: The instance's `Result` or the Hamiltonian's `GroundState`. Without one, it is solved first. After a
            `GroundState`, which needs neither, the file name may stand here.
        path: A .png, .svg, .pdf, .jpg or .eps file to save the picture to.
        around: Draw only the neighbourhood of these qubits. By default a large graph is drawn near its conflict.

    Returns:
        A Matplotlib figure.

    Raises:
        LimitError: The graph is too large to draw whole, and has no conflict to draw around.

    Example:
        >>> h = qsat2.Hamiltonian(3)
        >>> h.add_bonds([(0, 1), (1, 2), (2, 0)], "ZZ")
        >>> figure = qsat2.draw(qsat2.ground_state(h), path="triangle.png")
        >>> print(figure.axes[0].get_title())
        frustrated on its bonds: energy above -3
        3 spins, 3 bonds
    """
    if isinstance(instance, ScanResult):
        if around is not None or not (result is None or (path is None and isinstance(result, str | os.PathLike))):
            raise InputError("a scan is drawn by itself: give just a file name, as path=")
        return save_figure(draw_scan(instance), result or path)
    if not isinstance(instance, Instance | Hamiltonian | GroundState):
        instance = as_hamiltonian(instance, "an Instance, a Hamiltonian or a GroundState")
    if isinstance(result, str | os.PathLike) and path is None and not isinstance(instance, Instance):
        result, path = None, result
    if path is not None:
        picture_format(path)
    if isinstance(instance, Instance):
        result = solve(instance) if result is None else result
        if not isinstance(result, Result) or result.num_qubits != instance.num_qubits:
            raise InputError("the second argument must be the result for this instance; give a file name as path=")
        _check_core(instance, result)
        return save_figure(draw_constraints(instance, result, around), path)
    ground = _ground_of(instance, result)
    _check_core(ground.instance, ground.result)
    return save_figure(_draw_ground(ground, around, instance.labels), path)


def _check_core(instance: Instance, result: Result) -> None:
    """A stored result may belong to another instance."""
    if result.core and not 0 <= min(result.core) <= max(result.core) < len(instance):
        raise InputError(f"the result's core does not fit an instance of {counted(len(instance), 'constraint')}")


def _ground_of(model: Hamiltonian | GroundState, given: object) -> GroundState:
    if given is None:
        return model if isinstance(model, GroundState) else ground_state(model)
    if isinstance(model, GroundState):
        raise InputError("a GroundState needs no second argument; give a file name as path=")
    if not isinstance(given, GroundState) or given.instance.num_qubits != model.num_qubits:
        raise InputError("the second argument must be the GroundState of this Hamiltonian")
    return given


def _draw_ground(ground: GroundState, around: Iterable[int] | None, labels: Sequence[Hashable]) -> Figure:
    justification = justification_of(ground)
    decomposition, evidence = justification.decomposition, justification.evidence
    conflict = []
    if ground.frustration_free is False and ground.result.core is not None:
        conflict = np.unique(decomposition.owners[ground.result.core]).tolist()
    elif isinstance(evidence, Patches):
        conflict = np.flatnonzero(evidence.labels >= 0).tolist()
    return draw_bonds(
        decomposition.num_qubits, decomposition.qubits, conflict, ground.state, _title(ground), around, labels
    )


def _title(ground: GroundState) -> str:
    relation = {True: "", False: "above ", None: "at least "}[ground.frustration_free]
    verdict = "not known to be frustration-free" if ground.frustration_free is None else headline(ground)
    evenly = ground.frustration_free is False and justification_of(ground).evidence is None
    return f"{verdict}{' with fields shared evenly' * evenly}: energy {relation}{_energy_text(ground)}"


def _energy_text(ground: GroundState) -> str:
    bound = ground.lower_bound
    if not ground.exact:
        return f"{bound:.10g}"
    is_small = all(max(abs(part.p), part.q) < 10**_LONGEST_ENERGY for part in bound.atoms() if part.is_Rational)
    return text if is_small and len(text := str(bound)) <= _LONGEST_ENERGY else f"about {bound.evalf(10)}"
