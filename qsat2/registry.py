"""Finding plugins, and turning names into backends and observers."""

from __future__ import annotations

import inspect
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import Any

import pluggy

from qsat2 import hooks
from qsat2.errors import InputError, PluginError, PluginWarning, excerpt
from qsat2.field import Backend, Field, FieldRequest

_lock = threading.RLock()
_manager: pluggy.PluginManager | None = None


@dataclass(frozen=True)
class Offer:
    plugin: str
    factory: Callable[..., Any]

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
        plugins.register(plugin, name)
        if not plugins.get_hookcallers(plugin):
            raise ValueError("it has no function marked with qsat2.hookimpl")
        for caller in plugins.get_hookcallers(plugin) or ():
            if not caller.has_spec():
                raise ValueError(f"qsat2 has no hook named {caller.name}")
        for kind in ("backend", "observer"):
            _collect(plugins, kind, only=plugin)
    except BaseException:
        if plugins.is_registered(plugin):
            plugins.unregister(plugin)
        raise
    finally:
        _offers.clear()


def _collect(plugins: pluggy.PluginManager, kind: str, only: object = None) -> dict[str, list[Offer]]:
    found: dict[str, list[Offer]] = {}
    for implementation in getattr(plugins.hook, f"qsat2_{kind}s").get_hookimpls():
        if only is None or implementation.plugin is only:
            owner = implementation.plugin_name
            if owner.isdigit():
                owner = type(implementation.plugin).__name__
            for name, factory in (implementation.function() or {}).items():
                found.setdefault(name, []).append(Offer(owner, factory))
    return found


def register(plugin: object) -> None:
    """Add a plugin (a module or an object with hook implementations) without installing it."""
    with _lock:
        try:
            _admit(manager(), plugin, None)
        except Exception as error:
            raise PluginError(f"cannot register {plugin!r}: {error}") from error


def unregister(plugin: object) -> None:
    """Remove a plugin that `register` added."""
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
    """The names of the backends that are available."""
    return sorted(offers("backend"))


@dataclass(frozen=True)
class _GivenField:
    name: str
    given: Field

    def field(self, request: FieldRequest) -> Field:
        return self.given


def resolve_backend(backend: Any) -> Backend:
    if isinstance(backend, str):
        backend = _build("backend", backend)
    if not isinstance(backend, type):
        if callable(getattr(backend, "field", None)) and hasattr(backend, "name"):
            return backend  # type: ignore[no-any-return]
        if hasattr(backend, "mul"):
            return _GivenField(getattr(backend, "name", type(backend).__name__), backend)
    raise InputError(f"a backend is a name, a Backend object or a Field object, not {excerpt(repr(backend))}")


def resolve_observer(observer: Any) -> Any:
    if isinstance(observer, str):
        observer = _build("observer", observer)
    if isinstance(observer, type) or not hasattr(observer, "qsat2_attach"):
        raise InputError(f"an observer is a name or an object with qsat2_attach, not {excerpt(repr(observer))}")
    return observer


def _build(kind: str, specification: str) -> Any:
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
