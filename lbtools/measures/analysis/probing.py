"""Probe an integral of a formula where its estimate does not look. It loads sympy."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from lbtools.measures.formulas.normal_form import in_x
from lbtools.measures.formulas.probes import as_mpf, log_size, require_tame, unbounded_value
from lbtools.measures.formulas.syntax import Formula
from lbtools.measures.formulas.terms import far_formula
from lbtools.measures.intervals import End
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.tails.whole import exact_tail
from lbtools.measures.transforms import restricted, sharp_terms
from lbtools.numerics.exact.number import ONE


def _log_density(term: Term, point: Any) -> Any:
    """Far out, up to a constant; NaN if it is not known."""
    if (tail := exact_tail(term, 1 if point > 0 else -1)) is not None:
        growth, y, log = tail[1], abs(point), log_size(point)
        a, h, b, g, power = map(as_mpf, (*growth.rate, growth.g, growth.power))
        return (a * y + h * log + b) * y + (g * log + power) * log
    formula = far_formula(term)
    return math.nan if formula is None else log_size(unbounded_value(formula, point))


def probe(measure: Measure, h: Formula, lo: End, hi: End) -> None:
    """Refuse a finite estimate of ∫ h where h, beyond the reach of floats, outgrows a tail or is not real."""
    scales = [*measure.landmarks, measure.tail_scale or ONE]
    for term in restricted(list(sharp_terms(measure)), lo, hi):
        if None in (term.lo, term.hi):
            require_tame(in_x(h), (term.lo, term.hi), partial(_log_density, term), scales)
