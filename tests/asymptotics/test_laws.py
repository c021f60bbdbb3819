"""Proofs about laws, against known limits and against the pointwise engine."""

import math
from fractions import Fraction

import pytest
from asymptotics.families import KINDS, Family, family, outside

import constructions
import lbtools as lb

NORMAL, UNIFORM = lb.Normal(), lb.Uniform(-1, 1)


@pytest.mark.parametrize("seed", range(len(KINDS)))
def test_the_engines_values_lie_in_the_band_of_a_random_family(seed):
    function = family(seed)
    assert not outside(function, lb.prove_rate(function)), function.source


MEDIAN = "lb.kl(*pair(c.median_bump(e)), sigma={})"
LIMITS = [
    # Source, exponent, power of the logarithm, and a limit that was worked out by other means.
    (MEDIAN.format(0), "3/2", 0, 0.304914400095),
    (MEDIAN.format("e"), "3/2", 0, 0.304914400095),
    (MEDIAN.format("e ** x('3/8')"), "23/8", 0, 1.60963768682e13),
    ("c.median_bump(e).gap()", 1, 0, 2),
    ("c.trimmed_bump(e).gap()", 2, 0, 16),
    ("c.trimmed_even_bump(e).gap()", 1, 0, 3),
    ("c.gaussian_shift(e, '1/4').gap()", 1, 0, 3),
    ("lb.wasserstein(*pair(c.cubic_tail(e, 1)), order=2)", "3/2", 0, math.sqrt(26 / 35)),
    ("lb.wasserstein(*pair(c.truncated_tail(e, 2)), order=2)", 2, "1/2", math.sqrt(1 / 2)),
    ("lb.wasserstein(*pair(c.truncated_tail(e, '1/2')), order=math.inf)", "1/2", 0, 1 / 2),
    ("lb.wasserstein(*map(lb.Discrete([-2, 1]).scaled, (e, 2 * e)))", 1, 0, math.sqrt(5 / 2)),
    ("lb.kl(*pair(c.truncated_tail(e, '7/3')))", "7/3", 0, 1),
    ("lb.kl(lb.Discrete([-e, e], [0.5, 0.5]), lb.Dirac(0), sigma=1)", 4, 0, 1 / 4),
    ("lb.kl(lb.Discrete([-e, e], [0.5, 0.5]), lb.Dirac(0), sigma=sqrt(e))", 2, 0, 1 / 4),
    ("lb.chi2(lb.Mixture([(1 - e, lb.Normal()), (e, lb.Normal(1, 1))]), lb.Normal())", 2, 0, math.e - 1),
    ("lb.chi2(lb.Normal(0, 1 + e), lb.Normal())", 2, 0, 2),
    ("lb.tv(lb.Normal(e, 1), lb.Normal())", 1, 0, 1 / math.sqrt(2 * math.pi)),
    ("lb.hellinger2(lb.Uniform(e, 1 + e), lb.Uniform(0, 1))", 1, 0, 1),
    ("lb.kl(lb.Bernoulli(x('1/2') + e), lb.Bernoulli('1/2'))", 2, 0, 2),
    ("lb.kl(lb.Dirac(x('1/2') + e), lb.Dirac('1/2'), noise=lb.BinomialCounts(3))", 2, 0, 6),
    ("lb.Median()(lb.Uniform(0, x('2/3') + e)) - lb.Median()(lb.Uniform(0, '2/3'))", 1, 0, 1 / 2),
    ("lb.Median().gap(lb.Exponential(1 + e), lb.Exponential(1))", 1, 0, math.log(2)),
    ("lb.TrimmedMean('1/4').gap(lb.Normal(), lb.Normal() + lb.Perturbation([(-1, 1, [0, 1])], 0, e, e))", 3, 0, 4 / 3),
    ("lb.online_bound(c.dirac_shift, e).pulls", -2, 0, 0.4 * math.log(9) / 1.000001**2),
    ("lb.offline_bound(c.gaussian_shift, e, factor='1.25').pulls", -2, 0, 0.64 * math.log(9) / 1.000001**2),
    ("lb.offline_bound(lambda t: c.cubic_tail(t, 1), e).routes['W2']", -3, 0, 7 / 26 * math.log(9) / 1.000001**3),
]


@pytest.mark.parametrize(("source", "exponent", "log_power", "constant"), LIMITS)
def test_a_limit_is_the_known_one(source, exponent, log_power, constant):
    proof = lb.prove_rate(Family("", source))
    assert (proof.exponent, proof.log_power) == (Fraction(exponent), Fraction(log_power))
    assert float(proof.constant) == pytest.approx(constant, rel=1e-7)


