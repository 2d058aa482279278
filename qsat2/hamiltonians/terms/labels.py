"""What the owner of a model calls its qubits."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from typing import TypeAlias, TypeGuard

import numpy as np

from qsat2.errors import InputError, counted, excerpt
from qsat2.instances.containers import is_unordered
from qsat2.instances.qubits import checked_size

# One for each qubit, in order. Qubits that have no names of their own have a range.
Labels: TypeAlias = range | tuple[Hashable, ...]

_INTEGERS = int, np.integer
_COMMENT = re.compile(r'^# qubit ([0-9]+) is ("(?:[^"\\\x00-\x1f]|\\["\\bfnrt]|\\u[0-9a-f]{4})*")[ \t]*$', re.MULTILINE)


def is_number(label: object) -> TypeGuard[int]:
    return isinstance(label, _INTEGERS) and not isinstance(label, bool) and bool(label >= 0)


def checked_labels(given: Iterable[Hashable]) -> Labels:
    """As they were given, if they are in an order and differ."""
    if isinstance(given, range) and given.start == 0 and given.step == 1:
        return range(checked_size(max(given.stop, 0)))
    if not isinstance(given, Iterable) or isinstance(given, Mapping | str) or is_unordered(given):
        raise InputError(f"the labels must be a sequence, not {type(given).__name__}")
    labels = tuple(given)
    try:
        distinct: Set[Hashable] = set(labels)
    except TypeError as error:
        raise InputError(f"a label must be hashable: {error}") from None
    if len(distinct) < len(labels):
        raise InputError(f"the label {excerpt(str(Counter(labels).most_common(1)[0][0]))} is repeated")
    return labels


def qubit_labels(labels: Labels) -> Labels:
    """If every label is an integer from 0 up, qubit q is label q. Otherwise the qubits follow the labels' order."""
    if isinstance(labels, range) or not all(map(is_number, labels)):
        return labels
    return range(checked_size(max(map(int, labels), default=-1) + 1))  # type: ignore[arg-type]


def label_comments(labels: Labels) -> Iterator[str]:
    """A line for each label that is a name. JSON's escapes keep any text on that one line."""
    texts = [] if isinstance(labels, range) else list(map(str, labels))
    for qubit, text in enumerate(texts if len(set(texts)) == len(texts) else map(repr, labels)):
        yield f"# qubit {qubit} is {json.dumps(text, ensure_ascii=not text.isprintable())}\n"


def labels_in(text: str, num_qubits: int) -> Labels:
    """The texts of `label_comments`, if a file has them all."""
    found = _COMMENT.findall(text) if "# qubit 0 is " in text else []
    labels = tuple(json.loads(label) for qubit, (number, label) in enumerate(found) if number == str(qubit))
    return labels if 0 < len(found) == len(set(labels)) == num_qubits else range(num_qubits)


def gap_notes(num_labels: int, num_qubits: int) -> tuple[str, ...]:
    """A qubit that the source does not have changes what is counted."""
    if num_labels == num_qubits:
        return ()
    free = counted(num_qubits - num_labels, "free spin")
    return (f"the source skips some numbers, which leaves {free}: each doubles the degeneracy",)
