import math

import numpy as np
import pytest
from scipy import stats

import lbtools as lb
from lbtools.bounds.samples import two_points


def coin(p):
    return lb.Discrete([0, 1], [1 - lb.exact(p), p])


@pytest.mark.parametrize("seed", range(40))
def test_no_route_exceeds_the_least_error_between_coins(seed):
    rng = np.random.default_rng(seed)
    p, q = rng.choice([0, 0.001, 0.02, 0.3, 0.35, 0.5, 0.9, 0.999, 1], 2, replace=False)
    n = int(rng.choice([1, 2, 5, 40, 300]))
    truth = np.minimum(*(stats.binom.pmf(range(n + 1), n, r) for r in (p, q))).sum() / 2
    bound = lb.le_cam(coin(p), coin(q), n)
    assert list(bound.routes) == ["Hellinger", "TV", "chi2", "KL"] and bound.value.certified
    assert all(0 <= value.lower <= truth * (1 + 1e-12) + 1e-300 for value in bound.routes.values())
    assert float(bound.value) >= 0.999 * truth**2 - 1e-15


@pytest.mark.parametrize("shift", [0.1, 1, 3])
def test_each_route_between_normal_laws_at_a_huge_n(shift):
    bound = lb.le_cam(lb.Normal(0, 1), lb.Normal(lb.exact(shift) / 10**20, 1), 1e40)
    ratio = math.expm1(shift**2)
    expected = {
        "Hellinger": 1 - math.sqrt(1 - math.exp(-(shift**2) / 4)),
        "TV": 0,
        "chi2": 1 - math.sqrt(ratio) / 2 if ratio < 1 else 1 / (1 + ratio),
        "KL": max(1 - shift / 2, 1 - math.sqrt(1 - math.exp(-(shift**2) / 2))),
    }
    assert {name: 2 * float(value) for name, value in bound.routes.items()} == pytest.approx(expected, rel=1e-12)
    assert bound.value < stats.norm.sf(shift / 2)


def test_it_is_exact_where_kl_is_infinite_both_ways():
    bound = lb.le_cam(lb.Uniform(0, 1), lb.Uniform("1/100", "101/100"), 50)
    assert bound.value.contains(lb.exact("99/100") ** 50 / 2)
    assert (bound.route, bound.routes["KL"], bound.routes["chi2"]) == ("TV", 0, 0)


def test_equal_laws_and_singular_ones():
    assert lb.le_cam(lb.Dirac(0), lb.Dirac(0), 10**100).value == 0.5
    assert lb.le_cam(lb.Dirac(0), lb.Dirac(1), 1).value < 1e-14


def test_noise_and_scipy_laws():
    noisy = lb.le_cam(lb.Dirac(0), lb.Dirac(1), 3, lb.GaussianNoise(2), digits=8)
    assert noisy.value.overlaps(lb.le_cam(lb.Normal(0, 2), lb.Normal(1, 2), 3, digits=8).value)
    assert "GaussianNoise(2)" in noisy.assumes
    assert float(lb.le_cam(stats.norm(0, 2), stats.norm(1, 2), 3, routes="KL").value) == pytest.approx(
        float(noisy.routes["KL"])
    )


def test_an_uncertified_law_gives_an_uncertified_bound():
    bound = lb.le_cam(lb.Density(lambda x: 0.9 + 0.2 * x, 0, 1), lb.Uniform(0, 1), 10, routes="Hellinger")
    assert not bound.value.certified and "(not certified)" in str(bound)


def test_a_route_that_fails_is_named(monkeypatch):
    def refuse(*args, **kwargs):
        raise lb.PrecisionError("too hard")

    monkeypatch.setattr(two_points, "tv", refuse)
    bound = lb.le_cam(coin(0.5), coin(0.6), 1)
    assert bound.skipped == {"TV": "too hard"} and "too hard" in str(bound) and "without TV" in repr(bound)
    with pytest.raises(lb.PrecisionError, match="too hard"):
        lb.le_cam(coin(0.5), coin(0.6), 1, routes="TV")


@pytest.mark.parametrize(
    "argument",
    [
        lambda p, q: lb.le_cam(p, q, 1, routes="KL"),
        lambda p, q: lb.assouad(lb.Coordinate(p, q, 1), 1, routes="KL"),
        lambda p, q: lb.fuzzy_hypotheses(p, q, [0, 1], 1, routes="KL"),
    ],
)
def test_so_is_the_better_direction_when_only_it_fails(argument, monkeypatch):
    def only_if_infinite(*laws, **options):
        if not (value := lb.kl(*laws, **options)).is_infinite:
            raise lb.PrecisionError("too hard")
        return value

    monkeypatch.setattr(two_points, "kl", only_if_infinite)
    assert repr(argument(lb.Dirac(0), coin(0.1))) == "<SampleBound: at least 0, from KL, without forward KL>"
    assert argument(coin(0.1), lb.Dirac(0)).skipped == {"reverse KL": "too hard"}


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("fuzzy_hypotheses", lambda p, q: (p, q, [0, 1])),
        ("fano", lambda p, q: (p, [p, q])),
        ("fano_packing", lambda p, q: (lb.Coordinate(p, q, 1, 8),)),
    ],
)
def test_an_argument_that_no_proof_follows_is_named(name, arguments):
    def error(n):
        return getattr(lb, name)(*arguments(lb.Normal(0, 1), lb.Normal(1 / n, 1)), n).value

    with pytest.raises(lb.NoProof, match=f"{name}: no rule"):
        lb.prove_rate(error, variable="n")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        *(({"n": n}, "n must be a whole number from 1") for n in (0, -3, 2.5, True)),
        ({"n": math.inf}, "n"),
        ({"routes": ["Pinsker"]}, "routes must be some of"),
        ({"routes": []}, "routes must be some of"),
        ({"noise": 1}, "noise"),
        ({"q": 3}, "q must be a law"),
        ({"digits": 0}, "digits"),
    ],
)
def test_refusals(change, message):
    with pytest.raises(lb.InputError, match=message):
        lb.le_cam(**{"p": coin(0.5), "q": coin(0.6), "n": 1} | change)
