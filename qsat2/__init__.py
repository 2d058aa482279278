"""Exact, linear-time quantum 2-SAT with checkable answers.

Names are imported on first use, which keeps the command line quick to start.
"""

import importlib
from typing import TYPE_CHECKING, Any

from qsat2.errors import (
    BackendError,
    InputError,
    InputWarning,
    LimitError,
    MissingExtraError,
    PluginError,
    PluginWarning,
    Qsat2Error,
    UndecidedError,
    VerificationError,
)
from qsat2.field import Backend, Field, FieldArrays, FieldRequest, Root
from qsat2.hooks import hookimpl
from qsat2.version import __version__

if TYPE_CHECKING:
    from qsat2.dispatch.draw_any import draw
    from qsat2.dispatch.verify_any import verify
    from qsat2.formats.detection import parse, read
    from qsat2.hamiltonians.bounds.interval import EnergyBounds, energy_bounds
    from qsat2.hamiltonians.ground import GroundState, ground_state
    from qsat2.hamiltonians.hamiltonian import Hamiltonian
    from qsat2.instances.instance import Instance
    from qsat2.probe import FieldProxy, Probe
    from qsat2.registry import backends, register, unregister
    from qsat2.results.factor import Factor
    from qsat2.results.proof import Proof
    from qsat2.results.result import Result, Status
    from qsat2.results.state import State
    from qsat2.scanning.scan import scan
    from qsat2.scanning.scan_result import ScanResult
    from qsat2.solution_space.averaging.averages import average
    from qsat2.solution_space.dimension import count
    from qsat2.solution_space.enumeration.basis import solutions
    from qsat2.solver.solve import solve
    from qsat2.solver.unsat_core.minimal import minimal_core
    from qsat2.studies.generators import generate, lower_bound_chain
    from qsat2.studies.sweep import sweep
    from qsat2.studies.sweep_plot import plot_sweep
    from qsat2.studies.sweep_table import SweepPoint

_HOMES = {
    "EnergyBounds": "hamiltonians.bounds.interval",
    "Factor": "results.factor",
    "FieldProxy": "probe",
    "GroundState": "hamiltonians.ground",
    "Hamiltonian": "hamiltonians.hamiltonian",
    "Instance": "instances.instance",
    "Probe": "probe",
    "Proof": "results.proof",
    "Result": "results.result",
    "ScanResult": "scanning.scan_result",
    "State": "results.state",
    "Status": "results.result",
    "SweepPoint": "studies.sweep_table",
    "average": "solution_space.averaging.averages",
    "backends": "registry",
    "energy_bounds": "hamiltonians.bounds.interval",
    "solutions": "solution_space.enumeration.basis",
    "count": "solution_space.dimension",
    "draw": "dispatch.draw_any",
    "generate": "studies.generators",
    "ground_state": "hamiltonians.ground",
    "lower_bound_chain": "studies.generators",
    "minimal_core": "solver.unsat_core.minimal",
    "parse": "formats.detection",
    "plot_sweep": "studies.sweep_plot",
    "read": "formats.detection",
    "register": "registry",
    "scan": "scanning.scan",
    "solve": "solver.solve",
    "sweep": "studies.sweep",
    "unregister": "registry",
    "verify": "dispatch.verify_any",
}

__all__ = [
    "Backend",
    "BackendError",
    "EnergyBounds",
    "Factor",
    "Field",
    "FieldArrays",
    "FieldProxy",
    "FieldRequest",
    "GroundState",
    "Hamiltonian",
    "InputError",
    "InputWarning",
    "Instance",
    "LimitError",
    "MissingExtraError",
    "PluginError",
    "PluginWarning",
    "Probe",
    "Proof",
    "Qsat2Error",
    "Result",
    "Root",
    "ScanResult",
    "State",
    "Status",
    "SweepPoint",
    "UndecidedError",
    "VerificationError",
    "__version__",
    "average",
    "backends",
    "count",
    "draw",
    "energy_bounds",
    "generate",
    "ground_state",
    "hookimpl",
    "lower_bound_chain",
    "minimal_core",
    "parse",
    "plot_sweep",
    "read",
    "register",
    "scan",
    "solutions",
    "solve",
    "sweep",
    "unregister",
    "verify",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'qsat2' has no attribute {name!r}")
        value = globals()[name] = getattr(importlib.import_module(f"qsat2.{_HOMES[name]}"), name)
        return value

    def __dir__() -> list[str]:
        return list(__all__)
