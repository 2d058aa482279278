"""Finding plugins, and turning names into backends and observers."""

from __future__ import annotations

import inspect
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import cast

import pluggy

from qsat2 import hooks
from qsat2.errors import InputError, PluginError, PluginWarning, excerpt, require_arguments, takes
from qsat2.field import Backend, BackendLike, Field, FieldRequest
from qsat2.probe import Observer, ObserverLike

_GATHERING = inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD
_lock = threading.RLock()
_manager: pluggy.PluginManager | None = None
_HOOK_ARGUMENTS = {
    name: tuple(inspect.signature(hook).parameters) for name, hook in vars(hooks).items() if name.startswith("qsat2_")
}


@dataclass(frozen=True)
class Offer:
    plugin: str
    factory: Callable[..., object]

    @property
    def description(self) -> str:
        return (inspect.getdoc(self.factory) or "").partition("\n")[0]


_offers: dict[str, dict[str, list[Offer]]] = {}


def manager() -> pluggy.PluginManager:
    global _manager
    with _lock:
        if _manager is None:
            _manager = pluggy.PluginManager(hooks.PROJECT)
            _manager.add_hookspecs(hooks)
            # An editable install can be listed twice.
            points = {(point.name, point.value): point for point in entry_points(group=hooks.PROJECT)}
            for (name, value), point in points.items():
                try:
                    _admit(_manager, point.load(), value if _manager.has_plugin(name) else name)
                except (Exception, SystemExit) as error:
                    message = f"the plugin {name!r} ({value}) was skipped: {type(error).__name__}: {error}"
                    warnings.warn(message, PluginWarning, stacklevel=2)
        return _manager


def _admit(plugins: pluggy.PluginManager, plugin: object, name: str | None) -> None:
    """Register the plugin if its hooks are valid and its offers can be read, else leave no trace of it."""
    if plugins.is_registered(plugin):
        raise ValueError("it is already registered")
    try:
        for attribute in dir(plugin):
            if (options := plugins.parse_hookimpl_opts(plugin, attribute)) is not None:
                hook = options.get("specname") or attribute
                if hook in _HOOK_ARGUMENTS or not options.get("optionalhook"):
                    _check_hook(hook, getattr(plugin, attribute))
        plugins.register(plugin, name)
        if not plugins.get_hookcallers(plugin):
            raise ValueError("it has no function marked with qsat2.hookimpl")
        for kind in ("backend", "observer"):
            _collect(plugins, kind)
    except BaseException:
        if plugins.is_registered(plugin):
            plugins.unregister(plugin)
        raise
    finally:
        _offers.clear()


def _check_hook(hook: str, function: Callable[..., object]) -> None:
    """pluggy passes arguments by their names, and does not say which it has."""
    if hook not in _HOOK_ARGUMENTS:
        raise PluginError(f"qsat2 has no hook named {hook}; its hooks are {', '.join(_HOOK_ARGUMENTS)}")
    passed = _HOOK_ARGUMENTS[hook]
    if inspect.ismethod(function) and not takes(function, 0) and not function.__code__.co_argcount:
        raise PluginError(f"{_name_of(function)} is a method, so its first argument must be self")
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.default is not parameter.empty or parameter.kind in _GATHERING:
            continue
        if name not in passed and name != "self":
            known = " and ".join(map(repr, passed)) or "no argument"
            raise PluginError(f"{hook} is passed {known}, but {_name_of(function)} asks for {name!r}")
        if parameter.kind is parameter.KEYWORD_ONLY:
            raise PluginError(f"the argument {name!r} of {_name_of(function)} cannot be keyword-only")


def _name_of(thing: object) -> str:
    name: str = getattr(thing, "__qualname__", type(thing).__name__)
    return name.rpartition("<locals>.")[2]


def _collect(plugins: pluggy.PluginManager, kind: str) -> dict[str, list[Offer]]:
    hook = getattr(plugins.hook, f"qsat2_{kind}s")
    found: dict[str, list[Offer]] = {}
    wrappers = []
    for implementation in hook.get_hookimpls():
        owner = implementation.plugin_name
        if owner.isdigit():
            owner = type(implementation.plugin).__name__
        if implementation.wrapper or implementation.hookwrapper:
            wrappers.append(owner)
            continue
        for name, factory in _factories(hook.name, implementation.function()):
            found.setdefault(name, []).append(Offer(owner, factory))
    if not wrappers:
        return found
    # pluggy runs the wrappers, but its results do not say whose each is. It calls the last plugin first.
    wrapped: dict[str, list[Offer]] = {}
    if not isinstance(results := hook(), list):
        raise PluginError(f"a wrapper of {hook.name} must return a list like the one that `yield` gives it")
    for result in results:
        for name, factory in _factories(hook.name, result):
            owner = found[name].pop().plugin if found.get(name) else " or ".join(wrappers)
            wrapped.setdefault(name, []).append(Offer(owner, factory))
    return wrapped