@pytest.mark.parametrize(
    "source",
    [
        "lb.kl(*pair(c.cubic_tail(e, '1/2'), -1), digits=6)",
        "lb.kl(*pair(c.trimmed_hollow_bump(e, 1)), sigma=e, digits=6)",
        "lb.online_bound(c.median_atoms(e), e).pulls",
        "lb.wasserstein(*pair(c.median_atoms(e)), order=1)",
        "lb.hellinger2(lb.Normal() + lb.smooth_bump(0, e, e, derivative=1), lb.Normal(), digits=4)",
        "lb.wasserstein(*pair(c.trimmed_hollow_bump(e, 1)), digits=6)",
        "lb.kl(*bumped(lb.Beta(2, 1), 2 * e, e, e * e, 1, 'odd', 0), digits=6)",
        "lb.kl(*bumped(lb.Uniform(-1, 1), 0, e / L(e), e, 1, 'even', 0), sigma=e, digits=6)",
        "lb.Median().gap(*bumped(lb.Uniform(-1, 1), 0, e, x('1/4'), 2, 'odd', 0))",
        "lb.offline_bound(c.median_bump(2 * e, 1, lipschitz='true'), e, factor=10).pulls",
    ],
)
def test_a_rule_that_the_random_families_seldom_reach(source):
    function = Family("", source)
    assert not outside(function, lb.prove_rate(function))


def test_the_range_on_the_plateau_is_of_use():
    assert lb.prove_rate(Family("", MEDIAN.format("sqrt(e) / 10"))).up_to >= "1e-8"


@pytest.mark.parametrize(("spoiled", "exponent"), [(0, Fraction(23, 8)), ("1e-30", Fraction(15, 8))])
def test_a_spoiled_moment_changes_the_exponent(spoiled, exponent):
    def divergence(eps):
        pair = constructions.median_bump(eps)
        tilt = lb.Perturbation([(-1, 1, [0, 1])], width=lb.sqrt(eps), height=lb.sqrt(eps) * spoiled)
        return lb.kl(pair.first, pair.second + tilt, sigma=eps ** "3/8")

    assert lb.prove_rate(divergence).exponent == exponent


def test_the_range_ends_where_the_pair_stops_existing():
    def divergence(eps):
        return lb.hellinger2(UNIFORM + lb.Perturbation([(-1, 1, [0, 1])], width=eps, height=1000 * eps), UNIFORM)

    assert "1e-4" <= lb.prove_rate(divergence, factor=1000).up_to <= "5e-4"


def test_a_users_functional_is_followed_and_a_users_divergence_is_not_taken_for_ours():
    class Variance(lb.Functional):
        def __call__(self, law, digits=15):
            return law.variance(digits)

    class KL(lb.Divergence):
        def f(self, t):
            return (t - 1) ** 2

    proof = lb.prove_rate(lambda eps: Variance().gap(lb.Uniform(0, 1 + eps), lb.Uniform(0, 1)))
    assert proof.exponent == 1 and proof.constant.overlaps("1/6")
    with pytest.raises(lb.NoProof, match="no rule"):
        lb.prove_rate(lambda eps: KL()(lb.Normal(eps, 1), NORMAL))


@pytest.mark.parametrize(
    ("source", "reason"),
    [
        ("lb.kl(lb.Density(lambda t: 1 + 0 * t, 0, 1), lb.Uniform(0, 1 + e))", "callable"),
        ("lb.kl(*pair(c.cubic_tail(e)))", "infinite"),
        ("lb.kl(lb.Normal(), lb.Normal(), sigma=e)", "is 0"),
        ("lb.kl(lb.Uniform(e, 1 + e), lb.Uniform(0, 1), sigma=e)", "kl: "),
        ("lb.kl(*bumped(lb.Uniform(0, 1), 0.5, e, 2, 1, 'odd', 0))", "positive"),
        ("lb.offline_bound(c.cubic_tail, e).pulls", r'only routes\["W2"\]'),
        ("lb.offline_bound(c.dirac_shift, e).m", "not followed"),
        ("lb.online_bound(c.median_bump(e / 2), e).pulls", "no pair has a gap"),
    ],
)
def test_what_has_no_rule_is_refused_with_its_reason(source, reason):
    with pytest.raises(lb.NoProof, match=reason):
        lb.prove_rate(Family("", source))
