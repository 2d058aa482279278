"""No setting of the caller's changes a result, and none is left changed."""

import decimal
import sys
from contextlib import ExitStack, contextmanager

import flint
import gmpy2
import mpmath
import numpy as np
import sympy

import qsat2

TRAPS = [f"trap_{name}" for name in ("underflow", "overflow", "inexact", "invalid", "erange", "divzero")]
TEXTS = [
    f"allow 0 : 1, 1/10^400 + sqrt(2)/10^800\nallow 1 2 : 1, 7^1000, 0, i\nallow 3 : {'3' * 700}, 1",
    "field w : w^3 - 2 near -0.63 + 1.09*i\nforbid 0 1 : 0, 1, -w, 0\nallow 0 : 1, sqrt(-3 + w)",
    "forbid 0 1 : 0, 0.1, -1e-200, 0\nprojector 1 : 0.3, 0.3 ; 0.3, 0.3",
    "allow 0 : 1, cos(pi/7)\nallow 0 : 1, 9/10",
]


@contextmanager
def changed(holder, name, value):
    before = getattr(holder, name)
    setattr(holder, name, value)
    try:
        yield
    finally:
        setattr(holder, name, before)


@contextmanager
def awkward():
    gmpy2_options = {"emin": -10, "emax": 10, "subnormalize": True, "round": gmpy2.RoundUp, "rational_division": True}
    with ExitStack() as stack:
        stack.enter_context(gmpy2.context(precision=300, **gmpy2_options, **dict.fromkeys(TRAPS, True)))
        stack.enter_context(np.errstate(all="raise"))
        stack.enter_context(np.printoptions(precision=1, threshold=2, legacy="1.13"))
        stack.enter_context(decimal.localcontext(prec=1, capitals=0, traps=[decimal.Inexact, decimal.FloatOperation]))
        stack.enter_context(mpmath.workprec(4))
        stack.enter_context(flint.ctx.workprec(3))
        stack.enter_context(changed(flint.ctx, "pretty", False))
        stack.callback(sys.set_int_max_str_digits, sys.get_int_max_str_digits())
        sys.set_int_max_str_digits(640)
        yield


def settings():
    libraries = gmpy2.get_context(), np.geterr(), np.get_printoptions(), decimal.getcontext(), mpmath.mp.prec
    return repr((libraries, flint.ctx.prec, flint.ctx.pretty, sys.get_int_max_str_digits()))


def instances():
    yield from map(qsat2.parse, TEXTS)
    yield qsat2.generate("integer", 150, graph="ring", seed=1)
    yield qsat2.generate("haar", 20, graph="ring", seed=1)
    yield qsat2.Instance.from_arrays(3, [(0, 1), (1, 2)], np.array([1e-300, 0.1, 0.3j, 1e-20]))
    yield qsat2.Instance.from_arrays(2, [(0, 1)], [[1, 0], [0, 1], [2, 3], [0, 0]], basis=[1, "sqrt(2)/3"])
    instance = qsat2.Instance(2)
    instance.define_root("w", "w^3 - 2", 1.26)
    instance.allow(0, [decimal.Decimal("1.2345E+3"), "w"])
    instance.allow(1, [sympy.Float("0.1", 30) * sympy.pi, sympy.cbrt(5)])
    yield instance


def about_state(state):
    last = state[state.num_qubits - 1]
    yield from (repr(last), last.to_numpy().tolist(), last.to_sympy(), last._repr_latex_())
    yield from (state.bloch_vectors().tobytes(), state.expectation("X0 Z1"), [factor.amplitudes for factor in state])
    yield state.to_numpy().tobytes() if state.num_qubits < 10 else None


def about_hamiltonians():
    for bond, field in [("-XX - YY - sqrt(2) ZZ", 1), ("-XX - YY - 1.25 ZZ", 0.75), ("-ZZ + 1/3 XI", 1)]:
        h = qsat2.Hamiltonian(4)
        h.add_bonds([(0, 1), (1, 2), (2, 3)], bond)
        h.add_fields([0, 3], "Z", [-field, field])
        ground = qsat2.ground_state(h)
        yield from (repr(ground), ground._repr_latex_(), ground.to_json(), h.to_instance().to_text())
        yield qsat2.verify(h, qsat2.GroundState.from_json(ground.to_json()))
        if ground.frustration_free:
            yield from (ground.degeneracy(), ground.average("Z0 Z1"), ground.average("X0 X1"))
            yield [(state.to_numpy().tobytes(), state.expectation("X0")) for state in ground.states()]
        else:
            bounds = qsat2.energy_bounds(h)
            yield bounds.lower, bounds.upper, repr(bounds), bounds.state.bloch_vectors().tobytes()


def everything():
    for instance in instances():
        yield from (instance.to_text(), instance._repr_latex_())
        result = qsat2.solve(instance)
        yield from about_state(result.state) if result.state else [qsat2.minimal_core(instance)]
        stored = qsat2.Result.from_json(result.to_json())
        yield from (stored.to_json(), stored._repr_latex_(), qsat2.verify(instance, stored))
        yield qsat2.solve(instance, "complex").to_json()
        yield qsat2.count(instance) if instance.exact else None
    yield from about_hamiltonians()


def test_results_do_not_depend_on_settings():
    with awkward():
        before = settings()
        found = list(everything())
        assert settings() == before
    assert found == list(everything())
