"""The contracts between qsat2 and an arithmetic backend. docs/plugins.md has a worked example."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias, runtime_checkable

if TYPE_CHECKING:
    from numpy.typing import NDArray

Element: TypeAlias = Any
# An exact number of the input. Only `qsat2.numbers` looks inside one.
Entry: TypeAlias = Any
Vector: TypeAlias = tuple[Any, ...]

DEFAULT_TOLERANCE = 1e-9
# A vector with no more `bits` than this is worth rescaling at once, so that equal states are written alike.
SMALL_BITS = 256


@runtime_checkable
class Field(Protocol):
    """A subfield of the complex numbers that is closed under conjugation.

    qsat2 never looks inside an element, and never changes one. A field with `exact = False` also needs
    `sqrt`, `tolerance`, and `epsilon` (a bound on the relative error of one operation).

    Optional members, which qsat2 uses when they are there:

    `neg(a)`
        The negative.
    `sqrt(a)`
        The principal root of any element. Without it, qsat2 continues in a tower over the field.
    `exact_sqrt(a)`
        The principal root if the field finds it among its own elements, or None.
    `from_root(root)`
        The element for a `Root` of the input, or None.
    `from_parameter(parameter)`
        The element for one of the request's `parameters`. Without it, they must be given values first.
    `named_roots`
        Each `Root` that `to_text` may name, if they are not all in the input.
    `key(a)`
        A hashable value. Equal keys must mean equal elements.
    `bits(a)`
        The size of the element.
    `rescale(vector)`
        A nonzero multiple of a tuple of elements that is cheaper to work with. An approximate field
        must give unit norm, through a positive factor. The zero vector is returned as it is.
    `magnitude(a)`
        The absolute value as a float (approximate fields).
    `prime` and `residue(a)`
        A ring homomorphism to the integers modulo `prime`, giving None where it is undefined.
    `short_relation(vector)`
        Short elements, not all zero, whose products with these add up to zero, or None. It gives trees short states.
    `on_extension`
        An attribute of a field that adjoins roots itself. qsat2 sets it to None or to a callback for
        the text of each new radicand.
    `is_base(a)`
        For a field from the hook `qsat2_extend_field`: whether `a` is an element of the field beneath.
    `arrays`
        A `FieldArrays`.
    """

    @property
    def exact(self) -> bool:
        """Whether every operation, `is_zero` included, is free of rounding."""

    def from_rational(self, numerator: int, denominator: int, /) -> Element:
        """The element for a fraction. The denominator is positive."""

    def add(self, a: Element, b: Element, /) -> Element:
        """`a + b`."""

    def sub(self, a: Element, b: Element, /) -> Element:
        """`a - b`."""

    def mul(self, a: Element, b: Element, /) -> Element:
        """`a * b`."""

    def div(self, a: Element, b: Element, /) -> Element:
        """The quotient. `b` is not zero."""

    def conj(self, a: Element, /) -> Element:
        """The complex conjugate of `a`."""

    def is_zero(self, a: Element, /) -> bool:
        """Exactly zero, or in an approximate field `abs(a) <= tolerance`."""

    def approximate(self, a: Element, bits: int, /) -> tuple[Any, Any]:
        """Real and imaginary parts, together within `abs(a) / 2**bits` of the element.

        Each is an int, a float, a Fraction or a gmpy2 number.
        """

    def to_text(self, a: Element, /) -> str:
        """The element in the grammar of `.qsat` entries, which docs/entries.md gives.

        Results hold this text as it is, and `verify` reads it back, so an exact field must write no decimal point.
        Integers can have millions of digits, and Python's `str` refuses more than 4,300: go through `gmpy2.mpz`.
        A terminal shows short texts as they are spelt, except that "0" is left out of a ket and "1" and "-1" become
        signs. Longer ones are shown rounded. Jupyter and `to_sympy` parse the text, so there the spelling is lost.
        """


class FieldArrays(Protocol):
    """Elementwise operations on one-dimensional NumPy arrays of elements, of any dtype that suits.

    qsat2 slices, indexes and copies such arrays, and joins those of one dtype. Each operation must take any
    mixture of the dtypes that the others give. The speed comes from a dtype of fixed width, such as int64 or
    `V16`, for as long as the numbers fit it: qsat2 then keeps states in such arrays, and takes equal bytes for
    equal elements.

    Optional members:

    `neg(a)`, `magnitude(a)`, `bits(a)`, `rescale(columns)`
        The field's own, for each element. `bits` may be an estimate. `rescale` takes a tuple of arrays, and
        should give vectors that are parallel the same form, in the narrowest dtype that holds them.
    `propagate(matrices, sources, starts)`
        States that wait for each other, as two arrays, or None. State k is a nonzero multiple of matrix k (four
        arrays, by rows) times state `sources[k]` (int32), where the two arrays `starts` count as the first states.
        Give None before the numbers grow long.
    `from_numpy(values)`
        The elements for an int64 or complex128 array, or None.
    `from_coordinates(weights, basis)`
        For an int64 array of shape (m, d) and a list of d elements, the m sums of weight times element, or None.
    `to_coordinates(array)`
        The way back: such a pair (weights, basis) for the array, or None.
    `to_numpy(array)`
        The elements as complex128, each within a few roundings of its value.
    `to_text(array)`
        A list of the texts that the field's own `to_text` gives.
    """

    def pack(self, elements: list[Element], /) -> NDArray[Any]:
        """An array of the listed elements."""

    def unpack(self, array: NDArray[Any], /) -> list[Element]:
        """A list of the array's elements."""

    def add(self, a: NDArray[Any], b: NDArray[Any], /) -> NDArray[Any]:
        """`a + b`, for each element."""

    def sub(self, a: NDArray[Any], b: NDArray[Any], /) -> NDArray[Any]:
        """`a - b`, for each element."""

    def mul(self, a: NDArray[Any], b: NDArray[Any], /) -> NDArray[Any]:
        """`a * b`, for each element."""

    def conj(self, a: NDArray[Any], /) -> NDArray[Any]:
        """The complex conjugate of `a`, for each element."""

    def is_zero(self, a: NDArray[Any], /) -> NDArray[Any]:
        """An array of bools."""


