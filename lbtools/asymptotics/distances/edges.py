"""A divergence under noise σ that tends to 0, where the base has an edge, a jump, a zero or an atom within its reach.

The base is then not flat in a window, as `vanishing` needs. As there, the noise goes further than t·σ with a
probability of at most τ, and all the mass from further away adds at most τ/σ to a smoothed density.
"""

from __future__ import annotations

from collections.abc import Iterator

from lbtools.asymptotics.distances import fixed_noise, unsmoothed
from lbtools.asymptotics.distances.kinds import Kind
from lbtools.asymptotics.distances.panels import Part
from lbtools.asymptotics.distances.vanishing import Reach, about
from lbtools.asymptotics.laws.clusters import Cluster, limit
from lbtools.asymptotics.laws.ranges import density
from lbtools.asymptotics.sizes.interval import Interval
from lbtools.asymptotics.sizes.proving import attempt, limit_of, proof, size_of
from lbtools.asymptotics.sizes.size import CONSTANT, NOTHING, Size, between, total
from lbtools.measures.measure import Measure
from lbtools.measures.terms.pieces import Piece
from lbtools.measures.transforms import slope_of
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial, X
from lbtools.numerics.taylor.model import Model

_TAIL = 16  # standard deviations, past which no panel is needed


def divergence(kind: Kind, p: Measure, q: Measure, d: Measure, sigma: Exact) -> Size:
    if size_of(Cluster(d.sharp.terms).radius / sigma).order >= CONSTANT:
        return _in_units_of_noise(kind, q, d, sigma)
    if d.sharp.has_atoms or q.sharp.lattices:
        raise NoProof("an atom is not hidden by the noise")
    upper = size_of(unsmoothed.divergence(kind, p, q, d))  # noise can only lower it
    return between(total(_within(kind, cell, sigma, upper) for cell in unsmoothed.cells(p, q, d)), upper)


def _within(kind: Kind, cell: unsmoothed.Tract, sigma: Exact, whole: Size) -> Size:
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
    Where the base vanishes like a power, that power is taken out of it first, and smoothed by itself.
    """
    noise, start = size_of(sigma), d.knots[0]

    def is_near(x: Exact) -> bool:
        return size_of((x - start) / sigma).order >= CONSTANT

    def sides(origin: Exact, window: Exact) -> list[Size]:
        return [density(rest, origin - window, origin), density(rest, origin, origin + window)]

    # The origin is where the base vanishes or jumps, if it does. Any other would be as sound.
    powers, rest = [], q
    with attempt([]):
        powers = list(_powers(limit(q), origin)) if is_near(origin := limit_of(start)) else []
    if powers:
        rest -= Measure.of(*(piece.times(Polynomial.of([c])).moved(ONE, origin) for c, piece in powers))
    else:
        knots = (x for x in q.sharp.knots if is_near(x))
        origin = next((x for x in knots if all(s is NOTHING or s.is_sharp for s in sides(x, sigma * _TAIL))), start)
    scaled = [(Size.of(c) * noise ** (piece.poly.degree + 1), piece) for c, piece in powers]

    def standard(measure: Measure) -> Measure:
        return measure.moved(1 / sigma, -origin / sigma)

    difference = fixed_noise.Split(standard(d), ONE)
    extent = max(map(abs, difference.places)) + _TAIL
    atoms = Measure.of(*(atom for atom in q.sharp.atoms if is_near(atom.x)))
    heights = [*(noise * side for side in sides(origin, sigma * extent)), *(scale for scale, _ in scaled)]
    height = about(total([size_of(atoms.mass), *map(abs, heights)]))
    reach = Reach(sigma, [1 / (height * size_of(proof().expansions.eps))])
    window = sigma * extent + reach.length
    if any(abs(atom.x - origin) <= window for atom in q.sharp.atoms if not is_near(atom.x)):
        raise NoProof("an atom lies within the noise's reach of a bump")
    left, right = (noise * side for side in sides(origin, window))
    # By Cauchy–Schwarz, what is out of reach of |z|^j is at most √τ times the root of E (extent + |Z|)^2j.
    beyond = total(abs(scale) * Size.of(extent + 2 * piece.poly.degree) ** piece.poly.degree for scale, piece in scaled)
    far = (1 + abs(left) + abs(right)) * reach.escape + beyond * reach.escape.sqrt()
    halves = [(left, _half_line(-1, 0)), (right, _half_line(1, 0)), *scaled]
    parts = [
        *(Part(scale, Measure.of(piece).smoothed(ONE).model) for scale, piece in halves),
        Part(far, lambda _: Model.constant(1), is_remainder=True),
        *fixed_noise.Split(standard(atoms), ONE, fixed_noise.BASE_MOMENTS).parts,
    ]
    return fixed_noise.over_the_line(kind, difference, parts, ONE, _TAIL)


def _powers(base: Measure, origin: Exact) -> Iterator[tuple[Exact, Piece]]:
    """On each side on which the base is about c·z^j with j ≥ 1, at z = x − origin: c, and z^j on that side."""
    for side in (-1, 1):
        pieces = (term for term in base.sharp.covering(origin, side) if isinstance(term, Piece))
        if (local := sum((piece.around(origin) for piece in pieces), Polynomial({}))) and (power := local.order()):
            yield local[power], _half_line(side, power)


def _half_line(side: int, power: int) -> Piece:
    return Piece(None, ZERO, X**power) if side < 0 else Piece(ZERO, None, X**power)
