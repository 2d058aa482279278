"""The scanners must read every file just as the parser does line by line."""

import random
import warnings
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import qsat2
from planting import RequiredOnly
from qsat2.evaluation.exact import approximate_entry, exact_field
from qsat2.formats.qsat import qsat_reader
from qsat2.instances.instance import table_of
from qsat2.instances.kets import IntegerKets
from qsat2.instances.stacks import Stack

EDGES = [2**31, 2**53 + 1, 10**17, 10**18 - 1, 10**18, 2**62, 2**63 - 1, 2**63, 2**64 + 1, 10**30]
INTEGERS = st.one_of(st.integers(0, 12), st.integers(0, 12), st.sampled_from([*EDGES, "007"])).map(str)
DECIMALS = st.one_of(
    st.floats(0, 1e30).map(repr),
    st.floats(0, 4).map(lambda value: f"{value:.70f}"),
    st.sampled_from(["0.0", "1.", ".5", "1E3", "2e+1", "1e-400", "1e400", "1e0001", "9007199254740993.0", "1e-290"]),
)
TAILS = ["", "", "", "*i", "i", "j", " * I", "/3", "/6*i", "*i/4", "*sqrt(2)", "*sqrt(2)*i", "/sqrt(2)", "*sqrt(8)/5"]
ODD_TAILS = ["*w", "w^2", "*w**2/3", "e", "*e", "/0", "/2i", "^2", "**2", " **2", "*2e", "*0.5", "*(1+i)", "*w^", "/ 2"]
ODD_TAILS += ["*", "/2^2", "/2.0", "/2e1", "√2", "/(sqrt(2)-sqrt(2))", ")", " 3", "*sqrt(-1)", "/99999999999999999999"]
SIGNS = st.sampled_from([" + ", " - ", "+", "-", " + -", "\t-\t", " \N{MINUS SIGN} "])


def entries(numbers, tails):
    term = st.builds(str.__add__, numbers, st.sampled_from(tails)) | st.sampled_from(["i", "0", "1"])
    rest = st.lists(st.builds(str.__add__, SIGNS, term), max_size=2).map("".join)
    return st.builds(
        lambda form, *parts: form.format("".join(parts)),
        st.sampled_from(["{}", "{}", "{}", "({})", "({})/7"]),
        st.sampled_from(["", "", "-", "+"]),
        term,
        rest,
    )


def bodies(entry, width=4):
    return st.builds(
        lambda values, separator, divisor: separator.join(a if a == "0" else a + divisor for a in values),
        st.lists(entry, min_size=width, max_size=width),
        st.sampled_from([", ", ", ", ",", " ,\t"]),
        st.sampled_from(["", "", "", "", "/sqrt(13)", "/sqrt(-3)"]),
    )


SIMPLE = st.integers(-3, 3).map(str)
GOOD_BODIES = st.one_of(
    st.lists(SIMPLE | INTEGERS | DECIMALS, min_size=4, max_size=4).map(" ".join),
    bodies(INTEGERS),
    bodies(entries(INTEGERS, TAILS)),
    bodies(entries(SIMPLE, TAILS)),
    bodies(st.builds("({}{}{}j)".format, DECIMALS, SIGNS, DECIMALS) | DECIMALS | SIMPLE),
)
ODD_BODIES = st.one_of(
    st.builds("1, 0, {}, 2".format, entries(SIMPLE | DECIMALS, TAILS + ODD_TAILS)),
    st.builds("1, 0, {}, 2".format, st.text("012.e+-*/^()ijw \t", max_size=6)),
    st.text("01 ,;", max_size=12),
    st.sampled_from(["1-1, 0, 0, 0", "2*sqrt(2) - sqrt(8) + 1 - 1, 0, 0, 0", "0.0, 0, 0, 0", "1/sqrt(0), 0, 0, 0"]),
)
HEADS = st.sampled_from(["forbid 0 1 :", "forbid 2 1:", " FORBID\t3,0\t:\t", "forbid  01   2  : ", "allow 1 2 :"])
ODD_HEADS = st.sampled_from(
    [
        "forbid 1 1 :",
        "forbid 0 :",
        "forbid 0 1 2 :",
        "forbid 0 1",
        "forbid0 1 :",
        "forbid +1 0 :",
        "forbid 0 9999999999 :",
    ]
)
OTHERS = st.sampled_from(
    [
        *("", " \t", "# forbid 0 1 : 1, 0, 0, 0", "\x0c", "\N{NO-BREAK SPACE}# é", "false", "allow 2 : 1, i"),
        *("forbid 2 : 1, i", "forbid 1 : 1, i", "forbid 0 1 : 1, 0, 0, 0 ; 0, 1, 0, 0", "projector 0 : 1, 0 ; 0, 0"),
    ]
)
DECLARATIONS = st.sampled_from(
    ["qubits 3", "format 1", "field w : w^3 - 2 near 1.26", "field e : e^2 - 3 near 1.7", "field j : j^2 - 5 near 2"]
)
GOOD_LINES = st.builds("{}{}{}".format, HEADS, GOOD_BODIES, st.sampled_from(["", "", " ", "# 1, 2"])) | OTHERS
GOOD_LINES |= st.builds(str.__add__, HEADS, st.lists(GOOD_BODIES, min_size=2, max_size=4).map(";".join))
GOOD_LINES |= st.builds(
    str.__add__,
    st.sampled_from(["allow 0 :", "Forbid 1:"]),
    bodies(entries(SIMPLE | INTEGERS, TAILS) | DECIMALS, 2) | st.lists(SIMPLE, min_size=2, max_size=2).map(" ".join),
)
ODD_LINES = st.builds(str.__add__, HEADS, ODD_BODIES) | st.builds(str.__add__, ODD_HEADS, GOOD_BODIES) | DECLARATIONS


