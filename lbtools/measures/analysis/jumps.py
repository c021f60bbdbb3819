"""Where a density is not continuous."""

from __future__ import annotations

import contextlib

from lbtools.measures.intervals import End
from lbtools.measures.measure import Measure
from lbtools.measures.mesh import Mesh
from lbtools.measures.shape import near_germ
from lbtools.measures.terms.curves import CurveTerm
from lbtools.numerics.errors import NoProof, TooWide, Undecided
from lbtools.numerics.exact.number import ZERO, Exact
from lbtools.numerics.taylor.adaptive import resolution

_STEP_BITS = 2048


def first_jump(measure: Measure, lo: End, hi: End) -> Exact | None:
    """The first atom in [lo, hi], or point inside at which the density is proved to jump or have a pole.

    None is a proof of continuity. Where two formulas can be neither told apart nor proved to meet, and no other
    jump is found, it raises Undecided.
    """
    atoms = measure.sharp.some_atoms(lo, hi)
    sharp, doubts = Measure.of(*measure.sharp.terms), []
    for x in Mesh([sharp]).hard:
        if (lo is None or lo < x) and (hi is None or x < hi) and (not atoms or x < atoms[0]):
            if x in sharp.special_points and any(has_pole(sharp, x, side) for side in (-1, 1)):
                return x
            try:
                if _step_sign(sharp, x):
                    return x
            except (NoProof, Undecided) as doubt:
                doubts.append(doubt)
    if doubts and not atoms:
        raise next((doubt for doubt in doubts if isinstance(doubt, NoProof)), doubts[0])
    return atoms[0] if atoms else None


def _step_sign(sharp: Measure, x: Exact) -> int:
    left, right = sharp.sharp.covering(x, -1), sharp.sharp.covering(x, 1)
    # A term that runs through x, and is analytic there, has no part in the step.
    steady = [term for term in left if term in right and (term.is_closed_form or x not in term.special_points)]
    step = ZERO
    for side, terms in ((-1, left), (1, right)):
        step += sum((term.value(x, side) for term in terms if term not in steady), ZERO) * side
    try:
        sign = step.sign_at(_STEP_BITS if step.is_elementary else _STEP_BITS // 4)
    except TooWide:
        raise NoProof(f"a density has no known limit at x = {x.brief()}") from None
    if sign is None:
        raise Undecided(f"two formulas agree closely at x = {x.brief()}, but are not proved to meet")
    return sign


def has_pole(measure: Measure, x: Exact, side: int) -> bool:
    """Whether the density is proved unbounded just to one side of a special point; False claims nothing."""
    singular = [
        term for term in measure.sharp.covering(x, side) if not term.is_closed_form and x in term.special_points
    ]
    if len(singular) == 1 and isinstance(curve := singular[0], CurveTerm):
        t = curve.parameter(x)
        if curve.factor(t).sign_at(256) and curve.profile.has_pole(t, side * curve.direction):
            return True
    with resolution(64), contextlib.suppress(NoProof):
        germ = near_germ(measure, x, side) if singular else None
        return germ is not None and germ.power < 0 and not germ.model.core().contains(0)
    return False
