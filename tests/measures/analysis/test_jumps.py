import pytest
import sympy as sp

import lbtools as lb

x, R = sp.Symbol("x"), sp.Rational
JUMPS = [sp.sign(x), 4 * sp.atan(1 / x) / sp.pi, sp.erf(1 / x) / sp.erf(1), sp.tanh(1 / x) / sp.tanh(1)]


@pytest.mark.parametrize("jump", JUMPS, ids=str)
def test_a_tiny_jump_inside_a_formula_is_found(jump):
    slope = lb.Perturbation([(-1, 1, sp.sin(sp.pi * x) + (jump - x) / 10**200)]).lipschitz()
    assert slope.is_infinite and slope.certified


@pytest.mark.parametrize("base", [lb.Beta("3/2", "5/2"), lb.Density(sp.exp(x**2), 0, 1, normalize=True)])
def test_a_tiny_step_on_a_curve_is_found(base):
    step = lb.Perturbation([("1/2", "9/16", [1]), ("9/16", "5/8", [-1])], height="1e-300")
    found = lb.RegularQuantile(radius="1/4").check(base + step)
    assert not found and found.certified and found.witness == 0.5


def test_formulas_that_meet_exactly_have_a_certified_slope():
    slope = lb.Perturbation([(0, 1, sp.atan(x)), (1, 2, sp.pi * (2 - x) / 4)]).lipschitz()
    assert slope.certified and slope.contains(1)


def test_formulas_that_meet_unprovably_have_not():
    height = sp.atan(R(1, 2)) + sp.atan(R(1, 3))  # π/4
    slope = lb.Perturbation([(0, 1, sp.atan(x)), (1, 2, height * (2 - x))]).lipschitz()
    assert not slope.certified and slope.contains(1)


def test_an_unbounded_slope_is_never_given_a_finite_bound():
    assert lb.Perturbation([(0, 1, x * sp.log(x))]).lipschitz().is_infinite
    with pytest.raises(lb.PrecisionError):
        lb.Perturbation([(0, 1, lambda t: t**0.5 * (1 - t))]).lipschitz()
