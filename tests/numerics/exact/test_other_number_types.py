"""Exact numbers and enclosures beside sympy, numpy, pickle and `format`."""

import itertools
import math
import operator
import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp

import lbtools as lb

TINY = lb.exact("1e-400").enclosure(20)
THIRD = lb.exact("1/3").enclosure(40)


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv, operator.pow])
@pytest.mark.parametrize("left", [sp.Rational(1, 2), sp.Integer(3), sp.sqrt(2), sp.pi, np.float32(0.1), np.int64(3)])
def test_a_number_on_the_left_keeps_the_interval(operation, left):
    value = operation(left, THIRD)
    assert value.certified and value.overlaps(operation(lb.exact(left), lb.exact("1/3")))
    assert value.upper - value.lower < 1e-35


def test_sympy_compares_with_the_whole_interval():
    assert (sp.Integer(0) < TINY) is True and sp.Rational(1, 2) * TINY > 0
    assert (sp.Rational(1, 3) <= THIRD, sp.Rational(1, 3) >= THIRD, sp.Rational(1, 3) == THIRD) == (False,) * 3


def test_numpy_keeps_arithmetic_exact_and_rounds_functions():
    eps = lb.exact("1e-40")
    assert list(np.array([1, 2]) + eps) == [1 + eps, 2 + eps] and np.float32(0.1) * eps == eps / 10
    assert np.exp(lb.exact("0.1")) == math.exp(0.1) and np.sqrt(THIRD) == math.sqrt(1 / 3) and np.isfinite(eps)
    assert list(np.sqrt(np.array([1, 4]) * eps)) == pytest.approx([1e-20, 2e-20], abs=0)


@pytest.mark.parametrize("value", [np.float32(0.5), sp.Float(0.5), 0.5])
def test_a_float_of_any_kind_carries_no_proof(value):
    assert not lb.Enclosure.of(value).certified


def test_powers_of_intervals_hold_every_real_power():
    ends = [Fraction(n, 2) for n in (-6, -2, -1, 0, 1, 2, 4, 5)]
    spans = list(itertools.combinations_with_replacement(ends, 2))
    for (a, b), (c, d) in itertools.product(spans[::2], spans):
        powers = [(x, y) for x in ends for y in ends if a <= x <= b and c <= y <= d]
        real = [lb.exact(x) ** y for x, y in powers if x > 0 or (y.denominator == 1 and x < 0) or (x == 0 and y > 0)]
        if real:
            value = lb.Enclosure(a, b) ** lb.Enclosure(c, d)
            assert all(value.overlaps(truth) for truth in real), (a, b, c, d)


def test_a_power_follows_the_weaker_label():
    assert not (THIRD ** lb.Enclosure.of(2.0)).certified and (-2) ** lb.Enclosure(3, 3) == -8


def test_logarithm_with_a_base():
    assert lb.exact(sp.log(81, 3, evaluate=False)) == 4
    with pytest.raises(lb.InputError):
        lb.exact(sp.Function("exp")(1))


@pytest.mark.parametrize("value", [THIRD, TINY, lb.Enclosure(-math.inf, 0, certified=False)])
def test_pickle_keeps_every_bit_without_mpmath(value):
    assert pickle.loads(data := pickle.dumps(value)) == value and b"mpmath" not in data


@pytest.mark.parametrize(
    ("value", "spec", "text"),
    [
        (THIRD, ".30f", "0." + "3" * 30),
        (THIRD, ".20e", "3." + "3" * 20 + "e-01"),
        (lb.exact("1/3"), ".60f", "0." + "3" * 60),
        (lb.exact("0.1"), ".25g", "0.1"),
        (lb.exact(10**30 + 1), ".0f", str(10**30 + 1)),
        (lb.Enclosure("0.1231", "0.1234"), ".8f", "0.123"),
        (lb.Enclosure(1, 9), "10.2f", "    [1, 9]"),
        (TINY, ".2e", "1.00e-400"),
        (lb.Enclosure(math.inf, math.inf), ".2f", "inf"),
    ],
)
def test_format_shows_true_digits_only(value, spec, text):
    assert format(value, spec) == text


@pytest.mark.parametrize("spec", [".3f", "+.2e", "12.4g", "g", ".1%", ",.2f", "<10.0e", "#.3g"])
def test_format_agrees_with_that_of_a_float(spec):
    for value in (0.0, 0.125, -1234.5678, 9.9996, 3.3e-7, 1e5):
        assert format(lb.exact(value), spec) == format(value, spec)


def test_a_narrow_float_means_what_was_typed_in_a_comparison_and_in_an_array():
    narrow = np.float32(-2.16)
    assert lb.exact(narrow) - "1e-300" < narrow and not narrow < lb.exact(narrow) - "1e-300"
    assert list(np.array([narrow, 0.1], dtype=np.float32) + lb.exact(0)) == [lb.exact("-2.16"), lb.exact("0.1")]
