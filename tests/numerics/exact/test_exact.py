import math
import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy

import lbtools as lb

EPS = lb.exact("1e-40")


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (3, 3),
        (0.1, Fraction(1, 10)),
        (1 / 3, Fraction(1, 3)),
        (-22 / 7, Fraction(-22, 7)),
        (2.0**-40, Fraction(1, 2**40)),
        (1e-300, Fraction(1, 10**300)),
        (Fraction(2, 7), Fraction(2, 7)),
        (Decimal("1e-400"), Fraction(1, 10**400)),
        (mpmath.mpf(2) ** -2000, Fraction(1, 2**2000)),
        (np.float64(0.1), Fraction(1, 10)),
        (np.float32(0.1), Fraction(1, 10)),
        (np.int64(7), 7),
        (sympy.Rational(5, 3), Fraction(5, 3)),
        (sympy.Float(0.1), Fraction(1, 10)),
        ("1e-40", Fraction(1, 10**40)),
        (" 1/3 ", Fraction(1, 3)),
        ("2^-20", Fraction(1, 2**20)),
        ("-2**2", -4),
        ("(1 + 1/2)^2", Fraction(9, 4)),
    ],
)
def test_a_number_means_what_was_typed(given, meant):
    assert lb.exact(given).as_fraction() == meant
    assert hash(lb.exact(given)) == hash(meant)


def test_epsilon_stays_exact():
    assert (0.25 + EPS) - 0.25 == EPS
    assert (np.float64(0.25) + EPS) - 0.25 == EPS
    assert (EPS**0.5) ** 2 == EPS
    assert (EPS ** (1 / 3)) ** 3 == EPS
    assert 0.25 + EPS > 0.25


@pytest.mark.parametrize(
    ("left", "right"),
    [
        ("sqrt(8)", "2*sqrt(2)"),
        ("sqrt(6)", "sqrt(2)*sqrt(3)"),
        ("1/(sqrt(2) - 1)", "sqrt(2) + 1"),
        ("exp(1/3)*exp(2/3)", "e"),
        ("log(6)", "log(2) + log(3)"),
        ("exp(log(5))", "5"),
        ("cos(pi/3)", "1/2"),
        ("sin(2)^2 + cos(2)^2", "1"),
        ("gamma(5/2)", "3*sqrt(pi)/4"),
        ("root([-2, 0, 0, 1], 0)^3", "2"),
    ],
)
def test_equal_numbers_written_differently(left, right):
    assert lb.exact(left) == lb.exact(right)


@pytest.mark.parametrize("text", ["1e-400", "-7/3", "1 + 1e-30*sqrt(3)", "1/(1 - 2^(-1/3))", "pi*log(3)", "exp(-1/7)"])
def test_text_and_pickle_keep_a_number(text):
    number = lb.exact(text)
    assert lb.exact(str(number)) == pickle.loads(pickle.dumps(number)) == number


def test_cancellation_costs_no_digits():
    with mpmath.workdps(450):
        truth = mpmath.log(1 - mpmath.mpf(10) ** -200 * mpmath.sqrt(2))
        assert lb.log(1 - lb.sqrt("2e-400")).enclosure(30).contains(truth)
    assert math.floor(lb.sqrt("2e136")) == math.isqrt(2 * 10**136)


def test_an_undecidable_tie_is_an_error_not_a_guess():
    with pytest.raises(lb.PrecisionError, match="cannot tell"):
        lb.exact("gamma(1/3)*gamma(2/3) - 2*pi/sqrt(3)").sign()


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ("0,001", "comma"),
        (math.nan, "NaN"),
        (math.inf, "infinity"),
        (mpmath.mpf("nan"), "NaN"),
        ("1/0", "division by zero"),
        ("1e-999999999", "limit"),
        ("9^9^9", "limit"),
        ("(" * 999 + "1", "nested"),
        ("sqrt(-1)", "negative"),
        ("sqr(2)", "did you mean sqrt"),
        ("", "missing"),
        (None, "not an exact real"),
        (True, "not an exact real"),
        (1j, "not an exact real"),
        (sympy.Symbol("x"), "free symbol"),
    ],
)
def test_bad_numbers_are_refused_by_name(given, cause):
    with pytest.raises(lb.InputError, match=f"^sigma: .*{cause}"):
        lb.exact(given, "sigma")
