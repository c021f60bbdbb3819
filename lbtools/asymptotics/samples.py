"""Le Cam's and Assouad's bounds in the sample size, route by route, as `lbtools.bounds.samples` defines them.

Each route is a falling function of one exponent, n times a divergence or its logarithm. So the band of that exponent
gives the band of the route, and the better direction of a divergence is the one with the greater route.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from flint import arb

from lbtools.asymptotics.distances import kinds
from lbtools.asymptotics.distances.divergences import divergence, observed, total_variation
from lbtools.asymptotics.sizes.interval import Interval
from lbtools.asymptotics.sizes.proving import attempt, named, proof, size_of
from lbtools.asymptotics.sizes.size import CONSTANT, NOTHING, Domain, Size, greatest, total
from lbtools.bounds.samples.bound import SampleBound, read_count, read_routes
from lbtools.bounds.samples.cubes import Coordinate, loss_at_stake, read_cube
from lbtools.bounds.samples.two_points import FAR, OVERLAPS
from lbtools.laws.coercion import LawLike
from lbtools.measures.measure import Measure
from lbtools.noise import Noise
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import Exact, Number, positive
from lbtools.numerics.exact.symbols import log

Routes = str | Iterable[str] | None


@dataclass(frozen=True, repr=False, kw_only=True)
class _Followed(SampleBound):
    best: Exact

    @property
    def value(self) -> Exact:  # type: ignore[override]
        return self.best

    @property
    def route(self) -> str:
        proof().refuse("which route is the best is not followed")


def le_cam(p: LawLike, q: LawLike, n: Number, noise: Noise | None, routes: Routes) -> SampleBound:
    return _bound(_errors(p, q, n, noise, read_routes(list(OVERLAPS), routes)))


def assouad(
    coordinates: Coordinate | Sequence[Coordinate], n: Number, noise: Noise | None, power: Number, routes: Routes
) -> SampleBound:
    names, risks = read_routes(list(OVERLAPS), routes), []
    for side in read_cube(coordinates):
        loss = loss_at_stake(side, positive(power, "power"))
        stake = size_of(proof().adopt(loss) if isinstance(loss, Enclosure) else loss)
        risks.append({name: stake * error for name, error in _errors(side.off, side.on, n, noise, names).items()})
    return _bound({name: total(risk[name] for risk in risks) for name in names})


def _bound(sizes: dict[str, Size]) -> SampleBound:
    each = {name: named(name, size) for name, size in sizes.items()}
    return _Followed("", each, "", best=named("bound", greatest(sizes.values())))  # type: ignore[arg-type]


def _errors(p: LawLike, q: LawLike, n: Number, noise: Noise | None, routes: list[str]) -> dict[str, Size]:
    count, (first, second, variance) = read_count(n, "n"), observed(p, q, 0, noise)
    sizes: dict[str, Size] = {}
    for name in routes:
        failures: list[str] = []
        with attempt(failures):
            exponents = _exponents(name, first._measure, second._measure, variance)
            sizes[name] = greatest([NOTHING, *(_error(OVERLAPS[name], size_of(count * x)) for x in exponents)])
        if failures:
            raise NoProof(f"its {name} route is not followed ({failures[0]}); leave it out of `routes`")
    return sizes


def _exponents(route: str, p: Measure, q: Measure, variance: Exact) -> Iterator[Exact]:
    """The exponent of one draw, in each direction in which it is finite."""
    if route in ("Hellinger", "TV"):
        distance = total_variation(p, q, variance) if route == "TV" else divergence(kinds.HELLINGER, p, q, variance)
        if distance != 1:
            yield -log(1 - distance) * (1 if route == "TV" else 2)
        return
    for laws in ((p, q), (q, p)):
        with suppress(kinds.Infinite):
            value = divergence(kinds.KL if route == "KL" else kinds.CHI2, *laws, variance)
            yield value if route == "KL" else log(1 + value)


def _error(overlap: Callable[[arb], arb], exponent: Size) -> Size:
    def band(domain: Domain) -> Interval:
        if exponent.order < CONSTANT:  # it grows without bound, so only its least value is known
            least = 1 / (exponent**-1).values(domain).reach
            return Interval(0, overlap(min(least.lower(), arb(FAR))))
        values = exponent.values(domain).clipped()
        return Interval(overlap(values.hi) if values.hi < FAR else 0, overlap(min(values.lo, arb(FAR))))

    return Size(CONSTANT, band) * Fraction(1, 2)
