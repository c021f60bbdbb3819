import math
import pickle
import re
from functools import partial

import numpy as np
import pytest

import constructions
import lbtools as lb
from constructions import PAIRS, cubic_tail, median_bump, trimmed_bump, trimmed_even_bump, trimmed_hollow_bump

EPS = lb.exact("3e-20")


@pytest.mark.parametrize("name", PAIRS)
def test_a_pair_knows_what_it_is(name):
    pair = getattr(constructions, name)(EPS)
    assert (pair.name, pair.eps) == (name, EPS)
    assert pair.assumption.check(pair.second, digits=3)
    assert pickle.loads(pickle.dumps(pair)) == pair


@pytest.mark.parametrize(
    ("family", "multiple"),
    [
        (PAIRS["dirac_shift"], 2),
        (PAIRS["gaussian_shift"], 3),
        (partial(PAIRS["gaussian_shift"], alpha="1/10"), 3),
        (partial(cubic_tail, beta="1/2"), 1),
        (PAIRS["shifted_tail"], 1),
        (partial(PAIRS["truncated_tail"], beta=3), 1),
        (partial(trimmed_even_bump, k=3, alpha="1/10", c2=5), 3),
        (partial(trimmed_hollow_bump, k=1, alpha="0.4999"), 3),
    ],
)
def test_gaps(family, multiple):
    assert family(EPS).gap(30).contains(multiple * EPS)


@pytest.mark.parametrize(
    ("value", "reference"),
    [
        (lambda: median_bump("1e-6").gap(20), "1.99999990991857071633883712884e-6"),
        (lambda: trimmed_bump("1e-8", k=1).gap(20), "1.59999999811767191447564368232e-15"),
        (lambda: trimmed_bump("1e-12", k=3, alpha="1/10").gap(20), "9.99999999999992414391272749610e-24"),
        (lambda: lb.kl(*median_bump("1e-6").directions[0], digits=20), "3.04914403586953667625778819282e-10"),
        (lambda: lb.kl(*cubic_tail("1e-6").directions[1], digits=20), "2.00177757134289957122321245931e-12"),
        (lambda: lb.wasserstein(*cubic_tail("1e-3", 1).directions[0]), "0.0000272554057547698756900749024578"),
    ],
)
def test_values_from_separate_code(value, reference):
    assert abs(value() / reference - 1) < 1e-14


@pytest.mark.parametrize(("k", "printed", "true"), [(1, 408, 36), (2, 4440, 100)])
def test_the_constants_of_lemma_21(k, printed, true):
    assert (constructions.printed_lipschitz(k), constructions.paper_profile(k).lipschitz) == (printed, true)


def test_the_true_lipschitz_constant_uses_all_the_slope():
    pair = median_bump("1e-3", c2=3, lipschitz="true")
    assert (pair.second - pair.first).lipschitz().contains(3)


@pytest.mark.parametrize("family", [trimmed_even_bump, trimmed_hollow_bump])
def test_the_repairs_match_the_moments_up_to_2k_plus_1(family):
    pair = family(EPS, k=2)
    moments = [(pair.second - pair.first).exact_moment(order) for order in range(7)]
    assert moments[:6] == [0] * 6 and moments[6] != 0


@pytest.mark.parametrize("alpha", ["1/4", "0.499999"])
def test_the_hollow_bump_leaves_the_quantile_alone(alpha):
    pair = trimmed_hollow_bump(EPS, alpha=alpha)
    difference = pair.second - pair.first
    assert min(abs(knot - 1 - alpha) for knot in difference.knots) >= lb.sqrt(EPS)
    assert difference.height_bound() <= "1/2"


@pytest.mark.parametrize(
    ("family", "reason"),
    [
        (cubic_tail, "2ε ≤ 1"),
        (median_bump, "leaves the support"),
        (partial(median_bump, c2=10000), "turns negative"),
        (partial(median_bump, k=8, lipschitz="true"), "leaves the support"),
        (trimmed_bump, "leaves the support"),
        (partial(trimmed_bump, c2=1000, lipschitz="true"), "leaves the support"),
        (partial(trimmed_even_bump, alpha="0.45"), "other quantile"),
        (partial(trimmed_even_bump, c2=10000), "turns negative"),
        (trimmed_hollow_bump, "leaves the support"),
    ],
)
def test_a_refusal_names_the_largest_eps_that_works(family, reason):
    with pytest.raises(lb.EpsilonTooLarge, match=reason) as refusal:
        family(1000)
    largest, shown = refusal.value.largest, lb.exact(re.search(r"works is (\S+)$", str(refusal.value))[1])
    assert largest * "0.9999" < shown <= largest
    pair = family(largest)
    if reason == "turns negative":
        lo, *_, hi = map(float, (pair.second - pair.first).knots)
        assert pair.second.floats.pdf(np.linspace(lo, hi, 5001)).min() < 1e-3
    with pytest.raises(lb.EpsilonTooLarge):
        family(largest * "1.000001")


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: median_bump(0), "eps must be positive"),
        (lambda: median_bump(math.nan), "eps"),
        (lambda: median_bump("0,001"), "eps"),
        (lambda: median_bump(EPS, k=0), "k must be a whole number from 1 to 64"),
        (lambda: median_bump(EPS, k=1.5), "k must be"),
        (lambda: median_bump(EPS, c2=-1), "c2 must be positive"),
        (lambda: median_bump(EPS, lipschitz=100), "lipschitz must be"),
        (lambda: trimmed_bump(EPS, alpha="1/2"), "alpha must lie"),
        (lambda: cubic_tail(EPS, beta=0), "beta must be positive"),
        (lambda: constructions.truncated_tail(1), "every ε below 1 works"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(lb.InputError, match=message):
        build()
