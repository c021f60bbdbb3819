"""Measures with lattices, as measures with few enough atoms to list."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from flint import arb

from lbtools.measures.intervals import End, distinct
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.terms.combs import Summand
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.lattices import Lattice, over_steps
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.numerics import limits
from lbtools.numerics.errors import NoProof, PrecisionError
from lbtools.numerics.exact.number import HALF, ZERO, Exact, exact
from lbtools.numerics.precision import check_effort, dyadic, log2_above, working_precision
from lbtools.numerics.taylor.adaptive import integrate
from lbtools.numerics.taylor.decay import Decay, Slow
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Panel


def near_level(measure: Measure, level: Exact) -> Measure:
    """A law with no lattice in its sharp layer, and the same distribution function around that quantile."""
    lattices = measure.sharp.lattices
    step, centre = min(abs(term.step) for term in lattices), lattices[0].place(lattices[0].mode)

    def side_of(x: Exact) -> int | None:
        """The sign of F(x) − level, from the smaller of the two tails."""
        check_effort()
        if level > HALF:
            excess = 1 - level - measure.reflected.cumulative.value(-x, -1)
        else:
            excess = measure.cumulative.value(x) - level
        return excess.sign_at(256)

    ends = []
    for side in (-1, 1):
        reach = 1
        while side_of(centre + step * reach * side) != side:
            reach *= 4
        ends.append(reach * side)
    lo, hi = ends
    while hi - lo > 4:
        for middle in ((lo + hi) // 2, (3 * lo + hi) // 4, (lo + 3 * hi) // 4):
            if sign := side_of(centre + step * middle):
                lo, hi = (middle, hi) if sign < 0 else (lo, middle)
                break
        else:
            break  # F equals the level, or nearly, over half of what is left
    window = centre + step * lo, centre + step * hi

    def listed(term: Term) -> Iterator[Term]:
        if not isinstance(term, Lattice) or not any(term is lattice for lattice in lattices):
            yield term
            return
        below, inside, above = (term.restricted(*ends) for ends in pairwise([None, *window, None]))
        atoms = inside.listed() if isinstance(inside, Lattice) else [inside] if inside else []
        high = ZERO if above is None else above.mass
        low = ZERO if below is None else below.mass
        if level > HALF and not low.is_elementary:  # so that 1 − F keeps its digits
            low = term.mass - high - sum((atom.mass for atom in atoms), ZERO)
        yield from (*atoms, Atom(window[0], low), Atom(window[1] + step, high))

    return Measure(
        {
            layer.variance: layer.terms if layer.variance else [new for term in layer.terms for new in listed(term)]
            for layer in measure.layers
        }
    )


def weighted_terms(
    lattice: Lattice, parts: Sequence[Piece | CurveTerm], points: Sequence[Exact], value: Callable[[Exact], Exact]
) -> Iterator[Term]:
    """Terms whose masses add up to the sum of a function over a lattice.

    The function is the sum of `parts` except at `points` and at the parts' ends and special points; `value` is exact.
    """
    marks = distinct([*points, *(x for part in parts for x in (part.lo, part.hi, *part.special_points))])
    on_marks = [k for x in marks if (k := lattice.index(x)) is not None]
    for k in on_marks:
        yield Atom(lattice.place(k), lattice.atom(k).mass * value(lattice.place(k)))
    cuts: list[End] = [None, *marks, None]
    for lo, hi in pairwise(cuts):
        first, last = lattice.indices(lo, hi)
        run = lattice.part(first + (first in on_marks), last if last is None else last - (last in on_marks))
        if isinstance(run, Atom):
            yield Atom(run.x, run.mass * value(run.x))
        elif run is not None:
            x = run.place(run.first)
            covering = (part for part in parts if (part.lo is None or part.lo < x) and (part.hi is None or x < part.hi))
            yield from map(run.weighted, covering)


def exactly_listed(measure: Measure) -> Measure:
    """The same measure, with every atom listed. Raises NoProof if they are too many."""
    return measure.mapped(lambda term: term.listed() if isinstance(term, Lattice) else [term])


def rounded(measure: Measure, order: Exact, tolerance: arb) -> tuple[Measure, arb]:
    """A law with no lattice, and a bound, not far above the tolerance, on its distance in W_order from this one."""
    costs = []

    def listed(term: Term) -> list[Term]:
        if not isinstance(term, Lattice):
            return [term]
        atoms, cost = _rounded(term, order, (tolerance / abs(term.step).ball()) ** order.ball())
        costs.append(cost * abs(term.step).ball() ** order.ball())
        return list(atoms)

    if not all(term.is_nonnegative for layer in measure.layers for term in layer.terms):
        raise NoProof("a law of counts has a negative part")
    return measure.mapped(listed), sum(costs, arb(0)).abs_upper() ** (1 / order).ball()


def _rounded(lattice: Lattice, order: Exact, allowed: arb) -> tuple[list[Atom], arb]:
    """The atoms that matter, rounded down. All that is lost moves to the mode, at this cost in steps^order."""
    mode, cost, ends = lattice.mode, arb(0), []
    for side, limit in ((-1, lattice.first), (1, lattice.last)):
        reach = int(lattice.counts.spread) * 8
        while limit is None or reach < (limit - mode) * side:
            if (beyond := _moment_beyond(lattice, order, mode + (reach + 1) * side, side)) < allowed:
                cost += beyond
                break
            reach += reach // 4 + 1
        ends.append(mode + side * reach if limit is None else mode + side * min(reach, (limit - mode) * side))
    if (count := ends[1] - ends[0] + 1) > 10 * limits.MAX_LISTED_ATOMS:
        raise PrecisionError(f"more than {10 * limits.MAX_LISTED_ATOMS:,} atoms matter; ask for fewer digits")
    worst = arb(count) ** order.ball()
    places = max(16, log2_above(count * worst / allowed))
    unit, atoms, total = exact(2) ** -places, [], ZERO
    with working_precision(places + 32):
        for k in range(ends[0], ends[1] + 1):
            check_effort()
            weight = lattice.ball(k) * arb(2) ** places
            kept = weight.lower().floor().max(arb(0))
            if k != mode:
                atoms.append(Atom(lattice.place(k), share := Exact(dyadic(kept)) * unit))
                total, cost = total + share, cost + (weight - kept).abs_upper() * worst / arb(2) ** places
    return [*atoms, Atom(lattice.place(mode), lattice.mass - total)], cost


def _moment_beyond(lattice: Lattice, order: Exact, start: int, side: int) -> arb:
    """An upper bound on Σ weight·|k − mode|^order, from the start outward."""
    mode, power = lattice.mode, order.ball()

    def model(panel: Panel) -> Model:
        return lattice.index_model(panel) * (panel.distance(exact(mode)) * side).power(order)

    def beyond(k: int) -> arb:
        distance = Decay(arb(k - mode) ** power, slow=Slow(exact(k - mode), order))
        return arb(0).union(over_steps(lattice.index_envelope(k) * distance))

    summand = Summand(lambda k: lattice.ball(k) * arb(abs(k - mode)) ** power, model, beyond)
    ends = (start, lattice.last) if side > 0 else (lattice.first, start)
    return integrate([summand.region(*ends)], 2).abs_upper()
