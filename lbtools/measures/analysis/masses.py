"""The check that a law has mass 1, and a perturbation mass 0."""

from __future__ import annotations

from lbtools.measures.formulas.oscillating.oscillations import require_few_waves
from lbtools.measures.measure import Measure
from lbtools.measures.terms.curves import CurveTerm
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import ZERO, Exact
from lbtools.numerics.following import followed
from lbtools.numerics.taylor.adaptive import Diverges

_QUADRATURE_BITS = 224  # how closely a mass with no closed form is compared
_CLOSED_FORM_BITS = 4096


def settled_mass(measure: Measure) -> Exact:
    """The mass, in a form in which it is more often provably 0: by antiderivatives, symmetry and translation."""
    if not (mass := measure.mass).terms or mass.is_elementary:
        return mass
    closed = [term.mass for layer in measure.layers for term in layer.terms if term not in layer.curves]
    return sum([*closed, *(_settled(curve) for layer in measure.layers for curve in layer.curves)], ZERO)


def _settled(curve: CurveTerm) -> Exact:
    if curve.mass.is_elementary:
        return curve.mass
    curve.absolute_mass()  # symmetry says nothing of an integral that does not converge; this fails on one
    found = curve.profile.settled_mass(curve.factor, curve.start, curve.stop)
    if found is None or not found.is_elementary:
        require_few_waves(curve)
    return curve.mass if found is None else found


@followed
def require_mass(measure: Measure, wanted: Exact | None) -> tuple[Exact, bool]:
    """The total mass, and whether it is proved. It must be `wanted`, or positive if that is None.

    A mass that cannot be told from `wanted` is returned as it is, to be divided out, so that nothing rests on the
    comparison. A mass of 0 cannot be divided out; unless it is proved, it comes back as not proved.
    """
    what = "the perturbation's mass" if wanted == 0 else "the mass"
    try:
        mass = settled_mass(measure) if wanted == 0 else measure.mass
        if wanted is None:
            if mass.sign() <= 0:
                raise InputError(f"{what} must be positive, but it is {mass.brief()}")
            return mass, True
        excess = mass - wanted
        sign = excess.sign_at(_CLOSED_FORM_BITS if excess.is_elementary else _QUADRATURE_BITS)
        if sign is None and not any(layer.curves for layer in measure.layers):
            sign = excess.sign()
        if sign:
            off = f", off by {excess.brief(3)}" if wanted and abs(excess) < 1e-4 else ""
            raise InputError(f"{what} must be {wanted}, but it is {mass.brief()}{off}")
        return (wanted, True) if sign == 0 else (mass, True) if wanted else (wanted, False)
    except Diverges:
        raise InputError(f"{what} is infinite: a tail falls too slowly") from None
    except NoProof:
        from lbtools.measures.floating.estimates.values import Estimates  # loads numpy

        return Estimates(measure).required_mass(wanted, what), False
