"""What an observer is handed before a solve."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, TypeVar

from qsat2.errors import PluginError, require_arguments, takes

if TYPE_CHECKING:
    from qsat2.field import Element, Field, FieldArrays
    from qsat2.instances.instance import Instance

T = TypeVar("T")
Callback: TypeAlias = Callable[..., None] | None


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


# The arguments that each event gives its callbacks.
EVENTS = {
    "phase": ("name",),
    "reaction": ("side", "qubit", "ket", "reason"),
    "edge": ("side", "source", "target", "constraint"),
    "state": ("side", "qubit", "ket"),
    "conflict": ("side", "qubit", "constraint"),
    "commit": ("side", "size"),
    "cycle": ("qubits", "constraints"),
    "extension": ("radicand",),
    "factor": ("qubits", "amplitudes"),
    "progress": ("done",),
    "finish": ("result",),
}


class Probe:
    """An observer's handle on one solve.

    Attributes:
        instance: What is being solved.
        algorithm: "solveq" or "bravyi".
        backend: The name of the backend that was asked for.

    Below are the events, with their callbacks' arguments. A chain reaction is the spreading of one qubit's state to
    the neighbours whose states it forces. A `side` (0 or 1) tells apart two reactions that run at once, and a `ket`
    is a tuple of texts, not normalised.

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

    def on(self, event: str, callback: Callable[..., object]) -> None:
        """Follow an event. Events that nobody follows cost nothing.

        Args:
            event: Its name, such as "cycle".
            callback: Called at each such event, with the event's arguments in order.

        Raises:
            PluginError: There is no such event, or the callback cannot take its arguments.
        """
        if event not in EVENTS:
            raise PluginError(f"there is no event {event!r}; choose from {', '.join(EVENTS)}")
        try:
            inspect.signature(callback).bind(*EVENTS[event])
        except TypeError as error:
            raise PluginError(f"a callback for {event!r} must take ({', '.join(EVENTS[event])}): {error}") from None
        except ValueError:
            pass  # Some built-in functions have no signature.
        earlier = getattr(self._events, event)

        def both(*arguments: object) -> None:
            earlier(*arguments)
            callback(*arguments)

        setattr(self._events, event, callback if earlier is None else both)

    def wrap_field(self, wrapper: Callable[[Field], Field]) -> None:
        """Solve with another field in place of the backend's, to watch its arithmetic.

        Args:
            wrapper: Given the field, returns the one to use, as a subclass of `FieldProxy` does. Square roots that
                qsat2 adjoins are built on top of that, so it sees their work too.

        Raises:
            PluginError: It cannot be called with one argument.
        """
        if not takes(wrapper, 1):
            raise PluginError(
                f"{wrapper!r} was given to wrap_field, so it must be a function or a class that takes a field"
            )
        self._wrappers.append(wrapper)


_OPERATIONS = (
    *("add", "sub", "mul", "div", "neg", "conj", "is_zero", "sqrt", "exact_sqrt"),
    *("rescale", "magnitude", "approximate", "residue", "from_coordinates"),
)


class FieldProxy:
    """A field that passes everything on to another: the base class for what `Probe.wrap_field` takes.

    It has an optional member only if the inner field has it. Override `call` to see all arithmetic, or define just
    the operations of interest, such as `mul`. The inner field's `arrays` would bypass both, so the proxy has none
    unless you override `call_on_arrays`.

    Args:
        inner: The field that does the work. It is kept as the attribute `inner`.

    Example:
        >>> class Loud(qsat2.FieldProxy):
        ...     def exact_sqrt(self, a):
        ...         print("the root of", self.to_text(a))
        ...         return self.inner.exact_sqrt(a)
        >>> class Listener:
        ...     def qsat2_attach(self, probe):
        ...         probe.wrap_field(Loud)
        >>> result = qsat2.solve(qsat2.parse("allow 0 : 1, sqrt(2)"), observers=[Listener()])
        the root of 2
    """

    def __init__(self, inner: Field) -> None:
        self.inner = inner
        for name in ("call", "call_on_arrays"):
            # Each operation brings one argument or two.
            for arguments in (("a",), ("a", "b")):
                require_arguments(self, name, ("name", "operation", *arguments))
        _divert(self, inner, self.call)
        arrays = getattr(inner, "arrays", None)
        if arrays is not None and type(self).call_on_arrays is not FieldProxy.call_on_arrays:
            self.arrays = _ArraysProxy(arrays, self.call_on_arrays)

    def call(self, name: str, operation: Callable[..., T], *arguments: Element) -> T:
        """Do one operation. Making, printing and measuring elements do not come here.

        Args:
            name: "add", "sub", "mul", "div", "neg", "conj", "is_zero", "sqrt", "exact_sqrt", "rescale", "magnitude",
                "approximate" or "residue".
            operation: The inner field's member of that name.
            *arguments: What it is to be called with.

        Returns:
            `operation(*arguments)`.
        """
        return operation(*arguments)

    def call_on_arrays(self, name: str, operation: Callable[..., T], *arguments: Element) -> T:
        """Do one operation on whole arrays. Packing and converting them do not come here.

        Args:
            name: As for `call`, or "from_coordinates".
            operation: The member of that name in `inner.arrays`.
            *arguments: What it is to be called with.

        Returns:
            `operation(*arguments)`.
        """
        return operation(*arguments)

    def __getattr__(self, name: str) -> Any:
        if name == "inner":
            raise AttributeError("a FieldProxy has no inner field until super().__init__(inner) is called")
        if name == "arrays":
            raise AttributeError("a FieldProxy has arrays only if it overrides call_on_arrays")
        return getattr(self.inner, name)


class _ArraysProxy:
    # It is many operations in one, which would go unseen.
    propagate = None

    def __init__(self, inner: FieldArrays, call: Callable[..., object]) -> None:
        self._inner = inner
        _divert(self, inner, call)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._inner, name)


def _divert(proxy: object, inner: object, call: Callable[..., object]) -> None:
    for name in _OPERATIONS:
        if not hasattr(type(proxy), name) and (operation := getattr(inner, name, None)) is not None:
            setattr(proxy, name, partial(call, name, operation))


class Observer(Protocol):
    """Watches solves. It may also have `report()` and `summary()`: see `qsat2.hooks`."""

    def qsat2_attach(self, probe: Probe) -> None:
        """Called before each solve.

        Args:
            probe: Where to ask for that solve's events.
        """


def summary_of(observer: Observer) -> Mapping[str, object]:
    if hasattr(observer, "summary"):
        require_arguments(observer, "summary", ())
    summary: object = getattr(observer, "summary", dict)()
    if not isinstance(summary, Mapping):
        raise PluginError(f"{type(observer).__name__}.summary() must return a dict, not {type(summary).__name__}")
    return summary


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
            if field is None:
                raise PluginError(f"{wrapper!r} was given to wrap_field, so it must return a Field, not None")
        return field
