"""Explore a family of pairs, with no exponent stated in advance."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial

from lbtools.bounds.bandits.pulls import offline_bound, online_bound
from lbtools.bounds.families import Family, member
from lbtools.bounds.pair import Pair
from lbtools.claims.plots import Plot
from lbtools.distances import wasserstein
from lbtools.estimands import Membership
from lbtools.exploration.findings import Exploration, Moments, label
from lbtools.exploration.threshold import Thresholds, closer_direction
from lbtools.numerics.arguments import shown
from lbtools.numerics.enclosure import Enclosure, log
from lbtools.numerics.errors import EpsilonTooLarge, InputError, PrecisionError
from lbtools.numerics.exact.number import Exact, Number, exact
from lbtools.rates.fitting.trends import read_rate
from lbtools.rates.grid import first_that_exists
from lbtools.rates.rates import Point, Rate, eps_text

STAGES = ("class", "moments", "gap", "W2", "Winf", "KL", "threshold", "offline", "online", "plots")

_POINTS, _COSTLY_POINTS = 8, 5
_DIGITS = 7
_DEPTH, _FLOAT_DEPTH = 60, 4  # in decades: down to it, or for laws in floating point, on from the start
_MOST_MOMENTS = 140


def explore(
    family: Family,
    *,
    companions: Iterable[Family] = (),
    start: Number = "1/100",
    deepest: Number | None = None,
    plots: bool = True,
    progress: Callable[[str], None] = lambda _: None,
) -> Exploration:
    """Measure a function of ε that returns a `Pair`: its validity, moments, rates, noise threshold and bounds.

    ε runs from `start`, or from below the largest ε at which the pair exists, to `deepest` (1e-60 by default). The
    bounds are for δ = 0.1 and an accuracy of just under half the gap. `companions` are other families for the same
    functional, which enter the bounds at the same gap. `progress` is called with the name of each stage that ends.

    >>> import constructions
    >>> found = explore(constructions.dirac_shift, plots=False)
    >>> found.rates["online"], found.warnings
    (<Rate: exponent -2.000>, ())
    """
    if not callable(family):
        raise InputError(f"explore needs a function of eps that returns a pair, not {shown(family)}")
    survey = _Survey(family, tuple(companions), _small(start, "start"), deepest)
    memberships = survey.memberships()
    progress("class")
    moments = None
    with survey.guarded("moments"):
        moments = min(map(_matched_moments, map(survey.pair, survey.grid[:2])), key=lambda found: found.count)
    progress("moments")
    rates = {}
    for key, rate in survey.rates():
        if rate is not None:
            rates[key] = rate
        progress(key)
    pictures = survey.pictures() if plots and survey.differ else {}
    progress("plots")
    first = survey.pair(survey.grid[0])
    name = first.name or getattr(family, "__name__", "the pair")
    failures = [f"Not computed ({', '.join(what)}){cause}." for cause, what in survey.failures.items()]
    return Exploration(name, first, survey.grid, memberships, moments, rates, pictures, (*survey.invalid, *failures))


def _small(value: Number, name: str) -> Exact:
    if not 0 < (eps := exact(value, name)) < 1:
        raise InputError(f"{name} must lie strictly between 0 and 1, not {eps.brief()}")
    return eps


def _decades(eps: Exact) -> float:
    return -float(log(eps.enclosure())) / math.log(10)


class _Survey:
    def __init__(self, family: Family, companions: tuple[Family, ...], start: Exact, deepest: Number | None) -> None:
        self.pair = cache(partial(member, family))
        self.gap = cache(lambda eps: self.pair(eps).gap(12))
        self.companions = companions
        self.invalid: list[str] = []
        self.failures: dict[str, list[str]] = {}  # what could not be computed, by its cause
        floor = None if deepest is None else _small(deepest, "deepest")
        try:
            top, first = first_that_exists(self.pair, start)
        except InputError as error:
            raise InputError(f"no valid pair at ε = {eps_text(start)} or any smaller ε tried: {error}") from None
        for companion in companions:
            if (other := first_that_exists(partial(member, companion), top)[1]).functional != first.functional:
                raise InputError(
                    f"a companion must be for {first.functional}, but {other.title} is for {other.functional}"
                )
        if floor is not None and floor * 10 > top:
            raise InputError(f"deepest must be at most a tenth of the first ε, {eps_text(top)}")
        self.differ = first.first != first.second
        self.grid = tuple(self._valid(_grid(top, floor, first.first.certified and first.second.certified)))

    def _valid(self, grid: Sequence[Exact]) -> Iterator[Exact]:
        for eps in grid:
            try:
                self.pair(eps)
            except (InputError, PrecisionError) as error:
                self.invalid.append(f"The pair is not valid at ε = {eps_text(eps)}: {error}.")
                return
            yield eps

    @contextmanager
    def guarded(self, what: str) -> Iterator[None]:
        """One thing that cannot be computed must not cost the rest."""
        try:
            yield
        except (InputError, PrecisionError) as error:
            self.failures.setdefault(f": {error}", []).append(what)

    def memberships(self) -> dict[str, tuple[Membership, ...]]:
        found: dict[str, tuple[Membership, ...]] = {}
        with self.guarded("membership of the class"):
            for pair in map(self.pair, self.grid):
                if pair.assumption is None:
                    break
                for name, law in (("first", pair.first), ("second", pair.second)):
                    found[name] = (*found.get(name, ()), pair.assumption.check(law, 6))
        return found

    def rates(self) -> Iterator[tuple[str, Rate | None]]:
        def transport(order: float) -> Callable[[Pair], Enclosure]:
            return lambda pair: wasserstein(pair.first, pair.second, order, digits=_DIGITS)

        def in_eps(value: Callable[[Pair], Enclosure]) -> Callable[[Exact], Point]:
            return lambda eps: Point(eps, value(self.pair(eps)))

        gap = self._rate("gap", self.grid, lambda eps: Point(eps, self.gap(eps)))
        yield "gap", gap
        yield "W2", self._rate("W2", self.grid, in_eps(transport(2)))
        yield "Winf", self._rate("Winf", self.grid, in_eps(transport(math.inf)))
        yield "KL", self._rate("KL", self.grid, in_eps(lambda pair: closer_direction(pair)[2]))
        yield "threshold", self._rate("threshold", self.grid[-_COSTLY_POINTS:] * self.differ, in_eps(Thresholds()))
        falling = _falling(gap)
        yield "offline", self._rate("offline", falling[-_COSTLY_POINTS:], partial(self._bound, offline=True))
        yield "online", self._rate("online", falling[-_COSTLY_POINTS:], partial(self._bound, offline=False))

    def _rate(self, key: str, grid: Sequence[Exact], point: Callable[[Exact], Point]) -> Rate | None:
        points: list[Point] = []
        for eps in grid:
            try:
                points.append(point(eps))
            except EpsilonTooLarge:  # a companion does not exist yet
                continue
            except (InputError, PrecisionError) as error:
                self.failures.setdefault(f" at ε = {eps_text(eps)}: {error}", []).append(label(key))
                break
        return read_rate(points) if points else None

    def _bound(self, eps: Exact, offline: bool) -> Point:
        gap = self.gap(eps)
        pairs: list[Pair | Family] = [self.pair(eps), *self.companions]
        accuracy = exact(gap.lower).rounded(40) * "0.4999995"
        bound = offline_bound(pairs, accuracy, factor=2) if offline else online_bound(pairs, accuracy)
        # The gap is this point's abscissa, so its own error counts as well.
        return Point(exact(gap.mid).rounded(60), bound.pulls * (gap / gap) ** 2)

    def pictures(self) -> dict[str, Plot]:
        from lbtools.exploration.pictures import law_pictures, noise_picture

        top, found = self.grid[0], {}
        with self.guarded("pictures"):
            found.update(law_pictures(self.pair(top), top))
            step = exact(10) ** min(3, math.floor(_decades(self.grid[-1] / top) / 2))
            found["noise"] = noise_picture(self.pair, sorted({top, top / step, top / step**2}, reverse=True))
        return found


def _grid(top: Exact, floor: Exact | None, certified: bool) -> list[Exact]:
    """Depths grow geometrically, since a power of log(1/ε) shows in their ratios."""
    first = _decades(top)
    last = _decades(floor) if floor else max(_DEPTH, 4 * round(first)) if certified else round(first) + _FLOAT_DEPTH
    depths = [(first + 1) * ((last + 1) / (first + 1)) ** (i / (_POINTS - 1)) - 1 for i in range(1, _POINTS)]
    grid = [exact(f"{10 ** (-depth % 1):.2g}e{math.floor(-depth)}") for depth in (round(d, 9) for d in depths)]
    return [top, *grid]


def _falling(gap: Rate | None) -> list[Exact]:
    """The ε at which the gap is positive, below 1, and well below the one before."""
    kept: list[Point] = []
    for point in gap.points if gap else ():
        if point.value > 0 and point.value < (kept[-1].value * 0.99 if kept else 1):
            kept.append(point)
    return [point.eps for point in kept]


def _matched_moments(pair: Pair) -> Moments:
    difference, exactly = pair.second - pair.first, True
    for order in range(1, _MOST_MOMENTS + 1):
        if not (moment := difference.moment(order, digits=3)).contains(0):
            return Moments(order - 1, exactly)
        exactly &= moment.certified and moment == 0
    return Moments(_MOST_MOMENTS, exactly, at_least=True)
