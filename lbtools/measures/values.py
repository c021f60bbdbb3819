"""Integrals against a measure, and the step from an exact value, or failing that an estimate, to an enclosure."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

from lbtools.measures.layer import mass_of
from lbtools.measures.measure import Measure
from lbtools.measures.shape import End, Floats
from lbtools.measures.terms.pieces import Atom
from lbtools.measures.transforms import product, restricted, sharp_terms
from lbtools.numerics import limits
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError, NoProof, PrecisionError
from lbtools.numerics.exact.number import ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.precision import working_precision

MASS_BITS = 200  # how closely a mass with no closed form is checked
_FLOAT_MASS_TOLERANCE = 1e-7


def estimated(value: float, error: float | None = None) -> Enclosure:
    """A floating-point result, with its estimated error, marked as not certified."""
    if math.isnan(value):
        raise PrecisionError("this value can be neither proved nor estimated in floating point; it may not exist")
    error = 0.0 if math.isinf(value) else max(error or 0.0, 1e-12 * abs(value))
    return Enclosure.of(float(value)) + Enclosure(-error, error)


def certain_or_estimated(
    value: Callable[[], Exact | Enclosure], estimate: Callable[[], Any], digits: int, certified: bool
) -> Enclosure:
    """The proved value, or where no proof is known the estimate: a float, one with its error, or an enclosure."""
    limits.bits_for(digits)
    try:
        with working_precision(64):
            found = value()
            found = found if isinstance(found, Enclosure) else found.enclosure(digits)
    except NoProof:
        if isinstance(guess := estimate(), Enclosure):
            return guess
        return estimated(*guess) if isinstance(guess, tuple) else estimated(float(guess), 1e-13)
    return found if certified else Enclosure(found.lower, found.upper, certified=False)


def as_float(end: End, side: int) -> float:
    return side * math.inf if end is None else float(end)


def is_formula(value: Any) -> bool:
    return hasattr(value, "free_symbols")


def float_function(h: Any) -> Callable[[Floats], Floats]:
    """h on numpy arrays, whether it is a list of coefficients, a formula or a callable."""
    import numpy as np

    from lbtools.measures.terms.profiles import CallableProfile

    if is_formula(h):
        from lbtools.measures.formulas.profile import on_floats
        from lbtools.measures.formulas.terms import in_x

        return CallableProfile(on_floats(in_x(h))).floats
    if callable(h) and not isinstance(h, Polynomial):
        return CallableProfile(h).floats
    coefficients = (h if isinstance(h, Polynomial) else Polynomial.read(h, "h")).coefficients
    return lambda x: np.polyval([float(c) for c in reversed(coefficients)] or [0.0], x)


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


def require_mass(measure: Measure, wanted: Exact | None) -> tuple[Exact, bool]:
    """The total mass, and whether it is proved. It must be `wanted`, or positive if that is None."""
    what = "the perturbation's mass" if wanted == 0 else "the mass"
    try:
        mass = measure.mass
        if wanted is None:
            if mass.sign() <= 0:
                raise InputError(f"{what} must be positive, but it is {mass.brief()}")
            return mass, True
        curves = [curve for layer in measure.layers for curve in layer.curves]
        sign = (mass - wanted).sign_at(MASS_BITS + 24) if curves else (mass - wanted).sign()
        if sign:
            off = f", off by {(mass - wanted).brief(3)}" if wanted and abs(mass - wanted) < 1e-4 else ""
            raise InputError(f"{what} must be {wanted}, but it is {mass.brief()}{off}")
        # A density whose mass is not provably 1 is divided by it, so that no enclosure rests on the check.
        return mass if sign is None and wanted else wanted, True
    except NoProof:
        from lbtools.measures.floating.floats import FloatView

        tables = FloatView(measure)._tables
        total, scale = sum(t.mass for t in tables), sum(abs(t.masses).sum() + abs(t.weights).sum() for t in tables)
        if wanted is None and total > 0:
            return exact(total), False
        if wanted is None or not abs(total - float(wanted)) <= _FLOAT_MASS_TOLERANCE * scale:
            raise InputError(
                f"{what} must be {'positive' if wanted is None else wanted}, but it is about {total:.8g}"
            ) from None
        return wanted, False
