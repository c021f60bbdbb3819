"""Profiles: the part of a density that is not a polynomial."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from typing import Any

from flint import arb, ctx

from lbtools.measures.far import T_LINE, distance_of, far_density, far_product
from lbtools.measures.intervals import End
from lbtools.measures.shape import Floats, Shape
from lbtools.measures.terms.constants import beta_function, raised
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact import symbols
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.precision import working_precision
from lbtools.numerics.taylor.decay import CONSTANT, Decay, Envelope, Growth, power_envelope
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Panel


class Profile(Shape):
    is_nonnegative = False  # as far as is known
    landmarks: tuple[float, ...] = ()  # points near which floating-point sampling should look
    centre: End = None  # where a profile on the whole line has its peak
    spread = ONE  # roughly the distance over which its tail falls

    def exact_mass(self, factor: Polynomial, lo: End, hi: End) -> Exact | None:
        """∫ factor·profile in closed form, if one is known."""
        return None

    def settled_mass(self, factor: Polynomial, lo: End, hi: End) -> Exact | None:
        """The same integral by a slower search for a closed or canonical form, to prove a mass 0 or 1."""
        return None

    def limit(self, t: Exact, side: int) -> Exact | None:
        """The value just to one side of t, if it is finite and has a closed form."""
        return None

    def floats_times(self, x: Floats, scale: Exact) -> Floats:
        """Its values times a positive constant. Each alone may be out of a float's range."""
        return self.floats(x) * float(scale)

    def inverted(self, point: Exact, side: int) -> tuple[Exact, Profile] | None:
        """y ↦ profile(point + side/y) as a constant times a profile, where no power describes it at that point."""
        return None

    @property
    def bulk(self) -> tuple[Exact, Exact] | None:
        """Two points around its peak, if large parameters make that far narrower than its support."""
        return None

    def steep_bound(self, panel: Panel) -> arb | None:
        """An upper bound on a panel across which it falls too steeply for a model."""
        return None

    def has_pole(self, t: Exact, side: int) -> bool:
        """Whether it is proved to be unbounded just to one side of t."""
        return False

    def smoothed(self, factor: Polynomial, variance: Exact) -> tuple[Polynomial, Profile] | None:
        """factor·profile on the whole line, convolved with N(0, variance), if that has a closed form."""
        return None

    def moved(self, scale: Exact, shift: Exact) -> tuple[Exact, Profile] | None:
        """x ↦ profile((x − shift)/scale) as a constant times a profile of the same kind, if it is one."""
        return None

    def joined(self, others: Sequence[Profile]) -> Profile:
        """One profile for curves that have the same text, but may know different things about their own ranges."""
        return self

    def derivative(self) -> tuple[Polynomial, Profile]:
        raise NoProof("the derivative of this density is not known")


class ExponentialProfile(Profile):
    """exp(rate·x), and 1 for rate 0: the profile of a piece under a non-linear map."""

    is_nonnegative = True

    def __init__(self, rate: Exact) -> None:
        self.piece = Piece(None, None, Polynomial.of([1]), rate)

    @cached_property
    def text(self) -> str:
        return self.piece.text

    def model(self, panel: Panel) -> Model:
        return self.piece.model(panel)

    def envelope(self, start: Exact, side: int) -> Envelope:
        decay = Decay(arb(1), b=self.piece.rate * side, c=self.piece.rate * start)
        return Envelope(decay, decay)

    def growth(self, side: int) -> Growth:
        return self.piece.growth(side)

    def floats(self, x: Floats) -> Floats:
        return self.piece.floats(x)

    def exact_mass(self, factor: Polynomial, lo: End, hi: End) -> Exact:
        return Piece(lo, hi, factor, self.piece.rate).mass

    def limit(self, t: Exact, side: int) -> Exact:
        return self.piece.value(t)

    def derivative(self) -> tuple[Polynomial, Profile]:
        return Polynomial.of([self.piece.rate]), self


