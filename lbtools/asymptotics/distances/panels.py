"""A divergence over a stretch of fixed length, on which the base is not flat.

There q and d = p − q are sums of fixed functions, each times a size. Let Q and D be the fixed combinations that they
tend to, over their orders. On each panel, ∫ D²/Q comes from a Taylor model, once. The other functions are then bounded
against Q: in d by the triangle inequality in L²(1/Q), and in q and p by the range of the mean M.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from flint import arb

from lbtools.asymptotics.distances.kinds import Kind
from lbtools.asymptotics.laws.fixed import MODEL_BITS
from lbtools.asymptotics.sizes.interval import Interval
from lbtools.asymptotics.sizes.size import NOTHING, Domain, Size
from lbtools.measures.layer import total_of
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.taylor.adaptive import resolution
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Panel

_HALVINGS = 5


@dataclass(frozen=True)
class Part:
    """scale × a fixed function. A remainder is no one function: its model only bounds its absolute value."""

    scale: Size
    model: Callable[[Panel], Model]
    is_remainder: bool = False


class Combination:
    def __init__(self, parts: Sequence[Part]) -> None:
        self.parts = [part for part in parts if part.scale is not NOTHING]
        self.order = min(part.scale.order for part in self.parts)
        self.limits = [
            part.scale.limit.ball().mid() if part.scale.order == self.order and not part.is_remainder else arb(0)
            for part in self.parts
        ]

    def on(self, panel: Panel) -> tuple[Model, list[Model]]:
        models = [part.model(panel) for part in self.parts]
        return total_of(model * c for model, c in zip(models, self.limits, strict=True) if not c.is_zero()), models

    def deviations(self, domain: Domain) -> list[arb]:
        bands = (part.scale.band_at(self.order, domain) for part in self.parts)
        return [(band - Interval(c)).reach for band, c in zip(bands, self.limits, strict=True)]


@dataclass(frozen=True)
class Measured:
    ends: tuple[Interval, Interval]  # the values of Q at them
    top: arb  # at least Q
    mass: arb  # at least ∫ Q
    norm: Interval  # the root of ∫ D²/Q
    lead: arb  # at least |D|/Q, as are the next two for each function of d and of q
    of_d: list[arb]
    of_q: list[arb]


class Panels:
    def __init__(self, kind: Kind, d: Sequence[Part], q: Sequence[Part]) -> None:
        self.kind, self.d, self.q = kind, Combination(d), Combination(q)
        self.relative = self.d.order.over(self.q.order)
        self.order = self.d.order.times(self.relative)
        if not Size.of(1, self.relative).vanishes:
            raise NoProof("the laws do not draw together over a stretch of fixed length")
        self._deviations: dict[Domain, tuple[list[arb], list[arb]]] = {}

    def measured(self, panel: Panel, halvings: int = 0) -> Iterator[Measured]:
        try:
            with resolution(MODEL_BITS):
                found = self._measured(panel, halvings < _HALVINGS)
        except TooWide:
            if halvings == _HALVINGS:
                raise NoProof("the base is not bounded away from 0 where the laws differ") from None
            for half in panel.halves():
                yield from self.measured(half, halvings + 1)
        else:
            yield found

    def _measured(self, panel: Panel, can_split: bool) -> Measured:
        (base, of_q), (lead, of_d) = self.q.on(panel), self.d.on(panel)
        base.floor()
        radius, ratio = panel.radius.ball(), lead / base
        integral = (ratio * lead).integral().value * radius
        if can_split and not integral.rad() <= abs(integral.mid()) * 1e-9:
            raise TooWide
        ratios = [[(model / base).bound() for model in models] for models in (of_d, of_q)]
        ends, top = (Interval(base.at(arb(-1))), Interval(base.at(arb(1)))), base.bound()
        mass = (base.integral().value * radius).upper().min(2 * radius * top)
        return Measured(ends, top, mass, Interval(integral).clipped().monotone(arb.sqrt), ratio.bound(), *ratios)

    def _errors(self, part: Measured, domain: Domain) -> tuple[arb, arb]:
        """Bounds on |d − D|/Q and |q − Q|/Q."""
        if domain not in self._deviations:
            self._deviations[domain] = self.d.deviations(domain), self.q.deviations(domain)
        of_d, of_q = self._deviations[domain]
        return sum(map(arb.__mul__, of_d, part.of_d), arb(0)), sum(map(arb.__mul__, of_q, part.of_q), arb(0))

    def q_at(self, part: Measured, side: int, domain: Domain) -> Interval:
        """q at one end of the panel, over the function of its order."""
        return part.ends[side > 0] * self._q_over_base(part, domain)

    def _q_over_base(self, part: Measured, domain: Domain) -> Interval:
        error = self._errors(part, domain)[1]
        return Interval(1 - error, 1 + error)

    def _over_mean(self, part: Measured, domain: Domain) -> tuple[arb, Interval]:
        error, q = self._errors(part, domain)[0], self._q_over_base(part, domain)
        step = (part.lead + error) * domain.range(self.relative).hi
        return error, self.kind.inverse_mean((q + Interval(-step, step)).clipped(), q.clipped())

    def integral(self, part: Measured, domain: Domain) -> Interval:
        """The divergence over one panel, over the function of its order."""
        error, inverse = self._over_mean(part, domain)
        slack = error * part.mass.sqrt()
        norm = (part.norm + Interval(-slack, slack)).clipped()
        return norm * norm * inverse

    def highest(self, part: Measured, domain: Domain) -> arb:
        """A bound on the integrand."""
        error, inverse = self._over_mean(part, domain)
        return ((part.lead + error) ** 2 * part.top * inverse.hi).upper()
