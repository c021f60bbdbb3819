"""The part of a divergence, or of the largest likelihood ratio, that comes from the atoms."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from flint import arb

from lbtools.distances.comparison import Comparison, Local, Tails, up_to
from lbtools.measures.lattices.runs import Run, partition
from lbtools.measures.measure import Measure
from lbtools.measures.tails import RightTail
from lbtools.measures.terms.combs import SHORT_RUN, Summand, run, split_run
from lbtools.measures.terms.counts import Counts
from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.taylor.adaptive import Diverges, Region, integrate
from lbtools.numerics.taylor.decay import Decay
from lbtools.numerics.taylor.model import Enclosed
from lbtools.numerics.taylor.panel import Span, Tail


def has_lattices(laws: Comparison) -> bool:
    return any(measure.sharp.lattices for measure in (laws.p, laws.q, laws.d))


def without_atoms(laws: Comparison) -> Comparison:
    return Comparison(laws.p.continuous, laws.q.continuous, laws.d.continuous)


class _StepTail(RightTail):
    """Envelopes for the step function that keeps each weight until the next atom, whose integral is the sum.

    A falling lower envelope of the curve through the weights is one for the steps; an upper one must lag by a step.
    """

    def __init__(self, measure: Measure, step: Exact) -> None:
        super().__init__(measure)
        self.step = step

    def upper(self, start: Exact) -> Decay | None:
        if (decay := super().upper(start - self.step)) is not None and not decay.is_falling:
            raise TooWide
        return decay


def _differences(laws: Comparison) -> tuple[list[tuple[Exact, Exact, Exact]], list[Run]]:
    """The weights under p, q and their difference at single points, and the runs, where the laws differ."""
    points, runs = partition([laws.p, laws.q, laws.d])
    weights = [
        (laws.p.sharp.mass_at(x), laws.q.sharp.mass_at(x), d)
        for x in points
        if not (d := laws.d.sharp.mass_at(x)).is_zero
    ]
    return weights, [part for part in runs if part.members[2]]


def sum_over_atoms(kind: Any, laws: Comparison, bits: int) -> arb:
    """Raises Diverges if the sum is infinite."""
    weights, runs = _differences(laws)
    for way, side in kind.generator.sides.items():
        if not side.is_bounded and any(own and not other for own, other in (pair[:2][::way] for pair in weights)):
            raise Diverges
    regions = [_region(kind, part) for part in runs]
    return integrate(regions, bits, lambda: sum((kind.at_point(*(w.ball() for w in own)) for own in weights), arb(0)))


def _region(kind: Any, part: Run) -> Region:
    curves, step = Comparison(*part.curves), abs(part.step)
    kind.check_finite(curves)  # weights of a known order have a finite sum when their curve has a finite integral
    tails = Tails(*(_StepTail(measure if part.side > 0 else measure.reflected, step) for measure in part.curves))

    def beyond(j: int) -> arb:
        start = part.place(j) * part.side
        envelope = tails.d.upper(start)
        return arb(0) if envelope is None else up_to(kind.over_tail(tails, start, envelope) / step.ball())

    def at(j: int) -> arb:
        value: arb = kind.at_point(*part.balls(j))
        return value

    if any(type(term.counts).model is Counts.model for own in part.members for term in own):  # it has no model
        return Summand(at, None, beyond).region(0, part.last)
    return Summand(at, lambda panel: kind.model(Local(curves, part.panel(panel))), beyond).region(0, part.last)


def ratio_regions(
    laws: Comparison, on_panel: Callable[[Local], Enclosed], over_tail: Callable[[Comparison, Tail], Enclosed]
) -> Iterator[Region]:
    """Regions whose largest value is that of log⁺(p/q) over the atoms, from those bounds for two densities."""
    weights, runs = _differences(laws)
    for p, q, d in weights:
        if d > 0:
            if not q:
                raise Diverges
            yield Region(partial(_at_point, partial(_balls, p, q, d)), run(0, 0), split_run)
    for part in runs:
        p_terms, q_terms, _ = part.members
        if not p_terms:
            continue
        curves = Comparison(*part.curves)
        curves.require_continuity()
        if len({term.family for term in (*p_terms, *q_terms)}) == 1 and not any(
            term.factor.degree for term in (*p_terms, *q_terms)
        ):  # the ratio is constant
            yield Region(partial(_at_point, partial(part.balls, 0)), run(0, 0), split_run)
            continue
        if part.count is None and (growths := curves.growths(part.side)) is not None and growths[0] > growths[1]:
            raise Diverges
        yield Region(partial(_over_run, part, curves, on_panel, over_tail), run(0, part.last), split_run)


def _balls(*weights: Exact) -> list[arb]:
    return [weight.ball() for weight in weights]


def _log_ratio(p: arb, q: arb, d: arb) -> arb:
    return ((d / q).log1p() if abs(d) < q / 2 else (p / q).log()).max(arb(0))


def _at_point(balls: Callable[[], list[arb]], _span: Span) -> Enclosed:
    value = _log_ratio(*balls())
    return Enclosed(value, value.rad())


def _over_run(
    part: Run,
    curves: Comparison,
    on_panel: Callable[[Local], Enclosed],
    over_tail: Callable[[Comparison, Tail], Enclosed],
    span: Span,
) -> Enclosed:
    if isinstance(span, Tail):
        return over_tail(curves, Tail(part.place(span.start), part.side, span.step))
    first, last = int(span.lo), int(span.hi)
    best = arb(0)
    for j in range(first, last + 1) if last - first < SHORT_RUN else (first, last):
        best = best.max(_log_ratio(*part.balls(j)))
    if last - first < SHORT_RUN:
        return Enclosed(best, best.rad())
    # The curves bound the ratio from above; only an atom bounds it from below.
    top = on_panel(Local(curves, part.panel(span)))
    return Enclosed(best.union(top.value.upper().max(best)), top.noise)
