"""sympy's functions round, and that is noticed; its operators keep an interval."""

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
