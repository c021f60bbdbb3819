"""Fano's inequality on a Varshamov–Gilbert packing of a cube."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from flint import arb

from lbtools.bounds.samples.bound import SampleBound, read_count, rounded_down
from lbtools.bounds.samples.cubes import Coordinate, cube_assumptions, dimension_of, read_cube
from lbtools.bounds.samples.fano import NOTHING, entropy, fano_routes, log_mean_exp, log_second_moment, size_digits
from lbtools.distances import kl
from lbtools.noise import Noise
from lbtools.numerics import limits
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact, Number, exact
from lbtools.numerics.following import followed
from lbtools.numerics.precision import working_precision

_COUNTED = 2000  # up to this dimension a Hamming ball is counted exactly


@followed
def fano_packing(
    coordinates: Coordinate | Sequence[Coordinate],
    n: Number,
    noise: Noise | None = None,
    *,
    power: Number = 2,
    apart: Number | None = None,
    routes: str | Iterable[str] | None = None,
    digits: int = 15,
) -> SampleBound:
    """Fano's inequality on a Varshamov–Gilbert packing of a cube, which is never built.

    Every estimator from n draws errs by the result's `radius` or more, with probability at least its `value`, at some
    corner. The error is measured by the norm (Σ errorⱼ^power)^(1/power) over the coordinates.

    Args:
        coordinates: The cube.
        n: The number of draws, a whole number of any size.
        noise: How each component of a draw is observed; only for a cube that is a product.
        power: A number from 1.
        apart: In how many coordinates any two corners of the packing differ; by default an eighth of them.
        routes: "KL", "chi2" or, by default, both.
        digits: The digits of each divergence.

    Returns:
        The better route. It is certified when that route's divergences are, and the distances.

    Raises:
        InputError: If an argument is out of range.
        PrecisionError: If neither route's divergences can be found.

    Examples:
        >>> import lbtools as lb
        >>> bound = lb.fano_packing(lb.Coordinate(lb.Normal(0, 1), lb.Normal(1, 1), distance=1, count=800), n=1)
        >>> bound, bound.radius.format(3)
        (<SampleBound: at least 0.2229, from KL>, '5')
    """
    sides, draws = read_cube(coordinates), read_count(n, "n")
    if (exponent := exact(power, "power")) < 1:
        raise InputError(f"power must be at least 1, so that the error is a norm, not {exponent.brief()}")
    size = varshamov_gilbert(dimension_of(sides), apart, size_digits(digits))
    radius = _least_total(sides, _apart(dimension_of(sides), apart), exponent) ** (1 / exponent) / 2

    # Flipping a random set of coordinates in every word keeps the packing, and makes each word uniform on the cube.
    # So some packing has at most the cube's mean divergence from the corner 0. KL adds over the coordinates that are
    # on; 1 + χ² multiplies in a product, and for disjoint bumps is 1 + Σχ², which is less.
    def mean_kl() -> Enclosure:
        return sum((kl(s.on, s.off, digits=digits, noise=noise) * s.count for s in sides), NOTHING) * (draws / 2)

    def log_mean_ratio() -> Enclosure:
        half = exact("1/2")
        logs = (log_second_moment(side.on, side.off, draws, noise, digits) for side in sides)
        means = (log_mean_exp([(NOTHING, half), (value, half)], digits) for value in logs)
        return sum((mean * side.count for mean, side in zip(means, sides, strict=True)), NOTHING)

    found, skipped = fano_routes(size, mean_kl, log_mean_ratio, routes, digits)
    labelled = {name: Enclosure(v.lower, v.upper, v.certified and radius.certified) for name, v in found.items()}
    subject = f"Any estimator's chance of an error of {rounded_down(radius)} or more, at the worst corner,"
    norm = f"that the error is at least the ℓ_{exponent.brief()} norm of the coordinates' errors"
    return SampleBound(subject, labelled, f"{cube_assumptions(sides, draws, noise)}; and {norm}", radius, skipped)


def varshamov_gilbert(dimension: Number, apart: Number | None = None, digits: int = 15) -> Enclosure:
    """log M, for a number M of corners of a cube that can be chosen to differ pairwise in `apart` coordinates or more.

    Choose corners one by one; each rules out those nearer than `apart`. So M is at least 2^dimension over the size of
    that Hamming ball, and at least 2. Past dimension 2000, the ball's size is bounded by its entropy.

    Args:
        dimension: A whole number of any size.
        apart: A whole number from 1 to the dimension; by default an eighth of it, rounded up.
        digits: The digits of the result.

    Returns:
        A certified enclosure.

    Raises:
        InputError: If an argument is out of range.

    Examples:
        >>> import lbtools as lb
        >>> lb.exp(varshamov_gilbert(7, apart=3)).format(3)
        '5.00'
    """
    total = read_count(dimension, "dimension")
    m, reach = int(total), int(_apart(total, apart)) - 1
    if m <= _COUNTED:
        ball = sum(math.comb(m, i) for i in range(reach + 1))
        with working_precision(bits := limits.bits_for(digits) + 8):
            return Enclosure.of_ball(arb(max(-(-(2**m) // ball), 2)).log(), bits)
    with working_precision((bits := limits.bits_for(digits) + 8) + 2 * m.bit_length()):
        room = m * (arb.const_log2() - entropy(arb(reach) / m)) if 2 * reach < m else arb(0)
        return Enclosure.of_ball(room.max(arb.const_log2()), bits)


def _apart(dimension: Exact, apart: Number | None) -> Exact:
    if (count := exact(math.ceil(dimension / 8)) if apart is None else read_count(apart, "apart")) > dimension:
        raise InputError(f"apart must be at most the dimension, {dimension.brief()}, not {count.brief()}")
    return count


def _least_total(sides: list[Coordinate], count: Exact, power: Exact) -> Enclosure:
    """The least sum of distance^power over so many coordinates. It rises with each distance."""
    ends = []
    for values in ([side.distance.lower for side in sides], [side.distance.upper for side in sides]):
        total, left = NOTHING, count
        for value, side in sorted(zip(values, sides, strict=True), key=lambda item: item[0]):
            total, left = total + Enclosure(value, value) ** power * min(left, side.count), left - min(left, side.count)
        ends.append(total)
    return Enclosure(ends[0].lower, ends[1].upper, all(side.distance.certified for side in sides))
