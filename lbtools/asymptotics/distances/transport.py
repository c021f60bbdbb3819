"""Wasserstein distances of whole order, or of order ∞ (None), between laws that depend on ε."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from itertools import pairwise

from lbtools.asymptotics.distances.kinds import Infinite
from lbtools.asymptotics.distances.power_laws import cut_power_law
from lbtools.asymptotics.laws import fixed
from lbtools.asymptotics.laws.clusters import Cluster, clusters
from lbtools.asymptotics.laws.patterns import pattern
from lbtools.asymptotics.laws.ranges import density
from lbtools.asymptotics.sizes.proving import attempt, named, require_positive, size_of, size_of_enclosure
from lbtools.asymptotics.sizes.size import Size, greatest, total
from lbtools.distances import wasserstein as pointwise
from lbtools.distances.transport import coupling
from lbtools.laws.law import Law
from lbtools.measures.analysis.expectations import expectation
from lbtools.measures.intervals import distinct, overlap
from lbtools.measures.measure import Measure
from lbtools.measures.transforms import PiecewiseMap
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.roots import real_roots

Order = int | None


def wasserstein(first: Law, second: Law, order: Order, variance: Exact) -> Exact:
    p, q = first._measure.smoothed(variance), second._measure.smoothed(variance)
    if not (d := p - q):
        return ZERO
    failures: list[str] = []
    with attempt([]):
        if not variance and (shared := coupling.shared_source(first, second)):
            return _of_a_map(*shared, order)
    with attempt([]):
        if shared := coupling.affine_relation(p, q):
            return _of_a_map(*shared, order)
    if d.is_smoothed:
        raise NoProof("under noise, it is followed only between a law and its image under a line")
    if all(map(_is_flat, (p, q))):
        return _between_flat_laws(p, q, order)
    with attempt([]):
        return named("wasserstein", cut_power_law(first, second, order))
    # Where the distribution functions meet, no mass crosses. So each cluster of zero mass is moved within itself.
    with attempt(failures):
        runs = clusters(d.sharp.terms, lambda last, _: sum((term.mass for term in last.terms), ZERO).is_zero)
        return named("wasserstein", _combined([_within(p, q, run, order) for run in runs], order))
    raise NoProof(failures[0])


def _combined(norms: Iterable[Size], order: Order) -> Size:
    return greatest(norms) if order is None else total(norm**order for norm in norms) ** Fraction(1, order)


def _of_a_map(source: Measure, pieces: PiecewiseMap, order: Order) -> Exact:
    """The norm of a displacement, under the law that it moves."""
    if all(path.degree < 1 and path == pieces[0][2] for _, _, path in pieces):
        return abs(pieces[0][2][0])
    if order is None:
        return _largest_move(source, pieces)
    cost = ZERO
    # Each integral is over (lo, hi], so the first starts at −∞ to take in an atom at the end of the support.
    for lo, hi, path in [(None, *pieces[0][1:]), *pieces[1:]]:
        for ends in pairwise([lo, *(real_roots(path, lo, hi) if order % 2 else ()), hi]) if path else ():
            cost += abs(expectation(source, path**order, *ends))
    return cost ** Fraction(1, order)


def _largest_move(source: Measure, pieces: PiecewiseMap) -> Exact:
    moves = [ZERO]
    supports = [(None, None)] if source.is_smoothed else [(term.lo, term.hi) for term in source.sharp.spreads]
    for lo, hi, path in pieces:
        inside = (a.x for a in source.sharp.atoms if (lo is None or lo <= a.x) and (hi is None or a.x <= hi))
        moves += [abs(path(x)) for x in inside]
        for common in filter(None, (overlap(support, (lo, hi)) for support in supports)):
            if None in common and path.degree > 0:
                raise Infinite
            moves += [abs(path(x or ZERO)) for x in (*common, *real_roots(path.derivative(), *common))]
    return max(moves)


def _is_flat(measure: Measure) -> bool:
    flat = [piece for piece in measure.sharp.pieces if piece.poly.degree < 1 and not piece.rate]
    return not measure.is_smoothed and len(flat) == len(measure.sharp.spreads)


def _stretches(measure: Measure) -> list[tuple[Exact, Exact, Exact]]:
    """The straight stretches of the quantile function, last first: where each starts, its slope, and its mass."""
    atoms, found = measure.sharp.atoms, []
    for lo, hi in pairwise([*distinct([*measure.knots, *(atom.x for atom in atoms)]), None]):
        assert lo is not None
        found += [(lo, ZERO, atom.mass) for atom in atoms if atom.x == lo]
        if hi is not None and (height := measure.value(lo)):
            found.append((lo, 1 / height, height * (hi - lo)))
    return found[::-1]


def _between_flat_laws(p: Measure, q: Measure, order: Order) -> Exact:
    """Between atoms and constant pieces, the two quantile functions differ by straight lines."""
    moves, mine, theirs = [], _stretches(p), _stretches(q)
    while mine and theirs:
        first, second = mine.pop(), theirs.pop()
        mass = min(first[2], second[2])
        moves.append((Polynomial.of([first[0] - second[0], first[1] - second[1]]), mass))
        for stretches, (start, slope, own) in ((mine, first), (theirs, second)):
            if own != mass:
                stretches.append((start + slope * mass, slope, own - mass))
    if order is None:
        return max(abs(line(end)) for line, mass in moves for end in (ZERO, mass))
    cost = ZERO
    for line, mass in moves:
        primitive = (line**order).integral()
        cuts = [ZERO, *(real_roots(line, ZERO, mass) if order % 2 else ()), mass]
        cost += sum((abs(primitive(right) - primitive(left)) for left, right in pairwise(cuts)), ZERO)
    return cost ** Fraction(1, order)


def _within(p: Measure, q: Measure, run: Cluster, order: Order) -> Size:
    if any(run.lo <= atom.x <= run.hi for measure in (p, q) for atom in measure.sharp.atoms):
        raise NoProof("the laws have both atoms and a density where they differ")
    failures: list[str] = []
    rough = None
    with attempt(failures):
        if (found := _linearised(p, q, run, order)).is_sharp:
            return found
        rough = found
    with attempt(failures):
        return _self_similar(p, q, run, order)
    if rough is None:
        raise NoProof(failures[0])
    return rough


def _linearised(p: Measure, q: Measure, run: Cluster, order: Order) -> Size:
    """The optimal map moves x by (F_p − F_q)(x)/q(ξ), for a ξ in the cluster, by the mean value theorem."""

    def of_shape(shape: Measure) -> Size:
        fixed.plain_pieces(shape)
        inside = shape.cumulative.mapped(lambda term: [term.restricted(-ONE, ONE)])
        return fixed.norm(inside, order)

    moves = run.pattern.norm(of_shape) / density(q, run.lo, run.hi)
    weight = density(p, run.lo, run.hi) * size_of(run.pattern.unit)
    if order is None:
        require_positive(weight, "the first law has no mass to move there")
        return moves
    return moves * weight ** Fraction(1, order)


def _self_similar(p: Measure, q: Measure, run: Cluster, order: Order) -> Size:
    shapes = []
    for measure in (p, q):
        terms = [part for term in measure.sharp.terms if (part := term.restricted(run.lo, run.hi))]
        if measure.is_smoothed or len((own := pattern(terms, run.lo, run.hi)).parts) != 1:
            raise NoProof("the laws are not fixed shapes where they differ")
        shapes.append(own.parts[0])
    native: Callable[..., object] = pointwise.__wrapped__  # type: ignore[attr-defined]
    found = native(*(fixed.normalised(shape) for _, shape in shapes), order or math.inf, digits=fixed.DIGITS)
    mass = size_of(shapes[0][0] * shapes[0][1].mass) ** Fraction(1, order) if order else Size.of(1)
    return size_of_enclosure(found) * size_of(own.unit) * mass  # type: ignore[arg-type]
