import math
import pickle

import numpy as np
import pytest
import sympy

import lbtools as lb
from lbtools.laws.priors import remez

x = sympy.Symbol("x")


@pytest.mark.parametrize(("top", "degree"), [(16, 5), (2, 50), (10**6, 12)])
def test_the_reciprocal_against_its_closed_form(top, degree):
    pair, root = lb.approximation_pair(1 / x, 1, top, degree), lb.sqrt(top)
    truth = (1 + 1 / root) ** 2 * ((root - 1) / (root + 1)) ** (degree + 1)
    assert pair.best.certified and pair.best.contains(truth)
    assert truth * "0.99999999999" < pair.gap and not pair.gap > truth


@pytest.mark.parametrize("kind", [list, np.array])
def test_a_power_against_chebyshev(kind):
    assert lb.approximation_pair(kind([0] * 7 + [1]), -1, 1, 6).best.contains("1/32")


@pytest.mark.parametrize(
    ("f", "lo", "degree"),
    [(abs(x), -1, 50), (sympy.sqrt(x), 0, 20), (x * sympy.log(x), 0, 20), (sympy.Max(3 * x - 1, 0), 0, 9)],
    ids=str,
)
def test_the_moments_match_and_the_gap_is_that_of_the_laws(f, lo, degree):
    first, second = pair = lb.approximation_pair(f, lo, 1, degree)
    assert all((first - second).exact_moment(k) == 0 for k in (1, degree - 1, degree))
    assert lo <= first.support[0] < second.support[0] and max(first.support[1], second.support[1]) <= 1
    assert pair.gap.certified and pair.gap.overlaps(abs(first.expect(f, digits=30) - second.expect(f, digits=30)))
    assert pair.best.certified and pair.best < pair.gap * "1.00000001"


def test_an_even_function_gives_symmetric_laws():
    pair = lb.approximation_pair(abs(x), -1, 1, 10)
    assert all(law == law.scaled(-1) for law in pair)
    assert (pair.gap / 2).format(20) == "0.027845118553550860152"
    assert pickle.loads(pickle.dumps(pair)).gap == pair.gap


def test_a_callable_gives_exact_laws_and_an_estimate():
    pair = lb.approximation_pair(abs, -1, 1, 10)
    assert (pair[0] - pair[1]).exact_moment(10) == 0
    assert not pair.gap.certified and not pair.best.certified and pair.best.contains("0.05569023710710172")


def test_a_search_that_stops_early_is_caught_by_the_certificate(monkeypatch):
    monkeypatch.setattr(remez, "_ROUNDS", 3)
    with pytest.raises(lb.PrecisionError, match="does not converge"):
        lb.approximation_pair(sympy.sqrt(x), 0, 1, 8)


def test_a_spike_that_the_search_cannot_see_is_caught_too():
    spike = sympy.exp(x) + 1 / (1 + 10**24 * (x - sympy.Rational(31, 100)) ** 2)
    with pytest.raises(lb.PrecisionError, match="does not converge"):
        lb.approximation_pair(spike, 0, 1, 2)


@pytest.mark.parametrize("at", [0, sympy.Rational(1, 7), 1])
def test_so_is_a_tiny_change_at_one_point(at):
    changed = sympy.Piecewise((sympy.exp(x) + sympy.Rational(1, 10**40), sympy.Eq(x, at)), (sympy.exp(x), True))
    with pytest.raises(lb.PrecisionError, match="does not converge"):
        lb.approximation_pair(changed, 0, 1, 25)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((1 / x, -1, 1, 3), "not at x = 0"),
        ((sympy.sqrt(x), -1, 1, 3), "finite and real"),
        ((math.log, 0, 1, 3), "finite and real"),
        ((sympy.sign(x), -1, 1, 3), "jumps at x = 0"),
        ((x**2, 0, 1, 2), "cannot be told from a polynomial"),
        ((math.exp, 0, 1, 30), "give f as a sympy formula"),
        ((abs(x), -1, 1, 101), "from 0 to 100"),
        ((abs(x), 1, 1, 2), "lo must be less than hi"),
        (("abs", 0, 1, 2), "f must be a sympy formula"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(lb.InputError, match=message):
        lb.approximation_pair(*arguments)
