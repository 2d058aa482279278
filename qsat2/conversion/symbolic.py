"""Entries to and from SymPy."""

from __future__ import annotations

from functools import lru_cache

import sympy
from gmpy2 import mpq

from qsat2 import limits
from qsat2.errors import InputError, LimitError, excerpt
from qsat2.field import Entry, Root
from qsat2.numbers import angles
from qsat2.numbers import expression as ex
from qsat2.numbers.algebra.balls import to_fmpq
from qsat2.numbers.expression import Gaussian
from qsat2.numbers.parameters import Names, how_to_declare, within_degree
from qsat2.numbers.wide_floats import binary_value

# SymPy factors what is under a root, which stalls on large numbers.
_SIMPLIFIED_BITS = 200
_NEAR_DIGITS = 40
_SPARE_DIGITS = 30
_INVERSE_FUNCTIONS = (sympy.acos, sympy.asin, sympy.atan, sympy.acosh, sympy.asinh, sympy.atanh, sympy.log)


def from_sympy(value: object, names: Names | None = None) -> tuple[Entry, bool]:
    """Its symbols must be parameters among the `names`. They count as real, whatever SymPy assumes of them."""
    if not isinstance(value, sympy.Expr) or value.is_Matrix:
        raise InputError(f"{excerpt(str(value))} is not a number")
    if value.has(sympy.nan, sympy.oo, -sympy.oo, sympy.zoo):
        raise InputError("NaN and infinity are not allowed")
    if value.free_symbols:
        for name in sorted(getattr(symbol, "name", str(symbol)) for symbol in value.free_symbols):
            if type((names or {}).get(name)) is not ex.Parameter:
                raise InputError(f"{excerpt(str(value))} is not a number: {name} is unknown{how_to_declare(name)}")
        real = {symbol: sympy.Symbol(symbol.name, real=True) for symbol in value.free_symbols}
        return within_degree(_with_parameters(value.xreplace(real))), value.has(sympy.Float)
    if value.has(sympy.Float):
        return _with_floats(value, _SPARE_DIGITS + max(len(str(a)) for a in value.atoms(sympy.Float))), True
    return _exact(value), False


def real_from_sympy(value: object) -> tuple[Entry, bool]:
    """A parameter's value. That may be an angle, with pi, acos, asin and atan in it."""
    if not isinstance(value, sympy.Expr) or value.free_symbols or value.has(sympy.Float):
        return from_sympy(value)
    return _angle(value), False


def _angle(value: sympy.Expr) -> Entry:
    if value is sympy.pi:
        return angles.PI
    if type(value).__name__ in angles.INVERSES:
        return angles.inverse(type(value).__name__, from_sympy(value.args[0])[0])
    if value.is_Add or value.is_Mul:
        return (ex.add if value.is_Add else ex.multiply)(*map(_angle, value.args))
    return _with_parameters(value)


def _with_parameters(value: sympy.Expr) -> Entry:
    if not value.free_symbols:
        return from_sympy(value)[0]
    if value.is_Symbol:
        return ex.Parameter(value.name)
    if value.is_Add or value.is_Mul:
        return (ex.add if value.is_Add else ex.multiply)(*map(_with_parameters, value.args))
    if value.is_Pow:
        return ex.power(*map(_with_parameters, value.args))
    if type(value).__name__ in angles.FUNCTIONS:
        return angles.apply(type(value).__name__, _angle(value.args[0]))
    if isinstance(value, sympy.cot | sympy.sec | sympy.csc):
        return _with_parameters(_quotient(value))
    raise InputError(
        f"{excerpt(str(value))} is not a rational function of the parameters, and of their cos, sin and exp(i*...)"
    )


