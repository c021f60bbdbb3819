import math

import numpy as np
import pytest
import sympy as sp

import lbtools as lb
from lbtools.measures.formulas.reading import float_function

x, R = sp.Symbol("x"), sp.Rational


@pytest.mark.parametrize(
    ("formula", "lo", "law"),
    [
        (1 / (x**2 - 2 * x + 5), None, lb.Cauchy(1, 2)),
        ((1 + x**2 / 3) ** -2, None, lb.StudentT(3)),
        (x ** -R(5, 2), 1, lb.Pareto("3/2")),
        (x ** R(3, 2) * sp.exp(-x / 2), 0, lb.Gamma("5/2", 2)),
        (sp.exp(-((sp.log(x) - 1) ** 2) / 8), 0, lb.LogNormal(5, 2)),
    ],
    ids=str,
)
def test_the_formula_of_a_named_law_is_that_law(formula, lo, law):
    assert lb.Density(formula, lo, normalize=True) == law


@pytest.mark.parametrize(
    ("formula", "lo", "order", "moment"),
    [
        (1 / (1 + x**4), None, 2, 1),
        (x / (1 + x**2) ** 2, 0, 1, "pi/2"),
        (1 / (1 + abs(x)) ** R(31, 10), None, 2, "200/11"),
        (sp.exp(-1 / x) / x**4, 0, 1, "1/2"),
        (sp.log(x) / x**3, 1, 1, 4),
        (sp.exp(-sp.sqrt(x)), 0, 1, 6),
    ],
    ids=str,
)
def test_moments_of_heavy_tails(formula, lo, order, moment):
    found = lb.Density(formula, lo, normalize=True).moment(order, digits=8)
    assert found.certified and found.contains(moment)


def test_infinite_moments_are_proved_so():
    law = lb.Density(1 / (1 + x**4), normalize=True)
    for value in (law.moment(4), law.expect(abs(x) ** 3), -law.expect(x**2 - sp.exp(x))):
        assert value.certified and value.is_infinite and value > 0
    with pytest.raises(lb.InputError, match="does not exist"):
        law.moment(3)


def test_divergences_with_a_power_tail():
    law = lb.Density(1 / (1 + x**4), normalize=True)
    # p²/q = (2/π)·(1 + x²)/(1 + x⁴)², and the last factor integrates to π/√2.
    found = lb.chi2(law, lb.Cauchy(), digits=8)
    assert found.certified and found.contains("sqrt(2) - 1")
    assert lb.chi2(law, lb.Normal()).is_infinite


def test_waves_on_a_heavy_tail_are_left_to_an_estimate():
    found = lb.Cauchy().expect(sp.cos(x), digits=3)
    assert not found.certified and found.contains("1/e")


def test_the_logistic_law():
    logistic, laplace = lb.Density(sp.exp(-x) / (1 + sp.exp(-x)) ** 2), lb.Density(sp.exp(-abs(x)) / 2)
    assert lb.Median()(logistic) == 0 and logistic.cdf(2).contains("1/(1 + exp(-2))")
    assert (logistic.survival(10**6, digits=6) / lb.exp(-(10**6)).enclosure()).format(6) == "1.00000"
    assert lb.wasserstein(logistic, laplace, digits=10).format(10) == "0.4339554189"


def test_a_divergence_from_a_density_that_is_flat_at_its_end():
    inverse_gamma = lb.Density(sp.exp(-1 / x) / x**2, 0)
    found = lb.kl(lb.Gamma(3), inverse_gamma, digits=8)  # −log 2 + 4·E log X − E X + E 1/X
    assert found.certified and float(found) == pytest.approx(-math.log(2) + 4 * (1.5 - 0.5772156649) - 2.5)


@pytest.mark.parametrize(
    ("law", "h", "sign"),
    [
        (lb.Normal(), sp.exp(x**3 / 200), 1),
        (lb.Normal(), -sp.cosh(x**3 / 500), -1),
        (lb.Normal(), sp.exp(sp.exp(x) / 10**20), 1),
        (lb.Exponential(1), sp.exp(x * sp.log(x) / 50), 1),
        (lb.Exponential(1).scaled(-1), sp.exp(-(x**3) / 1000), 1),
        (lb.Exponential(1), sp.exp(x ** R(3, 2) / 100) - sp.exp(x**2), -1),
        (lb.Exponential(1), sp.exp(x ** R(3, 2) / 100) - sp.exp(2 * x), 1),
        (lb.Pareto(30), sp.exp(sp.sqrt(x) / 100), 1),
        (lb.Poisson(1), sp.exp(x ** R(3, 2) / 10), 1),
    ],
    ids=str,
)
def test_a_function_that_outgrows_the_tail_late(law, h, sign):
    found = law.expect(h)
    assert found.certified and float(found) == sign * math.inf


