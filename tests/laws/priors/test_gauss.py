import math

import numpy as np
import pytest
import sympy

import lbtools as lb

x = sympy.Symbol("x")
LAWS = [lb.Uniform(0, 1), lb.Normal(0, 1), lb.Exponential(1), lb.Beta(2, 3)]


@pytest.mark.parametrize("atoms", [1, 2, 5, 8])
def test_the_rule_is_gauss_legendre(atoms):
    nodes, weights = np.polynomial.legendre.leggauss(atoms)
    rule = lb.gauss_rule(lb.Uniform(-1, 1), atoms)
    assert [float(x) for x in rule.knots] == pytest.approx(nodes, abs=1e-14)
    assert [float(rule.cdf(x)) for x in rule.knots] == pytest.approx(np.cumsum(weights) / 2)


@pytest.mark.parametrize("law", LAWS, ids=repr)
@pytest.mark.parametrize("moments", [1, 2, 6, 7])
def test_a_pair_matches_just_so_many_moments(law, moments):
    first, second = lb.gauss_pair(law, moments)
    for atomic in (first, second):
        assert all(atomic.moment(k, digits=200).overlaps(law.moment(k, digits=200)) for k in range(1, moments + 1))
    assert not (first - second).moment(moments + 1).contains(0)
    owners = [x in first.knots for x in sorted(first.knots + second.knots)]
    assert owners[1:] == [not owner for owner in owners[:-1]]


@pytest.mark.parametrize(
    "law",
    [
        lb.Density((x + 2) ** -2, 0, 10, normalize=True),
        lb.Density(sympy.cos(x), -1, 1, normalize=True),
        lb.Exponential(1).truncated(0, 1),
        lb.Discrete([0, 1, lb.sqrt(2), "pi"], ["1/4"] * 4),
    ],
    ids=["formula", "symmetric", "truncated", "atoms"],
)
@pytest.mark.parametrize("moments", [4, 5])
def test_moments_need_not_be_rational(law, moments):
    first, second = lb.gauss_pair(law, moments)
    for atomic in (first, second):
        assert atomic.certified
        assert all(atomic.moment(k, digits=30).overlaps(law.moment(k, digits=30)) for k in range(1, moments + 1))
    assert not (first - second).moment(moments + 1).contains(0)
    assert moments % 2 or second.support[0] == law.support[0]


@pytest.mark.parametrize("law", LAWS, ids=repr)
def test_an_irrational_shift_and_scale_keep_the_rule_in_closed_form(law):
    moved = lb.gauss_rule(law.image([lb.sqrt(2), "pi"]), 3)
    assert moved.moment(5, digits=50).overlaps(law.image([lb.sqrt(2), "pi"]).moment(5, digits=50))
    assert lb.Law.from_json(moved.to_json()) == moved


def test_an_even_number_puts_a_node_at_the_end():
    assert lb.gauss_pair(lb.Exponential(1), 4)[1].support[0] == 0


def test_a_tiny_divergence_is_not_spoiled_by_the_nodes():
    # To leading order KL is (Δm)²·scale^(2k)/(2·k!), with Δm = 4! at k = 8 for the Hermite rules.
    first, second = (law.scaled("1e-12") for law in lb.gauss_pair(lb.Normal(0, 1), 7))
    ratio = lb.kl(first, second, sigma=1) / (24**2 * lb.exact("1e-192") / (2 * math.factorial(8)))
    assert abs(ratio - 1) < 1e-12


def test_a_symmetric_rule_has_its_median_at_the_lower_middle_node():
    rule = lb.gauss_rule(lb.Uniform(0, 1), 6)
    assert lb.Median()(rule).contains(rule.knots[2])


@pytest.mark.parametrize(
    ("law", "moments", "message"),
    [
        (lb.Density(lambda x: 2 * x, 0, 1), 3, "proved error bounds"),
        (lb.Discrete([0, 1], ["1/2", "1/2"]), 3, "this one has 2"),
        (lb.Uniform(0, 1), 47, "from 1 to 46"),
        ("uniform", 3, "must be a law"),
    ],
)
def test_refusals(law, moments, message):
    with pytest.raises(lb.InputError, match=message):
        lb.gauss_pair(law, moments)


@pytest.mark.parametrize(
    "law", [lb.Poisson(3), lb.Binomial(10**6, "1/3"), lb.Gamma("5/2"), lb.LogNormal(0, 1), lb.StudentT(9)], ids=repr
)
def test_a_named_family_has_a_rule(law):
    rule = lb.gauss_rule(law, 4)
    assert len(rule.knots) == 4 and all(rule.moment(k).overlaps(law.moment(k)) for k in (2, 6, 7))
    assert rule.moment(8, digits=40) < law.moment(8, digits=40)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (lb.Pareto(4), "moment 4.*infinite"),
        (lb.Cauchy(), "moment 1.*does not exist"),
        (lb.Binomial(2, "1/2"), "this one has 3"),
    ],
    ids=str,
)
def test_a_rule_needs_its_moments_and_its_atoms(law, message):
    with pytest.raises(lb.InputError, match=message):
        lb.gauss_rule(law, 4)
