"""Quantiles of a probability measure, as exact numbers."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from flint import arb, ctx, fmpq

from lbtools.measures.intervals import End
from lbtools.measures.lattices.listing import near_level
from lbtools.measures.layer import CLOSED_FORM_SPARE_BITS
from lbtools.measures.measure import Measure
from lbtools.measures.shape import ball_at
from lbtools.measures.terms.curve_integrals import QUADRATURE_SPARE_BITS
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.pieces import Piece
from lbtools.measures.terms.profiles import PowerProfile
from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import HALF, ONE, Exact
from lbtools.numerics.exact.polynomial import Polynomial, X
from lbtools.numerics.exact.roots import point_between, real_roots
from lbtools.numerics.exact.symbols import computed, exp, log
from lbtools.numerics.following import followed
from lbtools.numerics.precision import check_effort, dyadic, working_precision
from lbtools.numerics.solving import Sloped, narrowed, solve_increasing

_TIE_BITS = 320
_MAX_FACTORED_BITS = 20_000


@followed
def quantile(measure: Measure, level: Exact) -> Exact:
    """The least x with F(x) ≥ level, for 0 < level < 1."""
    if measure.sharp.lattices:
        measure = near_level(measure, level)
    cdf, knots = measure.cumulative, measure.sharp.knots
    below, above = -1, len(knots)  # F < level at knots[below], and F > level just left of knots[above]
    while above - below > 1:
        middle = (below + above) // 2
        if (sign := (cdf.value(knots[middle]) - level).sign_at(_TIE_BITS)) == -1:
            below = middle
            continue
        before = (cdf.value(knots[middle], -1) - level).sign_at(_TIE_BITS)
        if before == 1:
            above = middle
        elif sign is None or before is None:
            break  # a tie that cannot be decided; solving needs only that F does not fall
        elif before == 0 and measure.is_empty_at(knots[middle], -1):
            above = middle  # F reached the level before a gap
        else:
            return knots[middle]
    lo, hi = knots[below] if below >= 0 else None, knots[above] if above < len(knots) else None
    if above - below > 1:
        return _solved(measure, level, lo, hi)
    closed = None if measure.is_smoothed else _in_closed_form(measure, level, lo, hi)
    return crossing(measure, level, lo, hi) if closed is None else closed


def _in_closed_form(measure: Measure, level: Exact, lo: End, hi: End) -> Exact | None:
    """The crossing between two knots, where F can be inverted. A tie with another number can then be proved."""
    inside = point_between(lo, hi)
    if not level.is_elementary:
        return None
    match measure.sharp.covering(inside), measure.cumulative.sharp.covering(inside):
        case _, [Piece(poly=poly, rate=rate)] if not rate and poly.degree > 1:
            roots = _plain_roots(poly - level)
            return next((x for x in roots if (lo is None or lo < x) and (hi is None or x < hi)), None)
        case [Piece(poly=poly, rate=rate)], _ if rate and poly.degree == 0:
            # F(x) − F(inside) = poly·(exp(rate·x) − exp(rate·inside))/rate.
            return log(exp(rate * inside) + (level - measure.cumulative.value(inside)) * rate / poly[0]) / rate
        case [CurveTerm(profile=PowerProfile(powers=[(point, power)]), path=path, factor=factor)], _ if (
            path == X and factor.degree == 0 and point in (lo, hi)
        ):
            side = 1 if point == lo else -1
            mass = (level - measure.cumulative.value(point, side)) * side
            return point + (mass * (power + 1) / factor[0]) ** (1 / (power + 1)) * side
    return None


def _plain_roots(poly: Polynomial) -> list[Exact]:
    """Its rational and quadratic roots, if it is small enough to factor at once."""
    rational = poly.rational_multiple()
    if rational is None or poly.degree * rational.numer().height_bits() > _MAX_FACTORED_BITS:
        return []
    factors = (factor for factor, _ in rational.numer().factor()[1] if factor.degree() <= 2)
    return [root for factor in factors for root in real_roots(Polynomial.of(map(int, factor.coeffs())))]


def centre_of_symmetry(measure: Measure) -> Exact | None:
    """The point about which the measure is proved symmetric, if there is one."""
    if not measure:
        return None
    knots = measure.knots or measure.landmarks
    double = knots[0] + knots[-1]
    if not all((left + right - double).is_zero for left, right in zip(knots, reversed(knots), strict=True)):
        return None
    return None if measure - measure.moved(-ONE, double) else double / 2


def crossing(measure: Measure, level: Exact, lo: End, hi: End) -> Exact:
    """Where F reaches the level between two neighbouring knots."""
    if not measure.is_smoothed:
        terms = measure.cumulative.sharp.covering(lo, 1) if lo is not None else []
        if len(terms) == 1 and isinstance(line := terms[0], Piece) and not line.rate and line.poly.degree == 1:
            return (level - line.poly[0]) / line.poly[1]
    return _solved(measure, level, lo, hi)


def _solved(measure: Measure, level: Exact, lo: End, hi: End) -> Exact:
    is_median = level.is_elementary and (level - HALF).is_zero
    if is_median and (centre := centre_of_symmetry(measure)) is not None and not measure.is_empty_at(centre):
        return centre
    spare = QUADRATURE_SPARE_BITS if any(layer.curves for layer in measure.layers) else CLOSED_FORM_SPARE_BITS
    return computed(f"quantile {level} of {measure.text}", partial(_quantile_ball, measure, level, lo, hi), spare)


def _quantile_ball(measure: Measure, level: Exact, lo: End, hi: End) -> arb:
    excess = _excess(measure, level.ball)
    return solve_increasing(excess, *_bracket(measure, excess, lo, hi))


def locate(measure: Measure, level: Callable[[], arb], lo: End, hi: End, bits: int) -> tuple[Exact, Exact]:
    """Rationals around the point between lo and hi where F passes the level, about 2^bits times closer together."""
    excess = _excess(measure, level)
    low, high = narrowed(excess, *_bracket(measure, excess, lo, hi), bits, 64)
    return Exact(low), Exact(high)


def _excess(measure: Measure, level: Callable[[], arb]) -> Sloped:
    levels: dict[int, arb] = {}

    def excess(x: fmpq) -> tuple[arb, arb]:
        if ctx.prec not in levels:
            levels[ctx.prec] = level()
        point, target = Exact(x), levels[ctx.prec]
        below = ball_at(measure.cumulative, point)
        try:
            slope = ball_at(measure, point)
        except TooWide:  # a singular point; the slope only steers
            return below - target, arb(0)
        if below > 0 and target > 0 and not 0.5 < (ratio := below / target) < 2 and not ratio.overlaps(arb(1)):
            return ratio.log(), slope / below  # in a tail, Newton's method does far better on log F
        return below - target, slope

    return excess


def _bracket(measure: Measure, excess: Sloped, lo: End, hi: End) -> tuple[fmpq, fmpq]:
    """Rationals on both sides of the crossing, found by doubling steps where an end is not given."""
    knots, ends = measure.landmarks, []
    for side, end, other in ((-1, lo, hi), (1, hi, lo)):
        if end is None:
            start, step = knots[0 if side < 0 else -1], measure.tail_scale or ONE
            start, growth = start if other is None or (start - other) * side > 0 else other, 2
            while True:
                check_effort()
                # A sign that rounding hides, near a level of 0 or 1, shows with more bits.
                with working_precision(ctx.prec + 64 * (growth // 256)):
                    if excess(_outside(end := start + step * side, side, step))[0] * side > 0:
                        break
                step, growth = step * growth, min(2 * growth, growth + 256)
        ends.append(end)
    width = ends[1] - ends[0]
    return _outside(ends[0], -1, width), _outside(ends[1], 1, width)


def _outside(x: Exact, side: int, scale: Exact) -> fmpq:
    """A rational at x or just beyond it."""
    if x.rational is not None:
        return x.rational
    with working_precision(64 + max(0, x.log2() - scale.log2())):
        return dyadic(x.ball().upper() if side > 0 else x.ball().lower())
