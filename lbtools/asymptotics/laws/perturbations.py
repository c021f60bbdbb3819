"""The mass, the values, the norms and the Hölder constants of a perturbation, from those of its fixed shapes."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from lbtools.asymptotics.laws import fixed
from lbtools.asymptotics.laws.clusters import Cluster, clusters, limit
from lbtools.asymptotics.laws.patterns import pattern, varies
from lbtools.asymptotics.sizes.proving import attempt, constant_of, named, size_of, size_of_enclosure
from lbtools.asymptotics.sizes.size import Size, greatest, total
from lbtools.laws.perturbation import Perturbation
from lbtools.measures.intervals import End
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import ZERO, Exact, Number, exact


def require_mass(
    native: Callable[..., tuple[Exact, bool]], measure: Measure, wanted: Exact | None
) -> tuple[Exact, bool]:
    if wanted == 0 and not measure.is_smoothed and varies(*measure.sharp.curves):
        try:
            return ZERO, all(native(shape, ZERO)[1] for _, shape in Cluster(measure.sharp.terms).pattern.parts)
        except InputError:
            raise NoProof("the mass of a formula's bump is not shown to be 0") from None
    return native(measure, wanted)


def _terms(change: Perturbation) -> list[Term]:
    if not change.certified or change._measure.is_smoothed or change._measure.sharp.has_atoms:
        raise NoProof("the perturbation must be a certified density, and not a smoothed one")
    return change._measure.sharp.terms


def density(change: Perturbation, x: Number) -> Exact:
    point, value = exact(x, "x"), ZERO
    for term in _terms(change):
        if (term.lo is None or term.lo <= point) and (term.hi is None or point < term.hi):
            if term.is_closed_form or term.lo is None or term.hi is None:
                value += Measure.of(term).value(point)
                continue
            own = pattern([term], term.lo, term.hi)
            if (u := constant_of((point - own.origin) / own.unit)) is None:
                raise NoProof("the point must keep its place within a formula's bump")
            value += sum((scale * shape.value(u) for scale, shape in own.parts), ZERO) / own.unit
    return value


def norm(change: Perturbation, order: int | None) -> Exact:
    def of_run(run: Cluster) -> Size:
        unit = size_of(run.pattern.unit)
        return run.pattern.norm(lambda shape: fixed.norm(shape, order)) * unit ** (
            Fraction(1, order) - 1 if order else -1
        )

    norms = [of_run(run) for run in clusters(_terms(change), lambda *_: True)]
    return named(
        "norm", greatest(norms) if order is None else total(size**order for size in norms) ** Fraction(1, order)
    )


def holder(native: Callable[..., Enclosure], measure: Measure, beta: Exact, lo: End, hi: End) -> Exact:
    """That of the part which depends on ε, give or take that of the fixed base: the constant is a seminorm.

    The part lies within [lo, hi], and its derivative g is continuous and 0 outside. So moving a point from outside to
    the nearer end only raises a quotient, and its constant on the interval is that on the line.
    """
    if varies(beta, lo, hi) or not beta.is_rational:
        raise NoProof("beta must be a fixed fraction, and the interval must not depend on ε")

    def of_fixed(shape: Measure, lo: End = None, hi: End = None) -> Size:
        if (found := native(shape, beta, lo, hi, fixed.DIGITS)).is_infinite:
            raise NoProof(
                "the base or the bump has a jump or a corner; to leave out the support's ends, give lo and hi"
            )
        return size_of_enclosure(found)

    base = Measure.of()
    with attempt([]):
        base = limit(measure)
    if (change := measure - base).is_smoothed or not change:
        raise NoProof("the density must be a fixed base plus a bump, and not a smoothed one")
    run = Cluster(change.sharp.terms)
    if (lo is not None and run.lo < lo) or (hi is not None and run.hi > hi):
        raise NoProof("the part that depends on ε must lie between lo and hi")
    own = run.pattern.norm(of_fixed) * size_of(run.pattern.unit) ** (-1 - beta.as_fraction())
    sizes = sorted([own, of_fixed(base, lo, hi)] if base else [own], key=lambda size: size.order)
    return named("Hölder constant", (sizes[0] + total(sizes[1:]).within()).mapped(lambda band: band.clipped()))
