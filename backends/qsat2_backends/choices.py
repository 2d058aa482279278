"""Which field each backend makes for an input. FLINT is imported only when it is needed."""

from qsat2 import BackendError, LimitError, algebraic
from qsat2.field import Field, FieldRequest, Root
from qsat2_backends import capacity
from qsat2_backends.complex import ComplexDoubles
from qsat2_backends.rationals.rational import Rationals
from qsat2_backends.towers.input_tower import InputTower
from qsat2_backends.towers.root_relations import relations
from qsat2_backends.towers.tower import Tower

# Above this degree, dense polynomials lose to the tower's sparse elements.
_DENSE_DEGREE = 16


class RationalBackend:
    """Exact: the rationals, on gmpy2."""

    name = "rational"

    def field(self, request: FieldRequest) -> Field:
        """The field for an input.

        Args:
            request: Is not needed: there is only one such field.

        Returns:
            The rationals. qsat2 reports any entry that they lack.
        """
        return Rationals()


class NumberFieldBackend:
    """Exact: a number field with its embedding in C, on python-flint."""

    name = "numberfield"

    def field(self, request: FieldRequest) -> Field:
        """The field for an input.

        Args:
            request: What the input is built from.

        Returns:
            The smallest field that holds its generators and their complex conjugates.

        Raises:
            LimitError: That field is too large.
        """
        from qsat2_backends.number_fields.primitive_element import number_field

        if 2 ** len(request.generators) > capacity.COMPOSITE_DEGREE:
            # Each independent root doubles the degree, and building the field up to the limit takes seconds.
            radicands = _whole_radicands(request)
            if 2 ** (len(radicands) - len(relations(radicands))) > capacity.COMPOSITE_DEGREE:
                raise LimitError(f"the number field's degree is above the limit of {capacity.COMPOSITE_DEGREE}")
        return number_field(request.generators, capacity.COMPOSITE_DEGREE)


class TowerBackend:
    """Exact: lazy nested square roots, with no normal form and no factoring."""

    name = "tower"

    def field(self, request: FieldRequest) -> Field:
        """The field for an input.

        Args:
            request: What the input is built from.

        Returns:
            A `Tower` over the field of its named roots, or over the rationals if it has none.

        Raises:
            LimitError: The field of the named roots is too large.
        """
        if request.roots:
            from qsat2_backends.number_fields.primitive_element import number_field

            tower = Tower(number_field(request.roots, capacity.COMPOSITE_DEGREE))
        else:
            tower = InputTower(request.generators)
        if len(request.generators) > 2:
            tower.relate(_whole_radicands(request))
        return tower


class ComplexBackend:
    """Approximate: complex doubles, with a tolerance."""

    name = "complex"

    def field(self, request: FieldRequest) -> Field:
        """The field for an input.

        Args:
            request: It gives the tolerance.

        Returns:
            Doubles, in which what is within the tolerance counts as zero.
        """
        return ComplexDoubles(request.tolerance)


class GenericBackend:
    """Exact: rational functions of one parameter, for the verdict at all but finitely many of its values."""

    name = "generic"

    def field(self, request: FieldRequest) -> Field:
        """The field for an input.

        Args:
            request: What the input is built from, and its parameter.

        Returns:
            The rational functions of that parameter, or of exp(i*t) for an angle t, over the input's number field.

        Raises:
            BackendError: There are several parameters, or one is an angle in some entries and not in others.
            LimitError: The number field is too large.
        """
        from qsat2_backends.generic.function_field import FunctionField
        from qsat2_backends.number_fields.primitive_element import polynomial_field

        texts = [algebraic.monomial_text([(variable, 1)]) for variable in request.parameters]
        if len(texts) > 1:
            raise BackendError(
                f"the backend 'generic' takes functions of one parameter or one angle, not of {' and '.join(texts)}: "
                "give values with .at(...) or --set"
            )
        is_angle = any(algebraic.conjugate(variable) != variable for variable in request.parameters)
        return FunctionField(polynomial_field(request.generators, capacity.COMPOSITE_DEGREE), "".join(texts), is_angle)


class AutoBackend:
    """The fastest exact backend that holds the input; complex for approximate input."""

    name = "auto"

    def field(self, request: FieldRequest) -> Field:
        """The field for an input.

        Args:
            request: What the input is built from, and whether it was rounded.

        Returns:
            That of the backend which suits it. The field's `name` says which.
        """
        if request.approximate:
            return ComplexBackend().field(request)
        if not request.generators:
            return Rationals()
        from qsat2_backends.number_fields.primitive_element import number_field

        try:
            only_named = len(request.roots) == len(request.generators)
            return number_field(request.generators, capacity.COMPOSITE_DEGREE if only_named else _DENSE_DEGREE)
        except LimitError:
            return TowerBackend().field(request)


def _whole_radicands(request: FieldRequest) -> set[int]:
    inside = [algebraic.radicand(g) for g in request.generators if not isinstance(g, Root)]
    fractions = [algebraic.evaluate(a, Rationals()) for a in inside if not algebraic.generators([a])]
    return {int(a) for a in fractions if a and a.denominator == 1}
