"""The profiles of the gamma, Student and log-normal laws."""

from __future__ import annotations

import math
from functools import cached_property

from flint import arb

from lbtools.measures.far import T_LINE, distance_of, far_density
from lbtools.measures.intervals import End
from lbtools.measures.shape import Floats
from lbtools.measures.terms.constants import beta_function, gamma_function, normal_tail, raised
from lbtools.measures.terms.profiles import Profile, ProfileWithPowers
from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.symbols import PI, exp, log
from lbtools.numerics.precision import dyadic, within
from lbtools.numerics.taylor.decay import Decay, Envelope, Growth, Slow, power_envelope
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Panel


class GammaProfile(ProfileWithPowers):
    """|x − origin|^power·exp(rate·(x − origin)), on the side of the origin where the exponential falls."""

    def __init__(self, origin: Exact, power: Exact, rate: Exact) -> None:
        super().__init__([(origin, power)])
        self.origin, self.power, self.rate, self.spread = origin, power, rate, 1 / abs(rate)

    @cached_property
    def text(self) -> str:
        return f"gamma({self.origin}, {self.power}, {self.rate})"

    def _product(self, panel: Panel, skipped: End) -> Model:
        exponent = [self.rate * (panel.centre - self.origin), self.rate * panel.radius]
        return super()._product(panel, skipped) * Model.exponential(exponent)

    def limit(self, t: Exact, side: int) -> Exact | None:
        value = super().limit(t, side)
        return value and value * exp(self.rate * (t - self.origin))

    def growth(self, side: int) -> Growth:
        return Growth(ZERO, self.rate * side, self.power)

    def envelope(self, start: Exact, side: int) -> Envelope:
        return power_envelope(arb(1), self.growth(side), distance_of(start - self.origin, side))

    @cached_property
    def _peak(self) -> tuple[Exact, Exact] | None:
        if self.power < 1:
            return None
        return self.origin - self.power / self.rate, self.power.rounded() ** HALF / -self.rate

    def _log_rest(self, x: arb) -> arb:
        return self.rate.ball() * (x - self.origin.ball())

    def _log_rest_floats(self, step: Floats) -> Floats:
        return float(self.rate) * step

    def exact_mass(self, factor: Polynomial, lo: End, hi: End) -> Exact | None:
        side = -self.rate.sign()
        if (lo, hi)[::side] != (self.origin, None) or self.power <= -1:
            return None
        shape, total, share = self.power + 1, ZERO, ONE
        for k, c in enumerate(factor.at(self.origin, side).coefficients):
            total, share = total + c * share, share * (shape + k) * self.spread
        return total * gamma_function(shape) * raised(self.spread, shape)

    def moved(self, scale: Exact, shift: Exact) -> tuple[Exact, Profile]:
        return raised(abs(scale), -self.power), GammaProfile(self.origin * scale + shift, self.power, self.rate / scale)

    def derivative(self) -> tuple[Polynomial, Profile]:
        line = Polynomial.of([-self.origin, 1])
        return line * (line * self.rate + self.power), GammaProfile(self.origin, self.power - 2, self.rate)


