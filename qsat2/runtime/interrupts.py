"""Making one Ctrl-C enough.

Python runs a signal's handler in the main thread, between two of its own instructions. So a long call into a library
hears nothing, and a callback of that library may be where `KeyboardInterrupt` is raised, and lost.
"""

from __future__ import annotations

import _thread
import contextvars
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TypeVar

_Value = TypeVar("_Value")
_THREAD_NAME = "qsat2 library call"
_SECONDS_BETWEEN_LOOKS = 0.05
_SECONDS_TO_STOP = 1.0


def interruptibly(
    call: Callable[[], _Value],
    while_waiting: Callable[[], None] = lambda: None,
    stop: Callable[[], None] = lambda: None,
) -> _Value:
    """Make a call that lets go of the interpreter's lock in a thread of its own, where no handler ever runs.

    If the wait ends in an exception, `stop` asks the call to end. After Ctrl-C, one that is slow to is left behind.
    """
    from concurrent.futures import Future, wait

    outcome: Future[_Value] = Future()

    def work() -> None:
        try:
            outcome.set_result(call())
        except BaseException as error:
            outcome.set_exception(error)

    thread = threading.Thread(target=contextvars.copy_context().run, args=[work], name=_THREAD_NAME, daemon=True)
    try:
        thread.start()
        while not wait([outcome], _SECONDS_BETWEEN_LOOKS).done:
            while_waiting()
    except BaseException as error:
        stop()
        if thread.is_alive():
            thread.join(_SECONDS_TO_STOP if isinstance(error, KeyboardInterrupt) else None)
        raise
    thread.join()
    return outcome.result()


def has_call_left_behind() -> bool:
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())


@contextmanager
def interrupts_deferred() -> Iterator[None]:
    """Ctrl-C takes effect after the block. Where signals can be blocked, a process started in it never hears one."""
    heard: list[int] = []
    in_main = threading.current_thread() is threading.main_thread()
    handler = signal.getsignal(signal.SIGINT) if in_main else None
    if handler is not None:
        signal.signal(signal.SIGINT, lambda number, _: heard.append(number))
    blocked = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT]) if hasattr(signal, "pthread_sigmask") else None
    try:
        yield
    finally:
        if blocked is not None:
            signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
        if handler is not None:
            signal.signal(signal.SIGINT, handler)
        if heard:
            signal.raise_signal(signal.SIGINT)


@contextmanager
def interrupts_unmasked() -> Iterator[None]:
    """For a program's main block, which after Ctrl-C ends in `KeyboardInterrupt` and nothing else.

    An extension that is being imported turns it into an error of its own, and a finaliser prints it and carries on.
    """
    in_main = threading.current_thread() is threading.main_thread()
    if not in_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield
        return
    heard, report = False, sys.unraisablehook

    def handle(*_: object) -> None:
        nonlocal heard
        heard = True
        raise KeyboardInterrupt

    def raise_again(lost: sys.UnraisableHookArgs) -> None:
        if lost.exc_type is KeyboardInterrupt:
            # Raised from here, it would be lost once more.
            again = threading.Timer(_SECONDS_BETWEEN_LOOKS, _thread.interrupt_main)
            cleanup.callback(again.cancel)
            again.start()
        else:
            report(lost)

    with ExitStack() as cleanup:
        cleanup.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, handle))
        cleanup.callback(setattr, sys, "unraisablehook", report)
        sys.unraisablehook = raise_again
        try:
            yield
        except Exception:
            if not heard:
                raise
    if heard:
        raise KeyboardInterrupt
