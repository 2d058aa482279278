"""Whatever a release offered is still there. Nothing in tests/data/release*/ is ever edited."""

import copy
import importlib
import json
import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

import public_surface
import qsat2
from qsat2 import registry
from qsat2.testing import BackendConformance

DATA = Path(__file__).parent / "data"
RELEASES = {path.parent.name: json.loads(path.read_bytes()) for path in sorted(DATA.glob("release*/surface.json"))}
PLUGIN = SimpleNamespace(**runpy.run_path(str(DATA / "release1" / "multiprecision_plugin.py")))
_EITHER_WAY = "POSITIONAL_OR_KEYWORD"


@pytest.fixture(params=RELEASES)
def released(request):
    return RELEASES[request.param]


def broken_arguments(old, new):
    by_name = {argument["name"]: argument for argument in new}
    kept = []
    for position, argument in enumerate(old):
        name, kind = argument["name"], argument["kind"]
        if kind.startswith("VAR_"):
            now = next((other for other in new if other["kind"] == kind), None)
        elif kind == "KEYWORD_ONLY":
            now = by_name.get(name)
        else:
            fitting = (other for other in new[position : position + 1] if other["kind"] in (kind, _EITHER_WAY))
            now = next((other for other in fitting if kind == "POSITIONAL_ONLY" or other["name"] == name), None)
        if now is None:
            yield f"the argument {name} has gone or moved"
        elif argument["default"] not in (None, now["default"]):
            yield f"the default of {name} has changed"
        kept.append(now)
    for argument in new:
        if argument not in kept and argument["default"] is None and not argument["kind"].startswith("VAR_"):
            yield f"the new argument {argument['name']} is required"


def breaks(old, new):
    if old.get("arguments") is not None:
        yield from broken_arguments(old["arguments"], new["arguments"]) if "arguments" in new else ["not callable"]
    if "value" in old and old["value"] != new.get("value"):
        yield "the value has changed"
    yield from (f"no longer a {base}" for base in old.get("bases", ()) if base not in new["bases"])
    for name, member in old.get("members", {}).items():
        found = breaks(member, new["members"][name]) if name in new["members"] else ["gone"]
        yield from (f"{name}: {fault}" for fault in found)


def current(path):
    module, name = path.split(":")
    return public_surface.describe(getattr(importlib.import_module(module), name))


@pytest.mark.parametrize("path", sorted({path for surface in RELEASES.values() for path in surface["names"]}))
def test_names_members_and_arguments(path):
    now, earlier = current(path), [surface["names"][path] for surface in RELEASES.values() if path in surface["names"]]
    assert [fault for old in earlier for fault in breaks(old, now)] == []


@pytest.mark.parametrize(
    "change",
    [
        lambda members: members.pop("forbid"),
        lambda members: members["from_cnf"]["arguments"].pop(),
        lambda members: members["from_cnf"]["arguments"].reverse(),
        lambda members: members["from_cnf"]["arguments"][0].update(name="formula"),
        lambda members: members["from_cnf"]["arguments"][1].update(default="0"),
        lambda members: members["from_cnf"]["arguments"][1].update(kind="KEYWORD_ONLY"),
        lambda members: members["write"]["arguments"].append({"name": "x", "kind": "KEYWORD_ONLY", "default": None}),
    ],
)
def test_a_break_would_be_noticed(change):
    changed = copy.deepcopy(released := RELEASES["release1"]["names"]["qsat2:Instance"])
    change(changed["members"])
    assert list(breaks(released, changed))


@pytest.mark.parametrize("protocol", ["qsat2:Field", "qsat2:FieldArrays", "qsat2:Backend"])
def test_a_plugin_needs_no_new_member(released, protocol):
    assert current(protocol)["members"].keys() == released["names"][protocol]["members"].keys()


def test_exports_events_and_optional_members(released):
    assert set(released["exported"]) <= set(qsat2.__all__)
    for event in released["events"]:
        qsat2.Probe(qsat2.Instance(0), "solveq", "auto").on(event, print)
    for name, described in public_surface.described_in_docstrings().items():
        assert set(released["docstrings"][name]) <= set(described)


@pytest.mark.parametrize("kind", ["backend", "observer"])
def test_built_in_names(released, kind):
    assert set(released[f"{kind}s"]) <= set(registry.offers(kind))


def test_commands_and_flags(released):
    commands = public_surface.commands()
    for command, flags in released["commands"].items():
        for flag, old in flags.items():
            new, place = commands[command][flag], f"{command} {flag}"
            assert all(old[key] == new[key] for key in ("takes_value", "repeats", "default")), place
            assert old["required"] >= new["required"], place
            assert not new["choices"] or set() < set(old["choices"]) <= set(new["choices"]), place
        assert [flag for flag, new in commands[command].items() if new["required"] and flag not in flags] == []


class TestReleasedPlugin(BackendConformance):
    backend = PLUGIN.MultiPrecision(precision=256)
    capabilities = ("sqrt",)


def test_the_released_plugin_registers():
    class Renamed:
        """The current example may be installed under the same name."""

        @qsat2.hookimpl
        def qsat2_backends(self):
            return {"released": PLUGIN.qsat2_backends()["multiprecision"]}

    instance = qsat2.parse("forbid 0 : 1, 1\nforbid 0 : 1, 1 + 1/10^30")
    qsat2.register(plugin := Renamed())
    try:
        assert qsat2.solve(instance, "released:precision=256", tolerance=1e-40).status == "unsat"
    finally:
        qsat2.unregister(plugin)
