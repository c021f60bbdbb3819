"""Sums over runs of equally spaced points, at a cost that does not grow with their number.

A run is a panel whose ends are whole numbers. A short one is summed point by point. Over a long one, the summand has a
Taylor model, as an integrand has; its polynomial is summed exactly, and its error counts once for each point.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from flint import arb, arb_series, ctx

from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import exact
from lbtools.numerics.precision import within, working_precision
from lbtools.numerics.taylor.adaptive import Region
from lbtools.numerics.taylor.model import Enclosed, Model
from lbtools.numerics.taylor.panel import Panel, Span, Tail

SHORT_RUN = 16


@lru_cache(maxsize=512)
def _power_sums(count: int, terms: int, bits: int) -> list[arb]:
    """Σ uⁿ for n < terms, over `count` equally spaced u from −1 to 1."""
    # Σ exp(s·u) = sinh(count·h·s)/sinh(h·s), where h = 1/(count − 1).
    with working_precision(bits + 2 * terms, terms):
        top, bottom = (
            arb_series([0 if n % 2 else (arb(m) / (count - 1)) ** (n + 1) / arb.fac_ui(n + 1) for n in range(terms)])
            for m in (count, 1)
        )
        return [c * arb.fac_ui(n) for n, c in enumerate((top / bottom).coeffs())]


def model_sum(model: Model, count: int) -> Enclosed:
    """The sum of a function over `count` equally spaced points, from one end of its panel to the other."""
    plain = model.flat()
    sums = _power_sums(count, ctx.cap, ctx.prec)
    value = sum((c * total for c, total in zip(plain.poly.coeffs(), sums, strict=False)), arb(0))
    return Enclosed(value + within(count * plain.error), value.rad())


def run(first: int, last: int | None, step: int = SHORT_RUN) -> Span:
    return Tail(exact(first), 1, exact(step)) if last is None else Panel(exact(first), exact(last))


def split_run(span: Span) -> list[Span]:
    if isinstance(span, Tail):
        first, step = int(span.start), int(span.step)
        return [run(first, first + step - 1), run(first + step, None, max(SHORT_RUN, step * 3 // 2))]
    first, last = int(span.lo), int(span.hi)
    middle = (first + last) // 2
    return [span] if first == last else [run(first, middle), run(middle + 1, last)]


class Summand(NamedTuple):
    """A function of whole numbers: its value, its model on a panel, and a ball for its sum from one of them on."""

    at: Callable[[int], arb]
    model: Callable[[Panel], Model] | None  # without one, every term is added
    beyond: Callable[[int], arb]

    def _enclose(self, span: Span) -> Enclosed:
        if isinstance(span, Tail):
            return Enclosed(self.beyond(int(span.start)))
        first, last = int(span.lo), int(span.hi)
        if self.model is not None and last - first >= SHORT_RUN:
            try:
                return model_sum(self.model(span), last - first + 1)
            except TooWide:
                if last - first >= 2 * SHORT_RUN:
                    raise
        total = sum(map(self.at, range(first, last + 1)), arb(0))
        return Enclosed(total, total.rad())

    def region(self, first: int, last: int | None) -> Region:
        return Region(self._enclose, run(first, last), split_run)
