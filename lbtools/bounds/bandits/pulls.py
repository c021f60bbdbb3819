"""Le Cam's two-point method with numbers: how many pulls any (ε, δ)-PAC estimator needs.

An estimator that is within ε under both laws of a pair whose gap exceeds 2ε tells them apart, and errs with
probability at most δ each way. So the laws of what it sees are at least KL(δ ‖ 1 − δ) apart in KL, in both
directions. Each route below bounds that KL from above by a multiple of the pulls.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial
from typing import TypeAlias

from lbtools.bounds.bandits.integer_minimum import ArmKL, integer_minimum
from lbtools.bounds.bandits.likelihood_ratio import posterior_chi2
from lbtools.bounds.families import Family, separating_pair
from lbtools.bounds.pair import Pair
from lbtools.distances import kl, wasserstein
from lbtools.laws import Law
from lbtools.numerics import limits
from lbtools.numerics.enclosure import Enclosure, exp, log, sqrt
from lbtools.numerics.errors import InputError, PrecisionError
from lbtools.numerics.exact.number import Exact, Number, exact, positive
from lbtools.numerics.following import followed

Pairs: TypeAlias = "Pair | Family | Iterable[Pair | Family]"

_DIGITS = 8


@dataclass(frozen=True, repr=False)
class LowerBound:
    """Every (eps, delta)-PAC estimator needs at least `pulls` pulls, the largest of the bounds in `routes`.

    `pairs` are those whose gap exceeds 2·eps; with none, `pulls` is 0. Offline, `m` is the cheapest number of pulls
    of an arm that was found, and no bound from the smoothed KL of these pairs exceeds that route's by over `factor`.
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
def offline_bound(pairs: Pairs, eps: Number, delta: Number = "0.1", *, factor: Number = "1.1") -> LowerBound:
    """The pulls n·m needed by any estimator that draws n arms and pulls each m times.

    One design must tell every pair apart, so several pairs can give more than the best of them alone. In place of a
    pair, give its function of ε: the member whose gap just exceeds 2·eps is taken. The routes are "W2" and
    "smoothed KL". The second is minimised over every whole m, and proved to within `factor`; 2 is quicker.

    >>> import constructions
    >>> offline_bound([constructions.gaussian_shift, constructions.median_bump], "1e-8")
    <LowerBound: at least 8.82e+20 pulls, from smoothed KL>
    """
    eps, delta, factor = positive(eps, "eps"), _checked_delta(delta), exact(factor, "factor")
    if factor < "1.01":
        raise InputError(f"factor must be at least 1.01, not {factor.brief()}")
    if not (used := _separating(pairs, eps)):
        return LowerBound(Enclosure.of(0), {}, eps, delta, used)
    need = _need(used, delta)
    better, worse = zip(*map(_curves, used), strict=True)
    least = integer_minimum(better, worse, need, factor)
    routes = {"W2": _largest(need / curve.slope for curve in better), "smoothed KL": least.bound}
    return LowerBound(_largest(routes.values()), routes, eps, delta, used, least.m, least.factor)


@followed
def online_bound(pairs: Pairs, eps: Number, delta: Number = "0.1") -> LowerBound:
    """The expected pulls needed, under one of the laws, by any estimator that chooses its pulls as it goes.

    `pairs` are as in `offline_bound`. The routes are "Winf" and "KL", the unsmoothed one.

    >>> import constructions
    >>> online_bound(constructions.dirac_shift("0.02"), eps="0.01")
    <LowerBound: at least 2197 pulls, from Winf>
    """
    eps, delta = positive(eps, "eps"), _checked_delta(delta)
    if not (used := _separating(pairs, eps)):
        return LowerBound(Enclosure.of(0), {}, eps, delta, used)
    need = _need(used, delta)
    routes = {
        "Winf": _largest(need / _kl_per_pull(pair, math.inf) for pair in used),
        "KL": _largest(need / kl(p, q, digits=_DIGITS) for pair in used for p, q in pair.directions),
    }
    if rates := [rate for pair in used if (rate := kl_per_pull_by_ratio(pair)) is not None]:
        routes["likelihood ratio"] = _largest(need / rate for rate in rates)
    return LowerBound(_largest(routes.values()), routes, eps, delta, used)


def _need(pairs: Iterable[Pair], delta: Exact) -> Enclosure:
    """KL(Bernoulli(δ) ‖ Bernoulli(1 − δ)). It exceeds the log(1/4δ) of Bretagnolle and Huber's inequality."""
    need = ((1 - 2 * delta) * log((1 - delta) / delta)).enclosure(2 * _DIGITS)
    # That so much is needed is proved only if the gaps are.
    return Enclosure(need.lower, need.upper, all(pair.gap(3).certified for pair in pairs))


def _checked_delta(value: Number) -> Exact:
    if not 0 < (delta := exact(value, "delta")) < "1/2":
        raise InputError(f"delta must lie strictly between 0 and 1/2 for a two-point bound, not {delta.brief()}")
    return delta


def _separating(pairs: Pairs, eps: Exact) -> tuple[Pair, ...]:
    given = list(pairs) if isinstance(pairs, Iterable) and not isinstance(pairs, str) else [pairs]
    if not given or not all(isinstance(item, Pair) or callable(item) for item in given):
        raise InputError(f"pairs must be an lb.Pair, a function of eps, or a list of these, not {limits.shown(pairs)}")
    built = [item if isinstance(item, Pair) else separating_pair(item, eps) for item in given]
    for pair in built:
        if pair.functional != built[0].functional:
            raise InputError(f"the pairs must share one functional, not {built[0].functional} and {pair.functional}")
    return tuple(pair for pair in built if pair.separates(eps))


def _kl_per_pull(pair: Pair, order: float) -> Enclosure:
    return wasserstein(pair.first, pair.second, order=order, digits=_DIGITS) ** 2 / 2


def kl_per_pull_by_ratio(pair: Pair) -> Exact | Enclosure | None:
    """(b − a)²/4ab · (exp(D²) − 1); see `likelihood_ratio`. None where it is infinite, or cannot beat the KL route."""
    ends = [end for end in (*pair.first.support, *pair.second.support) if end is not None]
    if len(ends) < 4 or (diameter := max(ends) - min(ends)) >= 1 or (spread := exp(diameter**2) - 1) >= 1:
        return None
    try:
        posteriors = posterior_chi2(pair.first, pair.second, _DIGITS)
    except PrecisionError:  # the other routes stand without this one, and `routes` shows that it is missing
        return None
    if posteriors is None or (pair.first.certified and pair.second.certified):
        return None if posteriors is None else posteriors * spread
    rate = Enclosure.of(posteriors * spread)
    return Enclosure(rate.lower, rate.upper, certified=False)


def _curves(pair: Pair) -> list[ArmKL]:
    """The KL of one arm as a function of its pulls, in each direction; first the one that is smaller without noise."""
    slope = _kl_per_pull(pair, 2)
    curves = [ArmKL(partial(_kl_of_arm, p, q), kl(p, q, digits=_DIGITS), slope) for p, q in pair.directions]
    return sorted(curves, key=lambda curve: curve.ceiling.upper)


def _kl_of_arm(p: Law, q: Law, m: int, digits: int) -> Enclosure:
    return kl(p, q, sigma=1 / sqrt(m), digits=digits)


def _largest(values: Iterable[Enclosure]) -> Enclosure:
    return max(values, key=lambda value: value.lower)