def test_a_function_that_outgrows_a_tail_of_no_exact_order():
    assert lb.Density(sp.exp(-(x**4)), normalize=True).scaled(2).expect(sp.exp(x**6 / 10**6)).is_infinite


def test_a_steep_function_that_does_not_outgrow_the_tail():
    assert lb.Normal().expect(sp.exp(x**3) / (1 + sp.exp(x**3)), digits=6).contains("1/2")
    assert lb.LogNormal(0, 1).expect(sp.exp(sp.log(x) ** 2 / 4), digits=6).contains("sqrt(2)")


@pytest.mark.parametrize(
    ("law", "h", "cause"),
    [
        (lb.Normal(), x * sp.exp(x**4 / 10**6), "does not exist"),
        (lb.Normal(), sp.exp(x**3 / 200) - sp.exp(x**2), "does not exist"),
        (lb.Normal(), sp.sin(x) * sp.exp(x**4 / 10**6), "may be infinite"),
        (lb.Pareto(2), (x - 5) * x**2 / (x - 1), "pole at x = 1"),
        (lb.Exponential(1), sp.sin(sp.sqrt(1000 - x)), "negative|not real"),
    ],
    ids=str,
)
def test_an_integral_that_does_not_exist_is_refused(law, h, cause):
    with pytest.raises((lb.InputError, lb.PrecisionError), match=cause):
        law.expect(h)


def test_a_density_that_turns_up_again_is_refused():
    with pytest.raises(lb.InputError, match="mass is infinite"):
        lb.Density(sp.exp(-(x**2) / 2 + x**3 / 200), normalize=True)


def test_infinite_norms_and_moments_of_a_perturbation():
    slow = lb.Perturbation([(1, None, 1 / sp.sqrt(x))])
    assert slow.norm(2).is_infinite and slow.norm(3, digits=6).contains("2^(1/3)")
    assert (lb.Poisson(1) - lb.Poisson(2)).norm(2).is_infinite
    with pytest.raises(lb.InputError, match="infinite"):
        (lb.Pareto(2) - lb.Pareto(3)).exact_moment(2)


def test_a_root_that_becomes_a_branch_when_it_is_moved():
    mass = lb.Perturbation([(-1, 1, sp.sqrt(x**2 + 4 * x + 4) * sp.exp(x**2))]).exact_moment(0)
    assert float(mass) == pytest.approx(4 * 1.4626517459071816)  # ∫₀¹ exp(x²)
    mass = lb.Perturbation([(1, None, sp.sqrt(x**2 - 2 * x + 1) * sp.exp(-(x**3)))]).exact_moment(0)
    assert float(mass) == pytest.approx(0.016008153165141808)


def test_an_overflow_inside_a_formula_is_not_a_zero():
    values = float_function(abs(x) / sp.log(3 + x**2))(np.array([0, 1e200]))
    assert values.tolist() == pytest.approx([0, 1e200 / (400 * math.log(10))])


@pytest.mark.parametrize(
    ("formula", "below_zero"),
    [
        (sp.exp(x + 3) / (1 + sp.exp(x + 3)) ** 2, 1 / (1 + math.exp(-3))),
        (1 / sp.cosh(x + 3) / sp.pi, 2 / math.pi * math.atan(math.exp(3))),
        (1 / sp.cosh((x - 1) / 3) ** 2 / 6, 1 / (1 + math.exp(2 / 3))),
        (sp.exp((2 - x) / 3 - sp.exp((2 - x) / 3)) / 3, math.exp(-math.exp(2 / 3))),
    ],
    ids=["logistic", "sech", "scaled logistic", "Gumbel"],
)
def test_a_shifted_density_in_exponentials_is_certified(formula, below_zero):
    value = lb.Density(formula).cdf(0, digits=8)
    assert value.certified
    assert float(value) == pytest.approx(below_zero, rel=1e-7)


def test_a_formula_that_is_nested_too_deeply_is_refused():
    horner = x
    for k in range(600, 0, -1):
        horner = horner * x / k + 1
    for call in (lb.Uniform(0, 1).expect, lb.Dirac(1).expect, lb.Density):
        with pytest.raises(lb.InputError, match="nested too deeply"):
            call(horner)
