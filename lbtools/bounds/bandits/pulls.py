"""Le Cam's two-point method with numbers: how many pulls any (ε, δ)-PAC estimator needs.

An estimator that is within ε under both laws of a pair whose gap exceeds 2ε tells them apart, and errs with
probability at most δ each way. So the laws of what it sees are at least KL(δ ‖ 1 − δ) apart in KL, in both
directions. Each route below bounds that KL from above by a multiple of the pulls.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

from lbtools.bounds.bandits.integer_minimum import ArmKL, integer_minimum
from lbtools.bounds.bandits.likelihood_ratio import posterior_chi2
from lbtools.bounds.families import Family, separating_pair
from lbtools.bounds.pair import Pair, require_domain, separation
from lbtools.distances import kl, wasserstein
from lbtools.laws import Law
from lbtools.noise import GaussianNoise, Noise
from lbtools.noise.reading import read_noise
from lbtools.numerics.arguments import shown
from lbtools.numerics.enclosure import INFINITY, Enclosure, exp, log
from lbtools.numerics.errors import InputError, PrecisionError, Undecided
from lbtools.numerics.exact.number import ONE, Exact, Number, exact, positive
from lbtools.numerics.following import followed

Pairs: TypeAlias = "Pair | Family | Iterable[Pair | Family]"

_DIGITS = 8


@dataclass(frozen=True, repr=False)
class LowerBound:
    """Every (eps, delta)-PAC estimator needs at least `pulls` pulls.

    Attributes:
        pulls: The largest of the bounds in `routes`. It is certified when that route's distances are, and the gaps.
        routes: The bound by each route that applies.
        eps: The accuracy.
        delta: The probability of failure.
        pairs: Those whose gap exceeds 2·eps; with none, `pulls` is 0.
        m: Offline, the cheapest number of pulls of an arm that was found.
        factor: Offline, no bound from the smoothed KL of these pairs exceeds that route's by more than this factor.

    Examples:
        >>> import lbtools as lb
        >>> bound = lb.online_bound(lb.Pair(lb.Dirac(0), lb.Dirac("0.03"), lb.Mean()), eps="0.01")
        >>> bound.pulls.format(4), bound.route
        ('3906', 'Winf')
    """

    pulls: Enclosure
    routes: dict[str, Enclosure]
    eps: Exact
    delta: Exact
    pairs: tuple[Pair, ...]
    m: int | None = None
    factor: Exact | None = None

    @property
    def route(self) -> str:
        """The name of the route that gives `pulls`; empty if there is none."""
        return next((name for name, pulls in self.routes.items() if pulls == self.pulls), "")

    def __str__(self) -> str:
        if not self.pairs:
            return f"no bound: no pair has a gap proved to exceed 2ε = {(2 * self.eps).brief()}"
        proof = "" if self.pulls.certified else " (not certified)"
        return f"at least {self.pulls.format(4)} pulls, from {self.route}{proof}"

    def __repr__(self) -> str:
        return f"<LowerBound: {self}>"


@followed
def offline_bound(
    pairs: Pairs, eps: Number, delta: Number = "0.1", *, factor: Number = "1.1", noise: Noise | None = None
) -> LowerBound:
    """The pulls n·m needed by any estimator that draws n arms and pulls each m times.

    The routes are "W2" and "smoothed KL", which is minimised over every whole m. For a noise that cannot say what m
    pulls amount to, as Laplace noise cannot and counts cannot past their limit, the second is the weaker "KL": that of
    arms whose means are seen exactly.

    Args:
        pairs: A `Pair`, a function of ε that builds one, or a list of these. From a function, the member whose gap just
            exceeds 2·eps is taken. One design must tell every pair apart, so several can give more than the best alone.
        eps: The accuracy.
        delta: The probability of failure, between 0 and 1/2.
        factor: The minimum over m is proved to within this, which is at least 1.01; 2 is quicker.
        noise: How one pull is observed. By default it is the pairs' own, or else N(0, 1) is added.

    Returns:
        The best of the routes, certified when the gaps and that route's distances are.

    Raises:
        InputError: If an argument is out of range, or the pairs differ in their functional or noise.
        EpsilonTooLarge: If no member of a family has so large a gap.

    Examples:
        >>> import constructions
        >>> offline_bound([constructions.gaussian_shift, constructions.median_bump], "1e-8")
        <LowerBound: at least 8.82e+20 pulls, from smoothed KL>
    """
    eps, delta, factor = positive(eps, "eps"), _checked_delta(delta), exact(factor, "factor")
    if factor < "1.01":
        raise InputError(f"factor must be at least 1.01, not {factor.brief()}")
    used, need, noise = _setting(pairs, eps, delta, noise)
    if not used:
        return LowerBound(Enclosure.of(0), {}, eps, delta, used)
    better, worse = zip(*(_curves(pair, noise) for pair in used), strict=True)
    routes = {"W2": _largest(need / curve.slope for curve in better)}
    try:
        least = integer_minimum(better, worse, need, factor)
    except (InputError, PrecisionError):  # the noise has no law for m looks, or m is past its limit
        if type(noise) is GaussianNoise:
            raise
        routes["KL"] = _largest(need / curve.ceiling for curve in better)
        return LowerBound(_largest(routes.values()), routes, eps, delta, used)
    routes["smoothed KL"] = least.bound
    return LowerBound(_largest(routes.values()), routes, eps, delta, used, least.m, least.factor)


@followed
def online_bound(pairs: Pairs, eps: Number, delta: Number = "0.1", *, noise: Noise | None = None) -> LowerBound:
    """The expected pulls needed, under one of the laws, by any estimator that chooses its pulls as it goes.

    The routes are "Winf", the unsmoothed "KL", and "likelihood ratio". The last needs Gaussian noise, a bounded ratio
    of the two laws, and a support narrow enough to beat "KL"; otherwise it is not among the result's `routes`.

    Args:
        pairs: As for `offline_bound`.
        eps: The accuracy.
        delta: The probability of failure, between 0 and 1/2.
        noise: How one pull is observed. By default it is the pairs' own, or else N(0, 1) is added.

    Returns:
        The best of the routes, certified when the gaps and that route's distances are.

    Raises:
        InputError: If an argument is out of range, or the pairs differ in their functional or noise.
        EpsilonTooLarge: If no member of a family has so large a gap.

    Examples:
        >>> import constructions
        >>> online_bound(constructions.dirac_shift("0.02"), eps="0.01")
        <LowerBound: at least 2197 pulls, from Winf>
    """
    eps, delta = positive(eps, "eps"), _checked_delta(delta)
    used, need, noise = _setting(pairs, eps, delta, noise)
    if not used:
        return LowerBound(Enclosure.of(0), {}, eps, delta, used)
    routes = {
        "Winf": _largest(need / _kl_per_pull(pair, math.inf, noise) for pair in used),
        "KL": _largest(need / kl(p, q, digits=_DIGITS) for pair in used for p, q in pair.directions),
    }
    sigma = noise.sigma if type(noise) is GaussianNoise else None
    if sigma and (rates := [rate for pair in used if (rate := kl_per_pull_by_ratio(pair, sigma)) is not None]):
        routes["likelihood ratio"] = _largest(need / rate for rate in rates)
    return LowerBound(_largest(routes.values()), routes, eps, delta, used)


def kl_per_pull_by_ratio(pair: Pair, sigma: Exact = ONE) -> Exact | Enclosure | None:
    """(b − a)²/4ab · (exp(D²/σ²) − 1); see `likelihood_ratio`. None where it is infinite, or no better than KL."""
    lo, hi = _hull(pair)
    if lo is None or hi is None or (width := (hi - lo) / sigma) >= 1 or (spread := exp(width**2) - 1) >= 1:
        return None
    try:
        posteriors = posterior_chi2(pair.first, pair.second, _DIGITS)
    except PrecisionError:  # the other routes stand without this one, and `routes` shows that it is missing
        return None
    if posteriors is None or (pair.first.certified and pair.second.certified):
        return None if posteriors is None else posteriors * spread
    rate = Enclosure.of(posteriors * spread)
    return Enclosure(rate.lower, rate.upper, certified=False)


def _checked_delta(value: Number) -> Exact:
    if not 0 < (delta := exact(value, "delta")) < "1/2":
        raise InputError(f"delta must lie strictly between 0 and 1/2 for a two-point bound, not {delta.brief()}")
    return delta


def _setting(pairs: Pairs, eps: Exact, delta: Exact, noise: Noise | None) -> tuple[tuple[Pair, ...], Enclosure, Noise]:
    """The pairs that count, the KL needed to tell each apart, and the noise of a pull."""
    given = list(pairs) if isinstance(pairs, Iterable) and not isinstance(pairs, str) else [pairs]
    if not given or not all(isinstance(item, Pair) or callable(item) for item in given):
        raise InputError(f"pairs must be an lb.Pair, a function of eps, or a list of these, not {shown(pairs)}")
    built = [item if isinstance(item, Pair) else separating_pair(item, eps) for item in given]
    first, *others = (read_noise(0, pair.noise if noise is None else noise) or GaussianNoise(1) for pair in built)
    if other := next((other for other in others if other != first), None):
        raise InputError(f"the pairs must share one noise, not {first!r} and {other!r}")
    used: list[Pair] = []
    certified = True
    for pair in built:
        if pair.functional != built[0].functional:
            raise InputError(f"the pairs must share one functional, not {built[0].functional} and {pair.functional}")
        require_domain(pair, first)
        with contextlib.suppress(Undecided):  # leaving a pair out only weakens the bound, and `pairs` shows it
            separates, is_proved = separation(pair, eps)
            if separates:
                used, certified = [*used, pair], certified and is_proved
    # KL(Bernoulli(δ) ‖ Bernoulli(1 − δ)), which exceeds the log(1/4δ) of Bretagnolle and Huber's inequality.
    # That so much is needed is proved only if the gaps are.
    need = ((1 - 2 * delta) * log((1 - delta) / delta)).enclosure(2 * _DIGITS)
    return tuple(used), Enclosure(need.lower, need.upper, certified), first


def _hull(pair: Pair) -> tuple[Exact | None, Exact | None]:
    (a, b), (c, d) = pair.first.support, pair.second.support
    return None if a is None or c is None else min(a, c), None if b is None or d is None else max(b, d)


def _kl_per_pull(pair: Pair, order: float, noise: Noise) -> Enclosure:
    """Couple the means of each arm. Given both, a pull carries at most a constant times their squared difference."""
    if (constant := noise.kl_per_squared_shift() or noise.kl_per_squared_shift(*_hull(pair))) is None:
        return INFINITY
    return wasserstein(pair.first, pair.second, order=order, digits=_DIGITS) ** 2 * constant


def _curves(pair: Pair, noise: Noise) -> list[ArmKL]:
    """The KL of one arm as a function of its pulls, in each direction; first the one that is smaller without noise."""
    slope = _kl_per_pull(pair, 2, noise)
    curves = [ArmKL(partial(_kl_of_arm, p, q, noise), kl(p, q, digits=_DIGITS), slope) for p, q in pair.directions]
    return sorted(curves, key=lambda curve: curve.ceiling.upper)


def _kl_of_arm(p: Law, q: Law, noise: Noise, m: int, digits: int) -> Enclosure:
    return kl(p, q, digits=digits, noise=noise.repeated(m))


def _largest(values: Iterable[Enclosure]) -> Enclosure:
    return max(values, key=lambda value: value.lower)
