"""A divergence under noise σ that tends to 0, where the base has an edge, a jump or an atom within the noise's reach.

The base is then not flat in a window, as `vanishing` needs. As there, the noise goes further than t·σ with a
probability of at most τ, and all the mass from further away adds at most τ/σ to a smoothed density.
"""

from __future__ import annotations

from lbtools.asymptotics.distances import fixed_noise, unsmoothed
from lbtools.asymptotics.distances.kinds import Kind
from lbtools.asymptotics.distances.panels import Part
from lbtools.asymptotics.distances.vanishing import Reach, about
from lbtools.asymptotics.laws.clusters import Cluster
from lbtools.asymptotics.laws.ranges import density
from lbtools.asymptotics.sizes.interval import Interval
from lbtools.asymptotics.sizes.proving import proof, size_of
from lbtools.asymptotics.sizes.size import CONSTANT, NOTHING, Size, between, total
from lbtools.measures.measure import Measure
from lbtools.measures.terms.pieces import Piece
from lbtools.measures.transforms import slope_of
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.taylor.model import Model

_TAIL = 16  # standard deviations, past which no panel is needed


def divergence(kind: Kind, p: Measure, q: Measure, d: Measure, sigma: Exact) -> Size:
    if size_of(Cluster(d.sharp.terms).radius / sigma).order >= CONSTANT:
        return _in_units_of_noise(kind, q, d, sigma)
    if d.sharp.has_atoms or q.sharp.lattices:
        raise NoProof("an atom is not hidden by the noise")
    upper = size_of(unsmoothed.divergence(kind, p, q, d))  # noise can only lower it
    return between(total(_within(kind, cell, sigma, upper) for cell in unsmoothed.cells(p, q, d)), upper)


def _within(kind: Kind, cell: unsmoothed.Cell, sigma: Exact, whole: Size) -> Size:
    """Its lower end bounds the divergence on a cell, from the points that are t·σ or more inside it."""
    (lo, hi), noise = cell.ends, size_of(sigma)
    length, ranges = size_of(hi - lo), [density(law, lo, hi) for law in (cell.p, cell.q)]
    top, steepest = (density(measure, lo, hi).up_to() for measure in (cell.d, slope_of(cell.d)))
    reach = Reach(sigma, [1 / (noise * about(top)), 1 / (noise * about(whole))])
    # The margins hold at most top²·2tσ of ∫ d². Inside them, the noise changes d by at most σ·sup|d′| from within
    # reach, and by τ·sup|d| + 2·φ_σ(t·σ) from beyond.
    blur = steepest * noise + top * reach.escape + reach.escape / noise
    lost = top * (2 * size_of(reach.length)).sqrt() + blur * length.sqrt()
    norm = (unsmoothed.squared_norm(cell.difference).sqrt() - lost.up_to()).mapped(Interval.clipped)
    return norm**2 * kind.over_mean(*(reach.averaged(values) for values in ranges))


def _in_units_of_noise(kind: Kind, q: Measure, d: Measure, sigma: Exact) -> Size:
    """With x = origin + σ·z, the smoothed base is left·Φ(−z) + right·Φ(z) + its near atoms, smoothed, and a remainder.

    `left` and `right` are the ranges of its density on the two sides of the origin. The normal density is positive, so
    each side, smoothed, lies within its range times the normal mass of that side; of which at most τ is out of reach.
    """
    noise, start = size_of(sigma), d.knots[0]

    def is_near(x: Exact) -> bool:
        return size_of((x - start) / sigma).order >= CONSTANT

    def sides(origin: Exact, window: Exact) -> list[Size]:
        return [density(q, origin - window, origin), density(q, origin, origin + window)]

    # The origin is where the base jumps, if it does. Any other would be as sound.
    knots = (x for x in q.sharp.knots if is_near(x))
    origin = next((x for x in knots if all(s is NOTHING or s.is_sharp for s in sides(x, sigma * _TAIL))), start)

    def standard(measure: Measure) -> Measure:
        return measure.moved(1 / sigma, -origin / sigma)

    difference = fixed_noise.Split(standard(d), ONE)
    extent = max(map(abs, difference.places)) + _TAIL
    atoms = Measure.of(*(atom for atom in q.sharp.atoms if is_near(atom.x)))
    height = about(total([size_of(atoms.mass), *(noise * abs(side) for side in sides(origin, sigma * extent))]))
    reach = Reach(sigma, [1 / (height * size_of(proof().expansions.eps))])
    window = sigma * extent + reach.length
    if any(abs(atom.x - origin) <= window for atom in q.sharp.atoms if not is_near(atom.x)):
        raise NoProof("an atom lies within the noise's reach of a bump")
    left, right = (noise * side for side in sides(origin, window))
    parts = [
        Part(left, _half_line(None, ZERO).model),
        Part(right, _half_line(ZERO, None).model),
        Part((1 + abs(left) + abs(right)) * reach.escape, lambda _: Model.constant(1), is_remainder=True),
        *fixed_noise.Split(standard(atoms), ONE, fixed_noise.BASE_MOMENTS).parts,
    ]
    return fixed_noise.over_the_line(kind, difference, parts, ONE, _TAIL)


def _half_line(lo: Exact | None, hi: Exact | None) -> Measure:
    return Measure.of(Piece(lo, hi, Polynomial.of([1]))).smoothed(ONE)
