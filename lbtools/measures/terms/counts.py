"""The weights of laws on whole numbers, as profiles that are analytic between them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, partial
from typing import NamedTuple

from flint import arb, arb_poly, arb_series, ctx

from lbtools.measures.shape import Floats, Shape, ball_at
from lbtools.measures.terms.constants import raised
from lbtools.measures.terms.profiles import Profile
from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.symbols import computed, exp, log
from lbtools.numerics.precision import working_precision
from lbtools.numerics.taylor.decay import Envelope, Growth, power_envelope
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Panel

SUM_SPARE_BITS = 1024
_FEW = 40  # so many weights are written out and added exactly
_MAX_EXACT_BITS = 60_000  # of a weight that is written out


class Counts(Profile):
    """Weights w(k). A subclass gives `text` and `ball`, and for an endless run `envelope` and `growth` too.

    A `model` in k, of any function that agrees with the weights, spares summing them one by one.
    """

    is_nonnegative = True
    is_known = True  # False for weights that are only estimated; they never become single atoms
    mode = 0  # about where the greatest weight is; it only guides

    def ball(self, k: int) -> arb:
        """w(k), to about the working precision."""
        raise NotImplementedError

    def weight(self, k: int) -> Exact:
        return computed(f"{self.text} at {k}", partial(self.ball, k), SUM_SPARE_BITS)

    def model(self, panel: Panel) -> Model:
        raise TooWide

    def exact_sum(self, factor: Polynomial, first: int, last: int | None) -> Exact | None:
        """Σ factor(k)·w(k) in closed form, if one is known."""
        return None

    @property
    def ratio(self) -> Exact | None:
        """w(k + 1)/w(k), if that is constant."""
        return None

    def mirrored(self) -> tuple[int, Counts] | None:
        """n and the weights k ↦ w(n − k), if they are of the same kind."""
        return None

    def log_floats(self, k: Floats) -> Floats:
        import numpy as np

        with working_precision(64):
            return np.reshape([float(self.ball(int(index)).log()) for index in np.ravel(k)], np.shape(k))


class WeightedCounts(Counts):
    """Weights times a function of k."""

    is_nonnegative = False

    def __init__(self, counts: Counts, function: Shape) -> None:
        self.counts, self.function, self.mode, self.spread = counts, function, counts.mode, counts.spread

    @cached_property
    def text(self) -> str:
        return f"{self.counts.text} * {self.function.text}"

    def ball(self, k: int) -> arb:
        return self.counts.ball(k) * ball_at(self.function, exact(k))

    def model(self, panel: Panel) -> Model:
        return self.counts.model(panel) * self.function.model(panel)

    def envelope(self, start: Exact, side: int) -> Envelope:
        return self.counts.envelope(start, side) * self.function.envelope(start, side)

    def growth(self, side: int) -> Growth:
        return self.counts.growth(side).plus(self.function.growth(side))


class _Factor(NamedTuple):
    """Γ(offset + way·k)^power."""

    offset: Exact
    way: int
    power: int


def _log_gamma(centre: arb, radius: arb) -> Model:
    """log Γ(centre + radius·u)."""
    if not (ratio := (abs(radius) / centre).abs_upper()) < 0.75 or not centre > 0:
        raise TooWide
    # For n ≥ 2 the coefficient of uⁿ is ±radiusⁿ·ζ(n, centre)/n, and ζ(n, x) ≤ x^−n·(1 + x/(n − 1)).
    terms = ctx.cap
    rest = (1 + centre / (terms - 1)) / terms * ratio**terms / (1 - ratio)
    return Model(arb_poly(arb_series([centre, radius]).lgamma().coeffs()), rest.abs_upper())


class KatzCounts(Counts):
    """The weights that sum to 1 with w(k + 1)/w(k) = (alpha + beta·k)/(k + 1).

    They are Poisson for beta = 0, negative binomial for 0 < beta < 1, and binomial for beta < 0.
    """

    def __init__(self, alpha: Exact, beta: Exact) -> None:
        self.alpha, self.beta = alpha, beta
        self.size = abs(alpha / beta) if beta else ZERO  # the successes, or the trials
        self.last = int(self.size) if beta < 0 else None

    @cached_property
    def text(self) -> str:
        return f"katz({self.alpha}, {self.beta})"

    @cached_property
    def mode(self) -> int:  # type: ignore[override]
        return max(0, math.floor(((self.alpha - self.beta) / (1 - self.beta)).rounded(64)))

    @cached_property
    def spread(self) -> Exact:  # type: ignore[override]
        return max(ONE, (self.alpha.rounded() ** HALF / (1 - self.beta)).rounded())

    @cached_property
    def _gammas(self) -> list[_Factor]:
        """With these, w(k) = constant·base^k·Π Γ(offset + way·k)^power."""
        factorial = _Factor(ONE, 1, -1)
        if self.beta > 0:
            return [] if self.size == 1 else [factorial, _Factor(self.size, 1, 1)]
        return [factorial, _Factor(self.size + 1, -1, -1)] if self.beta else [factorial]

    @cached_property
    def _base(self) -> Exact:
        return abs(self.beta) or self.alpha

    def _log_gammas(self, k: int) -> arb:
        return sum(((offset.ball() + way * k).lgamma() * power for offset, way, power in self._gammas), arb(0))

    def _logs(self) -> tuple[arb, arb]:
        """Of the constant and of the base."""
        first = (self.alpha / self.beta).ball() * (-self.beta).ball().log1p() if self.beta else -self.alpha.ball()
        return first - self._log_gammas(0), self._base.ball().log()

    def _roomy(self, k: int) -> working_precision:
        """Enough bits for the logarithm of a weight to be accurate in absolute terms."""
        return working_precision(ctx.prec + 32 * (1 + (max(k.bit_length(), self._size_bits) + 8) // 32))

    @cached_property
    def _size_bits(self) -> int:
        return max(self.size.log2(), self.alpha.log2()) + abs(self._base.log2()).bit_length()

    def ball(self, k: int) -> arb:
        known: dict[int, arb] = self.at_precision("balls", dict)
        if k not in known:
            with self._roomy(k):
                constant, slope = self.at_precision("logs", self._logs)
                known[k] = (constant + slope * k + self._log_gammas(k)).exp()
        return known[k]

    def model(self, panel: Panel) -> Model:
        with self._roomy(math.ceil(panel.hi)):
            (constant, slope), centre, radius = self.at_precision("logs", self._logs), panel.centre, panel.radius.ball()
            total = Model(arb_poly([constant + slope * centre.ball(), slope * radius]))
            for offset, way, power in self._gammas:
                total += _log_gamma((offset + way * centre).ball(), way * radius) * power
            return total.exp()

    def growth(self, side: int) -> Growth:
        # By Stirling, log Γ(y + offset) is y·log y − y + (offset − 1/2)·log y, and a bounded rest.
        count = sum(power for _, _, power in self._gammas)
        power = sum((power * (offset - HALF) for offset, _, power in self._gammas), ZERO)
        return Growth(ZERO, log(self._base) - count, power, h=exact(count))

    def envelope(self, start: Exact, side: int) -> Envelope:
        if start <= 0:
            raise TooWide
        with self._roomy(math.ceil(start)):
            rest, y = self.at_precision("logs", self._logs)[0], start.ball()
            for offset, _, power in self._gammas:
                # That rest is log √2π + (y + c − 1/2)·log(1 + c/y) − c + θ/(12y), for the offset c and θ in [0, 1].
                c = offset.ball()
                parts = (-c * c / (2 * y), (c - 0.5) * (c / y).log1p(), 1 / (12 * y))
                rest += power * sum((arb(0).union(part) for part in parts), (2 * arb.pi()).log() / 2)
            decay = power_envelope(arb(1), self.growth(side), start).upper
            return Envelope(decay.times(rest.upper().exp()), decay.times(rest.lower().exp()))

    @property
    def ratio(self) -> Exact | None:
        return None if self._gammas else self.beta

    def mirrored(self) -> tuple[int, Counts] | None:
        return None if self.last is None else (self.last, KatzCounts(-self.last / self.beta, 1 / self.beta))

    @cached_property
    def _first(self) -> Exact:
        return raised(1 - self.beta, self.alpha / self.beta) if self.beta else exp(-self.alpha)

    def _can_write(self, k: int) -> bool:
        """Whether the weights up to k are short enough to write out. Only rational ones can tie, and are worth it."""
        if not (self.alpha.is_rational and self.beta.is_rational):
            return k <= 4
        height = self.alpha.height_bits() + self.beta.height_bits() + 8
        return k * height <= _MAX_EXACT_BITS and (k <= _FEW or (k <= 2000 and self._first.is_rational))

    @cached_property
    def _ratios(self) -> list[Exact]:
        return [ONE]

    def _ratio(self, k: int) -> Exact:
        """w(k)/w(0)."""
        ratios = self._ratios
        for j in range(len(ratios) - 1, k):
            ratios.append(ratios[j] * ((self.alpha + self.beta * j) / (j + 1)))
        return ratios[k]

    def weight(self, k: int) -> Exact:
        if self.beta == -1 and self.last is not None:
            k = min(k, self.last - k)
        return self._first * self._ratio(k) if self._can_write(k) else super().weight(k)

    def _mean(self, factor: Polynomial) -> Exact:
        # Newton's series writes the factor in binomials C(k, j), whose means obey the ratio of the weights.
        total, share = ZERO, ONE
        for j in range(factor.degree + 1):
            total, factor = total + factor[0] * share, factor.at(ONE) - factor
            share *= (self.alpha + self.beta * j) / ((j + 1) * (1 - self.beta))
        return total

    def exact_sum(self, factor: Polynomial, first: int, last: int | None) -> Exact | None:
        if not self._gammas:  # a geometric law forgets how far it has come
            ends = [(first, 1)] + ([] if last is None else [(last + 1, -1)])
            return sum((raised(self.beta, exact(k)) * self._mean(factor.at(exact(k))) * way for k, way in ends), ZERO)
        if self.beta == -1 and self.last is not None and last is not None and not first and factor.degree == 0:
            middle = self.last // 2  # a symmetric law has half its mass on each side, and its median may be a tie
            if abs(last - middle) <= _FEW < middle and not self._can_write(last):
                weights = (self.weight(k) for k in range(min(last, middle) + 1, max(last, middle) + 1))
                below = HALF if self.last % 2 else (1 + self.weight(middle)) / 2
                return factor[0] * (below + sum(weights, ZERO) * (1 if last > middle else -1))
        if last == self.last:
            if not first or self._can_write(first):
                return self._mean(factor) - self._partial(factor, range(first))
        elif last is not None and self._can_write(last):
            return self._partial(factor, range(first, last + 1))
        return None

    def _partial(self, factor: Polynomial, indices: Sequence[int]) -> Exact:
        return self._first * sum((factor(exact(k)) * self._ratio(k) for k in indices), ZERO) if indices else ZERO

    def log_floats(self, k: Floats) -> Floats:
        import numpy as np
        from scipy.special import gammaln

        if self._gammas and max(np.max(k, initial=0), float(self.size)) > 1000:  # the logarithms would cancel
            return super().log_floats(k)
        with working_precision(128):
            constant, slope = map(float, self._logs())
        return np.asarray(sum((n * gammaln(float(c) + way * k) for c, way, n in self._gammas), constant + slope * k))
