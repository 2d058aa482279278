"""Amplitudes that are shortened for a reader keep their value. mpmath, through SymPy, is the judge."""

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import qsat2
from qsat2.conversion.symbolic import to_sympy
from qsat2.evaluation.simplify import THOROUGH, simplified_texts
from qsat2.numbers.notation.parser import parse_entry


def value(text):
    return to_sympy(parse_entry(text, {})[0])


def assert_equal(first, second):
    assert abs(sympy.N(first, 50) - sympy.N(second, 50)) < 1e-30 * (1 + abs(sympy.N(first)))


@pytest.mark.parametrize(
    ("text", "short"),
    [
        ("(5 + 5*i)/sqrt(50)", "(1 + i)/sqrt(2)"),
        ("1/2*sqrt(3)", "sqrt(3)/2"),
        ("sqrt(7 + 4*sqrt(3))", "2 + sqrt(3)"),
        ("sqrt(7 - 4*sqrt(3))", "2 - sqrt(3)"),
        ("sqrt(-3 - 4*i)", "1 - 2*i"),
        ("(sqrt(2) + sqrt(3))/sqrt(5 + 2*sqrt(6))", "1"),
        ("(6 + 2*sqrt(7))/sqrt(80 + 24*sqrt(7))", "sqrt((17 + 6*sqrt(7))/37)"),
        (f"({3**90} + {3**90}*i)/sqrt({2 * 3**180})", "(1 + i)/sqrt(2)"),
        ("sqrt(1013^2*233)/1013", "sqrt(233)"),
        ("(sqrt(5) - 1)/4 - i*sqrt(10 + 2*sqrt(5))/4", "exp(-2*i*pi/5)"),
        ("3*(cos(3*pi/7) + i*sin(3*pi/7))/5", "3*exp(3*i*pi/7)/5"),
    ],
)
def test_known_forms(text, short):
    assert simplified_texts([text], {}, THOROUGH) == [short]
    assert_equal(value(text), value(short))


@pytest.mark.parametrize(
    "text",
    [
        "sqrt(2 + sqrt(3 + sqrt(5)))/sqrt(2 + sqrt(3 + sqrt(5 + 1/10^400)))",
        "exp(2*i*pi/5)*(1 + i*sqrt(3 + sqrt(2))/10^400)",
    ],
)
def test_a_near_miss_is_not_taken(text):
    [shown] = simplified_texts([text], {}, THOROUGH)
    instance = qsat2.Instance(1)
    instance.allow(0, [1, text])
    instance.allow(0, [1, shown])
    assert qsat2.solve(instance, "tower").status == "sat"


expressions = st.recursive(
    st.sampled_from(["2", "3", "-1", "i", "6", "5/4", "sqrt(2)", "sqrt(-3)", "sqrt(8)"]),
    lambda inner: (
        st.builds("sqrt({})".format, inner)
        | st.builds("({} {} {})".format, inner, st.sampled_from("+-*"), inner)
        | st.builds("{}/sqrt(7/3 + {})".format, inner, inner)
    ),
    max_leaves=5,
)


@settings(max_examples=max(settings().max_examples // 6, 1))
@given(expressions)
def test_the_value_stays(text):
    [shown] = simplified_texts([text], {}, THOROUGH)
    assert len(shown) <= len(text)
    assert abs(complex(value(shown)) - complex(value(text))) < 1e-9


def test_an_xyz_ring_in_a_tilted_field(cli, tmp_path):
    bonds = "".join(f"1 [X{q} X{r}] + 1/2 [Y{q} Y{r}] + 1/5 [Z{q} Z{r}] +\n" for q, r in enumerate([1, 2, 3, 0]))
    fields = (f"-2*sqrt(5)/5 [X{q}] + -2*sqrt(105)/15 [Y{q}] + -4*sqrt(21)/15 [Z{q}]" for q in range(4))
    (path := tmp_path / "h.txt").write_text(bonds + " +\n".join(fields))
    ground = qsat2.ground_state(qsat2.Hamiltonian.read(path))
    factor = ground.state[0]
    assert len("".join(factor.amplitudes)) > 800 and len(str(factor.to_sympy())) < 500
    for shown, stored in zip(factor.to_sympy(), factor.amplitudes, strict=True):
        assert_equal(shown, value(stored))
    ground.instance.write(path := tmp_path / "a.qsat")
    assert len(cli("solve", path, "--only", 0)[1].splitlines()[-1]) < 400


def test_a_helix_shows_its_phase():
    factor = qsat2.solve(qsat2.parse("allow 0 : 1, exp(2*i*pi/7)^2")).state[0]
    assert repr(factor) == "<Factor (0,): 1/sqrt(2) |0> + exp(4*i*pi/7)*sqrt(2)/2 |1>>"
    assert r"e^{4\,i\pi/7}" in factor._repr_latex_()
    assert factor.to_sympy()[1] == sympy.exp(4 * sympy.I * sympy.pi / 7) / sympy.sqrt(2)
