"""The rates of a family of pairs: each is proved if it can be, and otherwise fitted on the grid."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

from lbtools.bounds.bandits.pulls import LowerBound, offline_bound, online_bound
from lbtools.bounds.families import Family
from lbtools.bounds.pair import Pair
from lbtools.distances import hellinger2, kl, wasserstein
from lbtools.exploration.findings import IN_GAP, label
from lbtools.exploration.survey import Survey
from lbtools.exploration.threshold import closer_direction
from lbtools.noise import Noise
from lbtools.numerics.enclosure import Enclosure, log
from lbtools.numerics.errors import EpsilonTooLarge, InputError, NoProof, PrecisionError
from lbtools.numerics.exact.number import Exact, exact
from lbtools.rates.finding import proved_rate, seek_proof, why_unprovable
from lbtools.rates.fitting.trends import read_rate
from lbtools.rates.notation import eps_text
from lbtools.rates.proof import RateProof
from lbtools.rates.rates import Fit, Point, Rate, Trend
from lbtools.rates.series import points_at, uncertified

_DIGITS = 7
COSTLY_POINTS = 5
_DELTA = exact("1/10")
_DEEPEST_TEST = exact("1e-1000")
_UNDER_HALF = exact("0.4999995")

Quantity = Callable[[Pair, Exact], Enclosure]
"""A value from a pair and its ε, which may be the symbol of a proof."""


class Quantities:
    """`proofs` has each proof in ε, also of the rates that are given in the gap."""

    def __init__(self, survey: Survey, companions: Sequence[Family], drawn: bool) -> None:
        self.survey, self.companions, self.drawn = survey, companions, drawn
        self.proofs: dict[str, RateProof] = {}
        self._gap = cache(lambda eps: survey.pair(eps).gap(12))
        self._direction = cache(self._smaller_direction)

    def rates(self, threshold: Callable[[], Rate | None]) -> Iterator[tuple[str, Rate | None]]:
        """In the order of the table, with the noise threshold, which is found elsewhere, in its place."""
        grid, noise = self.survey.grid, self.survey.noise
        gap = self._rate("gap", grid, lambda pair, _: pair.gap(12), lambda eps: Point(eps, self._gap(eps)))
        yield "gap", gap
        for key, order in (("W2", 2), ("Winf", math.inf)):
            yield key, self._rate(key, grid, partial(_transport, order))
        yield "KL", self._rate("KL", grid, partial(self._kl, None))
        if noise is not None:
            yield "observed", self._rate("observed", grid, partial(self._kl, noise))
        yield "threshold", threshold()
        falling = _falling(points_at(lambda eps: Point(eps, self._gap(eps)), grid))[-COSTLY_POINTS:] if gap else []
        yield "samples", self._rate("samples", falling, self._samples)
        for key, bound in (("offline", partial(offline_bound, factor=2)), ("online", online_bound)):
            yield key, self._rate(key, falling, *self._pulls(partial(bound, noise=noise)))

    def _kl(self, noise: Noise | None, pair: Pair, eps: Exact) -> Enclosure:
        p, q = pair.directions[self._direction(noise)]
        return kl(p, q, digits=_DIGITS, noise=noise)

    def _smaller_direction(self, noise: Noise | None) -> int:
        """The one that is smaller at the end of the grid, since a proof must follow one alone."""
        pair = self.survey.pair(self.survey.grid[-1])
        return int(closer_direction(pair, noise)[0] is not pair.first)

    def _samples(self, pair: Pair, eps: Exact) -> Enclosure:
        """The Hellinger route of `le_cam` is δ or more while (1 − H²)^2n ≥ 4δ(1 − δ); and −log(1 − x) ≤ x/(1 − x)."""
        distance = hellinger2(pair.first, pair.second, digits=_DIGITS, noise=self.survey.noise)
        return (1 / distance - 1) * (-log(4 * _DELTA * (1 - _DELTA)) / 2)

    def _pulls(self, bound: Callable[..., LowerBound]) -> tuple[Quantity, Callable[[Exact], Point]]:
        """A proof needs an accuracy that is exact for all ε, and takes it from the gap's own."""

        def at_proved_accuracy(pair: Pair, eps: Exact) -> Enclosure:
            gap = self.proofs["gap"]
            size = gap.lower * eps**gap.exponent * (log(1 / eps) ** gap.log_power if gap.log_power else 1)
            return bound([pair, *self.companions], size * _UNDER_HALF).pulls

        def point(eps: Exact) -> Point:
            accuracy = exact(self._gap(eps).lower).rounded(40) * _UNDER_HALF
            return Point(eps, bound([self.survey.pair(eps), *self.companions], accuracy).pulls)

        return at_proved_accuracy, point

    def _rate(
        self, key: str, grid: Sequence[Exact], quantity: Quantity, point: Callable[[Exact], Point] | None = None
    ) -> Rate | None:
        """`point` gives the values to show, if they are not those of the quantity that is proved."""

        def own_point(eps: Exact) -> Point:
            return Point(eps, quantity(self.survey.pair(eps), eps))

        @cache
        def shown(eps: Exact) -> Point:
            found = (point or own_point)(eps)
            return Point(eps, uncertified(found.value)) if self.survey.rounded else found

        try:
            return self._proved(key, grid, quantity, shown, own_point if self.companions else shown)
        except NoProof as reason:
            points = points_until_failure(grid, shown, partial(self.survey.fail, label(key)))
            return replace(read_rate(self._placed(key, points)), no_proof=str(reason)) if points else None

    def _proved(
        self,
        key: str,
        grid: Sequence[Exact],
        quantity: Quantity,
        point: Callable[[Exact], Point],
        tested: Callable[[Exact], Point],
    ) -> Rate:
        gap = self.proofs.get("gap")
        if key in IN_GAP and not (gap and gap.exponent > 0):
            raise NoProof("the gap is not proved to be a power of ε")
        if not (points := points_at(point, grid[-1:])):
            raise NoProof("there is no value at the smallest ε")
        if reason := why_unprovable(points[-1], self.survey.rounded):
            raise NoProof(reason)
        proof = seek_proof(lambda eps: quantity(self.survey.member(eps), eps))
        up_to = min(proof.up_to, gap.up_to) if gap and key in IN_GAP else proof.up_to
        rate = proved_rate(proof, points_at(tested, [min(grid[-1], max(up_to, _DEEPEST_TEST))]))
        self.proofs[key] = proof
        points = self._placed(key, points_at(point, grid) if self.drawn or key == "gap" else points)
        if not (gap and key in IN_GAP):
            return replace(rate, points=tuple(points))
        exponent = proof.exponent / gap.exponent
        fit = Fit(float(exponent), 0.0, float(proof.log_power - exponent * gap.log_power), 0.0)
        return Rate(tuple(points), Trend.SETTLED, fit, (fit.exponent, fit.exponent))

    def _placed(self, key: str, points: list[Point]) -> list[Point]:
        """With the gap as the abscissa, where the rate is given in it. The gap's own error then counts as well."""
        if key not in IN_GAP:
            return points
        gaps = [self._gap(point.eps) for point in points]
        return [Point(exact(g.mid).rounded(60), p.value * (g / g) ** 2) for g, p in zip(gaps, points, strict=True)]


def points_until_failure(
    grid: Sequence[Exact], point: Callable[[Exact], Point], fail: Callable[[str], None]
) -> list[Point]:
    points = []
    for eps in grid:
        try:
            points.append(point(eps))
        except EpsilonTooLarge:  # a companion does not exist yet
            continue
        except (InputError, PrecisionError) as error:
            fail(f" at ε = {eps_text(eps)}: {error}")
            break
    return points


def _transport(order: float, pair: Pair, eps: Exact) -> Enclosure:
    return wasserstein(pair.first, pair.second, order, digits=_DIGITS)


def _falling(gaps: Sequence[Point]) -> list[Exact]:
    """The ε at which the gap is positive, below 1, and well below the one before."""
    kept: list[Point] = []
    for point in gaps:
        if point.value > 0 and point.value < (kept[-1].value * 0.99 if kept else 1):
            kept.append(point)
    return [point.eps for point in kept]
