"""Bounds on a divergence under Gaussian noise, over the long stretches where counts or narrow peaks have little mass.

The integrand is convex and homogeneous in (p, q), so that of a sum is at most the sum of those of its terms. Hence over
any region it is at most each atom's own share of the unsmoothed divergence, times the chance that it lands there.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

from flint import arb, ctx

from lbtools.distances.comparison import Comparison, up_to
from lbtools.distances.lattices.sums import sum_over_atoms
from lbtools.measures.intervals import End
from lbtools.measures.measure import Measure
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import HALF, Exact
from lbtools.numerics.taylor.adaptive import Diverges
from lbtools.numerics.taylor.model import Estimate
from lbtools.numerics.taylor.panel import Span, Tail

_NARROW = 3  # in units of σ: a panel of no greater radius is resolved


class AtomByAtom:
    def __init__(
        self, kind: Any, laws: Comparison, whole: Callable[[Any, Comparison, int], arb] = sum_over_atoms
    ) -> None:
        """`whole` finds a divergence without noise, to so many bits."""
        self.kind, self.laws, self.whole = kind, laws, whole

    @cached_property
    def _sharp(self) -> tuple[Comparison, arb] | None:
        """The laws before smoothing and their divergence, if the bound applies."""
        measures = p, q, d = self.laws.p, self.laws.q, self.laws.d
        if not (d.has_lattices or d.has_narrow_peak) or any(len(measure.layers) != 1 for measure in measures):
            return None
        if self.whole is sum_over_atoms and any(measure.layers[0].spreads for measure in measures):
            return None
        if (
            not p.is_smoothed or p.layers[0].variance != q.layers[0].variance or p - q - d
        ):  # with another d, the integrand is not convex
            return None
        if not all(term.is_nonnegative for law in (p, q) for term in law.layers[0].terms):
            return None
        p, q, d = (Measure.of(*measure.layers[0].terms) for measure in measures)
        sharp = Comparison(p, q, d)
        try:
            return sharp, self.whole(self.kind, sharp, 2).abs_upper()
        except (Diverges, NoProof):
            return None

    def over(self, span: Span) -> Estimate | None:
        """A bound over a tail or a wide panel; None where the panel is better resolved."""
        if self._sharp is None or (isinstance(span, Tail) and not self.laws.d.has_lattices):
            return None
        (sharp, total), layer = self._sharp, self.laws.d.layers[0]
        sigma = (layer.variance**HALF).rounded(8)
        margin = sigma * math.isqrt(2 * ctx.prec)
        if (
            isinstance(span, Tail)
            and (edge := layer.edge(span.side)) is not None
            and (span.start - edge) * span.side > 0
        ):
            return None  # past the last atom, the tail's own envelope is sharper
        window: tuple[End, End]
        if isinstance(span, Tail):
            beyond = min((span.start - term.place(term.mode)) * span.side for term in layer.lattices)
            margin = max(margin / 2, beyond / 4)
            cut = span.start - margin * span.side
            window = (cut, None) if span.side > 0 else (None, cut)
        elif span.radius.rounded(8) <= _NARROW * sigma:
            return None
        else:
            window = span.lo - margin, span.hi + margin
        p, q, d = (_inside(measure, *window) for measure in (sharp.p, sharp.q, sharp.d))
        if not isinstance(span, Tail) and d.sharp.has_atoms and not d.has_lattices and span.radius < 8 * margin:
            return None
        near = self.whole(self.kind, Comparison(p, q, d), 2) if d else arb(0)
        if not isinstance(span, Tail) and d.sharp.spreads and not near * arb(2) ** ctx.prec < total:
            return None  # a density is resolved on wide panels too
        return Estimate(up_to(near.abs_upper() + total * _escape(margin, layer.variance)))


def _inside(measure: Measure, lo: End, hi: End) -> Measure:
    return measure.mapped(lambda term: [term.restricted(lo, hi, closed=True)])


def _escape(margin: Exact, variance: Exact) -> arb:
    """An upper bound on the chance that the noise moves an atom past the margin, in one given direction."""
    return (-(margin**2) / (2 * variance)).ball().upper().exp()
