import math
from functools import partial

import numpy as np
import pytest
from scipy.stats import norm

import lbtools as lb
from constructions import cubic_tail, dirac_shift, gaussian_shift, median_bump, trimmed_bump

NEED = 0.8 * math.log(9)


def test_atoms_need_a_little_less_than_the_best_test_takes():
    offline, online = (bound(dirac_shift("0.011"), "0.01") for bound in (lb.offline_bound, lb.online_bound))
    assert float(offline.pulls) == pytest.approx(2 * NEED / 0.022**2)
    assert (offline.route, online.route, online.routes["KL"]) == ("W2", "Winf", 0)
    assert offline.pulls.certified and online.pulls.overlaps(offline.pulls)
    assert 1 < (norm.ppf(0.9) / 0.011) ** 2 / float(offline.pulls) < 2


def test_a_gap_of_exactly_twice_eps_gives_nothing():
    for bound in (lb.offline_bound, lb.online_bound):
        found = bound([dirac_shift("0.01"), dirac_shift("0.001")], "0.01")
        assert (found.pulls, found.pairs) == (0, ())
        assert "no pair has a gap proved to exceed 2ε" in str(found)
    assert lb.online_bound(dirac_shift("0.01"), lb.exact("0.01") - "1e-90").pulls > 0


def test_a_gap_in_floats_leaves_the_bound_uncertified():
    class Rough(lb.Functional):
        def __call__(self, law, digits=15):
            return float(law.mean())

    pair = lb.Pair(lb.Dirac(0), lb.Dirac(1), Rough())
    assert not any(bound(pair, "0.1").pulls.certified for bound in (lb.offline_bound, lb.online_bound))


def test_the_printed_trimmed_pair_counts_only_at_its_real_gap():
    assert lb.online_bound(trimmed_bump("1e-12"), "1e-12").pulls == 0
    [pair] = lb.online_bound(trimmed_bump, "8e-24").pairs
    assert float(pair.eps) == pytest.approx(1e-12, rel=1e-5)


def test_normal_laws_are_cheapest_at_one_pull():
    found = lb.offline_bound(gaussian_shift("0.01"), "0.01", factor="1.02")
    assert found.m == 1
    assert float(found.routes["smoothed KL"]) == pytest.approx(NEED / (0.03**2 / 4) / 1.02, rel=1e-4)


def test_the_minimum_over_m_against_floating_point():
    pairs = [gaussian_shift("1e-4"), median_bump("2e-4", k=1, lipschitz="true")]
    found = lb.offline_bound(pairs, "1e-4", factor="1.3")
    x = np.linspace(-0.9, 0.9, 901)

    def cost(m):
        p, q = (law.smoothed(1 / math.sqrt(m)).floats.pdf(x) for law in pairs[1].directions[0])
        return m * NEED / min(9e-8 / 2 / (1 + 1 / m), np.trapezoid(p * np.log(p / q) - p + q, x))

    costs = {m: cost(m) for m in {*range(found.m - 4, found.m + 5), *(round(1.3**i) for i in range(14, 30))}}
    assert min(costs, key=costs.get) == found.m
    assert float(found.pulls) * 1.3 == pytest.approx(costs[found.m], rel=1e-3)


def test_two_pairs_together_give_more_than_either_and_smoothly_in_eps():
    families = [gaussian_shift, partial(median_bump, k=1)]
    shallow, deep = (lb.offline_bound(families, eps, factor=8).pulls for eps in ("1e-50", "1e-60"))
    assert float(lb.log(deep / shallow)) / math.log(1e10) == pytest.approx(3 - 1 / 7, abs=1e-4)


def test_the_better_direction_of_kl_is_used():
    pair = cubic_tail("1e-3", beta=3)
    assert lb.kl(pair.first, pair.second).is_infinite
    found = lb.online_bound(pair, "4e-4", delta="0.01")
    assert found.route == "KL"
    assert float(found.pulls * lb.kl(pair.second, pair.first)) == pytest.approx(0.98 * math.log(99))


@pytest.mark.parametrize("power", ["1/3", 1, 3])
def test_a_family_is_taken_where_it_just_separates(power):
    pair = lb.separating_pair(lambda eps: dirac_shift(7 * eps**power), "1e-30")
    assert 1 < pair.gap() / "2e-30" < 1.000002


def test_a_family_that_cannot_separate_says_how_far_it_goes():
    with pytest.raises(lb.EpsilonTooLarge, match="only up to") as refusal:
        lb.separating_pair(trimmed_bump, "1e-6")
    assert lb.separating_pair(trimmed_bump, refusal.value.largest).separates(refusal.value.largest)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"delta": "1/2"}, "delta must lie strictly between 0 and 1/2"),
        ({"delta": 0}, "delta"),
        ({"eps": -1}, "eps must be positive"),
        ({"factor": 1}, "factor must be at least 1.01"),
        ({"pairs": []}, "pairs must be"),
        ({"pairs": "median_bump"}, "pairs must be"),
        ({"pairs": [dirac_shift, gaussian_shift]}, "share one functional"),
        ({"pairs": lambda eps: (1, 2)}, "must return lb.Pair"),
        ({"pairs": lambda eps: dirac_shift(1)}, "does not grow"),
        ({"pairs": lambda eps: lb.Pair(lb.Dirac(0), lb.Dirac(0), lb.Mean())}, "is 0"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(lb.InputError, match=message):
        lb.offline_bound(**{"pairs": dirac_shift, "eps": "0.01", **arguments})
