"""Priors from the best polynomial approximation: matched moments, and means of f as far apart as can be.

If two laws on [lo, hi] share the moments up to some degree, a polynomial P of that degree has one mean under both.
So their means of f differ by at most 2·sup|f − P|, whatever P is. That proves the upper end of `best`, and the pair
itself proves the lower end. Remez's algorithm only proposes the nodes and P.
"""

from __future__ import annotations

from itertools import pairwise
from typing import TYPE_CHECKING, Any

from flint import arb, fmpq

from lbtools.laws.law import Law
from lbtools.laws.priors.matching import alternate_laws, split_weights
from lbtools.laws.reading import read_interval
from lbtools.numerics import limits
from lbtools.numerics.arguments import whole_number
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError, PrecisionError
from lbtools.numerics.exact.number import Exact, Number, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.precision import dyadic, log2_above, working_precision

if TYPE_CHECKING:
    from lbtools.laws.priors.remez import Alternation
    from lbtools.laws.priors.targets import Target

MAX_DEGREE = 100
_NODE_BITS = 64  # of a node, relative to the distance from its neighbour
_GOAL = 1e-36  # the spread of the error's peaks at which the nodes are that good
_MOST_BITS = 3200
_SHORTFALL = {True: "1e-8", False: "1e-3"}  # by which the gap may miss the best, with a proof and without one


class ApproximationPair(tuple[Law, Law]):
    """What `approximation_pair` returns. It unpacks as `first, second`.

    The moments match exactly, and both enclosures are certified.

    Attributes:
        gap: |E f(first) − E f(second)|.
        best: The largest gap of any two laws on the interval that share those moments. It is twice the error of the
            best polynomial approximation.

    Examples:
        >>> pair = approximation_pair([0, 0, 1], -1, 1, degree=1)
        >>> tuple(pair), pair.best.contains(1)
        ((Discrete([-1, 1], [1/2, 1/2]), Discrete([0], [1])), True)
    """

    gap: Enclosure
    best: Enclosure


def approximation_pair(f: Any, lo: Number, hi: Number, degree: int) -> ApproximationPair:
    """Two laws on [lo, hi] that share `degree` moments exactly, with their means of f as far apart as can be.

    They are the `matched_pair` on the points where the error of the best polynomial approximation alternates, rounded
    to fractions. If f is even about the midpoint and the degree is even, or both are odd, one more moment is shared.

    Args:
        f: A continuous function: a sympy formula, a list of coefficients, or a callable on floats.
        lo: The left end of the interval.
        hi: The right end.
        degree: The number of moments to share, from 0 to 100.

    Returns:
        The two laws, of which the first has the least node, with `.gap` and `.best`. For a formula both are certified,
        and the gap is proved to be within 1e-8 of the best, relatively. For a callable only the laws are exact.

    Raises:
        InputError: If f is unbounded, jumps, or is a polynomial of that degree, or if the degree is past the limit.
        PrecisionError: If the approximation does not converge.

    Examples:
        >>> import sympy
        >>> first, second = pair = approximation_pair(abs(sympy.Symbol("x")), -1, 1, degree=2)
        >>> first, second
        (Discrete([-1, 0, 1], [1/8, 3/4, 1/8]), Discrete([-1/2, 1/2], [1/2, 1/2]))
        >>> pair.gap.format(6), pair.best.format(6)
        ('0.25', '0.250000')
    """
    from lbtools.laws.priors.targets import read_target  # loads sympy

    read_interval(lo, hi)
    degree = whole_number(degree, "degree", 0, MAX_DEGREE)
    target = read_target(f, exact(lo), exact(hi))
    centre, half = (target.lo + target.hi) / 2, (target.hi - target.lo) / 2
    corners = [(x - centre) / half for x in target.corners]
    found, digits = _alternation(target, centre, half, corners, degree)
    nodes = _short_nodes(found.nodes, corners)
    points, weights = [centre + half * u for u in nodes], split_weights(nodes)
    pair = ApproximationPair(alternate_laws(points, weights))
    values = (target.enclosure(x, digits) * weight.enclosure(digits) for x, weight in zip(points, weights, strict=True))
    pair.gap = abs(sum((value * (-1) ** i for i, value in enumerate(values)), Enclosure.of(0)))

    local = Polynomial.of(Exact(dyadic(c)) for c in found.polynomial.coeffs()[: degree + 1])
    distance = target.distance(local.at(-centre / half, 1 / half)) if found.spread < 1e-3 else None
    if distance is None:
        seen = Enclosure.of_ball(found.level, 64, certified=False)
        distance = seen * Enclosure.of(1 + 2 * abs(found.spread) + 1e-9)
    most = 2 * distance
    if not most < pair.gap * (1 + exact(_SHORTFALL[most.certified])):
        raise PrecisionError(
            f"the approximation of degree {degree} does not converge: the gap found is {pair.gap.format(6)}, and the "
            f"best may be {most.format(6)}; f may jump, or swing too fast"
        )
    pair.best = Enclosure(pair.gap.lower, max(most.upper, pair.gap.upper), pair.gap.certified and most.certified)
    return pair


