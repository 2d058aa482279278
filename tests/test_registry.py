"""Hooks and the registry."""

import os
import subprocess
import sys
from contextlib import contextmanager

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