def _with_floats(value: sympy.Expr, digits: int) -> Entry:
    """Sums and products keep every digit. Anything else is rounded to that many."""
    if value.is_Number or value is sympy.I:
        return _exact(value)
    if value.is_Add or value.is_Mul:
        return (ex.add if value.is_Add else ex.multiply)(*(_with_floats(part, digits) for part in value.args))
    parts = value.evalf(digits).as_real_imag()
    if not all(part.is_Number for part in parts):
        raise InputError(f"{excerpt(str(value))} is not a number")
    return ex.gaussian(*map(_exact, parts))


def _exact(value: sympy.Expr) -> Entry:
    if value.is_Rational:
        return mpq(int(value.p), int(value.q))
    if value.is_Float:
        return binary_value(value)
    if value is sympy.I:
        return ex.IMAGINARY_UNIT
    if value.is_Add or value.is_Mul:
        return (ex.add if value.is_Add else ex.multiply)(*map(_exact, value.args))
    if value.is_Pow and value.exp.is_Rational:
        if value.exp.q in ex.ROOT_ORDERS:
            return ex.power(_exact(value.base), _exact(value.exp))
        if value.exp.p != 1:
            return ex.power(_exact(value.base ** sympy.Rational(1, value.exp.q)), mpq(int(value.exp.p)))
    if isinstance(value, sympy.cos | sympy.sin | sympy.tan | sympy.exp):
        multiple = value.args[0] / sympy.pi
        if all(part.is_Rational for part in multiple.as_real_imag()):
            return angles.apply(type(value).__name__, ex.multiply(_exact(multiple), angles.PI))
    if isinstance(value, sympy.cot | sympy.sec | sympy.csc):
        return _exact(_quotient(value))
    if isinstance(value, sympy.AlgebraicNumber):
        return _exact(value.as_expr())
    return _named_root(value) if (plainer := _in_powers(value)) is None else _exact(plainer)


def _quotient(value: sympy.Function) -> sympy.Expr:
    cosine, sine = sympy.cos(*value.args), sympy.sin(*value.args)
    above, below = {sympy.cot: (cosine, sine), sympy.sec: (1, cosine), sympy.csc: (1, sine)}[type(value)]
    return sympy.Mul(above, sympy.Pow(below, -1, evaluate=False), evaluate=False)


def _in_powers(value: sympy.Expr) -> sympy.Expr | None:
    """A function of an inverse function, such as cos(atan(2)/2), without either. SymPy does not see that it can be."""
    if not value.is_Function or not value.has(*_INVERSE_FUNCTIONS):
        return None
    powers = value.rewrite(sympy.exp).replace(sympy.exp, _exponential)
    # A power on another branch would be far off.
    is_same = not powers.atoms(sympy.Function) and abs((powers / value).evalf(_NEAR_DIGITS) - 1) < 1e-30
    return powers if is_same else None


def _exponential(exponent: sympy.Expr) -> sympy.Expr:
    terms = (term.as_coeff_Mul(rational=True) for term in sympy.Add.make_args(sympy.expand_mul(exponent)))
    return sympy.Mul(*((sympy.cosh(whole) + sympy.sinh(whole)) ** multiple for multiple, whole in terms))


@lru_cache(maxsize=256)
def _named_root(value: sympy.Expr) -> Root:
    import flint

    from qsat2.evaluation.roots import unnamed_root

    # SymPy would take hours to find that these are too much.
    orders = [power.exp for power in value.atoms(sympy.Pow)] + [call.args[0] for call in value.atoms(sympy.Function)]
    if any(part.q > 8 * limits.FIELD_DEGREE for order in orders for part in order.atoms(sympy.Rational)):
        raise LimitError(f"the degree of {excerpt(str(value))} is beyond the limit of {limits.FIELD_DEGREE}")
    try:
        polynomial = sympy.minimal_polynomial(value, polys=True)
    except (sympy.polys.polyerrors.BasePolynomialError, NotImplementedError):
        raise InputError(f"{excerpt(str(value))} is not algebraic, as far as SymPy can tell: pass a float") from None
    coefficients = [int(c) for c in reversed(polynomial.clear_denoms()[1].all_coeffs())]
    parts = (_exact(sympy.Rational(str(part))) for part in value.evalf(_NEAR_DIGITS).as_real_imag())
    near = ex.gaussian(*parts)
    return unnamed_root(flint.fmpq_poly(coefficients), near)


