"""Functions with a power-law end: f = t^power · (a model), where t runs from 0 at that end of a panel to 1."""

from __future__ import annotations

from dataclasses import dataclass

from flint import arb, arb_poly, ctx

from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import ZERO, Exact
from lbtools.numerics.precision import within
from lbtools.numerics.taylor.model import Enclosed, Model


@dataclass(frozen=True)
class Germ:
    """`side` is −1 for the left end and 1 for the right, so t = (1 − side·u)/2.

    A germ is `sharp` unless `power` only bounds the true one from below, as for exp(−1/t).
    """

    power: Exact
    model: Model
    side: int
    sharp: bool = True

    @staticmethod
    def regular(model: Model, side: int) -> Germ:
        return Germ(ZERO, model, side)

    def lowered_to(self, power: Exact) -> Model:
        """f / t^power, for a power at most its own."""
        excess = self.power - power
        if not excess or self.model.is_zero:
            return self.model
        if excess.is_integer and excess < ctx.cap:
            return self.model * Model(arb_poly([0.5, -self.side / 2]) ** int(excess))
        return self.model * Model.anywhere_in(arb(0.5, 0.5))  # t^excess lies in [0, 1]

    def __add__(self, other: Germ) -> Germ:
        if self.model.is_zero or other.model.is_zero:
            return other if self.model.is_zero else self
        power = min(self.power, other.power)
        return Germ(power, self.lowered_to(power) + other.lowered_to(power), self.side, self.sharp and other.sharp)

    def __mul__(self, other: Germ | Model | arb | int) -> Germ:
        if isinstance(other, Germ):
            return Germ(self.power + other.power, self.model * other.model, self.side, self.sharp and other.sharp)
        return Germ(self.power, self.model * other, self.side, self.sharp)

    def __truediv__(self, other: Germ) -> Germ:
        return Germ(self.power - other.power, self.model / other.model, self.side, self.sharp)

    def __pow__(self, power: Exact) -> Germ:
        return Germ(self.power * power, self.model.power(power), self.side, self.sharp)

    def mirrored(self) -> Germ:
        return Germ(self.power, self.model.mirrored(), -self.side, self.sharp)

    def bounded(self) -> Model:
        """f itself as a model."""
        if self.power < 0 and not self.model.is_zero:
            raise TooWide
        return self.lowered_to(ZERO)

    def weights(self, count: int, with_log: bool = False) -> list[arb]:
        """∫ t^power·u^k du for k < count, or the same with a factor log t."""
        if self.power <= -1:
            raise TooWide
        # By parts, for the left end: w_k = (2 − k·w_(k−1))/(power + 1 + k); the log version is its derivative in power.
        above, plain, logged, values = (self.power + 1).ball(), arb(0), arb(0), []
        for k in range(count):
            plain = (2 - k * plain) / (above + k)
            logged = -(k * logged + plain) / (above + k)
            values.append((logged if with_log else plain) * (-self.side) ** k)
        return values

    def integral(self, with_log: bool = False) -> Enclosed:
        """∫ f du, or ∫ f·log t du. The weight has one sign, so δ costs its size times the weight's integral."""
        if self.model.is_zero:
            return Enclosed(arb(0))
        plain = self.model.flat()
        weights = self.weights(max(1, plain.poly.length()), with_log)
        value = sum((c * weight for c, weight in zip(plain.poly.coeffs(), weights, strict=False)), arb(0))
        return Enclosed(value + within(plain.error * weights[0]), value.rad())

    def absolute_integral(self) -> Enclosed:
        """∫ |f| du."""
        core = self.model.core()
        if not core.contains(0):
            return self.integral().times(arb(1 if core > 0 else -1))
        return Enclosed(arb(0).union(self.model.bound() * self.weights(1)[0]) if not self.model.is_zero else arb(0))
