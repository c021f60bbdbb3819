"""What every law promises. A new law needs one row in EXAMPLES."""

import json
import math
import pickle

import numpy as np
import pytest
import sympy
from scipy import stats

import lbtools as lb
from lbtools.laws.described import KINDS

X = sympy.Symbol("x")
TILT = lb.Perturbation([(0, 1, [-1, 2])])

# Each kind of law, beside an independent description of it.
EXAMPLES = {
    "Uniform": (lb.Uniform(-1, 3), stats.uniform(-1, 4)),
    "Normal": (lb.Normal(1, 2), stats.norm(1, 2)),
    "Exponential": (lb.Exponential(2), stats.expon(scale=0.5)),
    "Laplace": (lb.Laplace(1, "1/2"), stats.laplace(1, 0.5)),
    "Gamma": (lb.Gamma(2.5, 3), stats.gamma(2.5, scale=3)),
    "Gamma of whole shape": (lb.Gamma(3, 2), stats.gamma(3, scale=2)),
    "Beta": (lb.Beta(2, 3), stats.beta(2, 3)),
    "Beta with poles": (lb.Beta("1/2", "1/2"), stats.beta(0.5, 0.5)),
    "Beta with a peak": (lb.Beta(60.5, 90), stats.beta(60.5, 90)),
    "StudentT": (lb.StudentT(3.5, 1, 2), stats.t(3.5, 1, 2)),
    "Cauchy": (lb.Cauchy(1, 2), stats.cauchy(1, 2)),
    "Pareto": (lb.Pareto(1.5, 2), stats.pareto(1.5, scale=2)),
    "LogNormal": (lb.LogNormal(1, "1/2"), stats.lognorm(0.5, scale=math.e)),
    "Bernoulli": (lb.Bernoulli(0.35), stats.bernoulli(0.35)),
    "Binomial": (lb.Binomial(300, 0.2), stats.binom(300, 0.2)),
    "Binomial of few trials": (lb.Binomial(7, 0.2), stats.binom(7, 0.2)),
    "Poisson": (lb.Poisson(4.5), stats.poisson(4.5)),
    "Geometric": (lb.Geometric(0.15), stats.geom(0.15)),
    "NegativeBinomial": (lb.NegativeBinomial(2.5, 0.3), stats.nbinom(2.5, 0.3)),
    "Dirac": (lb.Dirac(2), stats.rv_discrete(values=([2], [1]))),
    "Discrete": (lb.Discrete([3, 1, 2]), stats.randint(1, 4)),
    "Piecewise": (lb.Piecewise([(0, 1, [0, 1]), (1, 2, [2, -1])]), stats.triang(0.5, scale=2)),
    "Mixture": (lb.Mixture([("1/3", lb.Uniform(0, 1)), ("2/3", lb.Uniform(1, 3))]), stats.uniform(0, 3)),
    "Smoothed": (lb.Exponential(1).smoothed("1/4"), stats.exponnorm(4, scale=0.25)),
    "Truncated": (lb.Normal().truncated(0), stats.halfnorm()),
    "Image": (lb.Uniform(0, 1).image([0, 0, 0, 1]), stats.beta(1 / 3, 1)),
    "Perturbed": (lb.Uniform(0, 1) + TILT, stats.beta(2, 1)),
    "Density": (lb.Density(X * sympy.exp(-(X**2) / 2), 0), stats.rayleigh()),
}
LEVELS = (0.03, 0.3, 0.9)


@pytest.fixture(params=EXAMPLES)
def example(request):
    return EXAMPLES[request.param]


def certified(*values):
    assert all(value.certified for value in values)
    return [float(value) for value in values]


def test_every_kind_has_an_example():
    assert {name for name, kind in KINDS.items() if issubclass(kind, lb.Law)} <= {
        type(law).__name__ for law, _ in EXAMPLES.values()
    }


def test_distribution_function_and_quantiles(example):
    law, truth = example
    x = round(float(truth.ppf(0.6)), 2)
    found = certified(law.cdf(x), law.survival(x), *map(law.quantile, LEVELS))
    assert found == pytest.approx([truth.cdf(x), truth.sf(x), *truth.ppf(LEVELS)], rel=1e-9)
    assert certified(law.density(x)) == pytest.approx([truth.pdf(x) if hasattr(truth, "pdf") else 0], rel=1e-9)
    assert certified(lb.Minimum()(law), lb.Maximum()(law)) == list(truth.support())


def test_moments(example):
    law, truth = example
    assert law.moment(0).contains(1)
    if math.isnan(truth.mean()):
        with pytest.raises(lb.InputError, match="does not exist"):
            lb.Mean()(law)
    else:
        found = certified(law.mean(), lb.Mean()(law), law.variance())
        assert found == pytest.approx([truth.mean(), truth.mean(), truth.var()], rel=1e-9)


def test_a_line_maps_it(example):
    law, truth = example
    moved = law.image([1, -2])
    assert certified(moved.quantile(0.07)) == pytest.approx([1 - 2 * truth.isf(0.07)], rel=1e-9)
    assert moved.image(["1/2", "-1/2"]).cdf(1.5).overlaps(law.cdf(1.5))


def test_distances(example):
    law, _ = example
    mixed = lb.Mixture([("3/4", law), ("1/4", lb.Dirac("-1/7"))])  # so the ratio is 4/3 wherever the law has mass
    found = certified(*(distance(law, mixed, digits=6) for distance in (lb.kl, lb.chi2, lb.tv, lb.hellinger2)))
    assert found == pytest.approx([math.log(4 / 3), 1 / 3, 1 / 4, 1 - math.sqrt(3) / 2], rel=1e-5)
    assert lb.kl(mixed, law).is_infinite and lb.kl(law, law) == 0
    assert certified(lb.wasserstein(law, law.shifted("1/8"))) == pytest.approx([1 / 8])


def test_floats_and_samples(example):
    law, truth = example
    x = truth.ppf(LEVELS)
    assert law.floats.cdf(x) == pytest.approx(truth.cdf(x), abs=1e-11)
    assert law.floats.ppf(LEVELS) == pytest.approx(x, rel=1e-9, abs=1e-9)
    sample = law.sample(10_000, seed=1)
    assert sample.dtype == float and np.array_equal(sample, law.sample(10_000, np.random.default_rng(1)))
    assert [np.mean(sample[:5000] <= point) for point in x] == pytest.approx(truth.cdf(x), abs=0.025)


def test_it_prints_parses_saves_and_pickles(example):
    law, _ = example
    law.cdf("5/2")  # so that there are balls in its caches
    assert lb.Law.from_json(json.loads(json.dumps(law.to_json()))) == pickle.loads(pickle.dumps(law)) == law
    if not isinstance(law, lb.Density):  # a text holds no formula
        assert lb.parse_law(repr(law)) == law


def test_a_users_subclass_is_not_made_from_a_file():
    class Mine(lb.Law):
        def __init__(self):
            raise AssertionError

    with pytest.raises(lb.InputError, match="not a saved law"):
        lb.Law.from_json({"kind": "Mine", "arguments": []})
