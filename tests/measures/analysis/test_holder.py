import math

import numpy as np
import pytest
import sympy as sp
from scipy import special

import lbtools as lb

x = sp.Symbol("x")
TENT = lb.Perturbation([(-1, 0, [1, 1]), (0, 1, [1, -1])])


def test_a_tent_is_smooth_up_to_order_one():
    assert TENT.holder("1/3").contains(1) and TENT.holder(1) == 1
    assert TENT.holder("1.01").is_infinite and lb.Perturbation([(0, 1, [1])]).holder("1/2").is_infinite


@pytest.mark.parametrize("beta", [0.25, 0.95, 1, 1.5, 2, 3])
def test_the_smooth_bump_against_a_grid(beta):
    order = math.ceil(beta) - 1
    u = np.linspace(-1, 1, 1501)[1:-1]
    g = sp.lambdify(x, sp.exp(-1 / (1 - x**2)).diff(x, order))(u)
    seen = max(np.abs(g[step:] - g[:-step]).max() / (u[step] - u[0]) ** (beta - order) for step in range(1, 1400))
    found = lb.smooth_bump().holder(beta, digits=5)
    assert found.certified and seen <= float(found.upper) <= seen * 1.002


def test_the_constant_of_a_scaled_bump_does_not_depend_on_its_width():
    width = lb.exact("1e-30")
    narrow = lb.smooth_bump(5, width, width ** "5/2") - lb.smooth_bump(5 + 4 * width, width, width ** "5/2")
    assert narrow.holder("5/2", digits=5).overlaps(lb.smooth_bump().holder("5/2", digits=5))


def test_laws_on_the_whole_line():
    assert lb.Normal().holder(2).contains("1/sqrt(2*pi)")
    assert lb.Normal(3, 2).holder(1).contains("exp(-1/2)/(4*sqrt(2*pi))")
    assert lb.Exponential(1).holder(1).is_infinite


def test_norms():
    assert TENT.norm(1).contains(1) and TENT.norm(math.inf) == 1
    assert TENT.norm().contains("sqrt(2/3)") and TENT.norm("5/2", digits=8).contains("(4/7)^(2/5)")
    assert lb.smooth_bump(derivative=1).norm(1).contains("2/e")
    assert (lb.Normal() - lb.Normal(0, 2)).norm().contains("sqrt((3/4 - sqrt(2/5))/sqrt(pi))")
    assert (lb.Beta("1/2", 1) - lb.Uniform(0, 1)).norm(2).is_infinite


def test_a_value_keeps_its_digits_beside_a_base():
    law = lb.Normal() + (lb.smooth_bump(0, 1, "1e-60") - lb.smooth_bump(2, 1, "1e-60"))
    assert (law - lb.Normal()).density(0).contains("1e-60/e")


@pytest.mark.parametrize("call", [lambda: TENT.holder(0), lambda: TENT.holder(99), lambda: TENT.norm("1/2")])
def test_bad_orders(call):
    with pytest.raises(lb.InputError):
        call()


def test_the_slope_of_a_smoothed_law_without_a_mean():
    t = np.linspace(0, 4, 4001)
    seen = np.abs(np.gradient(special.voigt_profile(t, 0.5, 3), t)).max()
    found = lb.Cauchy(0, 3).smoothed("1/2").holder(1, digits=5)
    assert found.certified and float(found) == pytest.approx(seen, rel=1e-4)


def test_a_stretched_formula_that_is_smoothed():
    law = lb.Density(sp.exp(-x) / (1 + sp.exp(-x)) ** 2).smoothed("1/2")
    assert (law.scaled(-3).holder(1, digits=4) * 9).overlaps(law.holder(1, digits=4))


@pytest.mark.parametrize("beta", ["1/2", 1, "3/2", 2])
def test_a_class_on_an_interval_ignores_the_jumps_at_its_ends(beta):
    flat, change = lb.Uniform(0, 1), lb.smooth_bump("1/4", "1/4", "1/10") - lb.smooth_bump("3/4", "1/4", "1/10")
    assert (flat + change).holder(beta, 4).is_infinite
    assert (flat + change).holder(beta, 4, lo=0, hi=1).overlaps(change.holder(beta, 4))
    assert flat.holder(beta, lo=0, hi=1) == flat.holder(beta, lo=1) == flat.holder(beta, hi=0) == 0
    assert flat.holder(beta, lo=0, hi="1.001").is_infinite and flat.holder(beta, hi=1).is_infinite


@pytest.mark.parametrize(
    ("law", "beta", "lo", "hi", "constant"),
    [
        (lb.Beta(2, 1), "1/2", 0, "1/4", 1),
        (lb.Beta(3, 1), "3/2", "1/2", "3/4", 3),
        (lb.Exponential(2), 2, 0, None, 8),
        (lb.Laplace(), 2, None, -1, "exp(-1)/2"),
        (lb.Pareto(1), "1/2", 1, "9/8", "sqrt(8)*17/81"),
        (lb.Normal(), 1, 2, 3, "2*exp(-2)/sqrt(2*pi)"),
        (lb.Dirac(0).smoothed(1), 1, 100, None, "100*exp(-5000)/sqrt(2*pi)"),
        (lb.Beta("1/2", 1), 1, "1/4", 1, 2),
    ],
)
def test_only_the_interval_counts(law, beta, lo, hi, constant):
    found = law.holder(beta, 6, lo=lo, hi=hi)
    assert found.certified and found.contains(constant)


def test_a_pole_or_an_atom_at_an_end_counts():
    assert lb.Beta("1/2", 1).holder(1, lo=0, hi=1).is_infinite
    assert lb.Mixture([("1/2", lb.Dirac(0)), ("1/2", lb.Uniform(0, 1))]).holder(1, lo=0, hi=1).is_infinite
    with pytest.raises(lb.InputError, match="lo must be less than hi"):
        TENT.holder(1, lo=1, hi=0)
