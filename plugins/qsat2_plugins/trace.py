"""A run as steps that can be followed beside the paper."""

from __future__ import annotations

import json
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from qsat2.reporting import EVENTS, ket_text, listing, shortened, write_text

if TYPE_CHECKING:
    from qsat2 import Probe, Result

_PHASES = {
    "preprocess": "Preprocessing: count the independent states that are forbidden on each pair",
    "forced": "Preprocessing: set the qubits and pairs that have only one state left, and follow the consequences",
    "products": "Step 1: discretize on product constraints (one of two qubits must meet each: try both, as A and B)",
    "cycles": "Step 2: discretize on cycles (try any state, and if a cycle rejects it, the one or two that it allows)",
    "normalise": "Step 3: normalise",
    "closure": "Bravyi: merge, fix and infer until nothing changes",
    "assign": "Bravyi: choose states",
    "check": "Check the proposal against the tolerance",
}
_REASONS = {
    "forced": "which is forced",
    "product": "which meets a product constraint whatever the other qubit does",
    "eigenvector": "an eigenvector of the cycle: it comes back unchanged",
    "free": "a free choice",
}


class Trace:
    """Records the steps of a solve, as text or (format=jsonl) as JSON Lines.

    Args:
        format: What `report` gives: "text" or "jsonl".
        file: Where `report` writes, instead of returning the text.

    Attributes:
        steps: A dict for each step. It holds the "event", and the arguments under the names that `qsat2.Probe` lists.

    Example:
        >>> from qsat2_plugins import Trace
        >>> trace = Trace()
        >>> result = qsat2.solve(qsat2.parse("allow 0 : 1, 0"), observers=[trace])
        >>> trace.steps[-1]
        {'event': 'verdict', 'status': 'sat'}
    """

    def __init__(self, format: str = "text", file: str | None = None) -> None:
        if format not in ("text", "jsonl"):
            raise ValueError(f"the format must be text or jsonl, not {format!r}")
        self.steps: list[dict[str, Any]] = []
        self._format = format
        self._file = file

    def qsat2_attach(self, probe: Probe) -> None:
        """Record one more solve.

        Args:
            probe: That solve's.
        """
        for event in EVENTS.keys() - {"progress", "finish"}:
            probe.on(event, self._recorder(event))
        probe.on("finish", self._finish)

    def _recorder(self, event: str) -> Callable[..., None]:
        return lambda *values: self.steps.append({"event": event, **dict(zip(EVENTS[event], values, strict=True))})

    def _finish(self, result: Result | None) -> None:
        if result is not None:
            self.steps.append({"event": "verdict", "status": str(result.status)})

    def to_jsonl(self) -> str:
        """The steps, for a program.

        Returns:
            A line of JSON for each.
        """
        return "".join(json.dumps(step) + "\n" for step in self.steps)

    def to_text(self) -> str:
        """The steps, for a person.

        Returns:
            A sentence for each, under a heading for each phase.
        """
        lines, heading = [], None
        for step in self.steps:
            line = _sentence(step)
            # Reading each factor enters the last phase anew.
            if line is not None and line != heading:
                lines.append(f"{line}\n")
                heading = line if step["event"] == "phase" else heading
        return "".join(lines)

    def report(self) -> str:
        """What the command line prints.

        Returns:
            The steps in the chosen format, or "" once they are written to `file`.
        """
        text = self.to_jsonl() if self._format == "jsonl" else self.to_text()
        if self._file is None:
            return text.rstrip("\n")
        write_text(str(self._file), [text])
        return ""


def _sentence(step: dict[str, Any]) -> str | None:
    who = f"  attempt {'AB'[step['side']]}" if "side" in step else ""
    match step["event"]:
        case "phase":
            return _PHASES.get(step["name"])
        case "reaction" if not step["ket"]:
            return f"{who} starts again at qubit {step['qubit']}, from a state that the cycle allows (worked out later)"
        case "reaction":
            return f"{who} sets qubit {step['qubit']} to {ket_text(step['ket'])}, {_REASONS[step['reason']]}"
        case "edge":
            return f"  {who} follows constraint {step['constraint']} from qubit {step['source']} to {step['target']}"
        case "state":
            return f"  {who} gives qubit {step['qubit']} the state {ket_text(step['ket'])}"
        case "conflict":
            return f"{who} has a conflict: constraint {step['constraint']} needs another state on qubit {step['qubit']}"
        case "commit":
            return f"{who} meets no conflict and is kept, which settles {step['size']} qubit{'s' * (step['size'] != 1)}"
        case "cycle":
            return f"  the cycle through qubits {listing(step['qubits'])} allows only states that come back unchanged"
        case "extension":
            return f"  the numbers now need sqrt({shortened(step['radicand'])})"
        case "factor":
            return f"  qubit{'s' * (len(step['qubits']) > 1)} {listing(step['qubits'])}: {ket_text(step['amplitudes'])}"
    return f"Verdict: {step['status']}"
