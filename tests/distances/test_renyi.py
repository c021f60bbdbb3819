import math

import pytest

import lbtools as lb

STANDARD = lb.Normal(0, 1)


def assert_encloses(found, value):
    assert found.certified and found.overlaps(value) and found.upper - found.lower <= 1e-14 * found.mid


@pytest.mark.parametrize("order", ["1/100", "1/2", 1, "1.000000001", 2, "7/2", 256, 10_000])
@pytest.mark.parametrize("shift", ["1e-100", 1, 100])
def test_a_shifted_normal_law(order, shift):
    assert_encloses(lb.renyi(lb.Dirac(shift), lb.Dirac(0), order, sigma=1), lb.exact(order) * lb.exact(shift) ** 2 / 2)


@pytest.mark.parametrize("order", [2, 5, 32])
def test_the_sampled_gaussian_mechanism(order):
    rate, sigma = lb.exact("1/100"), lb.exact(2)
    terms = (
        math.comb(order, k) * rate**k * (1 - rate) ** (order - k) * lb.exp((k * k - k) / (2 * sigma**2))
        for k in range(order + 1)
    )
    found = lb.renyi(lb.Bernoulli(rate), lb.Dirac(0), order, sigma=sigma)
    assert_encloses(found, lb.log(sum(terms)) / (order - 1))


@pytest.mark.parametrize("order", [lb.exact("1/3"), lb.exact(4)], ids=str)
def test_the_laplace_mechanism_and_poisson_laws(order):
    mean = (order * lb.exp(order - 1) + (order - 1) * lb.exp(-order)) / (2 * order - 1)
    assert_encloses(lb.renyi(lb.Dirac(1), lb.Dirac(0), order, noise=lb.LaplaceNoise(1)), lb.log(mean) / (order - 1))
    for a, b in ((5, 3), (200, 1)) if order < 1 else ((5, 3),):
        truth = (a**order * b ** (1 - order) - order * a - (1 - order) * b) / (order - 1)
        assert_encloses(lb.renyi(lb.Poisson(a), lb.Poisson(b), order), truth)


def test_laws_that_barely_meet():
    assert_encloses(
        lb.renyi(lb.Uniform(0, 1), lb.Uniform(1 - lb.exact("1e-30"), 2 - lb.exact("1e-30")), "1/2"), 60 * lb.log(10)
    )


@pytest.mark.parametrize(
    ("p", "q", "order"),
    [
        (lb.Uniform(0, 1), lb.Uniform(1, 2), "1/2"),
        (lb.Normal(0, 2), STANDARD, "4/3"),
        (lb.Cauchy(), STANDARD, "101/100"),
        (lb.Uniform(0, 1), lb.Beta(2, 1), 2),
        (lb.Normal(1, 1), STANDARD, math.inf),
    ],
)
def test_infinite_values_are_proved(p, q, order):
    found = lb.renyi(p, q, order)
    assert found.is_infinite and found.certified


@pytest.mark.parametrize("order", [0, -1, 10_001, "two"])
def test_an_order_out_of_range_is_refused(order):
    with pytest.raises(lb.InputError, match="order"):
        lb.renyi(STANDARD, STANDARD, order)
