"""Integrals that a formula makes infinite far out, as exp(x³/200) does under a normal law.

No envelope bounds such a formula, and the product may be tiny for as far as floating point looks. So an estimate would
be finite, and false. Here the leading terms of the logarithms are compared.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import sympy

from lbtools.measures.analysis.extrema import exact_tail
from lbtools.measures.formulas.far_out import POWER, UNKNOWN, Far, far_out
from lbtools.measures.formulas.leading import Leading, Size
from lbtools.measures.formulas.normal_form import in_x
from lbtools.measures.formulas.probes import as_mpf, log_size, require_tame, unbounded_value
from lbtools.measures.formulas.profile import FormulaProfile
from lbtools.measures.formulas.syntax import Formula
from lbtools.measures.formulas.terms import formula_of
from lbtools.measures.intervals import End
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.lattices import Lattice
from lbtools.measures.terms.pieces import Piece
from lbtools.measures.transforms import restricted, sharp_terms
from lbtools.numerics.exact.number import ONE, exact
from lbtools.numerics.exact.polynomial import X

_SCALES = (Size(pole=exact(2)), Size(pole=ONE, logs=ONE), Size(pole=ONE), Size(logs=exact(2)))


def _of_term(term: Term, side: int) -> Far:
    if (tail := exact_tail(term, side)) is not None:
        sign, growth = tail
        logs = [Leading(c, size) for c, size in zip((*growth.rate, growth.g), _SCALES, strict=True) if c]
        return Far(logs[0] if logs else POWER, sign)
    formula = _far_formula(term)
    return UNKNOWN if formula is None else far_out(formula, side)


def _far_formula(term: Term) -> Formula | None:
    if isinstance(term := term.curve if isinstance(term, Lattice) else term, CurveTerm) and term.factor:
        # Only the sign of the factor matters, whose coefficients may have no closed form.
        term = term.replaced(term.start, term.stop, X**term.factor.degree * term.factor.coefficients[-1].sign())
    return formula_of(term)


def _has_exponential(part: Term) -> bool:
    if isinstance(part, Piece):
        return bool(part.rate)
    profile = part.profile if isinstance(part, CurveTerm) else None
    return not isinstance(profile, FormulaProfile) or bool(profile.formula.has(sympy.exp))


def explosion(terms: Sequence[Term], parts: Sequence[Term], side: int) -> int | None:
    """The sign with which Σ terms · Σ parts outgrows every power on one side; None if it may, and 0 claims nothing."""
    terms, parts = ([term for term in group if (term.hi if side > 0 else term.lo) is None] for group in (terms, parts))
    if not any(map(_has_exponential, parts)) or all(exact_tail(term, side) for term in (*terms, *parts)):
        return 0  # exact orders say more
    products = [_of_term(term, side).times(_of_term(part, side)) for term in terms for part in parts]
    for top in products:
        if top.explodes and all(other.sign == top.sign or top.outgrows(other) for other in products):
            return top.sign
    return None if any(product.may_explode for product in products) else 0


def _log_density(term: Term, point: Any) -> Any:
    """Far out, up to a constant; NaN if it is not known."""
    if (tail := exact_tail(term, 1 if point > 0 else -1)) is not None:
        growth, y, log = tail[1], abs(point), log_size(point)
        a, h, b, g, power = map(as_mpf, (*growth.rate, growth.g, growth.power))
        return (a * y + h * log + b) * y + (g * log + power) * log
    formula = _far_formula(term)
    return math.nan if formula is None else log_size(unbounded_value(formula, point))


def probe(measure: Measure, h: Formula, lo: End, hi: End) -> None:
    """Refuse a finite estimate of ∫ h where h, beyond the reach of floats, outgrows a tail or is not real."""
    scales = [*measure.landmarks, measure.tail_scale or ONE]
    for term in restricted(list(sharp_terms(measure)), lo, hi):
        if None in (term.lo, term.hi):
            require_tame(in_x(h), (term.lo, term.hi), partial(_log_density, term), scales)
