"""The density of a curve: a polynomial times a profile, such as a power or a formula, under a monotone map."""

from __future__ import annotations

import contextlib
from functools import cached_property, partial
from typing import Self

from flint import arb, ctx, fmpq

from lbtools.measures.far import far_product
from lbtools.measures.intervals import End, overlap
from lbtools.measures.shape import Floats, Shape
from lbtools.measures.terms.infinite import InfiniteTail
from lbtools.measures.terms.pieces import Piece
from lbtools.measures.terms.profiles import Profile
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial, X
from lbtools.numerics.exact.roots import found_root, point_between
from lbtools.numerics.precision import dyadic, working_precision
from lbtools.numerics.solving import solve_increasing
from lbtools.numerics.taylor.decay import Decay, Envelope, Growth
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.model_shape import solve
from lbtools.numerics.taylor.panel import Panel


class CurveDensity(Shape):
    """The image under t ↦ path(t) of the measure factor(t)·profile(t) dt, for t between `start` and `stop`.

    The path is monotone, so its slope does not change sign. The density is the weight over |path'|. Under a
    bent path its derivatives have the same form with a higher power, `jacobians`; those are never integrated.
    """

    def __init__(
        self, start: End, stop: End, factor: Polynomial, profile: Profile, path: Polynomial = X, jacobians: int = 1
    ) -> None:
        self.start, self.stop, self.factor, self.profile = start, stop, factor, profile
        self.path, self.jacobians = path, jacobians
        ends = [t if t is None or path is X else path(t) for t in (start, stop)]
        if path.degree == 1:
            self.direction = path[1].sign()
        elif ends[0] is not None and ends[1] is not None:
            self.direction = 1 if ends[0] < ends[1] else -1
        else:
            self.direction = (path(point_between(inside := point_between(start, stop), stop)) - path(inside)).sign()
        self.lo, self.hi = ends[:: self.direction]

    @cached_property
    def family(self) -> str:
        """Curves of one family add by adding their factors."""
        return f"{self.profile.text}, {self.path}, {self.direction}, {self.jacobians}"

    @cached_property
    def text(self) -> str:
        return f"curve({self.start}, {self.stop}, {self.factor}, {self.family})"

    def replaced(self, start: End, stop: End, factor: Polynomial) -> Self:
        return type(self)(start, stop, factor, self.profile, self.path, self.jacobians)

    @cached_property
    def source(self) -> Self:
        """The measure before the path moves it."""
        return (
            self if self.path is X or self.path == X else type(self)(self.start, self.stop, self.factor, self.profile)
        )

    @cached_property
    def _factor(self) -> Piece:
        return Piece(self.start, self.stop, self.factor)

    @cached_property
    def _slope(self) -> Piece:
        return Piece(self.start, self.stop, self.path.derivative() * self.direction)

    @cached_property
    def is_nonnegative(self) -> bool:
        return self.profile.is_nonnegative and self._factor.is_nonnegative

    @cached_property
    def special_points(self) -> tuple[Exact, ...]:
        points = (
            *self._factor.special_points,
            *(self._slope.special_points if self.path.degree > 1 else ()),
            *self.profile.special_points,
        )
        inside = (
            t for t in points if (self.start is None or self.start <= t) and (self.stop is None or t <= self.stop)
        )
        return tuple(inside if self.path is X else map(self.path, inside))

    def bracket(self, x: Exact) -> tuple[Exact, Exact]:
        """Two parameters, equal to about the working precision, between which the path takes the value x."""
        if self.path.degree == 1:
            return (t := (x - self.path[0]) / self.path[1]), t
        for end in (self.start, self.stop, *self.source.special_points):
            if end is not None and self.path(end) == x:
                return end, end
        lo, hi, step = self.start, self.stop, ONE
        while lo is None or hi is None:
            t = hi - step if hi is not None else lo + step if lo is not None else ZERO
            lo, hi, step = (t, hi, 2 * step) if (self.path(t) - x) * self.direction < 0 else (lo, t, 2 * step)
        local = (self.path.at(lo, hi - lo) - x) * self.direction
        if local[0] > 0 or local(ONE) < 0:
            raise TooWide
        nearness = (local(ONE) - local[0]).log2() - min(-local[0], local(ONE) or -local[0]).log2()
        with working_precision(ctx.prec + max(0, min(nearness, 1 << 14))):

            def excess(s: fmpq) -> tuple[arb, arb]:
                poly = local.balls()
                return poly(arb(s)), poly.derivative()(arb(s))

            s = solve_increasing(excess, fmpq(0), fmpq(1))
            ends = (max(ZERO, Exact(dyadic(s.lower()))), min(ONE, Exact(dyadic(s.upper()))))
        return lo + (hi - lo) * ends[0], lo + (hi - lo) * ends[1]

    def parameter(self, x: Exact) -> Exact:
        """The t at which the path takes the value x."""
        with working_precision(64):
            low, high = self.bracket(x)
        if low is high:
            return low
        return found_root(self.path - x, f"between {self.start} and {self.stop}", partial(_parameter, self, x))

    def _source_panel(self, panel: Panel) -> Panel:
        first, second = [panel.lo, panel.hi][:: self.direction]
        bits = ctx.prec
        if panel.radius and self.path.degree > 1 and self.lo is not None and self.hi is not None:
            bits = min(bits, 48 + max(0, (self.hi - self.lo).log2() - panel.radius.log2()))  # it need only hold them
        with working_precision(bits):
            return Panel(self.bracket(first)[0], self.bracket(second)[1])

    def _pulled_back(self, model: Model, panel: Panel, source: Panel) -> Model:
        """A model on the source panel, as a function of x."""
        if self.path.degree == 1:
            return model if self.direction > 0 else model.mirrored()
        if not panel.radius:
            return Model.anywhere_in(model.range())
        rise = (self.path.at(source.centre, source.radius) - panel.centre) * self.direction
        return model.after(solve(Model(rise.balls()), panel.distance(panel.centre) * self.direction))

    def model(self, panel: Panel) -> Model:
        if (self.lo is not None and panel.lo < self.lo) or (self.hi is not None and panel.hi > self.hi):
            raise TooWide
        if self.source is self:
            return self.profile.model(panel) * self._factor.model(panel)
        source = self._source_panel(panel)
        density = self.source.model(source) / self._slope.model(source).power(exact(self.jacobians))
        return self._pulled_back(density, panel, source)

    def germ(self, panel: Panel, side: int) -> Germ:
        if self.source is self:
            return self.profile.germ(panel, side) * self._factor.germ(panel, side)
        if panel.end(side) not in self.special_points:
            return Germ.regular(self.model(panel), side)
        source, source_side = self._source_panel(panel), side * self.direction
        density = self.source.germ(source, source_side) / self._slope.germ(source, source_side) ** exact(self.jacobians)
        # In the end coordinates s of the source and t of the panel, t = s^m·G(s); so s^a = t^(a/m)·G^(−a/m).
        rise = Piece(self.start, self.stop, (self.path - panel.end(side)) * (-side / (2 * panel.radius)))
        stretch = rise.germ(source, source_side)
        power = density.power / stretch.power
        model = density.model * stretch.model.power(-power)
        if stretch.power == 1:
            return Germ(power, self._pulled_back(model, panel, source), side, density.sharp)
        return Germ(power, Model.anywhere_in(model.range()), side, density.sharp)

    def _stretch(self) -> Exact:
        if self.path.degree > 1:
            raise NoProof("no bound is known for the tail of an unbounded law under a non-linear map")
        return abs(self.path[1])

    def envelope(self, start: Exact, side: int) -> Envelope:
        stretch, t, side = self._stretch(), self.bracket(start)[0], side * self.direction
        upper, lower = self.profile.envelope(t, side) * self._factor.envelope(t, side)

        def in_x(decay: Decay) -> Decay:
            return decay.stretched(stretch).times(1 / stretch.ball())

        return Envelope(in_x(upper), lower and in_x(lower))

    def growth(self, side: int) -> Growth:
        stretch, own_side = self._stretch(), side * self.direction
        return self.profile.growth(own_side).plus(self._factor.growth(own_side)).moved(stretch, self.path[0] * side)

    def far_germ(self, start: Exact, side: int) -> Germ:
        if self.path.degree > 1 or self.path[0]:
            return super().far_germ(start, side)
        start, side = start / self.path[1], side * self.direction  # a change of scale leaves t as it is
        return far_product([self.profile.far_germ(start, side), self._factor.far_germ(start, side)], start * side)

    @cached_property
    def orders(self) -> dict[int, tuple[int, Growth]]:
        """The sign and the order of each tail of the source, where they are known."""
        found = {}
        for side, end in ((-1, self.start), (1, self.stop)):
            if end is None and self.factor:
                with contextlib.suppress(NoProof):
                    sign, degree = self.factor.coefficients[-1].sign(), self.factor.degree
                    growth = self.profile.growth(side).plus(Growth(ZERO, ZERO, exact(degree)))
                    found[side] = sign * side**degree, growth
        return found

    @property
    def infinite_tails(self) -> list[InfiniteTail]:
        tails = [(side, sign, growth) for side, (sign, growth) in self.orders.items() if not growth.has_moment(0)]
        if tails and self.path.degree > 1:  # its order in x is not known, so it ties with any tail it is compared to
            return [InfiniteTail(side * self.direction, sign, None) for side, sign, _ in tails]
        return [
            InfiniteTail(
                side * self.direction, sign, growth.moved(self._stretch(), self.path[0] * side * self.direction)
            )
            for side, sign, growth in tails
        ]

    def floats(self, x: Floats) -> Floats:
        import numpy as np

        if self.source is self:
            scale = abs(self.factor.coefficients[-1])
            return self.profile.floats_times(x, scale) * self._factor.times(Polynomial.of([1 / scale])).floats(x)
        t = self._float_parameters(x)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(self.source.floats(t) / self._slope.floats(t) ** self.jacobians)

    def _float_parameters(self, x: Floats) -> Floats:
        import numpy as np
        from scipy.optimize.elementwise import find_root

        origin = next(end for end in (self.start, self.stop, ZERO) if end is not None)
        local = [float(c) for c in reversed(self.path.at(origin).coefficients)]
        rise = x - local.pop()
        if self.path.degree == 1:
            return float(origin) + rise / local[0]
        reach = 1 + (np.abs(rise) + np.abs(local).sum()) / abs(local[0])  # Cauchy's bound on the roots
        lo, hi = (
            side * reach if end is None else float(end - origin) + 0 * reach
            for end, side in ((self.start, -1), (self.stop, 1))
        )
        with np.errstate(all="ignore"):
            found = find_root(
                lambda s, y: np.polyval(local, s) * s - y, (lo, hi), args=(rise,), tolerances={"fatol": 0}
            )
        beyond = np.where(np.abs(found.f_bracket[0]) < np.abs(found.f_bracket[1]), lo, hi)  # by rounding, at an end
        return np.asarray(np.where(np.isfinite(found.x), found.x, beyond) + float(origin))

    def restricted(self, lo: End, hi: End, closed: bool = False) -> Self | None:
        if (common := overlap((self.lo, self.hi), (lo, hi))) is None:
            return None
        start, stop = [None if x is None else self.parameter(x) for x in common][:: self.direction]
        return self.replaced(start, stop, self.factor)


def _parameter(curve: CurveDensity, x: Exact) -> arb:
    low, high = curve.bracket(x)
    return low.ball().union(high.ball())
