"""The levels of the quantile coupling, cut into segments.

The levels are cut near 1/2, and the upper part is the lower part of the reflected laws, so every tail here is a left
tail and every distribution function is small where it needs relative accuracy. The levels are cut again wherever
either law has a knot. Between two cuts each quantile function is constant (an atom) or analytic.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

from flint import arb

from lbtools.distances.comparison import Comparison, term_count
from lbtools.distances.transport.displacement import Stretch
from lbtools.measures.analysis.quantiles import crossing, locate, quantile
from lbtools.measures.intervals import End
from lbtools.measures.measure import Measure
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ZERO, Exact, exact
from lbtools.numerics.precision import dyadic, working_precision

CUT = exact("524309/1048573")  # near 1/2, and unlikely to be the level of a knot


@dataclass(frozen=True)
class _Step:
    """Up to `level`, a quantile function stays at the atom lo = hi or crosses the cell from lo to hi."""

    level: Exact
    lo: End
    hi: End

    @property
    def is_atom(self) -> bool:
        return self.lo is not None and self.lo is self.hi


def _steps(law: Measure) -> Iterator[_Step]:
    cdf, atoms = law.cumulative, {atom.x for atom in law.sharp.atoms}
    for lo, hi in pairwise([None, *law.sharp.knots, None]):
        if hi is None:
            yield _Step(exact(1), lo, None)
            return
        if not law.is_empty_at(hi, -1):
            yield _Step(cdf.value(hi, -1), lo, hi)
        if hi in atoms:
            yield _Step(cdf.value(hi), hi, hi)


@dataclass(frozen=True)
class Segment:
    """Levels over which each law stays at one atom or in one cell."""

    mass: Exact
    stretches: tuple[Stretch, Stretch]


class Half:
    """The levels from 0 to `top`, where the laws have the quantiles `cuts`."""

    def __init__(self, laws: Comparison, top: Exact, cuts: list[Exact], tie_bits: int) -> None:
        self.laws, self.top, self.cuts, self.tie_bits = laws, top, cuts, tie_bits
        self.slivers: list[tuple[Exact, Exact]] = []  # levels around cuts whose order cannot be decided

    @cached_property
    def swapped(self) -> Comparison:
        return Comparison(self.laws.q, self.laws.p)

    @cached_property
    def segments(self) -> list[Segment]:
        laws = self.laws.p, self.laws.q
        walks = [_steps(law) for law in laws]
        steps, points = [next(walk) for walk in walks], list[End]()
        points += [step.lo for step in steps]
        level, segments = ZERO, []
        while True:
            order = (steps[0].level - steps[1].level).sign_at(self.tie_bits)
            reached = steps[1].level if order == 1 else steps[0].level
            is_last = reached >= self.top
            if is_last:
                reached, ending = self.top, [(step.level - self.top).is_zero for step in steps]
            elif order is None:
                reached, resumed = self._around(steps[0].level, steps[1].level)
                ending = [False, False]
            else:
                ending = [order <= 0, order >= 0]
            ends = [
                step.hi if step.is_atom or done else cut if is_last else crossing(law, reached, step.lo, step.hi)
                for law, step, done, cut in zip(laws, steps, ending, self.cuts, strict=True)
            ]
            first, second = (
                Stretch(law, lo, hi, (step.lo, step.hi))
                for law, step, lo, hi in zip(laws, steps, points, ends, strict=True)
            )
            segments.append(Segment(reached - level, (first, second)))
            if is_last:
                return segments
            level, points = reached, ends
            for index in (0, 1):
                if ending[index] or order is None:
                    step = steps[index] = next(walks[index])
                    points[index] = (
                        step.lo
                        if order is not None or step.is_atom
                        else crossing(laws[index], resumed, step.lo, step.hi)
                    )
            if order is None:
                self.slivers.append((reached, resumed))
                level = resumed
                if any(step.level <= level for step in steps):
                    raise NoProof("the order of two laws' knots cannot be decided")

    def _around(self, first: Exact, second: Exact) -> tuple[Exact, Exact]:
        """Rational levels on both sides of two that cannot be told apart."""
        with working_precision(self.tie_bits + 64):
            both = first.plain_ball().union(second.plain_ball())
            room = max(
                (first - second).plain_ball().abs_upper(), (both.abs_upper() / arb(2) ** self.tie_bits).mid()
            ).mid()
            return Exact(dyadic((both - 4 * room).lower())), Exact(dyadic((both + 4 * room).upper()))

    def sliver_move(self, lo: Exact, hi: Exact) -> arb:
        """A ball for the displacement at every level of a sliver, since quantile functions rise."""
        (x, x_top), (y, y_top) = ((quantile(law, lo), quantile(law, hi)) for law in (self.laws.p, self.laws.q))
        with working_precision(self.tie_bits):
            return (y - x_top).plain_ball().union((y_top - x).plain_ball())


def is_one_segment(p: Measure, q: Measure) -> bool:
    return all(layer.variance for law in (p, q) for layer in law.layers)


def two_halves(p: Measure, q: Measure, bits: int) -> list[Half]:
    if is_one_segment(p, q):
        # Both halves integrate over the same law, p, and only that one is really cut; so any point of it will do.
        q, p = sorted((p, q), key=term_count)
        cuts = [locate(law, CUT.ball, None, None, 8)[0] for law in (p, q)]
    else:
        cuts = [quantile(law, CUT) for law in (p, q)]
    lower, upper = Comparison(p, q), Comparison(p.reflected, q.reflected)
    return [Half(lower, CUT, cuts, bits + 256), Half(upper, 1 - CUT, [-cut for cut in cuts], bits + 256)]
