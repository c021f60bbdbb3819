import mpmath
import pytest
import sympy as sp

import lbtools as lb

x, R = sp.Symbol("x"), sp.Rational


@pytest.mark.parametrize(
    "formula",
    [
        (1 - sp.cos(x)) / x**2,
        x / (sp.exp(x) - 1),
        1 / sp.sin(x) - 1 / x,
        sp.log(1 + x) / x,
        sp.log(sp.sin(x) / x) / x**2,
        (x**x - 1) / x,
        sp.sinc(3 * x - 1),
        sp.sin(sp.sqrt(x)) / x,
        sp.log(x) / x ** R(1, 3),
        1 / (1 + sp.exp(1 / (x - R(1, 3)))),
        sp.atan(1 / (x - R(1, 3))),
        sp.exp(-1 / x) / x**12,
        sp.sin(3 * x - 1) ** 20,
        sp.log(1 + x, 3, evaluate=False),
    ],
    ids=str,
)
def test_integrals_across_special_points(formula):
    function = sp.lambdify(x, formula.doit(), "mpmath")
    with mpmath.workdps(25):  # x = u⁶ takes away the roots
        cuts = [0, mpmath.root(mpmath.mpf(1) / 12, 6), mpmath.root(mpmath.mpf(1) / 3, 6), 1]
        with mpmath.workdps(80):
            truth = mpmath.quad(lambda u: function(u**6) * 6 * u**5, cuts, method="gauss-legendre", maxdegree=5)
    found = lb.Uniform(0, 1).expect(formula, digits=10)
    assert found.certified and float(found) == pytest.approx(float(truth), rel=1e-9)


def test_the_gumbel_law():
    gumbel = lb.Density(sp.exp(-x - sp.exp(-x)))
    assert gumbel.certified and gumbel.variance(10).overlaps("pi^2/6")
    assert gumbel.quantile("1/2", 10).overlaps("-log(log(2))")
    assert lb.kl(gumbel, lb.Normal(0, 3), digits=10).format(10) == "0.5502302676"
    # E[log φ − log f] = −log(3√(2π)) − 1/2 + E exp(−X)
    truth = lb.exact("exp(9/2) - 1/2 - log(3*sqrt(2*pi))")
    for found, value in ((lb.kl(lb.Normal(0, 3), gumbel), truth), (lb.kl(gumbel.shifted(1), gumbel), "1/e")):
        assert found.certified and found.contains(value)


def test_the_skew_normal_law():
    law = lb.Density(sp.exp(-(x**2) / 2) * (1 + sp.erf(2 * x)), normalize=True)
    assert law.certified and law.mean(10).overlaps("4/(3*sqrt(pi))")


@pytest.mark.parametrize("formula", [sp.sqrt(x), sp.log(x) * sp.sin(x)])
def test_a_formula_must_be_real_where_the_law_lies(formula):
    with pytest.raises(lb.InputError, match="not real"):
        lb.Uniform(-1, 2).expect(formula)
    gapped = lb.Mixture([("1/2", lb.Uniform(-2, -1)), ("1/2", lb.Uniform(1, 2))])
    assert gapped.expect(formula.subs(x, x**2 - 1), digits=5).certified