class StudentProfile(Profile):
    """(1 + z²)^power for z = (x − centre)/width, and a negative power."""

    is_nonnegative = True
    centre: Exact

    def __init__(self, centre: Exact, square: Exact, power: Exact) -> None:
        """`square` is the width squared, which is rational more often than the width is."""
        self.centre, self.square, self.power = centre, square, power

    @cached_property
    def text(self) -> str:
        return f"student({self.centre}, {self.square}, {self.power})"

    @cached_property
    def spread(self) -> Exact:  # type: ignore[override]
        return ((self.square / (-2 * self.power)).rounded() ** HALF).rounded()

    @property
    def landmarks(self) -> tuple[float, ...]:  # type: ignore[override]
        return tuple(float(self.centre + k * self.spread) for k in (-4, 0, 4))

    def model(self, panel: Panel) -> Model:
        line = panel.line(self.centre)
        return (Model(line * line * (1 / self.square.ball())).log1p() * self.power.ball()).exp()

    def limit(self, t: Exact, side: int) -> Exact:
        return raised(1 + (t - self.centre) ** 2 / self.square, self.power)

    def growth(self, side: int) -> Growth:
        return Growth(ZERO, ZERO, 2 * self.power)

    def envelope(self, start: Exact, side: int) -> Envelope:
        # With y = |x − centre| it is y^(2·power) times (1/y² + 1/square)^power, which rises with y.
        distance, power, last = distance_of(start - self.centre, side), self.power.ball(), 1 / self.square.ball()
        upper, lower = (
            power_envelope(base**power, self.growth(side), distance) for base in (last, last + distance.ball() ** -2)
        )
        if distance**2 > -self.power * self.square:
            return Envelope(upper.upper, lower.lower)
        # Nearer in, that is loose for a large power. With s past y, and r = (square + y²)/y,
        # (square + (y + s)²)/(square + y²) ≥ (1 + s/r)², as r ≥ y.
        height = (1 + distance.ball() ** 2 * last) ** power
        tight = Decay(height, slow=Slow((self.square + distance**2) / distance, 2 * self.power))
        return Envelope(tight, lower.lower)

    def far_germ(self, start: Exact, side: int) -> Germ:
        line = start.ball() - T_LINE * self.centre.ball()  # t·(x − centre)
        base = Model(T_LINE * T_LINE + line * line * (1 / self.square.ball()))
        return far_density(-2 * self.power, (base.log() * self.power.ball()).exp(), distance_of(start, side))

    def floats(self, x: Floats) -> Floats:
        import numpy as np

        z = np.abs(x - float(self.centre)) / math.sqrt(float(self.square))
        with np.errstate(all="ignore"):
            return np.asarray(np.exp(float(self.power) * np.where(z < 1e100, np.log1p(z * z), 2 * np.log(z))))

    def exact_mass(self, factor: Polynomial, lo: End, hi: End) -> Exact | None:
        if any(end is not None and not (end - self.centre).is_zero for end in (lo, hi)):
            return None
        # By parts, I_k = ∫₀^∞ y^k·profile has I_(k+2) = I_k·square·(k + 1)/(−2·power − k − 3).
        sides, total, moments = [side for side, end in ((-1, lo), (1, hi)) if end is None], ZERO, list[Exact]()
        for k, c in enumerate(factor.at(self.centre).coefficients):
            if k > 1:
                moments.append(moments[k - 2] * self.square * (k - 1) / (-2 * self.power - k - 1))
            elif k:
                moments.append(self.square / (-2 * self.power - 2))
            else:
                moments.append(self.square**HALF * beta_function(HALF, -self.power - HALF) / 2)
            total += c * moments[k] * sum(side**k for side in sides)
        return total

    def moved(self, scale: Exact, shift: Exact) -> tuple[Exact, Profile]:
        return ONE, StudentProfile(self.centre * scale + shift, self.square * scale**2, self.power)

    def derivative(self) -> tuple[Polynomial, Profile]:
        slope = Polynomial.of([-self.centre, 1]) * (2 * self.power / self.square)
        return slope, StudentProfile(self.centre, self.square, self.power - 1)


