"""Terms that lie close together, with their moments; and what a measure tends to as ε falls."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property

from lbtools.asymptotics.laws import fixed
from lbtools.asymptotics.laws.patterns import Pattern, pattern, varies
from lbtools.asymptotics.laws.ranges import density, shrinks
from lbtools.asymptotics.sizes.proving import attempt, limit_of, size_of
from lbtools.asymptotics.sizes.size import Size, total
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial


def ends(term: Term) -> tuple[Exact, Exact]:
    if term.lo is None or term.hi is None:
        raise NoProof("the laws differ on an unbounded set, by more than a mixture of normal laws")
    return term.lo, term.hi


class Cluster:
    def __init__(self, terms: Sequence[Term]) -> None:
        self.terms = terms
        self.lo, self.hi = min(ends(term)[0] for term in terms), max(ends(term)[1] for term in terms)
        self.centre, self.radius = (self.lo + self.hi) / 2, (self.hi - self.lo) / 2
        self._moments: dict[int, list[Exact]] = {}

    @cached_property
    def pattern(self) -> Pattern:
        return pattern(self.terms, self.lo, self.hi)

    @cached_property
    def _patterns(self) -> list[Pattern]:
        with attempt([]):
            return [self.pattern]
        return [pattern([term], *ends(term)) for term in self.terms]  # they have widths of different orders

    @cached_property
    def absolute_mass(self) -> Size:
        """An upper bound."""
        return total(abs(size_of(s)) * fixed.absolute_mass(shape) for own in self._patterns for s, shape in own.parts)

    def moment(self, order: int, about: Exact) -> Exact:
        value = ZERO
        for index, own in enumerate(self._patterns):
            known, offset = self._moments.setdefault(index, []), own.origin - about
            for k in range(len(known), order + 1):
                known.append(own.unit**k * sum((s * fixed.moment(shape, k) for s, shape in own.parts), ZERO))
            for k in range(order + 1) if offset.terms else [order]:
                if known[k].terms:
                    value += known[k] * offset ** (order - k) * math.comb(order, k)
        return ZERO if value.is_zero else value

    def reach(self, about: Exact) -> Size:
        """A bound on the distance of its points from this one."""
        return abs(size_of(self.centre - about)) + size_of(self.radius)

    def absolute_moment(self, order: int, about: Exact) -> Size:
        """An upper bound."""
        return self.absolute_mass * self.reach(about) ** order


class Blurred:
    """Clusters that are added up, each smoothed by N(0, u) for a variance u of its own, which may be 0."""

    def __init__(self, parts: list[tuple[Exact, Cluster]]) -> None:
        self.parts = parts

    def moment(self, order: int, about: Exact) -> Exact:
        value = ZERO
        for u, cluster in self.parts:
            for j in range(order // 2 + 1 if u else 1):
                ways = math.perm(order, 2 * j) // (math.factorial(j) * 2**j)
                value += cluster.moment(order - 2 * j, about) * u**j * ways
        return ZERO if value.is_zero else value

    def absolute_moment(self, order: int, about: Exact) -> Size:
        """An upper bound, even if the standard normal Z is given the weight e^(3Z²/8).

        That weight turns Z into 2Z, and doubles its mass. And the n-th absolute moment of Z is at most n^(n/2).
        """
        return total(
            cluster.absolute_mass * (cluster.reach(about) + size_of(4 * order * u).sqrt()) ** order * (2 if u else 1)
            for u, cluster in self.parts
        )


def clusters(terms: Iterable[Term], are_apart: Callable[[Cluster, Exact], bool]) -> list[Cluster]:
    """The terms in runs. `are_apart` is asked about a run, and the place at or after its end where a term starts."""
    runs: list[list[Term]] = []
    for term in sorted(terms, key=ends):
        if not runs or ((last := Cluster(runs[-1])).hi <= ends(term)[0] and are_apart(last, ends(term)[0])):
            runs.append([])
        runs[-1].append(term)
    return [Cluster(run) for run in runs]


def limit(measure: Measure) -> Measure:
    """A fixed measure near this one. It is only an anchor: every bound allows for the difference between them."""
    layers: dict[Exact, list[Term]] = {}
    for layer in measure.layers:
        layers.setdefault(limit_of(layer.variance), []).extend(filter(None, map(_limit, layer.terms)))
    return Measure(layers)


def _limit(term: Term) -> Term | None:
    if not varies(term):
        return term
    if isinstance(term, Atom):
        return Atom(limit_of(term.x), limit_of(term.mass))
    if shrinks(term.lo, term.hi):
        lo, hi = ends(term)
        with attempt([]):
            if (density(Measure.of(term), lo, hi) * size_of(hi - lo)).vanishes:
                return None
        return Atom(limit_of(lo), limit_of(term.mass))
    if not isinstance(term, Piece):
        raise NoProof("a density that depends on ε must be made of polynomials and exponentials")
    start, stop = (None if end is None else limit_of(end) for end in (term.lo, term.hi))
    return Piece(start, stop, Polynomial.of(map(limit_of, term.poly.coefficients)), limit_of(term.rate))
