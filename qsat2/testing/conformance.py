"""The laws that qsat2 relies on. Each failure begins with the name of the law."""

from __future__ import annotations

import cmath
import math
from collections.abc import Collection, Iterator
from fractions import Fraction
from itertools import product
from typing import Any

from gmpy2 import mpq

import qsat2
from qsat2.evaluation.evaluate import Evaluator
from qsat2.evaluation.exact import approximate_entry
from qsat2.field import BackendLike
from qsat2.numbers.notation.parser import parse_entry
from qsat2.testing import array_laws
from qsat2.testing.known_answers import KNOWN
from qsat2.testing.specimens import ROOT, Specimen, require, specimens

CAPABILITIES = (
    *("neg", "sqrt", "exact_sqrt", "from_root", "key", "bits", "rescale", "magnitude"),
    *("residue", "short_relation", "arrays"),
)


class BackendConformance:
    """Set `backend` to a name or an object. Optional members of its field are tested if they are there.

    List them in `capabilities` too, and a misspelt one fails instead of being passed over.
    """

    backend: BackendLike
    capabilities: Collection[str] = ()

    def _specimens(self, capability: str | None = None) -> Iterator[Specimen]:
        found = [b for b in specimens(self.backend) if capability is None or getattr(b.field, capability, None)]
        if not found:
            import pytest

            pytest.skip(f"the field has no {capability}")
        return iter(found)

    def test_declared_capabilities(self) -> None:
        for specimen, name in product(self._specimens(), self.capabilities):
            require(name in CAPABILITIES, "capabilities", f"{name!r} is not one of {', '.join(CAPABILITIES)}")
            require(getattr(specimen.field, name, None), "capabilities", f"the field lacks {name}")

    def test_arithmetic_is_that_of_complex_numbers(self) -> None:
        for specimen in self._specimens():
            f = specimen.f
            for (s, a, x), (t, b, y) in product(specimen.samples, repeat=2):
                specimen.expect(f.add(a, b), x + y, "addition", f"add({s}, {t})")
                specimen.expect(f.sub(a, b), x - y, "subtraction", f"sub({s}, {t})")
                specimen.expect(f.mul(a, b), x * y, "multiplication", f"mul({s}, {t})")
                if y:
                    specimen.expect(f.div(a, b), x / y, "division", f"div({s}, {t})")
                specimen.expect(f.neg(a), -x, "negation", f"neg({s})")
                specimen.expect(a, x, "elements never change", f"{s}, after use,")

    def test_field_laws(self) -> None:
        for specimen in self._specimens():
            add, mul, f = specimen.f.add, specimen.f.mul, specimen.f
            for (s, a, _), (t, b, y), (u, c, _) in product(specimen.samples, repeat=3):
                what = f"a = {s}, b = {t}, c = {u}"
                specimen.expect_equal(mul(a, b), mul(b, a), "commutativity", what)
                specimen.expect_equal(add(add(a, b), c), add(a, add(b, c)), "associativity of addition", what)
                specimen.expect_equal(mul(mul(a, b), c), mul(a, mul(b, c)), "associativity of multiplication", what)
                specimen.expect_equal(mul(a, add(b, c)), add(mul(a, b), mul(a, c)), "distributivity", what)
                if y:
                    specimen.expect_equal(mul(f.div(a, b), b), a, "division undoes multiplication", what)

    def test_zero_test(self) -> None:
        for specimen in self._specimens():
            f = specimen.f
            for text, a, value in specimen.samples:
                require(f.is_zero(a) == (value == 0), "zero test", f"is_zero({text}) is wrong")
                nudge = Fraction(1, 10**400) if f.exact else 2 * Fraction(f.tolerance)
                moved = f.sub(f.add(a, specimen.rational(nudge)), a)
                require(not f.is_zero(moved), "zero test", f"({text} + a tiny number) - ({text}) was called zero")
            if not f.exact:
                require(
                    f.is_zero(specimen.rational(Fraction(f.tolerance) / 2)), "zero test", "the tolerance is not used"
                )

    def test_conjugation(self) -> None:
        for specimen in self._specimens():
            f = specimen.f
            for (s, a, x), (t, b, _) in product(specimen.samples, repeat=2):
                specimen.expect(f.conj(a), x.conjugate(), "conjugation", f"conj({s})")
                specimen.expect_equal(f.conj(f.mul(a, b)), f.mul(f.conj(a), f.conj(b)), "conjugation", f"{s} times {t}")

    def test_square_roots(self) -> None:
        """A field without `sqrt` is tested under the tower that qsat2 puts on it."""
        for specimen in self._specimens():
            f: Any = specimen.closure
            for text, a, value in specimen.samples:
                root = f.sqrt(a)
                specimen.expect_equal(f.mul(root, root), a, "a root squares to its radicand", f"sqrt({text})")
                specimen.expect(root, cmath.sqrt(value), "principal branch of the root", f"sqrt({text})")
                mirrored = cmath.sqrt(value).conjugate()
                specimen.expect(f.conj(root), mirrored, "conjugation of a root", f"conj(sqrt({text}))")

    def test_redundant_square_roots(self) -> None:
        for specimen in self._specimens():
            f: Any = specimen.closure
            two, three, six = (f.sqrt(specimen.rational(n)) for n in (2, 3, 6))
            law = "zero test with a redundant root"
            specimen.expect_equal(f.mul(two, three), six, law, "sqrt(2) sqrt(3) and sqrt(6)")
            for text, a, value in specimen.samples:
                b, y = f.add(a, two), value + 2**0.5
                root, same = f.sqrt(f.mul(b, b)), b if y.real > 0 else f.neg(b)
                what = f"b = {text} + sqrt(2) and sqrt(b^2)"
                specimen.expect_equal(root, same, law, what)
                require(not f.is_zero(f.add(root, same)), law, f"the sum was called zero for {what}")
                specimen.expect(f.div(root, f.add(root, same)), 0.5, "division by a redundant root", what)

    def test_approximation(self) -> None:
        for specimen in self._specimens():
            f = specimen.f
            bits = 200 if f.exact else -math.frexp(f.epsilon)[1] - 1
            real, imaginary = specimen.field.approximate(f.div(f.one, specimen.rational(3)), bits)
            error = abs(3 * mpq(real) - 1) + abs(mpq(imaginary))
            require(error <= mpq(2, 2**bits), "accuracy of approximate", f"1/3 is not right to {bits} bits")
            for text, a, _ in specimen.samples if f.exact else ():
                if text == "sqrt(2)":
                    below = Fraction(math.isqrt(2 * 4**300), 2**300)
                    gap = float(specimen.field.approximate(f.sub(a, specimen.rational(below)), 40)[0])
                    holds = math.isclose(gap, (2 - below**2) / (2 * below), rel_tol=1e-9)
                    require(holds, "accuracy of approximate", "the error must be relative, even after cancellation")

    def test_text(self) -> None:
        for specimen in self._specimens():
            roots = {root.name: root for root in (ROOT, *getattr(specimen.field, "named_roots", ()))}
            f = specimen.f
            for text, a, value in specimen.samples:
                written = f.to_text(f.conj(a))
                try:
                    entry, decimal = parse_entry(written, roots)
                except qsat2.InputError as error:
                    raise AssertionError(f"text: to_text(conj({text})) is not in the grammar: {error}") from None
                found = complex(*map(float, approximate_entry(entry, 60)))
                right = cmath.isclose(found, value.conjugate(), abs_tol=1e-14) and not (decimal and f.exact)
                require(right, "text", f"to_text(conj({text})) gave {written!r}")
            if f.exact:
                large = specimen.rational(Fraction(10**5000 + 1, 3))
                try:
                    specimen.expect_equal(
                        Evaluator(f)(parse_entry(f.to_text(large), {})[0]), large, "text", "5,000 digits"
                    )
                except (ValueError, qsat2.PluginError) as error:
                    raise AssertionError(f"text: convert large integers through gmpy2: {error}") from None

    def test_exact_sqrt(self) -> None:
        for specimen in self._specimens("exact_sqrt"):
            for text, a, value in specimen.samples:
                for radicand, expected in ((a, value), (specimen.f.mul(a, a), value**2 + 0j)):
                    if (root := specimen.field.exact_sqrt(radicand)) is not None:
                        specimen.expect(
                            root, cmath.sqrt(expected), "principal branch of the root", f"exact_sqrt near {text}"
                        )

    def test_key(self) -> None:
        for specimen in self._specimens("key"):
            seen: dict[Any, Any] = {}
            for (s, a, _), (t, b, _) in product(specimen.samples, repeat=2):
                for element in (specimen.f.add(a, b), specimen.f.mul(a, b)):
                    other = seen.setdefault(specimen.field.key(element), element)
                    specimen.expect_equal(element, other, "equal keys mean equal elements", f"a key from {s} and {t}")

    def test_bits(self) -> None:
        for specimen in self._specimens("bits"):
            small, large = (specimen.field.bits(specimen.rational(n)) for n in (3, 3**100))
            require(0 <= small <= large and (large > 100 or not specimen.f.exact), "bits", f"3^100 has {large} bits")

    def test_magnitude(self) -> None:
        for specimen in self._specimens("magnitude"):
            for text, a, value in specimen.samples:
                require(math.isclose(specimen.field.magnitude(a), abs(value)), "magnitude", f"it is wrong for {text}")

    def test_rescale(self) -> None:
        for specimen in self._specimens("rescale"):
            f = specimen.f
            for ((s, a, x), (t, b, y)), scale in product(
                product(specimen.samples, repeat=2), (Fraction(6), Fraction(1, 10**200))
            ):
                c, d = specimen.field.rescale((f.mul(a, specimen.rational(scale)), f.mul(b, specimen.rational(scale))))
                what = f"({s}, {t})"
                specimen.expect_equal(f.mul(a, d), f.mul(b, c), "rescale keeps the direction", what)
                require(
                    (f.is_zero(c) and f.is_zero(d)) == (x == y == 0), "rescale keeps the direction", f"{what} vanished"
                )
                if not f.exact and (x or y):
                    specimen.expect(c, x / math.hypot(abs(x), abs(y)), "rescale gives unit norm", what)

    def test_residue(self) -> None:
        for specimen in self._specimens("residue"):
            residue, prime = specimen.field.residue, specimen.field.prime
            for (s, a, _), (t, b, _) in product(specimen.samples, repeat=2):
                x, y, total, times = map(residue, (a, b, specimen.f.add(a, b), specimen.f.mul(a, b)))
                if None not in (x, y, total, times):
                    holds = (x + y - total) % prime == (x * y - times) % prime == 0
                    require(holds, "residue is a homomorphism", f"it fails for {s} and {t}")

    def test_short_relation(self) -> None:
        for specimen in self._specimens("short_relation"):
            f, law = specimen.f, "short_relation gives a relation"
            for (s, a, _), (t, b, _) in product(specimen.samples, repeat=2):
                if (found := specimen.field.short_relation((a, b, f.add(a, b), f.one))) is not None:
                    require(len(found) == 4 and not all(map(f.is_zero, found)), law, f"it is empty for {s} and {t}")
                    total = f.add(f.mul(f.add(found[0], found[2]), a), f.mul(f.add(found[1], found[2]), b))
                    specimen.expect_equal(total, f.neg(found[3]), law, f"{s} and {t}")

    def test_arrays(self) -> None:
        for specimen in self._specimens("arrays"):
            array_laws.check_operations(specimen)
            array_laws.check_sizes(specimen)
            array_laws.check_conversions(specimen)
        array_laws.check_wide_solves(self.backend)

    def test_is_base(self) -> None:
        """For whichever plugin supplies square roots to a field that has none."""
        for specimen in self._specimens():
            f, closure = specimen.f, specimen.closure
            for text, a, _ in specimen.samples:
                if closure.sqrt and closure.is_base(root := closure.sqrt(a)) and closure is not f:
                    specimen.expect_equal(f.mul(root, root), a, "is_base", f"sqrt({text}) in the field beneath")

    def test_whole_solves(self) -> None:
        law = "whole solves"
        for (name, text, dimension), algorithm in product(KNOWN, ("solveq", "bravyi")):
            instance = qsat2.parse(text)
            try:
                result = qsat2.solve(instance, self.backend, algorithm)
                expected = "sat" if dimension else "unsat"
                require(result.status == expected, law, f"{name} is {expected}, but {algorithm} said {result.status}")
                qsat2.verify(instance, qsat2.Result.from_json(result.to_json()))
                require(qsat2.count(instance, self.backend) == dimension, law, f"{name} has dimension {dimension}")
            except qsat2.BackendError:
                continue
            except qsat2.Qsat2Error as error:
                raise AssertionError(f"{law}: {name}: {error}") from None
