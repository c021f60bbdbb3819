"""Weights and histograms that were computed in floating point."""

import numpy as np
import pytest

import lbtools as lb


def mass(law):
    return sum(weight for _, weight in law.atoms)


def test_weights_off_by_their_rounding_are_normalised_exactly():
    for p in [*np.arange(1, 100) / 100, 1e-20, 1 / 3e7]:
        law = lb.Discrete([0, 1], [1 - p, p])
        assert mass(law) == 1 and float(law.mean()) == pytest.approx(p, rel=1e-14)


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
def test_softmax(dtype):
    powers = np.exp(np.random.default_rng(0).normal(size=50).astype(dtype))
    assert mass(lb.Discrete(range(50), powers / powers.sum())) == 1


def test_float32_that_has_been_widened():
    powers = np.exp(np.array([-2, -1, 0], np.float32))
    assert mass(lb.Discrete(range(3), (powers / powers.sum()).tolist())) == 1


@pytest.mark.parametrize(
    "weights", [[0.5, 0.5000001], [0.33, 0.66], [3, 1], [0.5, 0.5 + lb.exact("1e-30")], ["1/2", "0.5000000000000001"]]
)
def test_a_sum_that_is_really_off_is_refused(weights):
    with pytest.raises(lb.InputError, match=r"the mass is .*normalize=True"):
        lb.Discrete([0, 1], weights)
    assert mass(lb.Discrete([0, 1], weights, normalize=True)) == 1


def test_samples_and_counts():
    assert lb.Discrete(np.array([2, 0, 2, 2])) == lb.Discrete([0, 2], np.array([5, 15]), normalize=True)
    assert lb.Mixture([(1, lb.Dirac(0)), (3, lb.Dirac(2))], normalize=True) == lb.Discrete([0, 2, 2, 2])
    with pytest.raises(lb.InputError, match="all 0"):
        lb.Discrete([0, 1], [0, 0], normalize=True)


@pytest.mark.parametrize(("centre", "dtype"), [(0, float), (1e9, float), (100, np.float32)])
def test_a_numpy_histogram(centre, dtype):
    heights, edges = np.histogram((centre + np.random.default_rng(1).normal(size=500)).astype(dtype), 20, density=True)
    law = lb.Piecewise([(lo, hi, [height]) for lo, hi, height in zip(edges, edges[1:], heights, strict=False)])
    assert law.moment(0) == 1 and lb.Law.from_json(law.to_json()) == law
    assert float(law.cdf(edges[10])) == pytest.approx(heights[:10] @ np.diff(edges)[:10], rel=1e-4)


def test_ends_that_differ_by_rounding_are_joined():
    law = lb.Piecewise([(lo, lo + 0.1, [1.0]) for lo in np.arange(10) * 0.1])
    assert float(lb.kl(lb.Uniform(0, "0.99"), law)) == pytest.approx(-np.log(0.99))
    with pytest.raises(lb.InputError, match="overlap"):
        lb.Piecewise([(0, 0.5000001, [1.0]), (0.5, 1, [1.0])])


def test_a_histogram_of_the_wrong_mass():
    with pytest.raises(lb.InputError, match=r"it is 1\.001.*normalize=True"):
        lb.Piecewise([(0.0, 1.0, [1.001])])
    assert lb.Piecewise([(0, 2, [7])], normalize=True) == lb.Uniform(0, 2)
