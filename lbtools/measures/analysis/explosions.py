"""Integrals that a formula makes infinite far out, as exp(x³/200) does under a normal law.

No envelope bounds such a formula, and the product may be tiny for as far as floating point looks. So an estimate would
be finite, and false. Here the leading terms of the logarithms are compared.
"""

from __future__ import annotations

from collections.abc import Sequence

import sympy

from lbtools.measures.formulas.far_out import POWER, UNKNOWN, Far, far_out
from lbtools.measures.formulas.leading import Leading, Size
from lbtools.measures.formulas.profile import FormulaProfile
from lbtools.measures.formulas.terms import far_formula
from lbtools.measures.layer import Term
from lbtools.measures.tails.whole import exact_tail
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.exact.number import ONE, exact

_SCALES = (Size(pole=exact(2)), Size(pole=ONE, logs=ONE), Size(pole=ONE), Size(logs=exact(2)))


def _of_term(term: Term, side: int) -> Far:
    if (tail := exact_tail(term, side)) is not None:
        sign, growth = tail
        logs = [Leading(c, size) for c, size in zip((*growth.rate, growth.g), _SCALES, strict=True) if c]
        return Far(logs[0] if logs else POWER, sign)
    formula = far_formula(term)
    return UNKNOWN if formula is None else far_out(formula, side)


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
