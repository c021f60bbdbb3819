"""Integrals of a function against a measure."""

from __future__ import annotations

from typing import Any

from lbtools.measures.formulas.oscillations import require_few_waves
from lbtools.measures.formulas.reading import Coefficients, read_function
from lbtools.measures.intervals import End
from lbtools.measures.lattices.listing import weighted_terms
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.terms.infinite import total_mass
from lbtools.measures.terms.lattices import Lattice
from lbtools.measures.terms.pieces import Atom
from lbtools.measures.transforms import product, restricted, sharp_terms
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ZERO, Exact
from lbtools.numerics.following import followed


@followed
def expectation(measure: Measure, h: Any, lo: End = None, hi: End = None) -> Exact:
    """∫ h over (lo, hi]. Raises Diverges(sign) if it is infinite."""
    function, terms = read_function(h), list(restricted(list(sharp_terms(measure)), lo, hi))
    if isinstance(function, Coefficients):
        return total_mass(term.times(function.given) for term in terms if function.given)
    total = sum((term.mass * function.at(term.x) for term in terms if isinstance(term, Atom)), ZERO)
    if spreads := [term for term in terms if not isinstance(term, Atom)]:
        ends = [_closed_end(measure, end, side) for end, side in ((lo, -1), (hi, 1))]
        parts, is_certified = function.terms(*ends)
        if not is_certified:
            raise NoProof("no error bounds are known for h")
        products: list[Term | None] = []
        for term in spreads:
            if isinstance(term, Lattice):
                products += weighted_terms(term, parts, function.switches(*ends), function.at)
            else:
                for part in parts:
                    if (weighted := product(term, part)) is not None:
                        require_few_waves(weighted, term, part)
                        products.append(weighted)
        total += total_mass(term for term in products if term)
    return total


def _closed_end(measure: Measure, end: End, side: int) -> End:
    """How far h is needed on one side. An end without a closed form would slow every step of reading a formula."""
    ends = [x for x in (measure.edge(side), end if end is not None and end.is_elementary else None) if x is not None]
    return (min if side > 0 else max)(ends, default=None)
