"""Integrals of a function against a measure."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

from lbtools.measures.formulas.oscillating.oscillations import require_few_waves
from lbtools.measures.formulas.reading import Coefficients, Function, read_function
from lbtools.measures.intervals import End
from lbtools.measures.lattices.listing import weighted_terms
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.infinite import InfiniteTail, require_finite, total_mass
from lbtools.measures.terms.lattices import Lattice
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.measures.transforms import product, restricted, sharp_terms
from lbtools.numerics.errors import NoProof, PrecisionError
from lbtools.numerics.exact.number import ZERO, Exact
from lbtools.numerics.following import followed
from lbtools.numerics.taylor.adaptive import Diverges


@followed
def expectation(measure: Measure, h: Any, lo: End = None, hi: End = None) -> Exact:
    """∫ h over (lo, hi]. Raises Diverges(sign) if it is infinite."""
    function, terms = read_function(h), list(restricted(list(sharp_terms(measure)), lo, hi))
    if isinstance(function, Coefficients):
        return total_mass(term.times(function.given) for term in terms if function.given)
    total = sum((term.mass * function.at(term.x) for term in terms if isinstance(term, Atom)), ZERO)
    if not (spreads := [term for term in terms if not isinstance(term, Atom)]):
        return total
    ends = _closed_end(measure, lo, -1), _closed_end(measure, hi, 1)
    parts, is_certified = function.terms(*ends)
    if not is_certified:
        raise NoProof("no error bounds are known for h")
    from lbtools.measures.analysis.explosions import explosion  # it loads sympy, as h has

    signs = {side: explosion(spreads, parts, side) for side in (-1, 1)}
    with _never_estimated() if any(sign != 0 for sign in signs.values()) else contextlib.nullcontext():
        if tails := [InfiniteTail(side, sign, None) for side, sign in signs.items() if sign]:
            try:
                expectation(measure, h, *_short_of(tails, lo, hi, [*spreads, *parts])).log2()
            except Diverges as infinite:
                tails.append(InfiniteTail(0, infinite.args[0], None))
            require_finite(tails)
        total += total_mass(_products(spreads, parts, function, ends))
        if None in signs.values():
            total.log2()
    return total


def _products(
    spreads: Sequence[Piece | CurveTerm | Lattice],
    parts: list[Piece | CurveTerm],
    function: Function,
    ends: tuple[End, End],
) -> Iterator[Term]:
    for term in spreads:
        if isinstance(term, Lattice):
            yield from filter(None, weighted_terms(term, parts, function.switches(*ends), function.at))
        else:
            for part in parts:
                if weighted := product(term, part):
                    require_few_waves(weighted, term, part)
                    yield weighted


def _short_of(tails: Sequence[InfiniteTail], lo: End, hi: End, terms: Sequence[Term]) -> tuple[End, End]:
    """The interval with those tails cut off, beyond every end and special point of the terms."""
    points = [x for term in terms if isinstance(term, CurveTerm) for x in term.special_points]
    points += [x for x in (lo, hi, *(end for term in terms for end in (term.lo, term.hi))) if x is not None]
    reach = 1 + 2 * max((abs(x).rounded() for x in points), default=ZERO)
    cuts = {tail.side: reach * tail.side for tail in tails}
    return cuts.get(-1, lo), cuts.get(1, hi)


@contextlib.contextmanager
def _never_estimated() -> Iterator[None]:
    """For an integral that an estimate could take for finite. `log2` raises NoProof unless it is proved so."""
    try:
        yield
    except NoProof:
        raise PrecisionError("far out, h may outgrow the density: the integral may be infinite, or not exist") from None


def _closed_end(measure: Measure, end: End, side: int) -> End:
    """How far h is needed on one side. An end without a closed form would slow every step of reading a formula."""
    ends = [x for x in (measure.edge(side), end if end is not None and end.is_elementary else None) if x is not None]
    return (min if side > 0 else max)(ends, default=None)
