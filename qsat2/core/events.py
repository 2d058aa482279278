"""The callbacks of one solve. Each is None unless an observer asked for it. `Probe` describes them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

Callback: TypeAlias = Callable[..., Any] | None


@dataclass
class Events:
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