def divided_cosine(cosine: Entry, parts: int, near: mpq) -> Entry:
    """cos(t), given cos(parts*t) and a close approximation."""
    import flint

    from qsat2.evaluation.roots import unnamed_root

    if parts > limits.FIELD_DEGREE:
        raise LimitError(f"the cosine of this angle has a degree above the limit of {limits.FIELD_DEGREE}")
    whole = sympy.minimal_polynomial(to_sympy(cosine), polys=True).clear_denoms()[1]
    divided = flint.fmpz_poly([int(c) for c in reversed(whole.all_coeffs())])(flint.fmpz_poly.chebyshev_t(parts))
    factor = min((factor for factor, _ in divided.factor()[1]), key=lambda factor: abs(factor(to_fmpq(near))))
    return unnamed_root(flint.fmpq_poly(factor), near)


def to_sympy(entry: Entry) -> sympy.Expr:
    return _symbolic(entry, ex.size(entry) <= _SIMPLIFIED_BITS)


def _symbolic(entry: Entry, evaluate: bool) -> sympy.Expr:
    if type(entry) is mpq:
        return sympy.Rational.from_coprime_ints(int(entry.numerator), int(entry.denominator))
    if type(entry) is Gaussian:
        return _symbolic(entry.real, True) + _symbolic(entry.imag, True) * sympy.I
    if type(entry) is Root:
        return _root(entry)
    if type(entry) is ex.Parameter:
        angle = entry.multiple * sympy.Symbol(entry.name, real=True) * (sympy.I if entry.function == "exp" else 1)
        return getattr(sympy, entry.function)(angle) if entry.function else angle
    if entry.operation == "power" and type(base := entry.operands[0]) is ex.Node and base.operation == "sqrt":
        # One power, not a power of a power, so that SymPy can still cancel it.
        return sympy.Pow(to_sympy(base.operands[0]), to_sympy(entry.operands[1] / 2), evaluate=evaluate)
    operands = [to_sympy(operand) for operand in entry.operands]
    if entry.operation == "phase":
        return sympy.exp(sympy.I * sympy.pi * operands[0])
    if entry.operation == "sqrt":
        return sympy.Pow(operands[0], sympy.S.Half, evaluate=evaluate)
    kind = {"sum": sympy.Add, "product": sympy.Mul, "power": sympy.Pow}[entry.operation]
    return kind(*operands, evaluate=evaluate)


@lru_cache(maxsize=256)
def _root(root: Root) -> sympy.Expr:
    from qsat2.evaluation.roots import real_rank

    if turn := angles.turn_of(root):
        return sympy.cos(2 * sympy.pi / turn)
    polynomial = sympy.Poly(list(reversed(root.coefficients)), sympy.Symbol("x"))
    if (rank := real_rank(root)) is not None:
        # SymPy numbers the real roots first, in ascending order.
        return sympy.rootof(polynomial, rank, radicals=True)
    candidates, digits = polynomial.all_roots(), 5
    # SymPy is slow to refine complex roots, so it is asked for no more digits than tell them apart.
    while len(candidates) > 1:
        target = _symbolic(ex.gaussian(*root.approximate(4 * digits)), True)
        values = [c.eval_approx(digits) if isinstance(c, sympy.CRootOf) else c.evalf(digits) for c in candidates]
        errors = [abs((value - target).evalf(digits) / target.evalf(digits)).evalf() for value in values]
        candidates = [
            c for c, error in zip(candidates, errors, strict=True) if error * 10 ** (digits - 3) < 1
        ] or candidates
        digits *= 3
    return candidates[0]
