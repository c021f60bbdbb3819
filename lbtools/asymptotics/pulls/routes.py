"""The offline and online bounds, route by route, as `lbtools.bounds` defines them."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from lbtools.asymptotics.distances.divergences import divergence
from lbtools.asymptotics.distances.kinds import KL, Infinite
from lbtools.asymptotics.distances.transport import wasserstein
from lbtools.asymptotics.pulls.cheapest import least_cost
from lbtools.asymptotics.pulls.pairs import search_slack, separates, separating_pair
from lbtools.asymptotics.sizes.interval import Interval
from lbtools.asymptotics.sizes.proving import attempt, named, proof, size_of
from lbtools.asymptotics.sizes.size import NOTHING, Domain, Order, Size, greatest
from lbtools.bounds.bandits.pulls import LowerBound, Pairs, _checked_delta, kl_per_pull_by_ratio
from lbtools.bounds.pair import Pair
from lbtools.noise import GaussianNoise, Noise
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import ONE, ZERO, Exact, Number, exact, positive
from lbtools.numerics.exact.symbols import log

_LEEWAY = 1e-4  # of the search for the cheapest m
_SEARCH = "the m at which a search stops is not followed"


def _finite(distance: Callable[..., Exact], *arguments: Any) -> Exact | None:
    """A distance without noise, or None if it is infinite."""
    try:
        return distance(*arguments, ZERO)
    except Infinite:
        return None


class _Setting:
    def __init__(self, pairs: Pairs, eps: Number, delta: Number, noise: Noise | None) -> None:
        self.eps, self.delta = positive(eps, "eps"), _checked_delta(delta)
        given = list(pairs) if isinstance(pairs, Iterable) else [pairs]
        built = [item if isinstance(item, Pair) else separating_pair(item, self.eps) for item in given]
        first, *others = (noise or pair.noise or GaussianNoise(1) for pair in built)
        if any(other != first for other in others) or any(pair.functional != built[0].functional for pair in built):
            raise InputError("the pairs must share one functional and one noise")
        if type(first) is not GaussianNoise or first.sigma.varies or not first.sigma:
            raise NoProof("it is followed only under Gaussian noise of a fixed size")
        if not all(law.certified for pair in built for law in (pair.first, pair.second)):
            raise NoProof("a law is not certified")
        self.sigma, self.pairs = first.sigma, tuple(pair for pair in built if separates(pair, self.eps))
        if not self.pairs:
            raise NoProof("no pair has a gap above 2ε, for small ε")
        self.need = size_of((1 - 2 * self.delta) * log((1 - self.delta) / self.delta))

    def pulls_at(self, information: Iterable[Exact | None]) -> Size:
        """The most pulls that any of these amounts of information in one pull calls for. None is infinite."""
        return greatest([NOTHING, *(self.need / size_of(amount) for amount in information if amount is not None)])

    def by_transport(self, order: int | None) -> Size:
        moves = (_finite(wasserstein, pair.first, pair.second, order) for pair in self.pairs)
        return self.pulls_at((move / self.sigma) ** 2 / 2 for move in moves if move is not None)

    def bound(self, routes: dict[str, Size], **offline: object) -> LowerBound:
        pulls, each = (
            named("pulls", greatest(routes.values())),
            {name: named(name, size) for name, size in routes.items()},
        )
        return LowerBound(pulls, each, self.eps, self.delta, self.pairs, **offline)  # type: ignore[arg-type]


def online_bound(pairs: Pairs, eps: Number, delta: Number, noise: Noise | None) -> LowerBound:
    setting = _Setting(pairs, eps, delta, noise)
    kls = [[_finite(divergence, KL, p._measure, q._measure) for p, q in pair.directions] for pair in setting.pairs]
    routes = {"Winf": setting.by_transport(None), "KL": setting.pulls_at(kl for both in kls for kl in both)}
    # Where a KL is infinite, so is the likelihood ratio.
    bounded = (pair for pair, both in zip(setting.pairs, kls, strict=True) if all(kl is not None for kl in both))
    found = [rate for pair in bounded if (rate := kl_per_pull_by_ratio(pair, setting.sigma)) is not None]
    if rates := [proof().adopt(rate) if isinstance(rate, Enclosure) else rate for rate in found]:
        routes["likelihood ratio"] = greatest(setting.need / size_of(rate) for rate in rates)
    return setting.bound(routes)


def offline_bound(pairs: Pairs, eps: Number, delta: Number, factor: Number, noise: Noise | None) -> LowerBound:
    """What is proved is the least cost over the factor, which the pointwise search only comes near."""
    if (factor := exact(factor, "factor")) < "1.01":
        raise InputError(f"factor must be at least 1.01, not {factor.brief()}")
    setting = _Setting(pairs, eps, delta, noise)
    laws = [(pair.first._measure, pair.second._measure) for pair in setting.pairs]
    if setting.sigma != ONE:
        laws = [(p.moved(1 / setting.sigma, ZERO), q.moved(1 / setting.sigma, ZERO)) for p, q in laws]
    by_transport = setting.by_transport(2)
    failures: list[str] = []
    with attempt(failures):
        smoothed = least_cost(laws, setting.need, by_transport) * search_slack(_LEEWAY) / size_of(factor)
        return setting.bound({"W2": by_transport, "smoothed KL": smoothed}, m=_not_followed(_SEARCH), factor=factor)
    pulls = _not_followed(f'offline_bound: only routes["W2"] is followed here, since under noise {failures[0]}')
    routes = {"W2": named("W2", by_transport), "smoothed KL": pulls}
    return LowerBound(pulls, routes, setting.eps, setting.delta, setting.pairs, _not_followed(_SEARCH), factor)


def _not_followed(reason: str) -> Any:
    """A number that costs the proof only if it is used."""

    def refuse(_: Domain) -> Interval:
        raise NoProof(reason)

    return proof().expansions.unknown("?", Size(Order(Fraction(-(10**6))), refuse))
