"""The members of a family on a grid of ε, and what is true of each: validity, class and moments."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial

from lbtools.bounds.families import Family, member
from lbtools.bounds.pair import Pair
from lbtools.estimands import Assumption, Membership
from lbtools.exploration.findings import Moments
from lbtools.laws import Law
from lbtools.noise import GaussianNoise, Noise
from lbtools.noise.reading import read_noise
from lbtools.numerics.errors import InputError, PrecisionError
from lbtools.numerics.exact.number import Exact, Number, exact
from lbtools.numerics.watching import watch_rounding
from lbtools.rates.grid import decades, depths, first_that_exists, ordinary, read_point
from lbtools.rates.notation import eps_text

_POINTS = 8
_DEPTH, _FLOAT_DEPTH = 60, 4  # in decades: down to it, or for laws in floating point, on from the start
_MOST_MOMENTS = 140


class Survey:
    """`member` builds a pair afresh, as a proof needs; `pair` remembers those of the grid."""

    def __init__(
        self, family: Family, companions: Sequence[Family], start: Number, deepest: Number | None, noise: Noise | None
    ) -> None:
        self.member = partial(member, family)
        self.pair = cache(self._watched)
        self.rounded: str | None = None  # where the family first rounded a number
        self._invalid: list[str] = []
        self._failures: dict[str, list[str]] = {}  # what could not be computed, by its cause
        start, floor = read_point(start, "start"), None if deepest is None else read_point(deepest, "deepest")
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
        self.noise = read_noise(0, noise) or first.noise
        if self.noise is not None:
            first_that_exists(lambda eps: with_noise(self.pair(eps), self.noise), top)
        self.is_gaussian = self.noise is None or type(self.noise) is GaussianNoise  # a subclass may observe otherwise
        self.differ = first.first != first.second
        self.grid = tuple(self._valid(_grid(top, floor, first.first.certified and first.second.certified)))

    def _watched(self, eps: Exact) -> Pair:
        with watch_rounding() as watch:
            pair = self.member(eps)
        self.rounded = self.rounded or watch.rounded
        return pair

    def _valid(self, grid: Sequence[Exact]) -> Iterator[Exact]:
        for eps in grid:
            try:
                self.pair(eps)
            except (InputError, PrecisionError) as error:
                what = "is not valid" if isinstance(error, InputError) else "could not be checked"
                self._invalid.append(f"The pair {what} at ε = {eps_text(eps)}: {error}.")
                return
            yield eps

    @property
    def problems(self) -> tuple[str, ...]:
        failures = (f"Not computed ({', '.join(what)}){cause}." for cause, what in self._failures.items())
        return (*self._invalid, *failures)

    def fail(self, what: str, cause: str) -> None:
        self._failures.setdefault(cause, []).append(what)

    @contextmanager
    def guarded(self, what: str) -> Iterator[None]:
        """One thing that cannot be computed must not cost the rest."""
        try:
            yield
        except (InputError, PrecisionError) as error:
            self.fail(what, f": {error}")

    def memberships(self) -> dict[str, tuple[Membership, ...]]:
        found: dict[str, tuple[Membership, ...]] = {}
        with self.guarded("membership of the class"):
            done: dict[str, tuple[Assumption, Law]] = {}
            for pair in map(self.pair, self.grid):
                if pair.assumption is None:
                    break
                for name, law in (("first", pair.first), ("second", pair.second)):
                    same = done.get(name) == (pair.assumption, law)  # as the base often is, at every ε
                    found[name] = (*found.get(name, ()), found[name][-1] if same else pair.assumption.check(law, 6))
                    done[name] = pair.assumption, law
        return found

    def moments(self) -> Moments | None:
        with self.guarded("moments"):
            return min(map(_matched_moments, map(self.pair, self.grid[:2])), key=lambda found: found.count)
        return None


def with_noise(pair: Pair, noise: Noise | None) -> Pair:
    return Pair(pair.first, pair.second, pair.functional, pair.eps, pair.assumption, pair.name, noise)


def _grid(top: Exact, floor: Exact | None, certified: bool) -> list[Exact]:
    first = decades(top)
    floor = floor or exact(10) ** -(max(_DEPTH, 4 * round(first)) if certified else round(first) + _FLOAT_DEPTH)
    *between, _ = depths(first, decades(floor), _POINTS)
    return [top, *map(ordinary, between), floor]


def _matched_moments(pair: Pair) -> Moments:
    difference, exactly = pair.second - pair.first, True
    for order in range(1, _MOST_MOMENTS + 1):
        if not (moment := difference.moment(order, digits=3)).contains(0):
            return Moments(order - 1, exactly)
        exactly &= moment.certified and moment == 0
    return Moments(_MOST_MOMENTS, exactly, at_least=True)