class ProfileWithPowers(Profile):
    """A product of powers |x − point|^power, and of whatever a subclass adds."""

    is_nonnegative = True

    def __init__(self, powers: Sequence[tuple[Exact, Exact]]) -> None:
        self.powers = sorted((point, power) for point, power in powers)

    @cached_property
    def text(self) -> str:
        return f"powers({self.powers})"

    @cached_property
    def special_points(self) -> tuple[Exact, ...]:
        return tuple(point for point, _ in self.powers)

    def _product(self, panel: Panel, skipped: End) -> Model:
        logarithm = Model.zero()
        for point, power in self.powers:
            if skipped is not None and point == skipped:
                logarithm += (2 * panel.radius.ball()).log() * power.ball()
            else:
                line = panel.line(point)
                logarithm += Model(line if line[0] > 0 else -line).log() * power.ball()
        return logarithm.exp()

    def model(self, panel: Panel) -> Model:
        return self._product(panel, None)

    def germ(self, panel: Panel, side: int) -> Germ:
        end = panel.end(side)
        return Germ(
            next((power for point, power in self.powers if point == end), ZERO), self._product(panel, end), side
        )

    def limit(self, t: Exact, side: int) -> Exact | None:
        if any(power <= 0 and point == t for point, power in self.powers):
            return None
        return math.prod((raised(abs(t - point), power) for point, power in self.powers), start=ONE)

    @cached_property
    def _peak(self) -> tuple[Exact, Exact] | None:
        """About where it is greatest, and the peak's width, if large powers make that narrow."""
        return None

    @cached_property
    def bulk(self) -> tuple[Exact, Exact] | None:
        if self._peak is None or max(power for _, power in self.powers) < 2000:
            return None
        (centre, width), bits = self._peak, 8 + max(0, self._peak[0].log2() - self._peak[1].log2())
        return (centre - 2 * abs(width)).rounded(bits), (centre + 2 * abs(width)).rounded(bits)

    def steep_bound(self, panel: Panel) -> arb | None:
        if self.bulk is None or (panel.hi > self.bulk[0] and panel.lo < self.bulk[1]):
            return None
        side = 1 if panel.lo >= self.bulk[1] else -1
        near = panel.end(-side)
        # The log of the positive powers is concave, so if it falls away from the near end it is highest there.
        with working_precision(ctx.prec + 64):
            top, slope = self._log_rest(near.ball()), self._log_rest(arb(1)) - self._log_rest(arb(0))
            for point, power in self.powers:
                if power > 0:
                    top += abs(gap := (near - point).ball()).log() * power.ball()
                    slope += power.ball() / gap
                elif power:
                    top += min(abs(panel.lo - point), abs(panel.hi - point)).ball().log() * power.ball()
            is_steep = top.is_finite() and -side * slope * panel.radius.ball() > 2 * ctx.prec
            return top.upper().exp() if is_steep else None

    @property
    def landmarks(self) -> tuple[float, ...]:  # type: ignore[override]
        steps = (-800, -40, -16, -8, -4, -2, 0, 2, 4, 8, 16, 40, 800)
        return tuple(float(self._peak[0]) + k * float(self._peak[1]) for k in steps) if self._peak else ()

    def floats(self, x: Floats) -> Floats:
        return self.floats_times(x, ONE)

    def floats_times(self, x: Floats, scale: Exact) -> Floats:
        import numpy as np

        # Counted from the peak, the logarithms of large powers do not cancel.
        first = float(self.powers[0][0])
        origin = float(self._peak[0]) if self._peak else first + float(self.spread) * (1 if np.any(x > first) else -1)
        with working_precision(192), np.errstate(all="ignore"):
            constant, total = scale.ball().log() + self._log_rest(arb(origin)), self._log_rest_floats(x - origin)
            for point, power in self.powers:
                if abs(gap := origin - float(point)) > 0 and power > 20:
                    constant += abs(arb(origin) - point.ball()).log() * power.ball()
                    step = (x - origin) / gap
                    near = np.where(step > -0.5, np.log1p(step), np.log(abs((x - float(point)) / gap)))
                    total = total + float(power) * near
                elif power:
                    total = total + float(power) * np.log(abs(x - float(point)))
            return np.asarray(np.exp(total + float(constant)))

    def _log_rest(self, x: arb) -> arb:
        """The log of a subclass's further factor, which is linear."""
        return arb(0)

    def _log_rest_floats(self, step: Floats) -> Floats:
        """Its change over a step."""
        return 0 * step


