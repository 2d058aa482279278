"""From the text of all a state's amplitudes to field elements: in bulk where that can be done, else singly."""

from __future__ import annotations

from itertools import chain

import numpy as np

from qsat2.checking.amplitudes import AmplitudeReader, fault
from qsat2.checking.plain_amplitudes import PlainReader
from qsat2.checking.quadratic_amplitudes import QuadraticReader
from qsat2.errors import InputError, VerificationError
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import SMALL_BITS, Vector
from qsat2.graphs.buffers import Bools, Complexes, Indices
from qsat2.instances.embedding import Embedding
from qsat2.results.factor import Amplitudes
from qsat2.results.listing import Listing

_BLOCK = 2**13
# Fewer states than this are read singly, and so are amplitudes with more characters.
_FEWEST, _LONGEST = 16, 2**12
# A state with a square root of its own, or with long integers, takes this many columns.
_QUADRATIC = 5


class FactorVectors:
    """A nonzero multiple of each of a listing's amplitudes, once they are known to have unit norm.

    The *narrow* ones fit the input field's narrowest arrays. They are at their `rows` of `columns`, or for a pair of
    `pair_columns`. Of the wide ones, those that are `quadratic` are at their `rows` of `quadratic_columns`.
    """

    def __init__(self, embedding: Embedding, closure: Arithmetic, listing: Listing) -> None:
        self._f = f = embedding.field
        self._closure, self._listing = closure, listing
        count = listing.others.stop
        self.rows = np.zeros(count, np.int64)
        self.is_pair, self.is_wide, self.is_quadratic = np.zeros((3, count), bool)
        self._wide: dict[int, Vector] = {}
        self._reader = AmplitudeReader(closure)
        # Each table begins with a row that belongs to no factor.
        firsts = {width: f.arrays.to_columns([(f.one, *[f.zero] * (width - 1))], width) for width in (2, 4, _QUADRATIC)}
        self._parts, self._sizes = {width: [first] for width, first in firsts.items()}, dict.fromkeys(firsts, 1)
        in_bulk = count >= _FEWEST and (f.works_in_bulk if f.exact else embedding.name == "complex")
        self._plain_reader = PlainReader(f, listing.roots) if in_bulk else None
        self._quadratic_reader = QuadraticReader(f, listing.roots) if in_bulk and f.exact else None

        for table in listing.tables:
            for start in range(0, len(table.floats), _BLOCK):
                texts, floats = table.rows(start, start + _BLOCK)
                self._read(table.first + start + np.arange(len(floats)), list(texts), floats)
        for start in listing.others[::_BLOCK]:
            self._read_others(range(start, min(start + _BLOCK, count)))
        self.columns, self.pair_columns, self.quadratic_columns = map(f.arrays.join_columns, self._parts.values())

    def _read_others(self, numbers: range) -> None:
        short: dict[int, dict[int, Amplitudes]] = {2: {}, 4: {}}
        narrow: dict[int, Vector] = {}
        for number in numbers:
            amplitudes = self._listing.amplitudes(number)
            texts = amplitudes.texts
            if len(texts) == len(amplitudes.floats) in short and max(map(len, texts)) <= _LONGEST:
                short[len(texts)][number] = amplitudes
            else:
                narrow |= self._read_singly(number, amplitudes)
        self._append_vectors(narrow)
        for alike in filter(None, short.values()):
            floats = np.array([amplitudes.floats for amplitudes in alike.values()], complex)
            self._read(np.array(list(alike)), list(chain.from_iterable(a.texts for a in alike.values())), floats)

    def _read(self, numbers: Indices, texts: list[str], floats: Complexes) -> None:
        width = floats.shape[1]
        if self._plain_reader is not None:
            accepted, columns = self._plain_reader.read(texts, floats)
            if self._is_narrow(columns):
                self._append(numbers[accepted], columns)
        left = np.flatnonzero(self.rows[numbers] == 0)
        if self._quadratic_reader is not None and width == 2 and len(left) >= _FEWEST:
            chosen = [text for index in left.tolist() for text in texts[2 * index : 2 * index + 2]]
            accepted, columns = self._quadratic_reader.read(chosen, floats[left])
            self._append(numbers[left[accepted]], columns)
            left = np.delete(left, accepted)
        narrow: dict[int, Vector] = {}
        for index in left.tolist():
            written = texts[width * index : width * (index + 1)]
            amplitudes = Amplitudes(written, floats[index].tolist(), self._listing.roots)
            narrow |= self._read_singly(int(numbers[index]), amplitudes)
        self._append_vectors(narrow)

    def _read_singly(self, number: int, amplitudes: Amplitudes) -> dict[int, Vector]:
        """Returns the vector under its number if it is narrow."""
        f = self._f
        try:
            vector = self._reader.vector(amplitudes)
        except (InputError, VerificationError) as error:
            raise fault(self._listing.factor(int(np.argmax(self._listing.numbers == number))).qubits, error) from None
        wide = self._closure is not f and not all(map(self._closure.is_base, vector))
        if f.exact and not wide and not (wide := max(map(f.bits, vector)) > SMALL_BITS):
            vector = f.rescale(vector)
        if not wide and self._is_narrow((f.arrays.pack(list(vector)),)):
            return {number: vector}
        self.is_wide[number], self.is_pair[number], self._wide[number] = True, len(vector) == 4, vector
        return {}

    def _is_narrow(self, columns: Vector) -> bool:
        return all(column.dtype == self._parts[2][0][0].dtype for column in columns)

    def _append_vectors(self, vectors: dict[int, Vector]) -> None:
        for width in set(map(len, vectors.values())):
            alike = {number: vector for number, vector in vectors.items() if len(vector) == width}
            self._append(np.array(list(alike)), self._f.arrays.to_columns(list(alike.values()), width))

    def _append(self, numbers: Indices, columns: Vector) -> None:
        width = len(columns)
        self.rows[numbers] = self._sizes[width] + np.arange(len(numbers))
        self.is_pair[numbers] = width == 4
        self.is_wide[numbers] = self.is_quadratic[numbers] = width == _QUADRATIC
        self._sizes[width] += len(numbers)
        self._parts[width].append(columns)

    def unpacked(self, chosen: Bools, width: int) -> list[Vector]:
        """The vectors in the closure, which must all have this width."""
        for number in np.flatnonzero(chosen & self.is_quadratic).tolist():
            self._wide[number] = self._reader.vector(self._listing.amplitudes(number))
        rows, columns = self.rows[chosen & ~self.is_wide], self.columns if width == 2 else self.pair_columns
        packed = iter(self._f.arrays.to_vectors(tuple(column[rows] for column in columns)))
        return [self._wide.get(number) or next(packed) for number in np.flatnonzero(chosen).tolist()]