def _factories(hook: str, result: object) -> Iterator[tuple[str, Callable[..., object]]]:
    if result and not isinstance(result, Mapping):
        raise PluginError(f"{hook} must return a dict from names to factories, not {type(result).__name__}")
    for name, factory in result.items() if isinstance(result, Mapping) else ():
        if not isinstance(name, str) or not callable(factory):
            raise PluginError(f"{hook} must map a name to a class or a function, not {name!r} to {factory!r}")
        yield name, factory


def register(plugin: object) -> None:
    """Add a plugin to this process, without installing it.

    Args:
        plugin: A module or an object, with functions that are marked `qsat2.hookimpl`.

    Raises:
        PluginError: It is registered already, or a hook has a wrong name, argument or result.

    Example:
        >>> class Announcer:
        ...     @qsat2.hookimpl
        ...     def qsat2_attach(self, probe):
        ...         print("solving", probe.instance)
        >>> qsat2.register(plugin := Announcer())
        >>> result = qsat2.solve(qsat2.Instance(2))
        solving <Instance: 2 qubits, 0 constraints, exact>
        >>> qsat2.unregister(plugin)
    """
    with _lock:
        try:
            _admit(manager(), plugin, None)
        except Exception as error:
            raise PluginError(f"cannot register {plugin!r}: {error}") from error


def unregister(plugin: object) -> None:
    """Remove a plugin.

    Args:
        plugin: The very object that `register` was given.

    Raises:
        PluginError: It is not registered.
    """
    with _lock:
        if not manager().is_registered(plugin):
            raise PluginError(f"{plugin!r} is not registered")
        manager().unregister(plugin)
        _offers.clear()


def offers(kind: str) -> dict[str, list[Offer]]:
    with _lock:
        plugins = manager()
        if kind not in _offers:
            _offers[kind] = _collect(plugins, kind)
        return _offers[kind]


def backends() -> list[str]:
    """The backends that `solve` can be asked for.

    Returns:
        Their names in alphabetical order, those of plugins included.

    Example:
        >>> "rational" in qsat2.backends()
        True
    """
    return sorted(offers("backend"))


def read_operator(operator: object) -> object:
    """What the first plugin that knows it makes of it, or None."""
    return manager().hook.qsat2_read_operator(operator=operator)


@dataclass(frozen=True)
class _GivenField:
    name: str
    given: Field

    def field(self, request: FieldRequest) -> Field:
        return self.given


def resolve_backend(backend: BackendLike) -> Backend:
    found = _build("backend", backend) if isinstance(backend, str) else backend
    if isinstance(found, type):
        raise InputError(f"a backend is a name or an object, not a class: pass {found.__name__}()")
    named, makes_fields = hasattr(found, "name"), callable(getattr(found, "field", None))
    if named and makes_fields:
        require_arguments(found, "field", ("request",))
        return cast(Backend, found)
    # What a field lacks is named when it is used.
    if any(hasattr(found, member) for member in ("exact", "from_rational", "mul", "is_zero")):
        return _GivenField(getattr(found, "name", type(found).__name__), cast(Field, found))
    fault = PluginError if isinstance(backend, str) else InputError
    missing = ["name"] * (not named) + ["field"] * (not makes_fields)
    raise fault(
        f"a backend is a name, a Backend or a Field, and {excerpt(repr(found))} is none: "
        f"as a Backend it lacks {' and '.join(map(repr, missing))}"
    )


def resolve_observer(observer: ObserverLike) -> Observer:
    found = _build("observer", observer) if isinstance(observer, str) else observer
    if isinstance(found, type):
        raise InputError(f"an observer is a name or an object, not a class: pass {found.__name__}()")
    if not callable(attach := getattr(found, "qsat2_attach", None)):
        fault = PluginError if isinstance(observer, str) else InputError
        raise fault(f"an observer is a name or an object with qsat2_attach, not {excerpt(repr(found))}")
    _check_hook("qsat2_attach", attach)
    if inspect.isgeneratorfunction(attach):
        raise PluginError(f"{_name_of(attach)} yields, which only a registered plugin's wrapper may do")
    return cast(Observer, found)


def _build(kind: str, specification: str) -> object:
    name, _, listed = specification.partition(":")
    available = offers(kind)
    if name not in available:
        raise InputError(f"unknown {kind} {excerpt(name)}; choose from {', '.join(sorted(available))}")
    if len(available[name]) > 1:
        owners = " and ".join(offer.plugin for offer in available[name])
        raise PluginError(f"the {kind} name {name!r} is claimed twice, by {owners}: remove one of them")
    options = {}
    for option in listed.split(",") if listed else ():
        key, equals, value = option.partition("=")
        if not equals:
            raise InputError(f"{kind} {name}: expected key=value, not {excerpt(option)}")
        options[key.strip()] = _option_value(value.strip())
    try:
        return available[name][0].factory(**options)
    except (TypeError, ValueError) as error:
        raise InputError(f"{kind} {excerpt(specification)}: {error}") from None


def _option_value(text: str) -> int | float | str:
    for number in (int, float):
        try:
            return number(text)
        except ValueError:
            pass
    return text
