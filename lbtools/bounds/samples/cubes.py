"""A cube of hypotheses, given by its distinct coordinates, and Assouad's lemma on it.

Under the uniform prior on the corners, fix every coordinate but one. What remains is a test between two neighbours,
and the two losses in that coordinate add up to at least 2·(distance/2)^power, or distance^power for a power below 1.
So the coordinate adds at least that much, times the test's least mean error, to the Bayes risk.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from lbtools.bounds.samples.bound import SampleBound, read_count, read_size, take_routes
from lbtools.bounds.samples.two_points import error_routes, seen_through
from lbtools.laws import Law
from lbtools.laws.coercion import LawLike, as_law
from lbtools.noise import Noise
from lbtools.numerics.arguments import shown
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import ONE, ZERO, Exact, Number, exact, positive
from lbtools.numerics.following import followed


@dataclass(frozen=True, init=False)
class Coordinate:
    """`count` like coordinates of a cube of hypotheses. Each changes the law of a draw as from `off` to `on`.

    That describes two kinds of cube. In a product, each draw has an independent component for each coordinate, with the
    law `off` or `on`. For a density, `off` is the base and `on` is the base plus one bump; the bumps must have disjoint
    supports, and be seen without noise, which would blend them. A bound made from it is certified if both laws and the
    loss are.

    Args:
        off: The law with the coordinate at 0.
        on: The law with it at 1.
        distance: How far apart the two parameters are, in this coordinate alone.
        count: How many coordinates are like this one: a whole number of any size.

    Raises:
        InputError: If the distance is not positive, or the count is not a whole number from 1.

    Examples:
        >>> import lbtools as lb
        >>> Coordinate(lb.Normal(0, 1), lb.Normal(1, 1), distance=1, count=1e40).count
        1e40
    """

    off: Law
    on: Law
    distance: Enclosure
    count: Exact

    def __init__(self, off: LawLike, on: LawLike, distance: Number | Enclosure, count: Number = 1) -> None:
        given = distance if isinstance(distance, Enclosure) else exact(distance, "distance")
        if given <= 0:
            raise InputError(f"distance must be positive, not {given:.6g}")
        size = given if isinstance(given, Exact) and given.varies else read_size(given, "distance")
        vars(self).update(off=as_law(off, "off"), on=as_law(on, "on"), distance=size, count=read_count(count, "count"))


@followed
def assouad(
    coordinates: Coordinate | Sequence[Coordinate],
    n: Number,
    noise: Noise | None = None,
    *,
    power: Number = 2,
    routes: str | Iterable[str] | None = None,
    digits: int = 15,
) -> SampleBound:
    """Assouad's lemma: the expected loss of every estimator from n draws, at the worst corner of a cube.

    The loss is the sum over the coordinates of their errors to the `power`, such as a squared L₂ norm. One divergence
    is computed for each `Coordinate`, whatever its count.

    Args:
        coordinates: The cube.
        n: The number of draws, a whole number of any size.
        noise: How each component of a draw is observed; only for a cube that is a product.
        power: Any positive number. With distance 1 and power 1, the loss is the Hamming distance.
        routes: As for `le_cam`.
        digits: The digits of each divergence.

    Returns:
        The best of the routes. It is certified when that route's divergences are, and the distances.

    Raises:
        InputError: If an argument is out of range.
        PrecisionError: If no route's divergences can be found.

    Examples:
        >>> import lbtools as lb
        >>> lb.assouad(lb.Coordinate(lb.Normal(0, 1), lb.Normal(1, 1), distance=1, count=1000), n=1)
        <SampleBound: at least 154.2, from TV>
    """
    sides, count, exponent = read_cube(coordinates), read_count(n, "n"), positive(power, "power")
    losses = [loss_at_stake(side, exponent) for side in sides]
    one_way: dict[str, str] = {}
    tests = [error_routes(side.off, side.on, count, noise, digits, one_way) for side in sides]

    def risk(name: str) -> Enclosure:
        return sum((loss * test[name]() for loss, test in zip(losses, tests, strict=True)), Enclosure.of(0))

    found, skipped = take_routes({name: partial(risk, name) for name in tests[0]}, routes)
    loss = f"that the loss is at least the sum of the coordinates' errors to the power {exponent.brief()}"
    subject = "Any estimator's expected loss, at the worst corner,"
    assumes = f"{cube_assumptions(sides, count, noise)}; and {loss}"
    return SampleBound(subject, found, assumes, skipped=skipped | one_way)


def loss_at_stake(side: Coordinate, power: Exact) -> Enclosure:
    """What multiplies the test's least mean error."""
    return side.distance**power * (side.count * min(2 ** (1 - power), ONE))


def read_cube(coordinates: Coordinate | Sequence[Coordinate]) -> list[Coordinate]:
    sides = list(coordinates) if isinstance(coordinates, Iterable) else [coordinates]
    if not sides or not all(isinstance(side, Coordinate) for side in sides):
        raise InputError(f"coordinates must be an lb.Coordinate or a list of them, not {shown(coordinates)}")
    return sides


def dimension_of(sides: list[Coordinate]) -> Exact:
    return sum((side.count for side in sides), ZERO)


def cube_assumptions(sides: list[Coordinate], n: Exact, noise: Noise | None) -> str:
    kind = "independent components of a draw" + (seen_through(noise) or ", or bumps with disjoint supports")
    return (
        f"{n.brief()} independent draws; that the {dimension_of(sides).brief()} coordinates are {kind}; "
        "that every corner is in the class"
    )
