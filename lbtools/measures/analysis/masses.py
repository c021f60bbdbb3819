"""The check that a law has mass 1, and a perturbation mass 0."""

from __future__ import annotations

from lbtools.measures.measure import Measure
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import Exact, exact
from lbtools.numerics.following import followed

MASS_BITS = 200  # how closely a mass with no closed form is checked
_FLOAT_MASS_TOLERANCE = 1e-7


@followed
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