def read(text, in_bulk, block=4):
    with (
        mock.patch.multiple(qsat_reader, _SHORT_TEXT=0 if in_bulk else len(text) + 1, _BLOCK=block),
        warnings.catch_warnings(record=True) as caught,
    ):
        warnings.simplefilter("always")
        try:
            return qsat2.parse(text), [str(warning.message) for warning in caught]
        except qsat2.InputError as error:
            return None, (type(error), str(error))


def assert_arrays_stand_for_their_kets(instance):
    for _, part in table_of(instance).parts():
        if isinstance(part, Stack):
            _assert_multiples(part.kets)


def _assert_multiples(kets):
    for index in range(0 if isinstance(kets, IntegerKets) else len(kets)):
        ket, place = kets.ket(index), kets.places[index]
        if place >= len(kets.multiples):
            parts = [[Fraction(*map(int, p.as_integer_ratio())) for p in approximate_entry(a, 4000)] for a in ket]
            assert kets.rounded.values[place - len(kets.multiples)].tolist() == [complex(*pair) for pair in parts]
            continue
        multiple = kets.multiples.ket(place)
        f, value = exact_field(ket + multiple)
        x, y = list(map(value, ket)), list(map(value, multiple))
        assert not all(map(f.is_zero, y))
        assert all(f.is_zero(f.sub(f.mul(x[a], y[b]), f.mul(x[b], y[a]))) for a in range(len(x)) for b in range(a))


def assert_read_alike(lines, block=4):
    text = "\n".join(lines)
    (fast, fast_messages), (slow, slow_messages) = read(text, True, block), read(text, False)
    assert fast_messages == slow_messages
    if slow is not None:
        assert (fast.to_text(), fast.exact) == (slow.to_text(), slow.exact)
        assert table_of(fast).source.lines.tolist() == table_of(slow).source.lines.tolist()
        assert_arrays_stand_for_their_kets(fast)
        chosen = list(range(len(slow)))[::-2]
        part, expected = fast.subset(chosen), slow.subset(chosen)
        assert (part.to_text(), part.exact) == (expected.to_text(), expected.exact)
        assert_arrays_stand_for_their_kets(part)


@given(st.lists(GOOD_LINES, min_size=1, max_size=6), st.integers(1, 5))
def test_plain_lines_are_read_as_by_the_parser(lines, block):
    assert_read_alike(lines + lines[:2], block)


@given(st.lists(GOOD_LINES | ODD_LINES | DECLARATIONS, min_size=1, max_size=4), st.integers(1, 5))
def test_odd_lines_give_the_same_instance_or_error(lines, block):
    assert_read_alike(lines, block)


@pytest.mark.parametrize("tail", TAILS + ODD_TAILS)
def test_each_tail_after_each_kind_of_number(tail):
    for number in ("3", "1.5", "1/2", "sqrt(2)"):
        for rest in ("", "+1"):
            line = f"forbid 0 1 : 1, {number}{tail}{rest}, 0, 2"
            assert_read_alike(["field w : w^3 - 2 near 1.26", "field e : e^2 - 3 near 1.7", line])


