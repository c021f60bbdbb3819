"""Section 4.1: Wasserstein distances bound the information in a pull, and so the pulls needed."""

import math
from collections.abc import Iterator

import lbtools as lb
from constructions import PAIRS, cubic_tail, dirac_shift, gaussian_shift, median_bump, shifted_tail
from constructions.beyond_the_best.claims.measuring import distance
from constructions.beyond_the_best.paper import PAPER

TIE = 10  # two atoms attain both bounds, and no enclosure can prove an equality


@lb.claim(
    "w2.kl-bound",
    source="Lemma 1",
    about=PAPER["Lemma 1"],
    latex=r"$\mathrm{KL}(F_1 * N(0, \sigma^2) \,\|\, F_2 * N(0, \sigma^2)) \leq W_2^2(F_1, F_2) / 2\sigma^2$",
    cost=0.8,
)
def w2_bound() -> Iterator[lb.Check]:
    """The smoothed KL divergence is at most W₂²/2σ², for each of the ten pairs, in both directions.

    It is tried at ε = 1e-8, with σ near the width of the bumps and far above it. Two atoms give equality.
    """
    for family in PAIRS.values():
        pair = family("1e-8")
        digits = TIE + 2 if family is dirac_shift else 3
        squared = distance(pair, 2, digits) ** 2
        for sigma in (lb.exact("1/1000"), lb.exact("1/4")):
            for (p, q), name in zip(pair.directions, ("first ‖ second", "second ‖ first"), strict=True):
                label = f"KL({name}) of {pair.title}, σ = {sigma}"
                yield lb.at_most(lb.kl(p, q, sigma, digits), squared / (2 * sigma**2), label, tie_digits=TIE)


@lb.claim(
    "winf.kl-bound",
    source="Lemma 2",
    about=PAPER["Lemma 2"],
    latex=r"$\mathrm{KL}(p_{\pi, F_1} \,\|\, p_{\pi, F_2}) \leq T \, W_\infty^2(F_1, F_2) / 2$ for a policy $\pi$ "
    r"that makes $T$ pulls",
    cost=0.5,
)
def winf_bound() -> Iterator[lb.Check]:
    """Under an adaptive policy, the KL divergence per pull is at most W∞²/2.

    It is tried for two-stage policies that spend their pulls where the laws differ. Two atoms give equality.
    """
    eps = lb.exact("1e-4")
    pairs = dirac_shift(eps), gaussian_shift(eps), shifted_tail(eps), cubic_tail(eps), median_bump(eps, 1, 1, "true")
    for pair, centre in zip(pairs, (0.5, 0, 1, 1, 0), strict=True):
        digits = TIE + 2 if pair is pairs[0] else 3
        bound = distance(pair, math.inf, digits) ** 2 / 2
        for m1, m in ((4, 100), (400, 10**4), (10**4, 10**6)):
            policy = lb.TwoStagePolicy(m1, m, centre, window=1 / lb.sqrt(m1))
            label = f"KL per pull of {pair.title}, with {m1} and then {m} pulls"
            yield lb.at_most(policy.kl_per_pull(pair.first, pair.second, digits), bound, label, tie_digits=TIE)


@lb.claim(
    "le-cam.gap",
    source="Cor. 2.1",
    about=PAPER["Corollary 2.1"],
    latex=r"If $|g(F_1) - g(F_2)| > 2\varepsilon$, a PAC estimator needs $\Omega(1/W_2^2)$ offline pulls and "
    r"$\Omega(1/W_\infty^2)$ online ones",
    pair=dirac_shift,
    cost=0.1,
)
def gap_of_two_eps() -> Iterator[lb.Check]:
    """A gap just above 2ε forces order 1/W² pulls. It is tried on two atoms, where the best test is known.

    With T pulls under any policy, that test errs with probability Φ(−√T·W/2). At a gap of exactly 2ε the midpoint is
    within ε of both values; that tie changes no order, as ε can be taken a little smaller.
    """
    for eps in (lb.exact("1e-3"), lb.exact("1e-12")):
        pair = dirac_shift(eps * "1.001")
        yield lb.premise(lb.at_least(pair.gap(), 2 * eps, f"the gap against 2ε at ε = {eps.brief()}", strict=True))
        for name, order, bound in (("W2", 2, lb.offline_bound), ("Winf", math.inf, lb.online_bound)):
            pulls = bound(pair, eps).routes[name]
            place = f"by {name} at ε = {eps.brief()}"
            yield lb.at_least(pulls * distance(pair, order) ** 2, 1, f"the pulls needed times W², {place}")
            errs = lb.Normal(0, 1).survival(lb.sqrt(math.floor(pulls.lower)) * lb.exact(pair.gap().upper) / 2)
            yield lb.at_least(errs, "1/10", f"the best test's error with so many pulls, {place}", strict=True)
