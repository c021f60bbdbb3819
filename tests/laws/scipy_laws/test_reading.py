import copy
import math
import pickle

import numpy as np
import pytest
from scipy import stats

import lbtools as lb
from lbtools.laws.scipy_laws.families import FAMILIES

SHAPES = {
    **dict.fromkeys(("gamma", "chi2", "powerlaw", "truncexpon", "poisson"), (2.5,)),
    **dict.fromkeys(("t", "pareto", "lomax", "erlang"), (3,)),
    **dict.fromkeys(("triang", "lognorm", "bernoulli", "geom"), (0.3,)),
    **dict.fromkeys(("beta", "truncnorm"), (0.5, 2)),
    **dict.fromkeys(("binom", "nbinom"), (40, 0.3)),
    "trapezoid": (0.2, 0.7),
    "randint": (-2, 9),
    "hypergeom": (30, 12, 6),
    "betabinom": (9, 0.5, 2),
}


@pytest.mark.parametrize("name", FAMILIES)
def test_a_recognised_family_is_certified_and_is_scipys_law(name):
    family = getattr(stats, name)
    place = {"loc": -1.25} if isinstance(family, stats.rv_discrete) else {"loc": -1.25, "scale": 1.5}
    theirs = family(*SHAPES.get(name, ()), **place)
    law = lb.from_scipy(theirs)
    assert law.certified and lb.Law.from_json(law.to_json()) == law
    assert [side * math.inf if end is None else float(end) for end, side in zip(law.support, (-1, 1), strict=True)] == [
        *theirs.support()
    ]
    for x in theirs.ppf([0.21, 0.83]).round(2):
        assert float(law.cdf(x, 12)) == pytest.approx(theirs.cdf(x), rel=1e-10)


def test_shapes_and_places_may_be_given_by_name_or_by_position():
    assert lb.from_scipy(stats.gamma(a=2, scale=3, loc=1)) == lb.from_scipy(stats.gamma(2, 1, 3))
    assert lb.from_scipy(stats.norm) == lb.Normal()
    assert lb.from_scipy(stats.poisson(3, 0.1)).mean().overlaps("3.1")


def test_a_class_that_only_has_a_familys_name_is_not_taken_for_it():
    class Wide(stats.rv_continuous):
        def _pdf(self, x):
            return stats.norm.pdf(x, scale=2)

    law = lb.from_scipy(Wide(name="norm")())
    assert not law.certified and law.variance().contains(4)


def test_listed_values_and_histograms():
    listed = stats.rv_discrete(values=([-0.3, 0.1, 0.9], [0.2, 0.3, 0.5]))
    assert lb.from_scipy(listed(loc=1)) == lb.Discrete([0.7, 1.1, 1.9], [0.2, 0.3, 0.5])
    for is_density, mean in ((False, "5/4"), (True, "3/2")):
        histogram = stats.rv_histogram(([1, 1], [0, 1, 3]), density=is_density)
        assert lb.from_scipy(histogram).certified and lb.from_scipy(histogram).mean().overlaps(mean)
        assert lb.from_scipy(histogram(loc=1, scale=2)).mean().overlaps(1 + 2 * lb.exact(mean))


def test_ends_that_scipys_parameters_round_are_restored():
    for mean, sd in ((0.1, 0.3), (0.3, 0.7), (-0.45, 1.1)):
        assert lb.from_scipy(stats.truncnorm((-1 - mean) / sd, (1 - mean) / sd, mean, sd)).support == (-1, 1)
    assert lb.from_scipy(stats.uniform(0.1, 0.3 - 0.1)) == lb.Uniform(0.1, 0.3)
    assert lb.from_scipy(stats.uniform(1e-17, 1)).support[1] == 1 + lb.exact("1e-17")


def test_the_newer_kind_is_taken_apart():
    normal = stats.Normal(mu=1, sigma=2)
    for copied in (copy.deepcopy(-2 * normal + 1), pickle.loads(pickle.dumps(-2 * normal + 1))):
        assert lb.from_scipy(copied) == lb.Normal(-1, 4)
    assert lb.from_scipy(stats.truncate(normal, 0, math.inf)) == lb.Normal(1, 2).truncated(0)
    assert lb.from_scipy(stats.exp(normal)) == lb.LogNormal(1, 2)
    assert lb.from_scipy(stats.make_distribution(stats.gamma)(a=2)) == lb.Gamma(2)
    mixed = stats.Mixture([normal, stats.Uniform(a=0, b=3)], weights=[0.25, 0.75])
    assert lb.from_scipy(mixed) == lb.Mixture([(0.25, lb.Normal(1, 2)), (0.75, lb.Uniform(0, 3))])


@pytest.mark.parametrize(
    ("make", "mean"),
    [
        (lambda: abs(stats.Normal(mu=0, sigma=2)), 2 * math.sqrt(2 / math.pi)),
        (lambda: stats.order_statistic(stats.Normal(mu=3, sigma=1), r=2, n=2), 3 + 1 / math.sqrt(math.pi)),
        (lambda: 2 * stats.make_distribution(stats.gumbel_r)() + 1, 1 + 2 * np.euler_gamma),
        (lambda: stats.dlaplace(1, loc=0.1), 0.1),
    ],
)
def test_other_laws_survive_copying_and_pickling(make, mean):
    law = lb.from_scipy(make())
    for copied in (copy.deepcopy(law), pickle.loads(pickle.dumps(law)), pickle.loads(pickle.dumps(law.shifted(0)))):
        assert not copied.certified and copied.mean().contains(mean) and float(copied.mean()) == pytest.approx(mean)
    assert np.mean(law.sample(4000, 1)) == pytest.approx(mean, abs=0.15)


@pytest.mark.parametrize(
    ("law", "cause"),
    [
        (stats.gamma, "needs its parameters"),
        (stats.gamma(-1), "valid parameters"),
        (stats.norm([0, 1]), "single law"),
        (stats.Normal(mu=[0, 1]), "single law"),
        (stats.Normal(sigma=-1), "valid parameters"),
        (stats.multivariate_normal([0, 0]), "not a scipy.stats law"),
        (3, "not a scipy.stats law"),
    ],
)
def test_what_is_not_one_law_is_refused(law, cause):
    with pytest.raises(lb.InputError, match=cause):
        lb.from_scipy(law)