class LogNormalProfile(Profile):
    """exp(−(log y − mu)²/(2·variance))/y for y = way·(x − origin) > 0."""

    is_nonnegative = True

    def __init__(self, origin: Exact, way: int, mu: Exact, variance: Exact) -> None:
        self.origin, self.way, self.mu, self.variance = origin, way, mu, variance

    @cached_property
    def text(self) -> str:
        return f"lognormal({self.origin}, {self.way}, {self.mu}, {self.variance})"

    @cached_property
    def special_points(self) -> tuple[Exact, ...]:
        return (self.origin,)

    @cached_property
    def spread(self) -> Exact:  # type: ignore[override]
        return exp(self.mu).rounded()

    @property
    def landmarks(self) -> tuple[float, ...]:  # type: ignore[override]
        logs = (float(self.mu) + k * math.sqrt(float(self.variance)) for k in range(-12, 13))
        return tuple(float(self.origin) + self.way * math.exp(value) for value in logs if abs(value) < 700)

    def _log_distance(self, panel: Panel) -> Model:
        return Model(panel.line(self.origin) * self.way).log()

    def model(self, panel: Panel) -> Model:
        logarithm = self._log_distance(panel)
        centred = logarithm - self.mu.ball()
        return (centred * centred * (-0.5 / self.variance.ball()) - logarithm).exp()

    def below_power(self, panel: Panel, least: int) -> tuple[Exact, arb]:
        """n ≥ least and M with profile ≤ M·t^n, on a panel that ends at the origin."""
        # In l = log t ≤ 0, the log of the profile is a concave parabola with this height and slope at l = 0.
        top, variance = (2 * panel.radius).ball().log(), self.variance.ball()
        centred = top - self.mu.ball()
        height, slope = -centred * centred / (2 * variance) - top, -centred / variance - 1
        power = max(exact(least), Exact(dyadic(slope.lower().floor().min(arb(1000)))))
        excess = (power.ball() - slope).max(arb(0))  # how far the vertex of the log of profile/t^n is inside
        return power, (height + variance * excess * excess / 2).exp().abs_upper()

    def germ(self, panel: Panel, side: int) -> Germ:
        if panel.end(side) != self.origin:
            return Germ.regular(self.model(panel), side)
        power, top = self.below_power(panel, 1)
        return Germ(power, Model.anywhere_in(arb(0).union(top)), side, sharp=False)

    def limit(self, t: Exact, side: int) -> Exact | None:
        return ZERO if t == self.origin else None

    def growth(self, side: int) -> Growth:
        return Growth(ZERO, ZERO, self.mu / self.variance - 1, g=-1 / (2 * self.variance))

    def envelope(self, start: Exact, side: int) -> Envelope:
        upper, _ = power_envelope(arb(1), self.growth(side), distance_of(start - self.origin, side))
        decay = upper * Decay(arb(1), c=-(self.mu**2) / (2 * self.variance))
        return Envelope(decay, decay)

    def inverted(self, point: Exact, side: int) -> tuple[Exact, Profile] | None:
        if point != self.origin:
            return None
        # Completing the square: y² times the profile of −mu is a multiple of the profile of 2·variance − mu.
        return exp(2 * (self.variance - self.mu)), LogNormalProfile(ZERO, 1, 2 * self.variance - self.mu, self.variance)

    def floats(self, x: Floats) -> Floats:
        import numpy as np

        with np.errstate(all="ignore"):
            logs = np.log(self.way * (x - float(self.origin)))
            values = np.exp(-((logs - float(self.mu)) ** 2) / (2 * float(self.variance)) - logs)
        return np.where(np.isfinite(logs), values, 0.0)

    def exact_mass(self, factor: Polynomial, lo: End, hi: End) -> Exact:
        near, far = (None if end is None else (end - self.origin) * self.way for end in (lo, hi)[:: self.way])
        total, sigma = ZERO, self.variance**HALF
        for k, c in enumerate(factor.at(self.origin, self.way).coefficients):
            if c:  # y^k tilts the normal law of log y, whose mean becomes mu + k·variance
                z = [(log(y) - self.mu) / sigma - k * sigma if y else None for y in (near, far)]
                total += c * exp(k * (self.mu + k * self.variance / 2)) * _normal_mass(*z)
        return total * (2 * PI * self.variance) ** HALF

    def moved(self, scale: Exact, shift: Exact) -> tuple[Exact, Profile]:
        origin, way = self.origin * scale + shift, self.way * scale.sign()
        return abs(scale), LogNormalProfile(origin, way, self.mu + log(abs(scale)), self.variance)

    def derivative(self) -> tuple[Polynomial, Profile]:
        return Polynomial.of([-self.way]), _LogNormalSlope(self)


def _normal_mass(lo: End, hi: End) -> Exact:
    if lo is None:
        return ONE if hi is None else normal_tail(-hi)
    if hi is None:
        return normal_tail(lo)
    return normal_tail(lo) - normal_tail(hi) if lo.sign_at(64) == 1 else normal_tail(-hi) - normal_tail(-lo)


class _LogNormalSlope(Profile):
    """The profile times (1 + (log y − mu)/variance)/y."""

    def __init__(self, base: LogNormalProfile) -> None:
        self.base = base

    @cached_property
    def text(self) -> str:
        return f"slope({self.base.text})"

    @cached_property
    def special_points(self) -> tuple[Exact, ...]:
        return self.base.special_points

    def model(self, panel: Panel) -> Model:
        base = self.base
        rate = (base._log_distance(panel) - base.mu.ball()) * (1 / base.variance.ball()) + 1
        return base.model(panel) * rate / Model(panel.line(base.origin) * base.way)

    def germ(self, panel: Panel, side: int) -> Germ:
        base = self.base
        if panel.end(side) != base.origin:
            return Germ.regular(self.model(panel), side)
        if not (width := 2 * panel.radius.ball()) < 1:
            raise TooWide
        power, top = base.below_power(panel, 3)
        rate = abs(1 - (base.mu / base.variance).ball()) + 1 / base.variance.ball()  # as |log y| ≤ 1/y for y < 1
        return Germ(power - 2, Model.anywhere_in(within(top * rate / width**2)), side, sharp=False)
