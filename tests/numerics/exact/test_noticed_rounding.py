"""Rounding by sympy's functions or by text is noticed; sympy's operators keep an interval."""

import math

import pytest
import sympy

import lbtools as lb
from lbtools.numerics.watching import watch_rounding


def test_the_square_root_of_an_enclosure_is_a_float_and_is_noticed():
    value = lb.Enclosure("3.99", "4.01")
    with watch_rounding() as watch:
        assert float(sympy.sqrt(value)) == pytest.approx(2)
    assert watch.rounded


def test_a_call_that_sympy_answers_from_its_cache_is_noticed():
    value = lb.Enclosure("3.99", "4.01")
    sympy.log(value)
    with watch_rounding() as watch:
        sympy.log(value)
    assert watch.rounded


def test_the_power_operator_still_keeps_the_interval():
    with watch_rounding() as watch:
        assert isinstance(sympy.Integer(2) ** lb.Enclosure(1, 2), lb.Enclosure)
        assert isinstance(lb.Enclosure(1, 2) ** sympy.Rational(1, 2), lb.Enclosure)
    assert watch.rounded is None


@pytest.mark.parametrize("digits", [5, 15, 40])
def test_a_number_that_sympy_evaluated_is_noticed(digits):
    with watch_rounding() as watch:
        lb.exact(sympy.N(sympy.sin(lb.exact("1/1000")), digits))
    assert watch.rounded


def test_a_closed_form_through_sympy_is_not_rounded():
    with watch_rounding() as watch:
        lb.exact(sympy.sin(lb.exact("1/1000")) * 0.25)
    assert watch.rounded is None


x = sympy.Symbol("x")
WAYS = {
    "product": (lambda c: x * c, lambda c: c / 2),
    "sum": (lambda c: (c + x) / 3 + 0.5, lambda c: (c + 0.5) / 3 + 0.5),
    "function": (lambda c: x * sympy.exp(c), lambda c: math.exp(c) / 2),
    "root": (lambda c: x * sympy.sqrt(c), lambda c: math.sqrt(c) / 2),
    "branch": (lambda c: sympy.Max(x, c), lambda c: (1 + c * c) / 2),
}


@pytest.mark.parametrize("way", WAYS)
def test_a_formula_with_an_enclosure_is_estimated_or_refused(way):
    formula, mean = WAYS[way]
    narrow = lb.Normal().cdf(1)
    value = lb.Uniform(0, 1).expect(formula(narrow))
    assert not value.certified
    assert float(value) == pytest.approx(mean(float(narrow)), rel=1e-10)
    with pytest.raises(lb.InputError, match=r"\.mid"):
        lb.Uniform(0, 1).expect(formula(lb.Enclosure("1/2", "3/4")))


def test_no_reader_of_a_formula_certifies_an_enclosure():
    narrow = lb.Normal().cdf(1)
    assert not lb.Dirac(1).expect(x * narrow).certified
    law = lb.Density(sympy.exp(-narrow * x**2), normalize=True)
    assert not law.certified
    with pytest.raises(lb.InputError, match="saved"):
        law.to_json()
    with pytest.raises(lb.InputError, match=r"\.mid"):
        lb.Uniform(0, 1).expect(x + lb.Enclosure(-1, 1))


def test_a_certified_point_enters_a_formula_exactly():
    assert x * lb.Enclosure("3/4", "3/4") == 3 * x / 4
    assert lb.Uniform(0, 1).expect(x * lb.Enclosure(1, 2).mid) == lb.exact("3/4")


@pytest.mark.parametrize(
    ("back", "is_rounded"),
    [
        (lambda x: f"{x:.6e}", True),
        (lambda x: float(f"{x:.6e}"), True),
        (lambda x: x.enclosure().format(3), True),
        (lambda x: f"{x:.6e}" and "1/3", False),
        (lambda x: f"{x * 3 / 8:.3f}", False),
        (str, False),
    ],
)
def test_a_rounded_text_is_noticed_when_it_is_read_back(back, is_rounded):
    with watch_rounding() as watch:
        lb.exact(back(lb.exact("1/3")))
    assert bool(watch.rounded) is is_rounded
