"""Expansions as s → 0: exact terms c·s^a·L^b, where L = log(1/s), and a proved bound on the rest."""

from __future__ import annotations

import math
from typing import NamedTuple

from flint import arb

from lbtools.distances.integrands.formula import Arithmetic
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact import symbols
from lbtools.numerics.exact.number import ONE, ZERO, Exact


class Order(NamedTuple):
    """s^−steepness·L^logs. Tuples order as these do for small s."""

    steepness: Exact
    logs: int

    def times(self, other: Order, power: int = 1) -> Order:
        return Order(self.steepness + other.steepness * power, self.logs + other.logs * power)


BOUNDED = Order(ZERO, 0)
Rest = list[tuple[Order, arb]]  # the sum of these bounds a size


class Expansion(NamedTuple):
    """With no rest it is an identity, which holds for every s > 0."""

    terms: dict[Order, Exact]
    rest: Rest

    @property
    def sizes(self) -> Rest:
        return [(order, c.ball().abs_upper()) for order, c in self.terms.items()]

    @property
    def lead(self) -> tuple[Order, Exact]:
        order = max(self.terms, default=None)
        if order is None or any(other >= order for other, _ in self.rest):
            raise NoProof("the order of f at 0 or at ∞ is not known, as its leading terms cancel")
        return order, self.terms[order]


def _products(first: Rest, second: Rest) -> Rest:
    return [(mine.times(theirs), a * b) for mine, a in first for theirs, b in second]


class Expansions(Arithmetic):
    """Arithmetic on expansions that hold for 0 < s ≤ 2^−depth. TooWide asks for more depth."""

    def __init__(self, depth: int) -> None:
        self.least_log = depth * arb.const_log2()

    def highest(self, rest: Rest, unit: Order = BOUNDED) -> arb:
        """An upper bound on a sum over a function of no smaller order."""
        total = arb(0)
        for order, size in rest:
            steepness, logs = order.times(unit, -1)
            # exp(a·L)·L^b with a ≤ 0 falls from L = b/|a| on, and is largest there.
            peak = self.least_log.max(logs / -steepness.ball()) if logs > 0 else self.least_log
            total += size * (steepness.ball() * peak).exp() * peak**logs
        return total.abs_upper()

    def constant(self, number: Exact) -> Expansion:
        return Expansion({} if number.is_zero else {BOUNDED: number}, [])

    def add(self, x: Expansion, y: Expansion) -> Expansion:
        terms = {order: x.terms.get(order, ZERO) + y.terms.get(order, ZERO) for order in {**x.terms, **y.terms}}
        return Expansion({order: c for order, c in terms.items() if not c.is_zero}, self._lumped(x.rest + y.rest))

    def _lumped(self, rest: Rest) -> Rest:
        return [(top := max(order for order, _ in rest), self.highest(rest, top))] if rest else []

    def negate(self, x: Expansion) -> Expansion:
        return Expansion({order: -c for order, c in x.terms.items()}, x.rest)

    def multiply(self, x: Expansion, y: Expansion) -> Expansion:
        total = Expansion({}, self._lumped(_products(x.rest, y.sizes + y.rest) + _products(x.sizes, y.rest)))
        for order, c in x.terms.items():
            total = self.add(total, Expansion({order.times(own): c * d for own, d in y.terms.items()}, []))
        return total

    def divide(self, x: Expansion, y: Expansion) -> Expansion:
        return self.multiply(x, self.power(y, -ONE))

    def _factored(self, x: Expansion) -> tuple[Order, Exact, Expansion]:
        """x as its leading term times 1 + v, where |v| ≤ 1/2."""
        order, c = x.lead
        unit = Expansion({BOUNDED.times(order, -1): 1 / c}, [])
        v = self.multiply(Expansion({own: d for own, d in x.terms.items() if own != order}, x.rest), unit)
        if not self.highest(v.sizes + v.rest) <= 0.5:
            raise TooWide
        return order, c, v

    def _taylor(self, value: Exact, slope: Exact, bend: arb, v: Expansion) -> Expansion:
        """h(v) from h(0), h'(0) and a bound on |h''|/2 over [−1/2, 1/2]."""
        size = v.sizes + v.rest
        line = self.add(self.constant(value), self.multiply(self.constant(slope), v))
        return self.add(line, Expansion({}, _products(_products(size, size), [(BOUNDED, bend)])))

    def power(self, x: Expansion, power: Exact) -> Expansion:
        if power.is_integer and 0 <= power <= 8:
            value = self.constant(ONE)
            for _ in range(int(power)):
                value = self.multiply(value, x)
            return value
        order, c, v = self._factored(x)
        if not (logs := power * order.logs).is_integer:
            raise NoProof("f has a fractional power of a logarithm at 0 or at ∞")
        bend = (power * (power - 1) / 2).ball().abs_upper() * 2 ** (power - 2).ball().abs_upper()
        lead = Expansion({Order(order.steepness * power, int(logs)): c**power}, [])
        return self.multiply(lead, self._taylor(ONE, power, bend, v))

    def log(self, x: Expansion) -> Expansion:
        order, c, v = self._factored(x)
        if order.logs:
            raise NoProof("f has a logarithm of a logarithm at 0 or at ∞")
        logarithm = Expansion({Order(ZERO, 1): order.steepness} if order.steepness else {}, [])
        return self.add(logarithm, self._taylor(symbols.log(c), ONE, arb(2), v))

    def exp(self, x: Expansion) -> Expansion:
        large = BOUNDED, Order(ZERO, 1)
        v = Expansion({order: c for order, c in x.terms.items() if order not in large}, x.rest)
        if any(order >= BOUNDED for order, _ in v.sizes + v.rest):
            raise NoProof("f has an exponential that no power bounds at 0 or at ∞")
        if not self.highest(v.sizes + v.rest) <= 0.5:
            raise TooWide
        c, steepness = (x.terms.get(order, ZERO) for order in large)
        lead = Expansion({Order(steepness, 0): symbols.exp(c)}, [])
        return self.multiply(lead, self._taylor(ONE, ONE, arb(math.e).sqrt(), v))

    def absolute(self, x: Expansion) -> Expansion:
        order, c, _ = self._factored(x)
        signed = x if c > 0 else self.negate(x)
        # A rest of size 0 records that the sign is known only for small s.
        return Expansion(signed.terms, signed.rest or [(Order(order.steepness - 64, 0), arb(0))])
