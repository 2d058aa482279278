"""Hooks and the registry."""

import os
import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace

import pytest

import qsat2
from fields import GaussianField

RING = "forbid 0 1 : 0, 1, -1, 0\nforbid 1 2 : 0, 1, -1, 0\nforbid 2 0 : 2, 0, 0, -1\n"


class GaussianBackend:
    """Q(i), slowly."""

    name = "gaussian"

    def field(self, request):
        return GaussianField()


class Offering:
    def __init__(self, name):
        self.name = name

    @qsat2.hookimpl
    def qsat2_backends(self):
        return {self.name: GaussianBackend}


@contextmanager
def registered(plugin):
    qsat2.register(plugin)
    try:
        yield plugin
    finally:
        qsat2.unregister(plugin)


def test_register_and_unregister(cli):
    with registered(Offering("gaussian")):
        assert qsat2.solve(qsat2.parse(RING), "gaussian").backend == "gaussian"
        assert "Q(i), slowly." in cli("plugins")[1]
    assert "gaussian" not in qsat2.backends()


def test_two_backends_of_one_name():
    with registered(Offering("rational")):
        with pytest.raises(qsat2.PluginError, match=r"'rational' is claimed twice, by .*Offering"):
            qsat2.solve(qsat2.Instance(1), "rational")
        assert qsat2.solve(qsat2.Instance(1), "tower").status == "sat"


def test_a_misspelt_hook_is_refused():
    class Typo:
        @qsat2.hookimpl
        def qsat2_backend(self):
            return {}

    with pytest.raises(qsat2.PluginError, match="no hook named qsat2_backend"):
        qsat2.register(Typo())


@pytest.mark.parametrize(
    "source",
    ["import no_such_module", "import qsat2\n@qsat2.hookimpl\ndef qsat2_backends():\n    raise OSError('no licence')"],
)
def test_a_broken_plugin_gives_one_warning(tmp_path, source):
    (tmp_path / "broken_plugin.py").write_text(source)
    (info := tmp_path / "broken-1.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: broken\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text("[qsat2]\nbroken = broken_plugin\n")
    command = [sys.executable, "-m", "qsat2", "solve", "-"]
    run = subprocess.run(
        command, input=RING, capture_output=True, text=True, env=os.environ | {"PYTHONPATH": str(tmp_path)}
    )
    assert run.returncode == 0 and run.stdout.startswith("sat")
    assert len(run.stderr.splitlines()) == 1 and "warning: the plugin 'broken'" in run.stderr


def test_a_registered_observer_sees_every_solve():
    class Verdicts(list):
        __hash__ = object.__hash__

        @qsat2.hookimpl
        def qsat2_attach(self, probe):
            probe.on("finish", lambda result: self.append((probe.algorithm, result.status)))

    with registered(Verdicts()) as seen:
        qsat2.solve(qsat2.Instance(1), algorithm="bravyi")
    qsat2.solve(qsat2.Instance(1))
    assert seen == [("bravyi", "sat")]


def test_hooks_are_not_called_for_each_edge():
    calls = []
    undo = qsat2.registry.manager().add_hookcall_monitoring(lambda name, *_: calls.append(name), lambda *_: None)
    try:
        qsat2.solve(qsat2.generate("classical", 5000), observers=["counter"])
    finally:
        undo()
    assert calls == ["qsat2_attach", "qsat2_extend_field"]


def test_an_optional_hook_need_not_exist():
    class Ahead(Offering):
        @qsat2.hookimpl(optionalhook=True)
        def qsat2_of_a_later_release(self, anything):
            raise AssertionError

    with registered(Ahead("gaussian")):
        assert qsat2.solve(qsat2.parse(RING), "gaussian").status == "sat"


def test_wrappers_run_around_every_hook(cli):
    class Around(list):
        __hash__ = object.__hash__

        @qsat2.hookimpl(wrapper=True)
        def qsat2_backends(self):
            offers = yield
            return [{"gaussian": GaussianBackend}, *({n: f for n, f in o.items() if n != "tower"} for o in offers)]

        @qsat2.hookimpl(hookwrapper=True)
        def qsat2_observers(self):
            (yield).get_result().append({"quiet": lambda: None})

        @qsat2.hookimpl(wrapper=True)
        def qsat2_attach(self, probe):
            self.append(probe.backend)
            return (yield)

        @qsat2.hookimpl(wrapper=True, specname="qsat2_extend_field")
        def qsat2_roots(self):
            self.append(type(extended := (yield)).__name__)
            return extended

    with registered(Around()) as seen:
        assert qsat2.solve(qsat2.parse(RING), "gaussian", observers="counter").status == "sat"
        assert seen == ["gaussian", "Tower"] and "tower" not in qsat2.backends()
        owners = {line.split()[0]: line.split()[-1] for line in cli("plugins")[1].splitlines()}
        assert owners["gaussian"] == owners["quiet"] == "[Around]" != owners["rational"]
        with pytest.raises(qsat2.PluginError, match="qsat2_attach, not 'None'"):
            qsat2.solve(qsat2.Instance(1), observers="quiet")
    assert "tower" in qsat2.backends()


def forgetful_wrapper(self):
    yield


@pytest.mark.parametrize(
    ("hook", "function", "cause"),
    [
        ("qsat2_attach", lambda self, p: None, "is passed 'probe', but .* asks for 'p'"),
        ("qsat2_attach", lambda self, *, probe: None, "keyword-only"),
        ("qsat2_extend_field", lambda self, base: None, "'field' and 'on_extension', but .* 'base'"),
        ("qsat2_backends", lambda self, options: {}, "no argument, but .* 'options'"),
        ("qsat2_backends", lambda self: [GaussianBackend], "must return a dict .* not list"),
        ("qsat2_backends", lambda self: {"a": GaussianBackend()}, "a class or a function"),
        ("qsat2_backends", forgetful_wrapper, "must return a list"),
    ],
)
def test_a_faulty_hook_is_named(hook, function, cause):
    before = qsat2.backends()
    plugin = type("Faulty", (), {hook: qsat2.hookimpl(function, wrapper=function is forgetful_wrapper)})()
    with pytest.raises(qsat2.PluginError, match=cause):
        qsat2.register(plugin)
    assert qsat2.backends() == before


@pytest.mark.parametrize(
    ("attach", "cause"),
    [
        (lambda self, p: None, "is passed 'probe', but .* asks for 'p'"),
        (forgetful_wrapper, "yields"),
        (lambda self, probe: probe.on("cycle", lambda qubits: None), r"must take \(qubits, constraints\)"),
        (lambda self, probe: probe.wrap_field(lambda field: None), "wrap_field"),
    ],
)
def test_a_faulty_observer_is_named(attach, cause):
    with pytest.raises(qsat2.PluginError, match=cause):
        qsat2.solve(qsat2.Instance(1), observers=[type("Faulty", (), {"qsat2_attach": attach})()])


@pytest.mark.parametrize(
    ("backend", "cause"),
    [
        (SimpleNamespace(field=print), "lacks 'name'"),
        (SimpleNamespace(name="a", make_field=print), "lacks 'field'"),
        (SimpleNamespace(name="a", field=lambda request: None), "must return a Field"),
        (GaussianBackend, r"pass GaussianBackend\(\)"),
    ],
)
def test_a_faulty_backend_is_named(backend, cause):
    with pytest.raises(qsat2.Qsat2Error, match=cause):
        qsat2.solve(qsat2.Instance(1), backend)
