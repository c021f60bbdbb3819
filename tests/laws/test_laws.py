import json
import math
import pickle

import mpmath
import numpy as np
import pytest

import lbtools as lb

TRIANGLE = lb.Piecewise([(0, 1, [0, 1]), (1, 2, [2, -1])])
COMPOSED = {
    "atoms": lb.Discrete([0, 1, 3], ["1/2", "1/4", "1/4"]),
    "mixture": lb.Mixture([("1/4", lb.Dirac(1)), ("1/2", lb.Beta(2, 3)), ("1/4", lb.Normal())]),
    "smoothed power": lb.Beta("1/2", 1).smoothed("1/10"),
    "perturbed": lb.Uniform(-1, 1) + lb.Perturbation([(-1, 1, [0, 1])], width=lb.sqrt("1/2"), height="1/3"),
    "perturbed normal": lb.Normal() + lb.Perturbation([(-1, 1, [0, 1])], height="1/5"),
}


@pytest.mark.parametrize("law", COMPOSED.values(), ids=COMPOSED)
def test_samples_are_seeded_and_follow_the_law(law):
    sample = law.sample(20_000, seed=1)
    assert np.array_equal(sample, law.sample(20_000, np.random.default_rng(1)))
    for x in law.floats.ppf([0.1, 0.5, 0.8]):
        assert np.mean(sample[:10_000] <= x) == pytest.approx(law.floats.cdf(x), abs=0.02)


@pytest.mark.parametrize("law", COMPOSED.values(), ids=COMPOSED)
def test_json_and_pickle_give_the_same_law(law):
    law.cdf("1/2")  # so that there are balls in its caches
    assert lb.Law.from_json(json.loads(json.dumps(law.to_json()))) == pickle.loads(pickle.dumps(law)) == law


def test_one_law_made_in_several_ways():
    halves = lb.Mixture([("1/2", lb.Uniform(0, "1/2")), ("1/2", lb.Uniform("1/2", 1))])
    assert (
        lb.Uniform(0, 1)
        == lb.Beta(1, 1)
        == halves
        == lb.Uniform(0, 2).scaled("1/2")
        != lb.Uniform(0, 1 + lb.exact("1e-99"))
    )
    assert lb.Normal(1, 5) == lb.Dirac(1).smoothed(3).smoothed(4) == lb.parse_law("Normal(1, sd=5)")
    assert lb.Beta("1/2", "3/2").image([1, -1]) == lb.Beta("3/2", "1/2")


def test_atoms_and_gaps():
    law = lb.Mixture([("1/4", lb.Dirac(0)), ("1/4", lb.Uniform(0, 1)), ("1/2", lb.Uniform(2, 3))])
    assert (law.cdf(0), law.cdf("-1e-99"), law.survival(0), law.density("3/2")) == (0.25, 0, 0.75, 0)
    assert [law.quantile(level) for level in (0, "1/8", "1/4", "1/2", "3/4", 1)] == [0, 0, 0, 1, 2.5, 3]
    assert law.floats.ppf([0.125, 0.5, 0.75]) == pytest.approx([0, 1, 2.5])
    assert lb.Uniform(-1, 1).image([(-1, 0, [0]), (0, 1, [0, 1])]).cdf(0) == 0.5


def test_far_tails_keep_their_digits():
    with mpmath.workdps(40):
        assert lb.Normal().survival(1000, 25).contains(mpmath.ncdf(-1000))
    assert lb.Normal().quantile("1e-300").format(10) == "-37.04709630"
    assert lb.Exponential(1).smoothed("1e-40").quantile("1/4", 30).overlaps(lb.log("4/3"))
    assert lb.Normal().quantile(1).is_infinite and lb.Beta("1/2", 1).density(0).is_infinite


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: lb.Piecewise([(0, 1, [-1, 4])]), "negative at x = 1/8"),
        (lambda: lb.Piecewise([(0, 1, [2])]), "mass must be 1, but it is 2"),
        (lambda: lb.Piecewise([(0, 1, [1 + lb.exact("1e-50")])]), "off by 1e-50"),
        (lambda: lb.Piecewise([(0, 1, ["1/2"]), ("1/2", "3/2", ["1/2"])]), "overlap"),
        (lambda: lb.Piecewise([(0, 1, [math.nan])]), "NaN"),
        (lambda: lb.Piecewise([(0, 1, [1] * 202)]), "degree 201 is past the limit"),
        (lambda: lb.Piecewise([(0, 1)]), r"\(lo, hi, coefficients\)"),
        (lambda: lb.Piecewise([]), "non-empty"),
        (lambda: lb.Uniform(1, 1), "lo must be less than hi"),
        (lambda: lb.Normal(0, -1), "sd must be positive"),
        (lambda: lb.Beta(0, 1), "a must be positive"),
        (lambda: lb.Discrete([0, 1], [1]), "2 points but 1 weights"),
        (lambda: lb.Discrete([0, 1], [2, -1]), "weight must be 0 or more"),
        (lambda: lb.Mixture([("1/3", TRIANGLE), ("1/3", TRIANGLE)]), "must sum to 1"),
        (lambda: lb.Mixture([(1, "normal")]), "must be a law"),
        (lambda: TRIANGLE.smoothed(-1), "sigma must be 0 or more"),
        (lambda: TRIANGLE.image([0, -2, 1]), "monotone"),
        (lambda: TRIANGLE.image([(0, 1, [0, 1])]), "cover"),
        (lambda: TRIANGLE.truncated(5, 6), "no mass"),
        (lambda: TRIANGLE.quantile(2), "between 0 and 1"),
        (lambda: TRIANGLE.sample(-1), "n must be"),
        (lambda: TRIANGLE + lb.Perturbation([(0, 1, [1])]), "mass must be 0"),
        (lambda: TRIANGLE + lb.Perturbation([(0, 2, [-1, 1])]), "negative"),
        (lambda: lb.Normal() + lb.Perturbation([(-1, 1, [0, 1])]), "negative"),
        (lambda: lb.parse_law("Unifrom(0, 1)"), "did you mean Uniform"),
        (lambda: lb.Law.from_json({"kind": "os.system", "arguments": []}), "not a saved law"),
    ],
)
def test_bad_laws_are_refused_by_cause(make, cause):
    with pytest.raises(lb.InputError, match=cause) as error:
        make()
    assert "\n" not in str(error.value)


def test_a_perturbation_knows_its_moments_and_bounds():
    tent = lb.Perturbation([(-1, 0, [1, 1]), (0, 1, [1, -1])], centre=3, width="1/4", height=2)
    assert (tent.exact_moment(0), tent.exact_moment(1, about=3)) == (0.5, 0)
    assert (tent.height_bound(), tent.lipschitz(), (3 * tent - tent).height_bound()) == (2, 8, 4)
    assert lb.Perturbation([(0, 1, [1])]).lipschitz().is_infinite
