"""The constants that assumptions ask about: proved where the law allows, else estimated on a grid."""

from __future__ import annotations

from fractions import Fraction
from itertools import pairwise

from flint import arb

from lbtools.laws.law import Law
from lbtools.measures.analysis.extrema import (
    Extreme,
    best_of,
    largest_size,
    largest_slope,
    least_density,
    search,
)
from lbtools.measures.analysis.jumps import first_jump
from lbtools.measures.measure import Measure
from lbtools.measures.mesh import Mesh
from lbtools.measures.shape import Floats, near_germ
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.pieces import Piece
from lbtools.measures.terms.profiles import PowerProfile
from lbtools.measures.values import estimated
from lbtools.numerics.enclosure import INFINITY
from lbtools.numerics.errors import NoProof, TooWide, Undecided
from lbtools.numerics.exact.number import ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import X
from lbtools.numerics.exact.roots import real_roots
from lbtools.numerics.taylor.adaptive import resolution
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Enclosed, Model
from lbtools.numerics.taylor.model_shape import maximum
from lbtools.numerics.taylor.panel import Panel


def centre(law: Law, level: Exact) -> Exact:
    try:
        point = law._quantile(level)
        point.sign_at(128)  # fails now if it cannot be computed
        return point if point.is_elementary else _as_fraction(law._measure, level, point)
    except NoProof:
        if law.certified:  # what is proved around a rounded point would pass for a proof
            raise
        return exact(float(law.floats.ppf(float(level))))


def _as_fraction(measure: Measure, level: Exact, point: Exact) -> Exact:
    """A quantile as a short fraction, if it is proved to be one, so that a tie with a constant can be decided."""
    if abs(point.log2()) > 64:
        return point
    guess = exact(Fraction(float(point)).limit_denominator(10**6))
    is_quantile = (
        (point - guess).sign_at(128) is None
        and not measure.is_empty_at(guess, -1)
        and (measure.cumulative.value(guess) - level).is_zero
    )
    return guess if is_quantile else point


def regular_radius(law: Law, x: Exact) -> Exact:
    """About half the distance from x to the nearest other point where the density jumps, vanishes or is singular."""
    measure = law._measure
    distance = (centre(law, exact("3/4")) - centre(law, exact("1/4"))) / 2 or ONE
    near = [point for point in Mesh([measure]).hard if not (point - x).is_zero]
    for point in sorted(near, key=lambda point: (point - x).log2()):
        if (point - x).log2() > distance.log2() + 2:
            break
        try:
            is_irregular = (point in measure.special_points and not _is_tame(measure, point)) or _jumps_at(
                measure, point
            )
        except (NoProof, Undecided):  # keeping clear of it costs only radius
            is_irregular = True
        if is_irregular:
            distance = min(distance.rounded(53), abs(point - x).rounded(53))
    return (distance / 2).rounded(2)


def _jumps_at(measure: Measure, x: Exact) -> bool:
    room = min((abs(knot - x) for knot in measure.sharp.knots if knot != x), default=ONE) / 2
    return first_jump(measure, x - room, x + room) is not None


def _is_tame(measure: Measure, x: Exact) -> bool:
    """Whether only polynomial terms vanish at x, and the density does not."""
    if any(x in curve.special_points for curve in measure.sharp.curves):
        return False
    with resolution(64):
        return all(not near_germ(measure, x, side).power for side in (-1, 1))


def _on_grid(values: Floats, points: Floats, is_least: bool, share: float, error: float = 0.0) -> Extreme:
    index = values.argmin() if is_least else values.argmax()
    value = float(values[index])
    return Extreme(estimated(value, share * abs(value) + float(error)), exact(float(points[index])))


def density_extremes(law: Law, lo: Exact, hi: Exact, digits: int) -> tuple[Extreme, Extreme, Extreme]:
    """The least density, the greatest slope in size, and the greatest density on [lo, hi]."""
    measure = law._measure
    try:
        atoms = measure.sharp.some_atoms(lo, hi)
        top = Extreme(INFINITY, atoms[0]) if atoms else largest_size(measure, lo, hi, digits)
        return least_density(measure, lo, hi, digits), largest_slope(measure, lo, hi, digits), top
    except NoProof:
        return _estimated_extremes(law, float(lo), float(hi))


def _estimated_extremes(law: Law, lo: float, hi: float) -> tuple[Extreme, Extreme, Extreme]:
    """From two grids. A slope that grows as the grid does is that of a jump; one that only drifts is refused."""
    import numpy as np

    def on(x: Floats) -> tuple[Floats, Floats]:
        return (density := law.floats.pdf(x)), np.abs(np.diff(density) / np.diff(x))

    coarse, x = np.linspace(lo, hi, 4001), np.linspace(lo, hi, 32_003)
    before, (density, slope) = on(coarse)[1].max(), on(x)
    noise = 1e-13 * density.max() / (x[1] - x[0])
    drift, step = abs(slope.max() - before), np.abs(np.diff(density)).max()
    if not slope.max() <= 4 * before + noise:
        steepest = Extreme(estimated(np.inf), exact(float(x[np.nan_to_num(slope, nan=np.inf).argmax()])))
    elif drift <= 1e-2 * slope.max() + noise:
        steepest = _on_grid(slope, x, False, 1e-3, drift + noise)
    else:
        raise NoProof("the slope of the density is not proved bounded, and its estimate does not settle")
    least = _on_grid(density, x, True, 1e-9, step if density.min() > step else 0.0)
    return least, steepest, _on_grid(density, x, False, 1e-9, step)


