"""The KL divergence with a weight on the line."""

from __future__ import annotations

from typing import NoReturn

from flint import arb

from lbtools.distances.comparison import Comparison
from lbtools.distances.divergences.kl import KullbackLeibler
from lbtools.distances.evaluation import Seen
from lbtools.distances.integrands.integration import weighted
from lbtools.distances.lattices.sums import has_lattices
from lbtools.laws.coercion import LawLike, as_law
from lbtools.measures.analysis.extrema import largest_size
from lbtools.measures.intervals import End
from lbtools.measures.lattices.listing import exactly_listed
from lbtools.measures.measure import Measure
from lbtools.noise import Noise
from lbtools.numerics.enclosure import INFINITY, Enclosure
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import HALF, ZERO, Exact, Number, exact
from lbtools.numerics.following import followed
from lbtools.numerics.taylor.adaptive import Diverges

_KL = KullbackLeibler()


@followed
def weighted_kl(
    p: LawLike, q: LawLike, weight: LawLike, sigma: Number = 0, digits: int = 15, *, noise: Noise | None = None
) -> Enclosure:
    """∫ w·(p·log(p/q) − p + q), where w is the density of `weight`. It is certified if all three laws are.

    Args:
        p: The first law.
        q: The second law. KL(p ‖ q) must be finite.
        weight: A law that is smoothed, or has a bounded density and a bounded support. An atom of p or q at a jump of
            w counts with the higher side.
        sigma: p and q are first smoothed by N(0, sigma²).
        digits: How many true digits to find.
        noise: p and q are seen through this noise, in place of `sigma`.

    Raises:
        InputError: If the weight has an atom or no bound, or KL is infinite.
        PrecisionError: If no error bound is known for a law; there is no floating-point estimate.

    Examples:
        >>> import lbtools as lb
        >>> lb.weighted_kl(lb.Uniform(0, 1), lb.Uniform(0, 2), weight=lb.Uniform(1, 2)).format(6)
        '0.5'
    """
    law = as_law(weight, "weight")
    if law._measure.sharp.has_atoms:
        raise InputError("the weight must have a density, but it has an atom")

    def prove(laws: Comparison, bits: int) -> arb:
        if has_lattices(laws) and None not in law.support:
            laws = Comparison(*(_listed_within(measure, *law.support) for measure in (laws.p, laws.q, laws.d)))
        try:
            return weighted(_KL._integrand, laws, law._measure, _ceiling(law._measure), bits)
        except Diverges:
            raise InputError("weighted_kl needs laws whose KL divergence is finite") from None

    def refuse(_: object) -> NoReturn:
        raise NoProof("weighted_kl needs laws and a weight for which error bounds are known")

    found = Seen.of(p, q, sigma, noise).distance(digits, prove, refuse)
    return Enclosure(found.lower, found.upper, found.certified and law.certified)


def weighted_information(
    p: Measure, q: Measure, weight: Measure, ceiling: Exact, bits: int, scale: arb | None = None
) -> arb:
    """The same on measures, for a function 0 ≤ weight ≤ ceiling, to 2^−bits of the value plus `scale`."""
    return weighted(_KL._integrand, Comparison(p, q), weight, ceiling, bits, scale)


def _listed_within(measure: Measure, lo: End, hi: End) -> Measure:
    """With a list of the atoms from lo to hi, and no others."""
    inside = Measure.of(*filter(None, (term.restricted(lo, hi, closed=True) for term in measure.sharp.discrete)))
    return measure.continuous + exactly_listed(inside)


def _ceiling(density: Measure) -> Exact:
    """An upper bound on a density."""
    total = ZERO
    for layer in density.layers:
        if layer.variance:
            mass = Enclosure.of_ball(sum((term.absolute_mass() for term in layer.terms), arb(0)), 32)
            total += exact(mass.upper) / layer.variance**HALF
            continue
        lo, hi = layer.edge(-1), layer.edge(1)
        top = INFINITY if lo is None or hi is None else largest_size(Measure.of(*layer.terms), lo, hi, 2).enclosure(2)
        if top.is_infinite:
            raise InputError("the weight must be smoothed, or have a bounded density and a bounded support")
        total += exact(top.upper)
    return total
