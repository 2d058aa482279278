"""From the text of all a state's amplitudes to field elements: in bulk where that can be done, else singly."""

from __future__ import annotations

import numpy as np

from qsat2.checking.amplitudes import AmplitudeReader, fault
from qsat2.checking.plain_amplitudes import PlainReader
from qsat2.errors import InputError, VerificationError
from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.field import SMALL_BITS, Vector
from qsat2.graphs.buffers import Bools, Complexes, Indices
from qsat2.instances.embedding import Embedding
from qsat2.results.factor import Amplitudes
from qsat2.results.listing import Listing

_BLOCK = 2**13
# Fewer states than this are read singly, and so are amplitudes with more characters.
_FEWEST, _LONGEST = 16, 2**10


class FactorVectors:
    """A nonzero multiple of each of a listing's amplitudes, once they are known to have unit norm.

    Those of a pair, and the *wide* ones that do not fit the input field's narrowest arrays, are in `singly`. The others
    are at their `rows` of `columns`.
    """

    def __init__(self, embedding: Embedding, closure: Arithmetic, listing: Listing) -> None:
        self._f = f = embedding.field
        self._closure, self._listing = closure, listing
        count, plain = len(listing.floats) + listing.other_count, len(listing.floats)
        self.rows = np.zeros(count, np.int64)
        self.is_pair, self.is_wide = np.zeros(count, bool), np.zeros(count, bool)
        self.singly: dict[int, Vector] = {}
        self._reader = AmplitudeReader(closure)
        self._parts = [f.arrays.to_columns([(f.one, f.zero)], 2)]
        self._size = 1
        in_bulk = count >= _FEWEST and (f.works_in_bulk if f.exact else embedding.name == "complex")
        self._plain_reader = PlainReader(f, listing.roots) if in_bulk else None

        for start in range(0, plain, _BLOCK):
            stop = min(start + _BLOCK, plain)
            self._read(np.arange(start, stop), list(listing.texts[2 * start : 2 * stop]), listing.floats[start:stop])
        for start in range(plain, count, _BLOCK):
            self._read_others(range(start, min(start + _BLOCK, count)))
        self.columns: Vector = tuple(map(np.concatenate, zip(*self._parts, strict=True)))

    def _read_others(self, numbers: range) -> None:
        short: dict[int, Amplitudes] = {}
        narrow: dict[int, Vector] = {}
        for number in numbers:
            amplitudes = self._listing.amplitudes(number)
            if len(amplitudes.texts) == len(amplitudes.floats) == 2 and max(map(len, amplitudes.texts)) <= _LONGEST:
                short[number] = amplitudes
            else:
                narrow |= self._read_singly(number, amplitudes)
        self._append_vectors(narrow)
        texts = [text for amplitudes in short.values() for text in amplitudes.texts]
        floats = np.array([amplitudes.floats for amplitudes in short.values()], complex).reshape(-1, 2)
        self._read(np.array(list(short), np.int64), texts, floats)

    def _read(self, numbers: Indices, texts: list[str], floats: Complexes) -> None:
        if self._plain_reader is not None and len(numbers):
            accepted, columns = self._plain_reader.read(texts, floats)
            if self._is_narrow(columns):
                self._append(numbers[accepted], columns)
        narrow: dict[int, Vector] = {}
        for index in np.flatnonzero(self.rows[numbers] == 0).tolist():
            amplitudes = Amplitudes(texts[2 * index : 2 * index + 2], floats[index].tolist(), self._listing.roots)
            narrow |= self._read_singly(int(numbers[index]), amplitudes)
        self._append_vectors(narrow)

    def _read_singly(self, number: int, amplitudes: Amplitudes) -> dict[int, Vector]:
        """Returns the vector under its number if it belongs in `columns`."""
        f = self._f
        try:
            vector = self._reader.vector(amplitudes)
        except (InputError, VerificationError) as error:
            raise fault(self._listing.factor(int(np.argmax(self._listing.numbers == number))).qubits, error) from None
        wide = self._closure is not f and not all(map(self._closure.is_base, vector))
        if f.exact and not wide and not (wide := max(map(f.bits, vector)) > SMALL_BITS):
            vector = f.rescale(vector)
        wide = wide or not self._is_narrow((f.arrays.pack(list(vector)),) * 2)
        self.is_wide[number], self.is_pair[number] = wide, len(vector) == 4
        if not wide and len(vector) == 2:
            return {number: vector}
        self.singly[number] = vector
        return {}

    def _is_narrow(self, columns: Vector) -> bool:
        return all(column.dtype == self._parts[0][0].dtype for column in columns)

    def _append_vectors(self, vectors: dict[int, Vector]) -> None:
        if vectors:
            self._append(np.array(list(vectors)), self._f.arrays.to_columns(list(vectors.values()), 2))

    def _append(self, numbers: Indices, columns: Vector) -> None:
        self.rows[numbers] = self._size + np.arange(len(numbers))
        self._size += len(numbers)
        self._parts.append(columns)

    def unpacked(self, chosen: Bools) -> list[Vector]:
        packed = iter(self._f.arrays.to_vectors(tuple(c[self.rows[chosen & ~self.is_wide]] for c in self.columns)))
        return [self.singly.get(number) or next(packed) for number in np.flatnonzero(chosen).tolist()]
