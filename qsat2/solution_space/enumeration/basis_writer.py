"""The states of a basis as text, as JSON Lines, or as DIMACS models, each written as soon as it is found."""

from __future__ import annotations

import json
from collections.abc import Hashable, Iterable, Iterator, Sequence

import numpy as np

from qsat2.display.ket_text import listing, qubit_names, rounded_texts
from qsat2.display.summary import state_lines
from qsat2.errors import InputError
from qsat2.formats.cnf.dimacs import model_literals
from qsat2.formats.result_json.result_writer import json_chunks
from qsat2.results.result import Result
from qsat2.results.state import State, backing_of
from qsat2.solution_space.enumeration.one_magnon import EntangledState, parts_of

States = Iterable[State | EntangledState]


def text_lines(states: States, only: Sequence[int] | None, labels: Sequence[Hashable] | None = None) -> Iterator[str]:
    for number, state in enumerate(states, 1):
        product, flips = parts_of(state)
        yield f"solution {number}:"
        yield from state_lines(product, only, _result_of(product).exact, labels)
        for flip in flips:
            order = np.argsort(flip.qubits)
            sizes = listing(rounded_texts(np.abs(flip.weights[order]).tolist()))
            names = listing(qubit_names(flip.qubits[order].tolist(), labels))
            yield f"  with one of qubits {names} flipped, in amplitudes of size {sizes}"


def json_lines(states: States, only: Sequence[int] | None, max_bytes: int | None) -> Iterator[str]:
    for state in states:
        product, flips = parts_of(state)
        line = "".join(json_chunks(_result_of(product), only, max_bytes)).replace("\n", "")
        if flips:
            listed = []
            for flip in flips:
                # The phase of a weight is tied to that of its qubit's amplitudes as they are written.
                written = np.array([product[qubit].to_numpy() for qubit in flip.qubits.tolist()])
                weights = flip.weights * (flip.rows.conj() * written).sum(axis=1) ** 2
                listed.append({"qubits": flip.qubits.tolist(), "approx": [[w.real, w.imag] for w in weights.tolist()]})
            line = f'{{"product": {line}, "flips": {json.dumps(listed)}}}'
        yield line


def model_lines(states: States, only: Sequence[int] | None, of_formula: bool) -> Iterator[str]:
    for state in states:
        if isinstance(state, EntangledState):
            raise InputError("a solution is entangled, which DIMACS cannot say: use --format json")
        literals = model_literals(state, only, of_formula)
        yield f"v{' %d' * len(literals)}" % tuple(literals)


def _result_of(state: State) -> Result:
    result = backing_of(state).as_result()
    assert result is not None
    return result
