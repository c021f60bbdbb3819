"""Integrals of a function against a measure."""

from __future__ import annotations

from typing import Any

from lbtools.measures.formulas.reading import is_formula
from lbtools.measures.layer import mass_of
from lbtools.measures.measure import Measure
from lbtools.measures.shape import End
from lbtools.measures.terms.pieces import Atom
from lbtools.measures.transforms import product, restricted, sharp_terms
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.following import followed


@followed
def expectation(measure: Measure, h: Any, lo: End = None, hi: End = None) -> Exact:
    """∫ h over (lo, hi]."""
    terms = list(restricted(list(sharp_terms(measure)), lo, hi))
    if not is_formula(h):
        if callable(h) and not isinstance(h, Polynomial):
            raise NoProof("a callable has no error bounds")
        factor = h if isinstance(h, Polynomial) else Polynomial.read(h, "h")
        return sum((mass_of(term.times(factor)) for term in terms if factor), ZERO)
    from lbtools.measures.formulas.terms import formula_terms, formula_value

    total = sum((term.mass * formula_value(h, term.x) for term in terms if isinstance(term, Atom)), ZERO)
    if spreads := [term for term in terms if not isinstance(term, Atom)]:
        parts = formula_terms(h, measure.edge(-1), measure.edge(1), is_density=False)[0]
        products = (product(term, part) for term in spreads for part in parts)
        total += sum((mass_of(term) for term in products if term), ZERO)
    return total