def tail_extremes(law: Law, top: Exact, beta: Exact, radius: Exact, digits: int) -> tuple[Extreme, Extreme]:
    """The infimum and supremum of P(X > top − t)/t^β over 0 < t ≤ radius."""
    depths = law._measure.moved(-ONE, top)  # the law of t = top − X
    try:
        least, most = _ratio_extremes(depths, beta, radius, digits)
    except NoProof:
        import numpy as np

        t = float(radius) * np.geomspace(1e-9, 1, 2001)
        ratio = law.floats.sf(float(top) - t) / t ** float(beta)
        least, most = _on_grid(ratio, t, True, 1e-4), _on_grid(ratio, t, False, 1e-4)
        if abs(drift := np.log10(max(ratio[0], 1e-300) / max(ratio[222], 1e-300))) > 0.01:  # over the last decade
            limit = Extreme(estimated(np.inf if drift > 0 else 0.0), ZERO)
            least, most = (least, limit) if drift > 0 else (limit, most)
    return Extreme(least.value, top - least.point), Extreme(most.value, top - most.point)


def _ratio_extremes(depths: Measure, beta: Exact, radius: Exact, digits: int) -> tuple[Extreme, Extreme]:
    has_atom = bool(depths.sharp.mass_at(ZERO))
    with resolution(64):
        germ = None if has_atom else near_germ(depths, ZERO, 1)
        if germ is not None and not (germ.model.core() > 0 or germ.power + 1 > beta):
            raise NoProof("the order of the tail is not known")
    order = ZERO if germ is None else germ.power + 1
    signs = (-1, 1) if order == beta else (-1,) if order < beta else (1,)
    found = {-1: Extreme(ZERO, ZERO), 1: Extreme(INFINITY, ZERO)}
    for sign in signs:
        try:
            best = best_of([(value * sign, t) for value, t in _closed_ratios(depths, beta, radius)], digits)
        except NoProof:
            best = _searched_ratio(depths, beta, radius, sign, digits)
        found[sign] = Extreme(best.value * sign, best.point)
    return found[-1], found[1]


def _closed_ratios(depths: Measure, beta: Exact, radius: Exact) -> list[tuple[Exact, Exact]]:
    """The values among which the extremes are, for polynomial pieces or a pure power."""
    cdf, values = depths.cumulative, []
    for lo, hi in pairwise([*(knot for knot in depths.knots if knot < radius), radius]):
        match depths.sharp.covering(lo), cdf.sharp.covering(lo):
            case _, [Piece(poly=poly, rate=rate)] if not rate:
                turns = real_roots(poly.derivative() * X - poly * beta, lo, hi)
                values += [(poly(t) / t**beta, t) for t in (lo, *turns, hi) if t]
                values += [(poly[int(beta)], ZERO)] if not lo and poly.order() == beta else []
            case [CurveTerm(profile=PowerProfile(powers=[(point, power)]), path=path, factor=factor)], _ if (
                not lo and not point and path == X and factor.degree == 0 and power + 1 == beta and not cdf.value(lo)
            ):
                values.append((factor[0] / beta, hi))
            case _:
                raise NoProof("not in closed form")
    return values


def _searched_ratio(depths: Measure, beta: Exact, radius: Exact, sign: int, digits: int) -> Extreme:
    cdf, power = depths.cumulative, PowerProfile([(ZERO, -beta)])
    mesh = Mesh([depths])

    def enclose(panel: Panel) -> Enclosed:
        if not panel.lo and not cdf.value(ZERO):
            # The density is t^α·M, so the mass below t is t^(α+1)/(α + 1) times an average of M.
            germ = depths.germ(panel, -1)
            if panel.hi in mesh.special_points:
                raise TooWide
            scale = ((2 * panel.radius) ** (1 - beta) / (germ.power + 1)).ball()
            ratio = Germ(germ.power + 1 - beta, Model.anywhere_in(germ.model.range() * scale), -1)
            return maximum((ratio.bounded() if ratio.power >= 0 else ratio.model) * sign)
        if not panel.lo or panel.lo in mesh.special_points or panel.hi in mesh.special_points:
            # The distribution function rises and the power falls; the value at the right end is approached.
            top, bottom = cdf.value(panel.hi, -1).ball(), cdf.value(panel.lo).ball()
            least = bottom / panel.hi.ball() ** beta.ball()
            most = top / (panel.lo if sign > 0 else panel.hi).ball() ** beta.ball()
            return Enclosed(least.union(most) * sign)
        return maximum(cdf.model(panel) * power.model(panel) * sign)

    return search(enclose, mesh, ZERO, radius, digits, lambda: -(arb(2) ** (1 << 40)))
