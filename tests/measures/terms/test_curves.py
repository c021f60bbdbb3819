"""Curves keep their density when moved, and an infinite tail does not hide the rest of an integral."""

import pytest
import sympy as sp

import lbtools as lb
from lbtools.measures.shape import ball_at
from lbtools.measures.transforms import slope_of
from lbtools.numerics.taylor.adaptive import resolution

E, x = lb.exact, sp.Symbol("x", real=True)


def test_the_steepest_point_of_a_narrow_left_tail_is_found():
    bump = x**4 / (1000 + x**6)
    turns = sp.Poly(sp.numer(sp.together(bump.diff(x, 2))), x).real_roots()
    steepest = 1000 * max(abs(float(bump.diff(x).subs(x, turn.n(20)))) for turn in turns)
    found = lb.Perturbation([(None, 0, bump)], width="1/1000").holder(1, digits=8)
    assert found.certified and float(found) == pytest.approx(steepest, rel=1e-7)


@pytest.mark.parametrize("path", [[1, "1/7"], [0, 1, 0, 1]], ids=["straight", "bent"])
def test_a_slope_that_is_moved_keeps_its_values(path):
    slope, point = slope_of(lb.Normal().truncated(0, 2).image(path)._measure), E("9/8")
    with resolution(30):
        value = ball_at(slope, point)
        assert value < 0 and (3 * ball_at(slope.moved(E(-3), E(5)), 5 - 3 * point)).overlaps(value)


def test_an_infinite_tail_does_not_hide_a_pole_of_the_other_sign():
    with pytest.raises(lb.InputError, match="pole at x = 1"):
        lb.Pareto(1).expect((x**3 - 2) / (x * (x - 1)))
    assert lb.Gamma("1/2").expect(sp.exp(x)).is_infinite  # this pole is integrable
    assert lb.Pareto(1, 10**6).smoothed("1/1000").mean().is_infinite
