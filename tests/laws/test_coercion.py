import pytest
from scipy import stats

import lbtools as lb
from lbtools.laws.coercion import as_law


def test_a_law_is_returned_as_it_is():
    law = lb.Uniform(0, 1)
    assert as_law(law, "p") is law


def test_a_scipy_law_is_converted():
    assert float(as_law(stats.expon(scale=3), "p").mean()) == pytest.approx(3)


@pytest.mark.parametrize("value", [3, "Normal(0, 1)", None, [0.5, 0.5], lb.Normal])
def test_anything_else_is_refused_by_the_name_of_the_argument(value):
    with pytest.raises(lb.InputError, match="the weight must be a law"):
        as_law(value, "the weight")


FLAT, PEAKED, COIN = stats.uniform(), stats.beta(2, 2), stats.bernoulli(0.5)
WAVE = lb.Perturbation([(0, 0.5, [1]), (0.5, 1, [-1])], height=0.1)
CALLS = {
    **{
        name: lambda law, name=name: getattr(lb, name)(law(PEAKED), law(FLAT), digits=3)
        for name in ("kl", "chi2", "hellinger2", "tv", "max_log_ratio", "wasserstein")
    },
    "renyi": lambda law: lb.renyi(law(PEAKED), law(FLAT), 2, digits=3),
    "weighted_kl": lambda law: lb.weighted_kl(law(PEAKED), law(FLAT), law(FLAT), digits=3),
    "Mixture": lambda law: lb.Mixture([(0.5, law(FLAT)), (0.5, law(COIN))]),
    "law + perturbation": lambda law: law(FLAT) + WAVE,
    "law − perturbation": lambda law: law(FLAT) - WAVE,
    "law − law": lambda law: lb.Beta(2, 1) - law(FLAT),
    "law − law, reversed": lambda law: law(FLAT) - lb.Beta(2, 1),
    "Functional": lambda law: lb.Median()(law(PEAKED)),
    "Functional.gap": lambda law: lb.Mean().gap(law(PEAKED), law(stats.expon())),
    "Assumption.check": lambda law: lb.BoundedVariance().check(law(PEAKED)).constants,
    "belongs": lambda law: lb.belongs(law(PEAKED), lb.BoundedVariance()).verdict,
    "gauss_rule": lambda law: lb.gauss_rule(law(FLAT), 2),
    "gauss_pair": lambda law: lb.gauss_pair(law(FLAT), 2),
    "Noise": lambda law: lb.BinomialCounts(2)(law(FLAT)),
    "Noise.observe": lambda law: [noise.observe(law(COIN)) for noise in (lb.GaussianNoise(1), lb.LaplaceNoise(1))],
    "Noise.observe, counts": lambda law: lb.BinomialCounts(2).observe(law(FLAT)),
    "Noise.require_domain": lambda law: lb.PoissonCounts(1).require_domain(law(FLAT)),
    "Pair": lambda law: lb.Pair(law(FLAT), law(stats.uniform(0.5)), lb.Mean()).first,
    "le_cam": lambda law: lb.le_cam(law(COIN), law(stats.bernoulli(0.6)), 5).value,
    "TwoStagePolicy": lambda law: lb.TwoStagePolicy(1, 2, 0, 1).expected_pulls(law(COIN), 3),
    "Arms": lambda law: [kind(law(FLAT)).law for kind in (lb.GaussianArms, lb.BernoulliArms)],
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_a_scipy_law_is_taken_as_it_is(call):
    assert call(lambda law: law) == call(lb.from_scipy)
