import json
import math

import numpy as np
import pytest
import sympy as sp
from scipy import integrate, stats

import lbtools as lb

x = sp.Symbol("x")
FORMULAS = {
    "raised cosine": ((1 + sp.cos(sp.pi * x)) / 2, -1, 1),
    "root": (0.75 * sp.sqrt(abs(x)), -1, 1),
    "semicircle": (2 / sp.pi * sp.sqrt(1 - x**2), -1, 1),
    "laplace": (sp.exp(-abs(x)) / 2, -sp.oo, sp.oo),
    "gaussian": (sp.exp(-((x - 1) ** 2) / 8) / sp.sqrt(8 * sp.pi), None, None),
    "gamma": (sp.sqrt(x) * sp.exp(-x) / sp.gamma(sp.Rational(3, 2)), 0, math.inf),
    "logistic": (1 / (4 * sp.cosh(x / 2) ** 2), None, None),
    "logarithm": (-sp.log(x), 0, 1),
    "two humps": (sp.sin(sp.pi * x) ** 2, 0, 2),
    "piecewise": (sp.Piecewise((0, x < 0), (x, x < 1), (sp.exp(1 - x) / 2, True)), None, None),
    "tent": (sp.Max(0, 1 - abs(x)), None, None),
}


@pytest.mark.parametrize(("formula", "lo", "hi"), FORMULAS.values(), ids=FORMULAS)
def test_formulas_are_certified_and_right(formula, lo, hi):
    law, density = lb.Density(formula, lo, hi), sp.lambdify(x, formula)
    start, stop = (max(-60, min(60, float(default if end is None else end))) for end, default in ((lo, -60), (hi, 60)))

    def integral(function, top=stop):
        return integrate.quad(function, start, top, points=[p for p in (-1, 0, 1) if start < p < top], limit=200)[0]

    def log_ratio(t):
        return density(t) * (math.log(density(t)) - stats.norm.logpdf(t, 0, 3)) if density(t) > 0 else 0

    values = [law.cdf(0.3, 10), law.moment(2, digits=10), lb.kl(law, lb.Normal(0, 3), digits=10)]
    truths = [integral(density, 0.3), integral(lambda t: t * t * density(t)), integral(log_ratio)]
    assert law.certified and all(value.certified for value in values)
    assert list(map(float, values)) == pytest.approx(truths, rel=1e-7)
    assert lb.Law.from_json(json.loads(json.dumps(law.to_json()))) == law


def test_a_smooth_bump_is_normalised():
    law = lb.Density(sp.exp(-1 / (1 - x**2)), -1, 1, normalize=True)
    assert law.certified and law.density(0).format(10) == "0.8285688399"


def test_a_formula_perturbation_cancels_its_base_exactly():
    base = lb.Uniform(-1, 1)
    wave = lb.Perturbation([(-1, 1, sp.sin(sp.pi * x))], height="1e-40")
    assert lb.chi2(base + wave, base).overlaps("2e-80")
    assert lb.chi2(lb.Density(sp.S.Half + sp.sin(sp.pi * x) / 10**40, -1, 1), base).overlaps("2e-80")


def test_the_expectation_of_a_formula():
    assert lb.Normal().expect(sp.cos(x)).overlaps(lb.exp("-1/2"))
    assert lb.Exponential(1).expect(abs(x - 1)).overlaps(2 / lb.exp(1))


UNCERTIFIED = {
    "callable": lambda: lb.Density(lambda t: 6 * t * (1 - t), 0, 1),
    "scalar callable": lambda: lb.Density(lambda t: math.sin(math.asin(t)) * (1 - t), 0, 1, normalize=True),
}


@pytest.mark.parametrize("make", UNCERTIFIED.values(), ids=UNCERTIFIED)
def test_uncertified_laws_say_so_and_are_close(make):
    def values(law):
        other = lb.Beta(2, 1)
        distances = [lb.kl(law, other), lb.tv(law, other), lb.kl(law, other, "1/5"), lb.wasserstein(law, other)]
        return [*distances, lb.max_log_ratio(law, lb.Uniform(0, 1)), lb.TrimmedMean(0.2)(law), law.variance()]

    law = make()
    estimates = values(law)
    assert not law.certified and not any(value.certified for value in estimates)
    assert list(map(float, estimates)) == pytest.approx(list(map(float, values(lb.Beta(2, 2)))), rel=1e-7)
    assert np.mean(law.sample(10_000, 1)) == pytest.approx(0.5, abs=0.01)


def test_an_unknown_function_falls_back():
    assert not lb.Density(sp.besselj(0, x), 0, 1, normalize=True).certified


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: lb.Density(sp.sin(x), -1, 3), "negative"),
        (lambda: lb.Density(sp.exp(x) - 2 * x - 0.7, 0, 2, normalize=True), "negative"),
        (lambda: lb.Density(lambda t: 4 * t - 1, 0, 1), "negative"),
        (lambda: lb.Density(sp.cos(x), 0, 1), "mass must be 1"),
        (lambda: lb.Density(lambda t: t, 0, 1), "mass must be 1"),
        (lambda: lb.Density(lambda t: math.nan, 0, 1), "not a finite number"),
        (lambda: lb.Density(x * sp.Symbol("y"), 0, 1), "one free symbol"),
        (lambda: lb.Density(lambda t: 1, 0, 1, points=0.5), "list of numbers"),
        (lambda: lb.Density("2*x", 0, 1), "sympy formula or a callable"),
        (lambda: lb.Density(1 / (1 + x), 0, None, normalize=True), "mass is infinite"),
        (lambda: lb.Density(lambda t: 1, 0, 1).to_json(), "cannot be saved"),
    ],
)
def test_bad_densities(make, cause):
    with pytest.raises(lb.InputError, match=cause):
        make()