class Root(NamedTuple):
    """An algebraic number: one root of an irreducible polynomial.

    Attributes:
        name: What entries call it.
        coefficients: The polynomial's integers, from the constant term up.
        near: An entry that is nearer to this root than to any other.
    """

    name: str
    coefficients: tuple[int, ...]
    near: Entry

    def approximate(self, bits: int) -> tuple[Any, Any]:
        """The root to a given precision.

        Args:
            bits: The error is at most `abs(root) / 2**bits`.

        Returns:
            Its real and imaginary parts as gmpy2 fractions. The second is 0 exactly if the root is real.
        """
        from qsat2.evaluation.roots import approximate_root

        return approximate_root(self, bits)


@dataclass(frozen=True)
class FieldRequest:
    """What an instance asks of a field.

    `approximate` says that some entry was a float or a decimal. `generators` has an opaque item for each
    irrational number that the entries are built from (`i`, square roots and named roots), inner ones first.
    `parameters` has one for each real parameter t that has no value, and one for exp(i*t) where t is an angle.
    """

    generators: tuple[Entry, ...] = ()
    approximate: bool = False
    tolerance: float = DEFAULT_TOLERANCE
    parameters: tuple[Entry, ...] = ()

    @property
    def roots(self) -> tuple[Root, ...]:
        """The named roots among the generators."""
        return tuple(generator for generator in self.generators if isinstance(generator, Root))


@runtime_checkable
class Backend(Protocol):
    """Makes a field for each solve. The first line of its docstring appears in `qsat2 plugins`."""

    @property
    def name(self) -> str:
        """What results and sweep tables call this backend."""

    def field(self, request: FieldRequest, /) -> Field:
        """Make the field for one solve.

        Args:
            request: What the input needs.

        Returns:
            A field. qsat2 reports any entry that it then cannot hold.
        """


# A backend's name, perhaps with options, a `Backend`, or a bare `Field`.
BackendLike: TypeAlias = str | Backend | Field