def _alternation(
    target: Target, centre: Exact, half: Exact, corners: list[Exact], degree: int
) -> tuple[Alternation, int]:
    """Remez's answer on [−1, 1], at a precision that shows the error, and the digits of f that the gap needs."""
    from lbtools.laws.priors.remez import Unresolved, exchange  # loads scipy

    bits = 256 + 6 * degree
    while True:
        with working_precision(bits + max(0, centre.log2() - half.log2())):
            value, middle, radius = target.values(), centre.ball(), half.ball()

            def f(u: arb, value: Any = value, middle: arb = middle, radius: arb = radius) -> arb:
                return value(middle + radius * u)  # type: ignore[no-any-return]

            samples = [(f(u), f(-u)) for u in (arb(k / 16.5).sqrt().mid() for k in range(1, 17))]
            size = max(max(abs(a), abs(b)) for a, b in samples)
            noise = size * arb(2) ** -min(target.accuracy(), bits - 4 * degree - 32)
            # With this symmetry the next power adds nothing, and its extra node makes the laws symmetric too.
            extra = all(abs(a - b * (-1) ** degree) <= 4 * noise for a, b in samples)
            is_float = target.accuracy() < bits
            try:
                stops = [u.ball().mid() for u in corners]
                found = exchange(f, degree + extra, stops, noise, _GOAL, 1e-5 if is_float else _GOAL)
                return found, min(25 + max(0, log2_above(size) - log2_above(found.level)) // 3, limits.MAX_DIGITS)
            except Unresolved:
                if is_float or (bits := 2 * bits) > _MOST_BITS:
                    hint = "; give f as a sympy formula" if is_float else ""
                    raise InputError(
                        f"f cannot be told from a polynomial of degree {degree}, on which such laws agree{hint}"
                    ) from None


def _short_nodes(nodes: list[arb], corners: list[Exact]) -> list[Exact]:
    """Binary fractions near the nodes. A corner stays where it is, and nearly symmetric nodes become symmetric."""
    points = [Exact(dyadic(u)) for u in nodes]
    gaps = [b - a for a, b in pairwise(points)]
    if all(abs(a + b) < min(gaps) / 10**9 for a, b in zip(points, reversed(points), strict=True)):
        points = [(a - b) / 2 for a, b in zip(points, reversed(points), strict=True)]
        gaps = [b - a for a, b in pairwise(points)]
    short = []
    for i, u in enumerate(points):
        unit = Exact(fmpq(2) ** (min(gaps[max(i - 1, 0) : i + 1]).log2() - _NODE_BITS))
        near = (corner for corner in corners if corner.is_rational and abs(corner - u) < unit)
        short.append(next(near, unit * round(abs(u) / unit) * u.sign()))
    return short
