"""What an observer is handed before a solve."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

from qsat2.errors import PluginError

if TYPE_CHECKING:
    from qsat2.field import Field
    from qsat2.instances.instance import Instance

Callback: TypeAlias = Callable[..., Any] | None


@dataclass
class Events:
    """The callbacks of one solve, as the core calls them. Each is None unless an observer asked for it."""

    phase: Callback = None
    reaction: Callback = None
    edge: Callback = None
    state: Callback = None
    conflict: Callback = None
    commit: Callback = None
    cycle: Callback = None
    extension: Callback = None
    factor: Callback = None
    progress: Callback = None
    finish: Callback = None
    _phase: str = ""

    def enter(self, phase: str) -> None:
        if self.phase is not None and phase != self._phase:
            self._phase = phase
            self.phase(phase)

    def pulse(self, done: int) -> None:
        """Compiled loops call this now and then: running any Python code lets Ctrl-C through."""
        if self.progress is not None:
            self.progress(done)


EVENTS = tuple(name for name in Events.__dataclass_fields__ if not name.startswith("_"))


class Probe:
    """Belongs to one solve. `instance`, `algorithm` and `backend` (the name asked for) describe it.

    Events and their callbacks' arguments. A `side` (0 or 1) tells apart two reactions that run at once,
    and a `ket` is a tuple of texts, not normalised.

    `phase(name)`
        "input", "preprocess", "forced", "products", "cycles" (SOLVE_Q), "closure", "assign", "certify"
        (Bravyi) or "check" (floats). Exact states are lazy, so "evaluate" and "normalise" come on reading.
    `reaction(side, qubit, ket, reason)`
        A chain reaction starts. The reason is "forced", "product", "eigenvector" or "free". The ket is
        empty on a component with a single cycle, whose eigenvector is not needed for the verdict.
    `edge(side, source, target, constraint)`
        A reaction looks along an edge.
    `state(side, qubit, ket)`
        A reaction has computed a qubit's state.
    `conflict(side, qubit, constraint)`
        The constraint demands a second state of the qubit.
    `commit(side, size)`
        A reaction is kept, and its qubits are done.
    `cycle(qubits, constraints)`
        A cycle decides the states of its component.
    `extension(radicand)`
        A square root is adjoined to the field.
    `factor(qubits, amplitudes)`
        A factor is normalised.
    `progress(done)`
        About this many qubits are assigned. Called every 65,536 steps.
    `finish(result)`
        The solve is over. The result is None if it raised.
    """

    def __init__(self, instance: Instance, algorithm: str, backend: str) -> None:
        self.instance = instance
        self.algorithm = algorithm
        self.backend = backend
        self._events = Events()
        self._wrappers: list[Callable[[Field], Field]] = []

    def on(self, event: str, callback: Callable[..., Any]) -> None:
        """Call `callback` at each such event. Events that nobody asked for cost nothing."""
        if event not in EVENTS:
            raise PluginError(f"there is no event {event!r}; choose from {', '.join(EVENTS)}")
        earlier = getattr(self._events, event)

        def both(*arguments: Any) -> None:
            earlier(*arguments)
            callback(*arguments)

        setattr(self._events, event, callback if earlier is None else both)

    def wrap_field(self, wrapper: Callable[[Field], Field]) -> None:
        """Solve with `wrapper(field)`. Towers are built on top of it, so it sees their work too."""
        self._wrappers.append(wrapper)


class Observer(Protocol):
    """Watches solves. It may also have `report()` and `summary()`: see `qsat2.hooks`."""

    def qsat2_attach(self, probe: Probe) -> None:
        """Ask the probe for events, before one solve."""


# An observer's name, perhaps with options, or the observer itself.
ObserverLike: TypeAlias = str | Observer


class Wiring(Probe):
    """A probe as the solver sees it, once the observers have attached themselves."""

    @property
    def events(self) -> Events:
        return self._events

    def wrapped(self, field: Field) -> Field:
        if hasattr(field, "on_extension"):
            field.on_extension = self._events.extension
        for wrapper in self._wrappers:
            field = wrapper(field)
        return field
