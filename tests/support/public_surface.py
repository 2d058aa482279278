"""Everything that a program or a script can name, as JSON values.

Run as a script, this prints the surface of whichever qsat2 is imported. A release stores that under tests/data/.
"""

import argparse
import ast
import enum
import importlib
import inspect
import json
import re
from unittest import mock

MODULES = (
    "qsat2",
    "qsat2.testing",
    "qsat2.cli",
    "qsat2.field",
    "qsat2.hooks",
    "qsat2.probe",
    "qsat2.algebraic",
    "qsat2.reporting",
    "qsat2_backends",
    "qsat2_plugins",
)
_SPECIAL = ("__len__", "__iter__", "__getitem__", "__contains__", "__call__", "_repr_latex_")


def offered_names(module):
    """What it exports or defines; not what it merely imports."""
    names = set(getattr(module, "__all__", ()))
    for node in ast.parse(inspect.getsource(module)).body:
        targets = getattr(node, "targets", [getattr(node, "target", node)])
        defined = (getattr(target, "id", getattr(target, "name", "_")) for target in targets)
        names.update(name for name in defined if not name.startswith("_"))
    return sorted(names)


def describe(value):
    if inspect.isclass(value):
        return {
            "bases": sorted(base.__name__ for base in value.__mro__[1:]) if issubclass(value, Exception) else [],
            "arguments": None if issubclass(value, Exception | enum.Enum) else _arguments(value),
            "members": _members(value),
        }
    if inspect.isroutine(value):
        return {"arguments": _arguments(value)}
    return {"value": value} if isinstance(value, float | str) else {}


def _arguments(function):
    return [
        {"name": p.name, "kind": p.kind.name, "default": None if p.default is p.empty else _spelt(p.default)}
        for p in inspect.signature(function).parameters.values()
        if not p.name.startswith("_")
    ]


def _spelt(default):
    return "a function" if inspect.isroutine(default) else repr(default)


def _members(cls):
    names = set()
    for owner in (owner for owner in cls.__mro__ if owner.__module__.startswith("qsat2")):
        names.update(vars(owner), inspect.get_annotations(owner))
        for node in ast.walk(ast.parse(inspect.getsource(owner))):
            if (
                isinstance(node, ast.Attribute)
                and isinstance(node.ctx, ast.Store)
                and ast.unparse(node.value) == "self"
            ):
                names.add(node.attr)
    members = {name: getattr(cls, name, None) for name in sorted(names) if name[0] != "_" or name in _SPECIAL}
    return {name: {} if inspect.isclass(member) else describe(member) for name, member in members.items()}


def described_in_docstrings():
    """Events' arguments and the optional members of fields exist only as text."""
    import qsat2

    def quoted(text):
        return set(re.findall(r"`([a-z_]+(?:\([^)`]*\))?)`", text))

    def headings(cls):
        return sorted(quoted("\n".join(re.findall(r"^ *`.*`$", inspect.getdoc(cls), re.MULTILINE))))

    arrays = sorted({name.partition("(")[0] for name in quoted(inspect.getdoc(qsat2.FieldArrays))})
    return {"Probe": headings(qsat2.Probe), "Field": headings(qsat2.Field), "FieldArrays": arrays}


def _command_parsers(*words):
    from qsat2.cli import main

    with mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True, side_effect=LookupError) as parse:
        try:
            main(list(words))
        except LookupError:
            top = parse.call_args.args[0]
    return top, next(action.choices for action in top._actions if action.dest == "command")


def _flags(parser):
    flags, position = {}, 0
    for action in parser._actions:
        position += not action.option_strings
        for name in action.option_strings or [f"argument {position}"]:
            flags[name] = {
                "takes_value": action.nargs != 0,
                "repeats": isinstance(action, argparse._AppendAction),
                "required": action.required,
                "default": action.default,
                "choices": sorted(action.choices or ()),
            }
    return flags


def commands():
    top, names = _command_parsers()
    return {"qsat2": _flags(top)} | {name: _flags(_command_parsers(name)[1][name]) for name in names}


def surface():
    modules = map(importlib.import_module, MODULES)
    names = {f"{m.__name__}:{name}": describe(getattr(m, name)) for m in modules for name in offered_names(m)}
    del names["qsat2:__version__"]["value"]
    backends, observers = (importlib.import_module(name) for name in MODULES[-2:])
    return {
        "names": names,
        "exported": importlib.import_module("qsat2").__all__,
        "events": list(importlib.import_module("qsat2.probe").EVENTS),
        "docstrings": described_in_docstrings(),
        "backends": sorted(backends.qsat2_backends()),
        "observers": sorted(observers.qsat2_observers()),
        "commands": commands(),
    }


if __name__ == "__main__":
    # An item a line, so that a search finds a name with all that belongs to it.
    parts = []
    for part, content in surface().items():
        items = content.items() if isinstance(content, dict) else ()
        lines = ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in items)
        parts.append(f'"{part}": ' + (f"{{\n{lines}\n}}" if lines else json.dumps(content)))
    print("{\n" + ",\n".join(parts) + "\n}")
