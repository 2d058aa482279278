"""Products in an algebra over the integers, from its structure constants: in machine words, or unbounded.

An element is its `degree` coordinates in a basis whose first member is 1. A result in words is bounded before it is
computed, and is refused if it could reach 2^62. The unbounded methods take lists of integers, and do the same work.

A common factor of a vector may be irrational, and then no greatest common divisor finds it. So the vector is
multiplied by the adjugate of its first nonzero entry, which makes that entry rational and the common factor with it.
The adjugate comes from traces alone, by the Faddeev-LeVerrier recurrence. Its length is nearly the degree times that of
the entry, so it may overflow though the result is short. Then the quotient of a state's two entries is found in
doubles, its denominator by continued fractions, and that guess is checked exactly.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

# The arrays in the .pxd file have room for these.
MOST_DEGREE, MOST_TERMS, MOST_WORDS = 16, 600, 64
_WORD = 4611686018427387904
# A little less, since bounds are worked out in doubles.
_SAFE = 4.6e18
_HUGE = 1e300
# Doubles show a denominator up to the first, and a fraction is taken to fit within the second.
_LARGEST_DENOMINATOR, _FITS = 2.0**26, 2.0**-44
# From here on, `long_product` repays its change of basis.
_LONG_BITS = 4096


class MultiplicationTable:
    """Each term (i, j, k, weight) adds weight times basis element k to the product of elements i and j.

    Unless it `is_field`, there may be divisors of zero.
    """

    def __init__(self, degree: int, terms: list[tuple[int, int, int, int]], is_field: bool = False) -> None:
        if degree > MOST_DEGREE or len(terms) > MOST_TERMS or any(abs(term[3]) >> 52 for term in terms):
            raise OverflowError("the table does not fit its arrays")
        self.degree, self._count, self._is_field = degree, len(terms), is_field
        # The owner may know a way with fewer multiplications than the square of the degree.
        self.long_product: Callable[[Sequence[int], Sequence[int]], list[int]] | None = None
        self._left = [0] * 600
        self._right = [0] * 600
        self._target = [0] * 600
        self._weight = [0] * 600
        self._traces = [0] * 16
        growth = [1] + [0] * degree
        for index, (i, j, k, weight) in enumerate(sorted(terms)):
            self._left[index], self._right[index], self._target[index], self._weight[index] = i, j, k, weight
            growth[k + 1] += abs(weight)
            if j == k:
                self._traces[i] += weight
        self._growth = float(max(growth))
        self._trace_growth = 1.0
        for place in range(degree):
            self._trace_growth += float(abs(self._traces[place]))

    def bits(self, x: list[int], at: int) -> int:
        return _bit_length(_height(x, at, self.degree))

    def product(self, x: list[int], at: int, y: list[int], out: list[int], to: int) -> bool:
        """The element in `x` from `at` on, times `y`, goes to `out` from `to` on. False if it might not fit."""
        degree = self.degree
        if float(_height(x, at, degree)) * float(_height(y, 0, degree)) * self._growth >= _SAFE:
            return False
        for k in range(degree):
            out[to + k] = 0
        for term in range(self._count):
            out[to + self._target[term]] += x[at + self._left[term]] * y[self._right[term]] * self._weight[term]
        return True

    def unbounded_product(self, x: Sequence[int], y: Sequence[int]) -> list[int]:
        if self.long_product is not None and min(max(map(abs, x)), max(map(abs, y))).bit_length() > _LONG_BITS:
            return self.long_product(x, y)
        out, i, j, both = [0] * self.degree, -1, -1, 0
        for term in range(self._count):
            if self._left[term] != i or self._right[term] != j:
                i, j = self._left[term], self._right[term]
                both = x[i] * y[j]
            if both:
                k, weight = self._target[term], self._weight[term]
                if weight == -1:
                    out[k] -= both
                else:
                    out[k] += both if weight == 1 else both * weight
        return out

    def _adjugate(self, x: list[int], at: int, out: list[int]) -> bool:
        power = [0] * 16
        for k in range(self.degree):
            power[k] = x[at + k]
        for step in range(1, self.degree):
            if step > 1 and not self.product(x, at, out, power, 0):
                return False
            if float(_height(power, 0, self.degree)) * self._trace_growth >= _SAFE:
                return False
            trace = 0
            for k in range(self.degree):
                trace += self._traces[k] * power[k]
                out[k] = power[k]
            # These are the coefficients of the characteristic polynomial, so the division is exact.
            out[0] -= trace // step if step > 1 else trace
        return True

    def unbounded_adjugate(self, x: Sequence[int]) -> list[int]:
        """What `x` is multiplied by to give plus or minus its norm."""
        out = list(x) if self.degree > 1 else [1]
        for step in range(1, self.degree):
            if step > 1:
                out = self.unbounded_product(x, out)
            trace = 0
            for k in range(self.degree):
                if self._traces[k]:
                    trace += self._traces[k] * out[k]
            out[0] -= trace // step
        return out

    def rescale(self, vector: list[int], length: int, divide: bool) -> bool:
        """Remove the common factor of the elements in `length` words: with `divide` an irrational one too, unless
        that adds more than a bit. False if words did not suffice for that, and the rational factor alone is gone.
        """
        degree = self.degree
        lead = self._without_content(vector, length)
        if lead < 0 or not divide or not _height(vector, lead + 1, degree - 1):
            return True
        divided = [0] * 64
        if not self._times_adjugate(vector, lead, length, divided) and not (
            self._is_field and lead == 0 and length == 2 * degree and self._guess_quotient(vector, divided)
        ):
            return False
        # Only outside a field can the norm be zero.
        if divided[lead]:
            self._without_content(divided, length)
            if _bit_length(_height(divided, 0, length)) <= _bit_length(_height(vector, 0, length)) + 1:
                for k in range(length):
                    vector[k] = divided[k]
        return True

    def _times_adjugate(self, vector: list[int], lead: int, length: int, out: list[int]) -> bool:
        adjugate, at = [0] * 16, lead
        if not self._adjugate(vector, lead, adjugate):
            return False
        while at < length:
            if not self.product(vector, at, adjugate, out, at):
                return False
            at += self.degree
        return True

    def _guess_quotient(self, state: list[int], out: list[int]) -> bool:
        """For a state (x, y), a positive integer n and the element n y / x, if doubles suffice to find them."""
        degree, quotient, whole, image = self.degree, [0.0] * 16, [0] * 16, [0] * 16
        size = self._rounded_quotient(state, quotient)
        if not size < _LARGEST_DENOMINATOR:
            return False
        below = 1.0
        for k in range(degree):
            below *= _denominator(abs(quotient[k]) * below, (size + 1) * below * _FITS)
            if below > _LARGEST_DENOMINATOR:
                return False
        for k in range(degree):
            whole[k] = int(quotient[k] * below + (0.5 if quotient[k] > 0 else -0.5))
        if float(_height(state, degree, degree)) * below >= _SAFE or not self.product(state, 0, whole, image, 0):
            return False
        multiple = int(below)
        for k in range(degree):
            if image[k] != state[degree + k] * multiple:
                return False
            out[k], out[degree + k] = 0, whole[k]
        out[0] = multiple
        return True

    def _rounded_quotient(self, state: list[int], out: list[float]) -> float:
        """Of its second entry by its first. Returns the largest coordinate, which may be anything."""
        degree, x, y, adjugate, power = self.degree, [0.0] * 16, [0.0] * 16, [0.0] * 16, [0.0] * 16
        for k in range(degree):
            x[k] = power[k] = float(state[k])
            y[k] = float(state[degree + k])
        for step in range(1, degree):
            trace = 0.0
            for k in range(degree):
                trace += float(self._traces[k]) * power[k]
                adjugate[k] = power[k]
            adjugate[0] -= trace / step
            self._rounded_product(x, adjugate, power)
        if not 0 < abs(power[0]) < _HUGE:
            return _HUGE
        self._rounded_product(y, adjugate, out)
        size = 0.0
        for k in range(degree):
            out[k] /= power[0]
            size = max(size, abs(out[k]) if abs(out[k]) < _HUGE else _HUGE)
        return size

    def _rounded_product(self, x: list[float], y: list[float], out: list[float]) -> None:
        for k in range(self.degree):
            out[k] = 0.0
        for term in range(self._count):
            out[self._target[term]] += x[self._left[term]] * y[self._right[term]] * float(self._weight[term])

    def _without_content(self, vector: list[int], length: int) -> int:
        """Where the first nonzero element starts, or -1. Its last nonzero coordinate becomes positive."""
        divisor = 0
        for k in range(length):
            divisor = _gcd(abs(vector[k]), divisor)
            if divisor == 1:
                break
        if not divisor:
            return -1
        lead = 0
        while not _height(vector, lead, self.degree):
            lead += self.degree
        last = lead + self.degree - 1
        while not vector[last]:
            last -= 1
        sign = -1 if vector[last] < 0 else 1
        for k in range(length):
            vector[k] = sign * (vector[k] // divisor if divisor > 1 and vector[k] else vector[k])
        return lead

    def multiply_all(self, a: memoryview, b: memoryview, out: memoryview) -> bool:
        """Each buffer holds one element after another. False if a product might not fit."""
        x, y, z, degree = [0] * 16, [0] * 16, [0] * 16, self.degree
        for row in range(len(a) // degree):
            for k in range(degree):
                x[k], y[k] = a[row * degree + k], b[row * degree + k]
            if not self.product(x, 0, y, z, 0):
                return False
            for k in range(degree):
                out[row * degree + k] = z[k]
        return True

    def rescale_all(self, columns: memoryview, width: int, divide: bool) -> list[int]:
        """In place, for `width` columns one after another. Returns the rows for which `rescale` gave False."""
        vector, degree, stride, unfinished = [0] * 64, self.degree, len(columns) // width, []
        for row in range(stride // degree):
            for column in range(width):
                for k in range(degree):
                    vector[column * degree + k] = columns[column * stride + row * degree + k]
            if not self.rescale(vector, width * degree, divide):
                unfinished.append(row)
            for column in range(width):
                for k in range(degree):
                    columns[column * stride + row * degree + k] = vector[column * degree + k]
        return unfinished


def add_all(a: memoryview, b: memoryview, sign: int, out: memoryview) -> bool:
    """`a + sign * b`. False if that reaches 2^62."""
    sizes = 0
    for k in range(len(a)):
        total = a[k] + sign * b[k]
        out[k] = total
        sizes |= abs(total)
    return sizes < _WORD


def combine_all(weights: memoryview, images: memoryview, out: memoryview) -> None:
    """The matrix product, which the caller has bounded."""
    for row in range(weights.shape[0]):  # type: ignore[index]
        for k in range(images.shape[1]):  # type: ignore[index]
            total = 0
            for j in range(images.shape[0]):  # type: ignore[index]
                total += weights[row, j] * images[j, k]
            out[row, k] = total


def measure_all(words: memoryview, degree: int, out: memoryview) -> None:
    """The bits of each element's largest coordinate."""
    for row in range(len(out)):
        sizes = 0
        for k in range(degree):
            sizes |= abs(words[row * degree + k])
        out[row] = _bit_length(sizes)


def _denominator(value: float, error: float) -> float:
    """That of the first convergent within `error` of a value from 0 to 2^52, or else one that is too large."""
    earlier, below, above, rest = 0.0, 1.0, 1.0, value - float(_floor(value))
    # This is Euclid's algorithm, and `rest` is how far `below` times the value is from a whole number.
    while rest > error * below and below <= _LARGEST_DENOMINATOR:
        times = float(_floor(above / rest))
        earlier, below, above, rest = below, earlier + times * below, rest, above - times * rest
    return below


def _floor(value: float) -> int:
    return int(value)


def _gcd(a: int, b: int) -> int:
    """Euclid's. Many processors divide half words several times as fast."""
    while b and (a | b) >> 31:
        a, b = b, a % b
    if not b:
        return a
    short_a, short_b = a, b
    while short_b:
        short_a, short_b = short_b, short_a % short_b
    return short_a


def _height(words: list[int], start: int, count: int) -> int:
    largest = 0
    for k in range(start, start + count):
        largest = max(largest, abs(words[k]))
    return largest


def _bit_length(size: int) -> int:
    bits, shift = 0, 32
    while shift:
        moved = shift * (size >> shift != 0)
        bits, size, shift = bits + moved, size >> moved, shift >> 1
    return bits + size
