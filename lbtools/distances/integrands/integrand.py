"""The integrand q·g(p/q) of an f-divergence: on a panel, at a power-law end, at an atom, and over a tail.

It is homogeneous of degree 1, so a power of t that p and q share factors out. A subclass may do any of these faster.
"""

from __future__ import annotations

import contextlib
from functools import cached_property

from flint import arb, ctx

from lbtools.distances.comparison import (
    Comparison,
    Germs,
    GivenLocal,
    Local,
    Tails,
    growth_at_most,
    may_be_heavy,
    require_order,
    up_to,
)
from lbtools.distances.integrands.formula import Models
from lbtools.distances.integrands.generator import BALLS, Generator, Side
from lbtools.measures.analysis.depths import weighted_depth
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.precision import within
from lbtools.numerics.taylor.adaptive import Diverges
from lbtools.numerics.taylor.decay import Decay, Growth
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Enclosed, Model, polynomial_of
from lbtools.numerics.taylor.model import size as size_of

_MODELS = Models()
_SMALL_POWER = ONE / 64


class Integrand:
    def __init__(self, generator: Generator) -> None:
        self.generator, self.name = generator, generator.name

    @property
    def smooth(self) -> bool:
        """Whether it is of second order in p − q."""
        return not self.generator.near.is_zero()

    @cached_property
    def is_mild(self) -> bool:
        """Whether it grows at most like a logarithm of the ratio of the densities."""
        return not any(side.order.steepness for side in self.generator.sides.values())

    def check_finite(self, laws: Comparison) -> None:
        """Raise Diverges if the supports or tails make it infinite."""
        for way, side in self.generator.sides.items():
            if not side.is_bounded:
                ordered = laws if way > 0 else laws.swapped
                ordered.require_continuity()
                for direction in (-1, 1):
                    if side.order.steepness or may_be_heavy(ordered.p, direction):
                        with contextlib.suppress(NoProof):  # a bound on the tail may still prove it finite
                            _check_tail(ordered.tails(direction), side)

    def model(self, local: Local | GivenLocal) -> Model:
        d, generator = local.d, self.generator
        if d.is_zero:
            return d
        p, q = local.p, local.q
        if p.is_zero or q.is_zero:
            return (p + q) * self._limit(1 if q.is_zero else -1)
        try:
            u = local.u
            if (size := u.bound()) <= generator.near:
                count = generator.terms_for(size) if d.poly.length() else 1
                series, rest = generator.over_square(count)
                value = polynomial_of(series, u)
                return d * u * value.widened(rest * size**count)
            whole: Model = generator.g(u.flat() + 1 if size < 0.5 else p / q, _MODELS) * q
            return whole
        except TooWide:
            return self._where_one_vanishes(local)

    def _limit(self, way: int) -> arb:
        if (limit := self.generator.sides[way].limit) is None:
            raise TooWide
        return limit.ball()

    def _where_one_vanishes(self, local: Local | GivenLocal) -> Model:
        for way, large, small in ((-1, local.q, local.p), (1, local.p, local.q)):
            with contextlib.suppress(TooWide):
                return large * self._range(way, (small / large).bound())
        return Model.anywhere_in(up_to(self._limit(1).max(self._limit(-1)) * local.d.bound()))

    def _range(self, way: int, top: arb) -> Model:
        """The integrand over the larger density, where the ratio of the two is at most `top`."""
        if not top < 0.5:
            raise TooWide
        return Model.anywhere_in(self._limit(way).union(self.generator.sides[way].at(top)))

    def on_panel(self, local: Local) -> Enclosed:
        if not local.d.is_zero and self.smooth:
            with contextlib.suppress(TooWide):
                if (size := local.u.bound()) <= self.generator.near:
                    return self._by_series(local.d, local.u, size)
        return self.model(local).integral()

    def _by_series(self, d: Model, u: Model, size: arb) -> Enclosed:
        """∫ d·u·(g(1 + u)/u²), for |u| ≤ size. As d·u ≥ 0, the series' remainder costs its size times ∫ d·u."""
        count = self.generator.terms_for(size) if d.poly.length() else 1
        (series, rest), total = self.generator.over_square(count), Enclosed(arb(0))
        if count > 1 and (u.exponent is None or (count > 2 and size_of(u.exponent.derivative()) < ctx.cap // 6)):
            return d.integral(u * polynomial_of(series, u).widened(rest * size**count))
        power = u  # each power of a Gaussian keeps its own exponent
        for k in range(max(series.length(), 1)):
            power = power * u if k else u
            total = total.plus(d.integral(power).times(series[k] if k else series[0] + within(rest * size**count)))
        return total

    def at_end(self, germs: Germs) -> Enclosed:
        p, q, _ = germs
        if p.model.is_zero or q.model.is_zero:
            return (p + q).integral().times(self._limit(1 if q.model.is_zero else -1))
        for way, other in ((1, q), (-1, p)):
            if not self.generator.sides[way].is_bounded:
                require_order(other)
        if (local := germs.over_common_power()) is not None:
            return Germ(q.power, self.model(local), q.side).integral()
        way, large, small = (1, p, q) if p.power < q.power else (-1, q, p)
        with contextlib.suppress(TooWide):
            return _by_expansion(self.generator.sides[way], large, small / large)
        with contextlib.suppress(TooWide):
            return (large * self._range(way, (small / large).bounded().bound())).integral()
        # The integrand is at most the larger limit times p + q; or K·(p − q)²/q ≤ K·(p²/q + q).
        masses = p.absolute_integral().value + q.absolute_integral().value
        if self.generator.sides[1].is_bounded or (curvature := self.generator.curvature) is None:
            return Enclosed(up_to(self._limit(1).max(self._limit(-1)) * masses))
        return Enclosed(up_to(curvature * ((p * p / q).absolute_integral().value + masses)))

    def at_point(self, p: arb, q: arb, d: arb) -> arb:
        """From the weights of an atom, and their difference."""
        if p.is_zero() or q.is_zero():
            return d if d.is_zero() else (p + q) * self._limit(1 if q.is_zero() else -1)
        u, generator = d / q, self.generator
        if (size := u.abs_upper()) <= generator.near:
            series, rest = generator.over_square(count := generator.terms_for(size))
            return d * u * (series(u) + within(rest * size**count))
        whole: arb = q * generator.g(1 + u if size < 0.5 else p / q, BALLS)
        return whole

    def over_tail(self, tails: Tails, start: Exact, d: Decay) -> arb:
        """An upper bound past `start`, where |d| is below the envelope."""
        bounds = []
        if (curvature := self.generator.curvature) is not None and tails.q.exists:
            with contextlib.suppress(TooWide, NoProof):
                bounds.append(curvature * (d * d / tails.q.lower(start)).moment())
        try:
            if bounds and 256 * bounds[0] < d.moment():  # no bound of the first order is lower
                return bounds[0].abs_upper()
            bounds.append(sum((self._first_order(way, tails, start, d) for way in (1, -1)), arb(0)))
        except (TooWide, NoProof):
            if not bounds:
                raise
        return min(bound.abs_upper() for bound in bounds)

    def _first_order(self, way: int, tails: Tails, start: Exact, d: Decay) -> arb:
        """Where one density is the larger, by a ratio r ≤ 1 + |d|/other, the integrand is ≤ C·|d|·r^a·(1 + log r)^b."""
        side, (large, other) = self.generator.sides[way], (tails.p, tails.q)[::way]
        if not large.exists and large.upper(start) is None:
            return arb(0)
        if side.is_bounded:
            return side.constant * d.moment()
        if side.order == (ZERO, 1) and (depth := weighted_depth(other.measure, start, d)) is not None:
            # log r ≤ log 2 + log⁺|d| + |log other|.
            return side.constant * (d.moment() + d.log_moment(d) + depth)
        ratio, (power, logs) = d / other.lower(start), side.order
        if not power and logs == 1:
            return side.constant * (d.moment() + d.log_moment(ratio))
        scale = side.constant
        if logs > 0:  # 1 + log r ≤ (1 + 1/η)·r^η
            power, scale = power + _SMALL_POWER * logs, scale * (1 + 1 / _SMALL_POWER.ball()) ** logs
        # (1 + x)^a ≤ 2^a·(1 + x^a)
        return scale * 2 ** power.ball() * (d.moment() + (d * ratio.power(power)).moment())


def _check_tail(tails: Tails, side: Side) -> None:
    """Raise Diverges if p·(p/q)^a, where a is the order, falls no faster than 1/x."""
    if tails.d.exists and (p := tails.p.growth) is not None and (q := growth_at_most(tails.q)) is not None:
        power, logs = side.order
        if logs >= 0 and p.plus(p.plus(q, -1), power) >= Growth(ZERO, ZERO, -ONE):
            raise Diverges
        # Against a normal or an exponential tail, the log of the ratio grows like y² or like y.
        if logs > 0 and p.is_power and q.rate < p.rate and not p.has_moment(logs * (2 if q.a else 1)):
            raise Diverges


def _by_expansion(side: Side, large: Germ, ratio: Germ) -> Enclosed:
    """∫ large·G(ratio), term by term. The ratio tends to 0 like a power of t, which is integrated exactly."""
    expansion = side.expansion
    lead = large.power - side.order.steepness * ratio.power
    if lead <= -1 and side.order.logs >= 0:
        require_order(large)
        large.model.floor(), ratio.model.floor()
        raise Diverges
    if expansion.rest and not ratio.bounded().bound() <= arb(2) ** -side.depth:
        raise TooWide
    total = Enclosed(arb(0))
    for (steepness, logs), c in expansion.terms.items():
        term = large * _raised(ratio, -steepness) * c.ball()
        if logs == 1:  # log(1/ratio) = −power·log t − log(model)
            total = total.plus((term * -ratio.model.log()).integral())
            total = total.plus(term.integral(with_log=True).times(-ratio.power.ball()))
        elif logs:
            total = total.plus(Enclosed(within(_size(large, ratio, steepness, logs) * c.ball())))
        else:
            total = total.plus(term.integral())
    for (steepness, logs), size in expansion.rest:
        total = total.plus(Enclosed(within(size * _size(large, ratio, steepness, logs))))
    return total


def _size(large: Germ, ratio: Germ, steepness: Exact, logs: int) -> arb:
    """An upper bound on ∫ large·ratio^−steepness·L^logs, as 1 ≤ L ≤ ratio^−η/η for any η > 0."""
    if not ratio.bounded().bound() < 0.25:
        raise TooWide
    room = (large.power + 1) / ratio.power - steepness
    small = min(_SMALL_POWER, room / (2 * logs)) if logs > 0 else ZERO
    scale = small.ball() ** -logs if logs > 0 else arb(1)
    return scale * (large * _raised(ratio, -steepness - small * max(logs, 0))).absolute_integral().value.abs_upper()


def _raised(germ: Germ, power: Exact) -> Germ:
    if power > 0 and not power.is_integer and germ.model.core().contains(0):
        top = germ.model.bound() ** power.ball()
        return Germ(germ.power * power, Model.anywhere_in(up_to(top)), germ.side, germ.sharp)
    return germ**power