class PowerProfile(ProfileWithPowers):
    """A product of powers |x − point|^power and nothing else, for one or two points."""

    def envelope(self, start: Exact, side: int) -> Envelope:
        parts = (power_envelope(arb(1), Growth(ZERO, ZERO, a), distance_of(start - p, side)) for p, a in self.powers)
        return reduce(operator.mul, parts)

    def growth(self, side: int) -> Growth:
        return Growth(ZERO, ZERO, sum((power for _, power in self.powers), ZERO))

    def far_germ(self, start: Exact, side: int) -> Germ:
        logarithm, distance = Model.zero(), distance_of(start, side)
        for point, power in self.powers:  # |x − point| = (distance − side·point·t)/t
            logarithm += Model(distance.ball() - T_LINE * (point * side).ball()).log() * power.ball()
        return far_density(-self.growth(side).power, logarithm.exp(), distance)

    @cached_property
    def _peak(self) -> tuple[Exact, Exact] | None:
        if len(self.powers) == 1 or max(power for _, power in self.powers) < 20:
            return None
        (lo, a), (hi, b) = ((point, max(power + 1, HALF)) for point, power in self.powers)
        return lo + (hi - lo) * a / (a + b), (hi - lo) * (a * b / (a + b) ** 3).rounded() ** HALF

    def exact_mass(self, factor: Polynomial, lo: End, hi: End) -> Exact | None:
        """Callers leave out infinite tails, and no power of −1 or less is at a point of the range."""
        (point, power), *others = self.powers
        if not others:
            if (lo is None or lo < point) and (hi is None or point < hi):
                return sum((self.exact_mass(factor, *ends) or ZERO for ends in ((lo, point), (point, hi))), ZERO)
            side = 1 if lo is not None and lo >= point else -1
            near, far = (None if end is None else (end - point) * side for end in (lo, hi)[::side])
            terms = enumerate(factor.at(point, side).coefficients, 1)
            return sum((c * (_primitive(far, power, k) - _primitive(near, power, k)) for k, c in terms if c), ZERO)
        if lo is None or hi is None or (lo, hi) != (point, others[0][0]):
            return None
        # Each B(a + k, b) is a rational multiple of B(a, b), which so cancels against a law's constant.
        a, b, total, share = power + 1, others[0][1] + 1, ZERO, ONE
        for k, c in enumerate(factor.at(lo, hi - lo).coefficients):
            total, share = total + c * share, share * (a + k) / (a + b + k)
        return total * beta_function(a, b) * raised(hi - lo, a + b - 1)

    def moved(self, scale: Exact, shift: Exact) -> tuple[Exact, Profile]:
        constant = math.prod((raised(abs(scale), -power) for _, power in self.powers), start=ONE)
        return constant, PowerProfile([(point * scale + shift, power) for point, power in self.powers])

    def derivative(self) -> tuple[Polynomial, Profile]:
        # The profile is (Π(x − point))² times the one with every power lowered by 2.
        lines = [Polynomial.of([-point, 1]) for point, _ in self.powers]
        factor = Polynomial.of([])
        for index, (_, power) in enumerate(self.powers):
            factor += math.prod(
                (line * line for line in lines[:index] + lines[index + 1 :]), start=lines[index] * power
            )
        return factor, PowerProfile([(point, power - 2) for point, power in self.powers])


def _primitive(y: End, power: Exact, k: int) -> Exact:
    """A primitive of y^(power + k − 1), which is 0 at an end, 0 or ∞, where the integral converges."""
    if y is None or not y:
        return ZERO
    return y**k * raised(y, power) / (power + k) if power + k else symbols.log(y)


class ProductProfile(Profile):
    """A product of shapes; with a single one, that shape as a profile."""

    def __init__(self, factors: Sequence[Shape]) -> None:
        self.factors = factors
        self.landmarks = tuple(point for factor in factors for point in getattr(factor, "landmarks", ()))

    @cached_property
    def text(self) -> str:
        return " * ".join(factor.text for factor in self.factors)

    @cached_property
    def special_points(self) -> tuple[Exact, ...]:
        return tuple(point for factor in self.factors for point in factor.special_points)

    def _product(self, part: Callable[[Shape], Any]) -> Any:
        return reduce(lambda left, right: left * right, map(part, self.factors))

    def model(self, panel: Panel) -> Model:
        value: Model = self._product(lambda factor: factor.model(panel))
        return value

    def germ(self, panel: Panel, side: int) -> Germ:
        value: Germ = self._product(lambda factor: factor.germ(panel, side))
        return value

    def envelope(self, start: Exact, side: int) -> Envelope:
        value: Envelope = self._product(lambda factor: factor.envelope(start, side))
        return value

    def far_germ(self, start: Exact, side: int) -> Germ:
        return far_product((factor.far_germ(start, side) for factor in self.factors), start * side)

    def growth(self, side: int) -> Growth:
        return reduce(Growth.plus, (factor.growth(side) for factor in self.factors), CONSTANT)

    def floats(self, x: Floats) -> Floats:
        value: Floats = self._product(lambda factor: factor.floats(x))
        return value


class CallableProfile(Profile):
    """A function known only by its values in floating point. Nothing about it can be proved."""

    def __init__(
        self,
        function: Callable[[Any], Any],
        landmarks: Sequence[float] = (),
        logarithm: Callable[[Floats], Floats] | None = None,
    ) -> None:
        self.function, self.landmarks, self.logarithm = function, tuple(landmarks), logarithm
        self.identity = id(getattr(function, "__self__", None)), id(getattr(function, "__func__", function))

    @cached_property
    def text(self) -> str:
        return f"callable({self.identity})"

    def model(self, panel: Panel) -> Model:
        raise NoProof("a density given as a callable has no error bounds")

    def floats(self, x: Floats) -> Floats:
        import numpy as np

        with np.errstate(all="ignore"):
            try:
                values = np.asarray(self.function(x), dtype=float)
                if values.shape == x.shape:
                    return values
            except (TypeError, ValueError, ArithmeticError):
                pass  # written for one number at a time
            return np.reshape([self._one(float(point)) for point in x.ravel()], x.shape)

    def _one(self, x: float) -> float:
        try:
            return float(self.function(x))
        except OverflowError:
            return 0.0  # an intermediate overflow, far out in a tail
        except (TypeError, ValueError, ArithmeticError) as error:
            raise InputError(f"the density fails at x = {x:g}: {error}") from error
