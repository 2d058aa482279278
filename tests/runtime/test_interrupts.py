import errno
import os
import signal
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

import qsat2
from qsat2.cli.commands import plugins
from qsat2.formats import files
from qsat2.runtime import interrupts, pipes
from qsat2.runtime.deadline import Deadline


@pytest.fixture(autouse=True)
def default_handler():
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    assert signal.signal(signal.SIGINT, earlier) is signal.default_int_handler


def interrupt():
    signal.raise_signal(signal.SIGINT)


def with_site(folder):
    """An environment in which every new interpreter first runs the folder's sitecustomize.py."""
    return os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), *filter(None, sys.path)])}


def test_a_call_gives_its_value_or_its_error():
    assert interrupts.interruptibly(lambda: 7) == 7
    with pytest.raises(ZeroDivisionError):
        interrupts.interruptibly(lambda: 1 / 0)
    assert not interrupts.has_call_left_behind()


def test_a_call_that_cannot_stop_is_left_behind(monkeypatch):
    monkeypatch.setattr(interrupts, "_SECONDS_TO_STOP", 0)
    release, before = threading.Event(), set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt):
        interrupts.interruptibly(release.wait, interrupt)
    left = interrupts.has_call_left_behind()
    release.set()
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
    assert left


def test_a_deferred_interrupt_comes_after_the_block():
    finished = []
    with pytest.raises(KeyboardInterrupt), interrupts.interrupts_deferred():
        interrupt()
        finished.append(True)
    assert finished


def masked_by_an_import(_):
    try:
        interrupt()
    except KeyboardInterrupt:
        raise ImportError("the extension failed to load") from None


def lost_in_a_finaliser(_):
    class Finalised:
        def __del__(self):
            interrupt()

    Finalised()
    patience = Deadline(30)
    while not patience.passed:
        time.sleep(0.01)
    pytest.fail("the command went on")


@pytest.mark.parametrize("command", [lambda _: interrupt(), masked_by_an_import, lost_in_a_finaliser])
def test_the_command_line_ends_with_one_line(command, cli, monkeypatch):
    monkeypatch.setattr(plugins, "run", command)
    assert cli("plugins") == (130, "", "qsat2: interrupted\n")


def test_workers_cannot_hear_an_interrupt_while_they_start(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import os, signal, sys\nif '--process-name' in sys.orig_argv: os.kill(os.getpid(), signal.SIGINT)\n"
    )
    code = "import sys, qsat2; print(qsat2.sweep('planted', 5, 1, 2, out=sys.argv[1], workers=2)[0].sat)"
    done = subprocess.run(
        [sys.executable, "-c", code, tmp_path / "t.csv"], capture_output=True, env=with_site(tmp_path)
    )
    assert (done.stdout, done.stderr) == (b"2\n", b"")


def test_other_threads_need_no_signals(cli, tmp_path):
    with ThreadPoolExecutor(1) as executor:
        assert executor.submit(cli, "plugins").result()[0] == 0
        sweep = executor.submit(qsat2.sweep, "planted", 5, 1, 2, out=tmp_path / "t.csv", workers=2)
        assert sweep.result()[0].sat == 2


SWEEP = """
import sys, qsat2
from qsat2.studies import sweep_writer
def wait_for_the_end(*_):
    print(flush=True)
    sys.stdin.read()
sweep_writer._FileTable.append = wait_for_the_end
qsat2.sweep("planted", 5, 1, 2, out=sys.argv[1], workers=2)
"""


def test_workers_do_not_outlive_a_killed_parent_whose_number_they_keep(tmp_path):
    """On Windows, `os.getppid` goes on giving the number of a parent that has died."""
    psutil = pytest.importorskip("psutil")
    (tmp_path / "sitecustomize.py").write_text("import os\nos.getppid = lambda first=os.getppid(): first\n")
    environment = with_site(tmp_path)
    command = [sys.executable, "-c", SWEEP, tmp_path / "t.csv"]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL, env=environment) as parent:
        parent.stdout.readline()
        children = psutil.Process(parent.pid).children()
        parent.kill()
        try:
            # They all share its output, which ends with the last of them.
            parent.communicate(timeout=60)
        except subprocess.TimeoutExpired:
            for child in children:
                child.kill()
            raise
    assert len(children) >= 2


@pytest.mark.parametrize(("platform", "closed"), [("win32", True), ("linux", False)])
def test_a_closed_pipe_is_an_invalid_argument_on_windows(platform, closed, monkeypatch):
    monkeypatch.setattr(pipes, "sys", type("System", (), {"platform": platform}))
    assert pipes.is_closed_pipe(BrokenPipeError()) and not pipes.is_closed_pipe(OSError(errno.EINVAL, "", "a?b"))
    with pytest.raises(BrokenPipeError if closed else qsat2.InputError), files.replacing(os.devnull):
        raise OSError(errno.EINVAL, "Invalid argument")
