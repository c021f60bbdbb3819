"""Profiles: the part of a density that is not a polynomial."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from typing import Any

from flint import arb

from lbtools.measures.intervals import End
from lbtools.measures.shape import Floats, Shape
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact import symbols
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.taylor.decay import CONSTANT, Decay, Envelope, Growth
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Panel


class Profile(Shape):
    is_nonnegative = False  # as far as is known
    landmarks: tuple[float, ...] = ()  # points near which floating-point sampling should look

    def exact_mass(self, factor: Polynomial, lo: End, hi: End) -> Exact | None:
        """∫ factor·profile in closed form, if one is known."""
        return None

    def settled_mass(self, factor: Polynomial, lo: End, hi: End) -> Exact | None:
        """The same integral by a slower search for a closed or canonical form, to prove a mass 0 or 1."""
        return None

    def limit(self, t: Exact, side: int) -> Exact | None:
        """The value just to one side of t, if it is finite and has a closed form."""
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

    def floats(self, x: Floats) -> Floats:
        return self.piece.floats(x)

    def exact_mass(self, factor: Polynomial, lo: End, hi: End) -> Exact:
        return Piece(lo, hi, factor, self.piece.rate).mass

    def limit(self, t: Exact, side: int) -> Exact:
        return self.piece.value(t)

    def derivative(self) -> tuple[Polynomial, Profile]:
        return Polynomial.of([self.piece.rate]), self


class PowerProfile(Profile):
    """A product of powers |x − point|^power, for one or two points."""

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
        return math.prod((abs(t - point) ** power for point, power in self.powers), start=ONE)

    def floats(self, x: Floats) -> Floats:
        return self.log_floats(x, 0.0)

    def log_floats(self, x: Floats, log_factor: float) -> Floats:
        """The profile times exp(log_factor); for large powers each alone may be out of a float's range."""
        import numpy as np

        with np.errstate(divide="ignore"):
            return np.exp(
                sum(float(power) * np.log(abs(x - float(point))) for point, power in self.powers) + log_factor
            )

    def exact_mass(self, factor: Polynomial, lo: End, hi: End) -> Exact | None:
        (point, power), *others = self.powers
        if lo is None or hi is None:
            return None
        if not others:
            if lo < point < hi:
                return sum((self.exact_mass(factor, *ends) or ZERO for ends in ((lo, point), (point, hi))), ZERO)
            side = 1 if lo >= point else -1
            near, far = sorted(((lo - point) * side, (hi - point) * side))
            terms = enumerate(factor.at(point, side).coefficients, 1)
            return sum(
                (c * (far**k * far**power - (near and near**k * near**power)) / (power + k) for k, c in terms if c),
                ZERO,
            )
        if (lo, hi) != (point, others[0][0]):
            return None
        other = others[0][1]
        terms = enumerate(factor.at(lo, hi - lo).coefficients, 1)
        total = sum((c * beta_function(power + k, other + 1) for k, c in terms if c), ZERO)
        return total * (hi - lo) ** (power + other + 1)

    def moved(self, scale: Exact, shift: Exact) -> tuple[Exact, Profile]:
        constant = math.prod((abs(scale) ** -power for _, power in self.powers), start=ONE)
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


def beta_function(a: Exact, b: Exact) -> Exact:
    return symbols.gamma(a) * symbols.gamma(b) / symbols.gamma(a + b)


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
