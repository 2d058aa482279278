"""The scan of an exact instance, which is complete.

One solve over rational functions gives the verdict at all but finitely many values. If it is unsat, the exceptions are
among the zeros of its proof's obstruction; if sat, among the poles and the values at which an `allow` loses a ket.
Values that are conjugate over the input's numbers share a verdict, so one more solve, in the field of one of them,
settles each such set.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator

from flint import fmpz_poly

from qsat2.evaluation.arithmetic import Arithmetic
from qsat2.evaluation.evaluate import Evaluator
from qsat2.field import Element, Entry, Field
from qsat2.instances.instance import Instance, instance_of, table_of
from qsat2.instances.substitution import with_changes, without_zero_kets
from qsat2.probe import Probe
from qsat2.results.result import Status
from qsat2.runtime.deadline import Deadline, TimeLimitError, check_enforced
from qsat2.scanning.algebraic_values import Angle, Radical, Window, ascending, check_count, zeros_of
from qsat2.scanning.family import Condition, Family
from qsat2.scanning.obstruction import obstruction
from qsat2.scanning.real_roots import irreducible_factors
from qsat2.scanning.rounded_scan import require_semidefinite, scan_rounded
from qsat2.scanning.scan_range import ScanRange
from qsat2.scanning.scan_result import ScanResult
from qsat2.solver.solve import solve

# The coefficients of an irreducible polynomial.
_Minimal = tuple[int, ...]


class _Timekeeper:
    def qsat2_attach(self, probe: Probe) -> None:
        for event in ("phase", "progress"):
            probe.on(event, lambda _: check_enforced())


def scan_instance(instance: Instance, span: ScanRange, deadline: Deadline) -> ScanResult:
    if not instance.exact:
        return scan_rounded(table_of(instance), span, deadline)
    mostly_sat, exceptions, notes = False, list[Radical | Angle](), []
    try:
        with deadline.enforced():
            family = Family(table_of(instance))
            require_semidefinite(family, span)
            proof = solve(instance, family.functions, observers=_Timekeeper()).proof
            mostly_sat = proof is None
            for value in _exceptions(
                family, Window(span), None if proof is None else obstruction(family, proof.to_dict())
            ):
                exceptions.append(value)
                check_count(len(exceptions))
    except TimeLimitError:
        left = "it may fail at more values than those excluded" if mostly_sat else "there may be more values"
        notes.append(f"the time limit of {deadline.time_limit:g} s has passed: {left}")
    values = ascending(exceptions)
    return ScanResult(
        parameter=span.name,
        low=span.low,
        high=span.high,
        points=[] if mostly_sat else values,
        intervals=[(span.low, span.high)] if mostly_sat else [],
        excluded=values if mostly_sat else [],
        exact=not (notes and mostly_sat),
        complete=not notes,
        notes=notes,
    )


def _exceptions(family: Family, window: Window, obstacles: list[Condition] | None) -> Iterator[Radical | Angle]:
    """The values with another verdict than most. Without `obstacles`, that of most is sat."""
    mostly_sat, functions = obstacles is None, family.functions
    poles: dict[_Minimal, list[Entry]] = defaultdict(list)
    for divisor in family.divisors:
        for factor in _factors(family, [family.evaluate(divisor)]):
            poles[factor].append(divisor)
    conditions = obstacles if obstacles is not None else family.lost_kets()
    witnesses: dict[_Minimal, list[Element]] = defaultdict(list)
    for condition in conditions:
        for factor in _factors(family, condition):
            witnesses[factor].append(condition[0])
    for factor in sorted(witnesses.keys() | (poles.keys() if mostly_sat else set()), key=lambda c: (len(c), c)):
        minimal = fmpz_poly(list(factor))
        zeros = [zero for zero in zeros_of(minimal, family.is_angle) if window.meets(zero, minimal)]
        # Only a polynomial that has a single cause can be narrowed down to the zeros of that cause.
        alone = len(witnesses[factor]) == 1 and not (mostly_sat and poles[factor])
        witness = witnesses[factor][0] if alone else family.f.zero
        for places in functions.conjugate_sets(minimal, [zero.variable for zero in zeros], witness) if zeros else ():
            check_enforced()
            field = functions.at(minimal, zeros[places[0]].variable)
            if _is_sat(family, field, poles[factor]) != mostly_sat:
                yield from (value for place in places for value in window.values(zeros[place], minimal))


def _factors(family: Family, condition: Condition) -> list[_Minimal]:
    """The minimal polynomials of the values at which it may hold."""
    check_enforced()
    common = fmpz_poly()
    for a in sorted(condition, key=family.f.bits):
        if (common := common.gcd(family.functions.norm(a))).degree() < 1:
            return []
    return [tuple(map(int, factor.coeffs())) for factor in irreducible_factors(common)]


def _is_sat(family: Family, field: Field, divisors: Iterable[Entry]) -> bool:
    """At one value. The `divisors` are those that may vanish there."""
    evaluate = Evaluator(Arithmetic(field))
    if any(field.is_zero(evaluate(divisor)) for divisor in divisors):
        return False
    changes = {
        kind: without_zero_kets(constraint, lambda ket: all(field.is_zero(evaluate(entry)) for entry in ket))
        for kind, constraint in family.varying.items()
    }
    return solve(instance_of(with_changes(family.table, changes)), field, observers=_Timekeeper()).status == Status.SAT
