"""A Hamiltonian as a file of Pauli strings. Floats get every digit, so that an exact backend reads the same."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from gmpy2 import mpq

from qsat2.field import Entry, Root
from qsat2.hamiltonians.terms.input_precision import precision_comment
from qsat2.hamiltonians.terms.labels import label_comments
from qsat2.hamiltonians.terms.pauli_terms import pauli_terms
from qsat2.hamiltonians.terms.term_store import Terms, TermStore
from qsat2.numbers import expression as ex
from qsat2.numbers.angles import turn_of
from qsat2.numbers.notation.printer import format_entry, format_root

_BLOCK = 2**14


def pauli_chunks(store: TermStore) -> Iterator[str]:
    terms = store.terms()
    yield f"qubits {terms.num_qubits}\n"
    if store.parameters:
        yield f"parameter {' '.join(store.parameters)}\n"
    yield from (f"field {format_root(root)}\n" for root in _named_roots(terms))
    yield precision_comment(terms.precision)
    yield "".join(label_comments(store.labels))

    @lru_cache(maxsize=1024)
    def written(value: Entry) -> str:
        text = format_entry(value, decimal=not terms.exact)
        return text if type(value) is mpq else f"({text})"

    lines = (
        f"{written(value)} [{' '.join(f'{letter}{qubit}' for qubit, letter in factors)}]\n"
        for factors, value in pauli_terms(terms)
    )
    has_decimal = False
    while block := "".join(islice(lines, _BLOCK)):
        has_decimal |= "." in block
        yield block
    if not (terms.exact or has_decimal):
        yield "0.0 []\n"


def _named_roots(terms: Terms) -> list[Root]:
    """Those that came in through SymPy or a line `field`. The grammar knows cosines by itself."""
    numbers = [number for batch in terms.batches for number in batch.couplings.numbers]
    entries = [terms.constant, *numbers, *(entry for matrix in terms.matrices for row in matrix for entry in row)]
    return [root for root in ex.generators(entries) if type(root) is Root and not turn_of(root)]
