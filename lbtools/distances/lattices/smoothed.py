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
from lbtools.measures.intervals import End, overlap
from lbtools.measures.measure import Measure
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import HALF, Exact
from lbtools.numerics.taylor.adaptive import Diverges
from lbtools.numerics.taylor.model import Enclosed
from lbtools.numerics.taylor.panel import Panel, Span, Tail

_NARROW = 3  # in units of σ: a panel of no greater radius is resolved


class AtomByAtom:
    def __init__(self, kind: Any, laws: Comparison, whole: Callable[[Any, Comparison, int], arb]) -> None:
        """`whole` finds a divergence without noise, to so many bits."""
        self.kind, self.laws, self.whole = kind, laws, whole

    @cached_property
    def _sharp(self) -> tuple[Comparison, arb] | None:
        """The laws before smoothing and their divergence, if the bound applies."""
        measures = p, q, d = self.laws.p, self.laws.q, self.laws.d
        if not (d.has_lattices or d.narrow_peaks) or any(len(measure.layers) != 1 for measure in measures):
            return None
        # With another d than p − q, the integrand is not convex.
        if not p.is_smoothed or p.layers[0].variance != q.layers[0].variance or p - q - d:
            return None
        if not all(term.is_nonnegative for law in (p, q) for term in law.layers[0].terms):
            return None
        p, q, d = (Measure.of(*measure.layers[0].terms) for measure in measures)
        sharp = Comparison(p, q, d)
        try:
            return sharp, self.whole(self.kind, sharp, 2).abs_upper()
        except (Diverges, NoProof):
            return None

    def over(self, span: Span) -> Enclosed | None:
        """A bound over a tail or a panel; None where that is better resolved."""
        if self._sharp is None:
            return None
        (sharp, total), layer = self._sharp, self.laws.d.layers[0]
        sigma = (layer.variance**HALF).rounded(8)
        margin = sigma * math.isqrt(2 * ctx.prec)
        if isinstance(span, Tail) and layer.lattices:
            if (edge := layer.edge(span.side)) is not None and (span.start - edge) * span.side > 0:
                return None  # past the last atom, the tail's own envelope is sharper
            beyond = min((span.start - term.place(term.mode)) * span.side for term in layer.lattices)
            margin = max(margin / 2, beyond / 4)
        window = _window(span, margin)
        p, q, d = (_inside(measure, *window) for measure in (sharp.p, sharp.q, sharp.d))
        if not layer.lattices and self._is_near_a_peak(span, window):
            return None
        if layer.lattices and isinstance(span, Panel):
            has_few_atoms = d and not d.has_lattices and span.radius < 8 * margin
            if has_few_atoms or span.radius.rounded(8) <= _NARROW * sigma:
                return None
        near = self.whole(self.kind, Comparison(p, q, d), 2) if d else arb(0)
        if layer.spreads and not near * arb(2) ** ctx.prec < total:
            return None  # a density is resolved on wide panels too
        return Enclosed(up_to(near.abs_upper() + total * _escape(margin, layer.variance)))

    def _is_near_a_peak(self, span: Span, window: tuple[End, End]) -> bool:
        """Raises TooWide if the span is also far wider than that peak."""
        sigma = self.laws.d.layers[0].variance ** HALF
        for centre, width in self.laws.d.narrow_peaks:
            if overlap(window, (centre - 2 * width, centre + 2 * width)):
                if isinstance(span, Tail) or span.radius > 8 * (width + sigma):
                    raise TooWide
                return True
        return False


def _window(span: Span, margin: Exact) -> tuple[End, End]:
    if isinstance(span, Panel):
        return span.lo - margin, span.hi + margin
    return (span.start - margin, None) if span.side > 0 else (None, span.start + margin)


def _inside(measure: Measure, lo: End, hi: End) -> Measure:
    return measure.mapped(lambda term: [term.restricted(lo, hi, closed=True)])


def _escape(margin: Exact, variance: Exact) -> arb:
    """An upper bound on the chance that the noise moves an atom past the margin, in one given direction."""
    return (-(margin**2) / (2 * variance)).ball().upper().exp()
