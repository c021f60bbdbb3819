"""Forms of a formula's integral in which a mass of 0 can be proved: a checked antiderivative, or a canonical name."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import pairwise

import sympy
from sympy.integrals.manualintegrate import manualintegrate
from sympy.integrals.risch import risch_integrate

from lbtools.measures.formulas.leading import leading
from lbtools.measures.formulas.models import is_supported
from lbtools.measures.formulas.normal_form import in_x
from lbtools.measures.formulas.syntax import Formula, as_formula, as_polynomial, constant, x
from lbtools.measures.formulas.zeros import singular_points
from lbtools.measures.intervals import End
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial, X

# sympy cannot be stopped, so it gets only short formulas.
_SEARCHES = ((risch_integrate, 150), (manualintegrate, 16))


def by_antiderivative(formula: Formula, lo: End, hi: End) -> Exact | None:
    """The integral, if sympy finds an antiderivative. It is checked by differentiating, and cut where singular."""
    if (primitive := _antiderivative(formula)) is None:
        return None
    try:
        cuts = [point for point in singular_points(primitive, lo, hi) if point not in (lo, hi)]
        ends = [
            _limit(primitive, *end) for left, right in pairwise([lo, *cuts, hi]) for end in ((left, 1), (right, -1))
        ]
    except (InputError, NoProof):
        return None
    return sum(ends[1::2], ZERO) - sum(ends[::2], ZERO)


@lru_cache(maxsize=256)
def is_short_in_exponentials(formula: Formula) -> bool:
    """Whether it is like the logistic density: a short rational function of exponentials of lines. The search for
    an antiderivative is then quick, and seldom fails."""
    lines = {node: as_polynomial(node.args[0]) for node in formula.atoms(sympy.exp)}
    rest = formula.xreplace({node: sympy.Dummy() for node, line in lines.items() if line and line.degree == 1})
    return not rest.has(x) and bool(rest.is_rational_function()) and sympy.count_ops(formula) <= 16


def _limit(formula: Formula, end: End, side: int) -> Exact:
    found = leading(formula.xreplace({x: -side / x}), ZERO, 1) if end is None else leading(formula, end, side)
    if found.limit is None:
        raise NoProof("an antiderivative is unbounded")
    return found.limit


@lru_cache(maxsize=256)
def _antiderivative(formula: Formula) -> Formula | None:
    for search, most in _SEARCHES:
        if sympy.count_ops(formula) > most:
            continue
        try:
            found = search(formula, x)
            found = None if found.has(sympy.Integral) else in_x(found)
            if found is not None and is_supported(found) and sympy.cancel(found.diff(x) - formula) == 0:
                return found
        except (NotImplementedError, ValueError, TypeError, sympy.PolynomialError):
            continue  # finding none proves nothing, and claims nothing
    return None


def by_canonical_form(
    formula: Formula, factor: Polynomial, lo: End, hi: End, mass: Callable[[Formula, Polynomial, End, End], Exact]
) -> Exact:
    """∫ factor·formula, which must converge, through `mass` of moments on [−1, 1], [0, ∞) or the line.

    Translates and mirror images get the same moments, and so cancel; those that symmetry makes 0 are left out.
    """
    if lo is not None and hi is not None:
        origin, step, ends = (lo + hi) / 2, (hi - lo) / 2, tuple[End, End]((-ONE, ONE))
    elif (end := hi if lo is None else lo) is not None:
        origin, step, ends = end, -ONE if lo is None else ONE, (ZERO, None)
    else:
        origin, step, ends = ZERO, ONE, (None, None)
    # On [0, ∞) there is no mirror image to choose from.
    forms = {sign: _moved(formula, origin, step * sign) for sign in ((1,) if ends[0] == 0 else (1, -1))}
    sign = min(forms, key=lambda sign: str(forms[sign][1]))
    scale, shape = forms[sign]
    parity = forms[1][0] / forms[-1][0] if len(forms) > 1 and forms[1][1] == forms[-1][1] else ZERO
    moments = _surviving(factor.at(origin, step * sign), parity)
    return abs(step) * scale * sum((c * mass(shape, X**power, *ends) for power, c in moments), ZERO)


def _surviving(factor: Polynomial, parity: Exact) -> Iterator[tuple[int, Exact]]:
    for power, c in enumerate(factor.coefficients):
        if not c.is_zero and not (parity + (-1) ** power).is_zero:
            yield power, c


def _moved(formula: Formula, origin: Exact, step: Exact) -> tuple[Exact, Formula]:
    """u ↦ formula(origin + step·u), with its polynomials expanded, as a constant times a formula."""

    def moved(node: Formula) -> Formula:
        if (poly := as_polynomial(node)) is not None:
            return as_formula(poly.at(origin, step))
        return node.func(*map(moved, node.args))

    scale, rest = sympy.signsimp(sympy.factor_terms(moved(formula))).as_independent(x, as_Add=False)
    if not is_supported(rest):  # sympy has turned √(u²) into |u|
        raise NoProof("a moved formula has a branch")
    return constant(scale), rest
