"""A verdict is computed from the laws: break the construction that a claim uses, and the verdict moves."""

from dataclasses import replace
from functools import cache

import pytest

import constructions
import lbtools as lb
from constructions import cubic_tail, dirac_shift, median_bump, paper_profile, shifted_tail, truncated_tail
from constructions.beyond_the_best.claims.median import bump_lemmas
from constructions.beyond_the_best.claims.median import pairs as median_pairs
from constructions.beyond_the_best.claims.median import threshold as median_threshold
from constructions.beyond_the_best.claims.offline import smoothing_bias
from constructions.beyond_the_best.claims.table import lower_bounds
from constructions.beyond_the_best.claims.trimmed import pairs as trimmed_pairs
from constructions.beyond_the_best.claims.trimmed import repairs as trimmed_repairs
from constructions.beyond_the_best.claims.wasserstein import maximum_pairs, mean_pair


def results(claim):
    return lb.verify(claim, jobs=1).results


def verdicts(claim):
    return [result.verdict for result in results(claim)]


def spoiled_bump(eps, k=2):
    """The median's pair with its first moment spoiled by one part in a thousand."""
    pair = median_bump(eps, k)
    width = lb.sqrt(constructions.printed_lipschitz(k) * eps)
    return replace(pair, second=pair.second + lb.bump(0, "odd", width=width, height=eps / width / 1000))


def one_moment_spoiled(eps, k):
    """The same with the moments of order 3 to 2k put right again, so that the first alone is wrong."""
    width = lb.sqrt(constructions.printed_lipschitz(k) * eps)
    profiles = [lb.bump_profile(2 * j, "odd", normalise="next-moment") for j in range(k)]
    weights = [lb.exact("1/1000")]
    for j in range(1, k):
        weights.append(-sum(w * h.moment(2 * j + 1) for w, h in zip(weights, profiles, strict=False)))
    right = [lb.exact(0)] * (k + 2)
    for weight, profile in zip(weights, profiles, strict=True):
        for power, a in enumerate(profile.pieces[1][2]):
            right[power] += weight * a
    left = [a * (-1) ** (power + 1) for power, a in enumerate(right)]
    pair = median_bump(eps, k)
    extra = lb.Perturbation([(-1, 0, left), (0, 1, right)], width=width, height=eps / width)
    return replace(pair, second=pair.second + extra)


def test_one_spoiled_moment_refutes_the_threshold(monkeypatch):
    pair = one_moment_spoiled(lb.exact("1e-60"), 10)
    assert [j for j in range(21) if (pair.second - pair.first).exact_moment(j) != 0] == [1]
    monkeypatch.setattr(median_threshold, "median_bump", one_moment_spoiled)
    weak, strong = results(median_threshold.threshold)
    assert (weak.verdict, strong.verdict) == ("holds", "refuted")  # the plateau alone is O(ε^κ) for κ = 1
    assert strong.fit.exponent == pytest.approx(3 / 2 + 3 / 5, abs=1e-3)


plateau = cache(median_pairs.plateau)


@pytest.mark.parametrize(
    ("exponent", "order", "verdict"),
    [("3/2", "Theta", "holds"), ("1.49", "Theta", "refuted"), ("1.51", "O", "refuted"), ("1.49", "Omega", "refuted")],
)
def test_a_wrong_stated_exponent_is_refuted(exponent, order, verdict):
    @lb.rate_claim("plateau", exponent=exponent, order=order, grid=median_pairs.DEEP)
    def restated(eps):
        return plateau(eps)

    assert verdicts(restated) == [verdict]


def squared(family):
    return lambda eps, *args, **options: family(eps**2, *args, **options)


def reversed_cubic(eps, beta):
    pair = cubic_tail(eps, beta)
    return replace(pair, first=pair.second, second=pair.first)


def shifted_uniform(eps, k=2):
    return lb.Pair(lb.Uniform(-1, 1), lb.Uniform(eps - 1, eps + 1), lb.Median())


def printed_in_place_of_repair(eps, k):
    return constructions.trimmed_bump(eps, k)


BREAKS = [
    (mean_pair.w2, "dirac_shift", lambda eps: dirac_shift(eps * "1.000001"), "refuted"),
    (mean_pair.winf, "dirac_shift", squared(dirac_shift), "refuted"),
    (maximum_pairs.cubic_w2, "cubic_tail", shifted_tail, "refuted"),
    (maximum_pairs.cubic_constant, "cubic_tail", lambda eps, beta: cubic_tail(eps / 2, beta), "holds"),
    (maximum_pairs.cubic_class, "cubic_tail", lambda eps, beta: truncated_tail(eps, 5), "refuted"),
    (maximum_pairs.cubic_kl, "cubic_tail", reversed_cubic, "refuted"),
    (maximum_pairs.shift_winf, "shifted_tail", squared(shifted_tail), "refuted"),
    (maximum_pairs.truncated_kl, "truncated_tail", cubic_tail, "refuted"),
    (maximum_pairs.truncated_class, "truncated_tail", shifted_tail, "holds"),
    (median_pairs.gap, "median_bump", lambda eps: median_bump(eps / 2), "refuted"),
    (median_pairs.two_eps, "median_bump", lambda eps: median_bump(eps / 2), "refuted"),
    (median_pairs.w2, "median_bump", shifted_uniform, "refuted"),
    (median_pairs.winf, "median_bump", constructions.trimmed_even_bump, "refuted"),
    (median_pairs.gaussian_kl, "gaussian_shift", dirac_shift, "refuted"),
    (median_pairs.plateau, "median_bump", constructions.gaussian_shift, "refuted"),
    (median_threshold.threshold_sharp, "median_bump", spoiled_bump, "refuted"),
    (smoothing_bias.cdf_bias, "SKEWED", lb.Piecewise([(-2, 0, ["1/4"]), (0, 1, ["1/2"])]), "refuted"),
    (smoothing_bias.trimmed_bias, "SKEWED", lb.Piecewise([(0, 1, ["1/4"]), (1, 2, ["3/4"])]), "refuted"),
    (trimmed_pairs.gap, "trimmed_bump", constructions.trimmed_even_bump, "holds"),
    (trimmed_pairs.in_class, "trimmed_bump", constructions.trimmed_hollow_bump, "refuted"),
    (trimmed_pairs.plateau, "trimmed_bump", constructions.trimmed_even_bump, "refuted"),
    (trimmed_repairs.even_gap, "trimmed_even_bump", printed_in_place_of_repair, "refuted"),
    (
        lower_bounds.median_online,
        "gaussian_shift",
        lambda eps: lb.Pair(*dirac_shift(eps).directions[0], lb.Median()),
        "inconclusive",
    ),
]


@pytest.mark.parametrize(
    ("claim", "name", "broken", "verdict"),
    [pytest.param(*case, id=f"{case[0].__module__.rpartition('.')[2]}.{case[0].__name__}") for case in BREAKS],
)
def test_the_verdict_follows_the_construction(monkeypatch, claim, name, broken, verdict):
    monkeypatch.setitem(claim.__globals__, name, broken)
    found = results(claim)
    assert {result.verdict for result in found} == {verdict}
    assert any(result.claim.expect != verdict for result in found)


def test_a_profile_with_too_few_vanishing_moments_refutes_lemma_21(monkeypatch):
    monkeypatch.setattr(bump_lemmas, "paper_profile", lambda k: paper_profile(1))
    (result,) = results(bump_lemmas.moments)
    assert result.verdict == "refuted"
    assert result.witness.startswith("k = 2, the largest moment")