@pytest.mark.parametrize("head", ["forbid 0 1", "allow 0 1", "forbid 0", "allow 1"])
def test_separators_in_any_place(head):
    generator = random.Random(head)
    for count in [2, 4, 8, 8, 12, 12, 16] * 4:
        comma = generator.choice([",", " ", ", "])
        marks = [generator.choice([";", " ; "]) if k % 4 == 3 else comma for k in range(count - 1)] + [""]
        for _ in range(generator.randint(0, 2)):
            marks[generator.randrange(count)] = generator.choice([",", ";", " ", ";;", "#"])
        assert_read_alike([f"{head} : " + "".join(f"{generator.randint(0, 3)}{mark}" for mark in marks)])
    assert_read_alike([f"{head} : 0,5 ; 0,25"])


def test_a_root_is_known_only_after_its_line():
    use, definition = "forbid 0 1 : 1, 2*w, 0, 0", "field w : w^3 - 2 near 1.26"
    assert read(f"{use}\n{definition}\n{use}", True)[1][1].startswith("<text>:1: ")
    assert_read_alike(["field j : j^2 - 5 near 2", "forbid 0 1 : 1, 2j, 0, 0"])
    assert_read_alike(["forbid 0 1 : 1, 2j, 0, 0", "field j : j^2 - 5 near 2"])


@pytest.mark.parametrize(
    "entry",
    [
        "{0}",
        "{0}/{1}",
        "{0} - {1}*i",
        "{0} + {1}*sqrt(2)*i - sqrt(2)/3",
        "{0}*w^2 + {1}",
        "({0}+{1}*I)/sqrt({n})",
        "({0}.5+{1}e-3j)",
    ],
)
def test_plain_lines_among_others_never_reach_the_parser(entry):
    generator, lines = random.Random(1), ["field w : w^3 - 2 near 1.26"]
    for n in range(2, 202):
        ket = ",\t".join(entry.format(generator.randint(1, 999), generator.randint(1, 99), n=n) for _ in range(4))
        lines += [f"  Forbid\t{n} {n + 1}:{ket} # bond", "", f"allow {n} : 1, 0", f"forbid {n} 0 : {n}, 1, 0, 0"]
    table = table_of(qsat2.parse("\n".join(lines)))
    assert [len(part.kets) for _, part in table.parts()] == [400, 1]


def test_decimals_keep_their_exact_value_for_an_exact_backend():
    ring = "".join(f"forbid {k} {(k + 1) % 100} : 0, 1, -1, 0\n" for k in range(100)) + "forbid 0 : 1, 0\n"
    # Both kets are (3, 1) in doubles, up to the rounding of 0.1 and 0.3.
    lines = "forbid 100 101 : 0, 0, 1, 0\nforbid 100 101 : 0, 0, 0, 1\nforbid 100 101 : 0.3, 0.1, 0, 0\n"
    for last, status in (("0.9, 0.3", "sat"), ("0.9, 0.30000000000000000000001", "unsat")):
        instance = qsat2.parse(f"{ring}{lines}forbid 100 101 : {last}, 0, 0")
        assert all(isinstance(part, Stack) for _, part in table_of(instance).parts())
        result = qsat2.solve(instance, "rational")
        assert result.status == status
        qsat2.verify(instance, result)


def test_normalised_kets_do_not_enlarge_the_field():
    text = "".join(f"forbid {k} {k + 1} : 0, 1/sqrt({1 + k * k}), -{k}/sqrt({1 + k * k}), 0\n" for k in range(100))
    assert qsat2.solve(qsat2.parse(text)).backend == "rational"
    # Both of these take the kets one at a time.
    assert qsat2.solve(qsat2.parse(text), RequiredOnly()).status == "sat"
    assert qsat2.solve(qsat2.parse(text + "forbid 200 201 : 0.1, 1, 0, 0"), "rational").status == "sat"


def test_a_subset_needs_only_its_own_numbers():
    instance = qsat2.parse("".join(f"forbid {k} {k + 1} : 1, {k % 2}*i, 1/2, {k}\n" for k in range(100)))
    assert qsat2.solve(instance).backend == "numberfield"
    assert qsat2.solve(instance.subset(np.arange(0, 100, 2))).backend == "rational"


@pytest.mark.parametrize("number", [*EDGES, 10**17 - 1, "007", 0, "", "-", "1 2", "1.0", "1e2", "2i"])
def test_lines_of_integers_alone(number):
    for sign in ("", "-"):
        assert_read_alike([f"forbid 0 1 : {sign}{number}, 0,0 , -0", f"allow 0 1 :1,2,3,4;5,6,7,{sign}{number}"], 1)
        assert_read_alike(["forbid 0 : 1, 2 # 3", f"forbid 1 : 3, {sign}{number}"])
