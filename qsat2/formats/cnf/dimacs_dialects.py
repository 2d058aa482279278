"""What other tools have added to DIMACS. Read as plain clauses, each would answer another question."""

from __future__ import annotations

import re
from collections.abc import Iterator

from qsat2.errors import InputError, excerpt

WEIGHTED = "weighted CNF, for MaxSAT", "qsat2 takes plain clauses, without weights"
_XOR = "an XOR constraint", "write 'x1 2 0' as the two clauses '1 2 0' and '-1 -2 0'"
_CARDINALITY = "a cardinality or pseudo-Boolean constraint", "qsat2 takes plain clauses only"
_GRAPH = "a DIMACS graph", "'qsat2 generate --graph' takes a list of its edges, with qubits numbered from 0"
_COUNTER = "qsat2 counts all models alike: remove such lines to have that count"

# For the start of a line: what it is, and what to do.
_DIALECTS = {
    r"p\s*wcnf\b|h\s+-?[0-9]": WEIGHTED,
    r"p\s*xnf\b|x\s*-?[0-9]": _XOR,
    r"p\s*(?:cnf\+|knf\b)|[kb]\s+-?[0-9]|\*\s*#variable|.*[<>]=": _CARDINALITY,
    r"p\s*(?:edges?|col)\b": _GRAPH,
    r"p\s*inccnf\b": ("incremental CNF", "write the assumptions as clauses of one literal, under 'p cnf'"),
    r"p\s*gcnf\b|\{[0-9]+\}": ("CNF with groups of clauses", "remove the groups' numbers"),
    r"[aedr]\s+-?[0-9]": ("a quantifier, as in QDIMACS", "qsat2 does not decide quantified formulas"),
    r"w\s+-?[0-9]": ("a weight for a model counter", _COUNTER),
    r"p\s*pcnf\b|vp\s+[0-9]": ("a projection for a model counter", _COUNTER),
    r"s\s+(?:(?:UN)?SATISFIABLE|UNKNOWN)|v\s+-?[0-9]": (
        "a solver's answer",
        "give the formula itself; 'qsat2 verify' takes an answer as JSON",
    ),
}


def dialect_error(what: str, advice: str) -> InputError:
    return InputError(f"this is {what}: {advice}")


def refuse_dialect(line: str) -> None:
    """For a line that is not plain DIMACS."""
    for pattern, dialect in _DIALECTS.items():
        if re.match(pattern, line, re.IGNORECASE):
            raise dialect_error(*dialect)


_DIRECTIVE = re.compile(
    rb"c(?:[ \t]+(?:p[ \t]+show|ind)|r)(?P<shown>(?:[ \t]+[0-9]+)+)[ \t]*(?:$|[c#])"
    rb"|c[ \t]+(?:p[ \t]+weight|w)[ \t]+-?[0-9]+[ \t]+(?P<weight>[^\n]+)"
    rb"|c[ \t]+weights[ \t]+(?P<weights>[.0-9][^\n]*)"
    rb"|c[ \t]+must[ \t]+multiply[ \t]+by[ \t]+(?P<multiplier>[^\n]+)",
    re.IGNORECASE | re.MULTILINE,
)
_ONE = re.compile(rb"(?:1(?:\.0*)?(?:/1)?|2\*\*0)(?:\s+0)?\s*")
_REQUESTS = {
    "shown": "a count projected on the variables that it shows",
    "weight": "a count with weights",
    "weights": "a count with weights",
    "multiplier": "a multiplier",
}


def count_warnings(data: bytes, name: str, variables: int) -> Iterator[str]:
    """A message for each kind of comment that would make a model counter give another number than `count` does."""
    # Comments are nearly always at the top, and the clauses below them need no search.
    end = data.find(b"\n", max(data.rfind(b"c"), data.rfind(b"C"), 0))
    firsts: dict[str, re.Match[bytes]] = {}
    shown: set[bytes] = set()
    for match in _DIRECTIVE.finditer(data, 0, len(data) if end < 0 else end):
        group = str(match.lastgroup)
        starts_line = not data[data.rfind(b"\n", 0, match.start()) + 1 : match.start()].strip()
        if starts_line and (group == "shown" or not _ONE.fullmatch(match[group])):
            firsts.setdefault(_REQUESTS[group], match)
            shown.update((match["shown"] or b"").split())
    if len(shown) >= variables and all(b"%d" % variable in shown for variable in range(1, variables + 1)):
        firsts.pop(_REQUESTS["shown"], None)
    for request, match in firsts.items():
        line = data.count(b"\n", 0, match.start()) + 1
        yield (
            f"{name}:{line}: {excerpt(match[0].decode().strip(), 40)} asks for {request}, which is not applied: "
            "this is the plain number of models, over all variables"
        )
