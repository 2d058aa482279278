"""The hooks that plugins implement. Mark each implementation with `qsat2.hookimpl`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

import pluggy

if TYPE_CHECKING:
    from qsat2.field import Backend, Field
    from qsat2.hamiltonians.hamiltonian import Hamiltonian
    from qsat2.probe import Observer, Probe

PROJECT = "qsat2"
hookimpl = pluggy.HookimplMarker(PROJECT)
_hookspec = pluggy.HookspecMarker(PROJECT)


@_hookspec
def qsat2_backends() -> Mapping[str, Callable[..., Backend]] | None:
    """Offer backends: a factory for each name.

    The factory gets the options of `NAME:key=value,key=value` as keyword arguments, each an int, a float
    or a str. Raise `ValueError` for a bad value. Import heavy libraries in the factory or later.
    """


@_hookspec
def qsat2_observers() -> Mapping[str, Callable[..., Observer]] | None:
    """Offer observers for `--observe NAME` and `observers=["NAME"]`: a factory for each name.

    Options are passed as for backends, and each solve gets a new observer. An observer has the method
    `qsat2_attach(probe)`. It may have `report() -> str`, which the command line prints at the end, and
    `summary() -> Mapping[str, number]`, which becomes columns of a sweep table.
    """


@_hookspec
def qsat2_attach(probe: Probe) -> None:
    """Called before each solve, on every registered plugin and on the observers chosen for that solve.

    Use `probe.on(event, callback)` and `probe.wrap_field(wrapper)`. Keep what belongs to one solve in
    the callbacks' closure: solves may run at once in different threads.
    """


@_hookspec(firstresult=True)
def qsat2_extend_field(field: Field, on_extension: Callable[[str], None] | None) -> Field | None:
    """Return a field with `sqrt` that contains this exact field, which has none.

    Elements of `field` must be valid elements of the result. If `on_extension` is given, call it with
    the text of each number whose root is adjoined. The built-in tower answers if no other plugin does.
    """


@_hookspec(firstresult=True)
def qsat2_read_operator(operator: object) -> Hamiltonian | None:
    """Convert another library's operator for `Hamiltonian.from_operator`, or return None if it is not this plugin's.

    `Hamiltonian.from_paulis` builds the result. Raise `InputError` for an object that is this plugin's but cannot be
    converted. Do not import a library until one of its objects turns up. The built-in readers are asked last.
    """
