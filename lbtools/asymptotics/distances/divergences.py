"""Read the arguments of a divergence, and choose the bound that suits the size of the noise."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from lbtools.asymptotics.distances import edges, fixed_noise, tall_at_edges, unsmoothed, vanishing
from lbtools.asymptotics.distances.kinds import Kind
from lbtools.asymptotics.laws.clusters import Cluster
from lbtools.asymptotics.laws.patterns import varies, whole
from lbtools.asymptotics.laws.ranges import lowered, prove_nonnegative
from lbtools.asymptotics.sizes.interval import Interval
from lbtools.asymptotics.sizes.proving import attempt, constant_of, limit_of, named, size_of
from lbtools.asymptotics.sizes.size import Domain, Size, between
from lbtools.laws.coercion import LawLike, as_law
from lbtools.laws.law import Law
from lbtools.measures.measure import Measure
from lbtools.noise import GaussianNoise, Noise
from lbtools.noise.reading import read_noise
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact, Number
from lbtools.numerics.exact.symbols import PI

_STEPS = (ONE / 2**32, ONE / 2**6)  # the first fixes the limit, and the second gives a range of use


def observed(p: LawLike, q: LawLike, sigma: Number, noise: Noise | None) -> tuple[Law, Law, Exact]:
    """The laws, after any noise that is not Gaussian, and the variance of the noise that is."""
    laws, noise = [as_law(p, "p"), as_law(q, "q")], read_noise(sigma, noise)
    if noise is not None and type(noise) is not GaussianNoise:
        laws, noise = [noise(laws[0], "p"), noise(laws[1], "q")], None
    if not all(law.certified for law in laws):
        raise NoProof("a law is not certified, as one from a callable density never is")
    return laws[0], laws[1], ZERO if noise is None else whole(noise.sigma) ** 2


@dataclass(frozen=True)
class Compared:
    """Two positive measures whose difference d is not smoothed, and the variance of the noise on them."""

    p: Measure
    q: Measure
    d: Measure
    variance: Exact

    @staticmethod
    def of(p: Measure, q: Measure, variance: Exact) -> Compared:
        if not (d := p - q).is_smoothed:
            return Compared(p, q, d, variance)
        if len(d.layers) > 1:
            raise NoProof("the laws differ in parts that are smoothed by different amounts")
        shared = d.layers[0].variance
        p, q, d = (lowered(measure, shared) for measure in (p, q, d))
        for measure in (p, q):
            prove_nonnegative(measure)
        return Compared(p, q, d, variance + shared)

    def swapped(self) -> Compared:
        return Compared(self.q, self.p, Measure.sum([(-ONE, self.d)]), self.variance)

    def seen_from(self, origin: Exact, unit: Exact) -> Compared:
        """In the coordinate (x − origin)/unit, which changes no divergence."""

        def moved(measure: Measure) -> Measure:
            layers = measure.moved(scale, -origin * scale).layers
            return Measure({constant_of(layer.variance) or layer.variance: layer.terms for layer in layers})

        scale = 1 / whole(unit)
        return Compared(moved(self.p), moved(self.q), moved(self.d), self.variance * scale**2)


def as_normal(measure: Measure, variance: Exact) -> tuple[Exact, Exact] | None:
    """Its mean and variance under the noise, if it is then a normal law."""
    layer, *others = measure.layers
    if others or layer.spreads or len(layer.atoms) != 1 or not layer.variance + variance:
        return None
    return layer.atoms[0].x, layer.variance + variance


def divergence(kind: Kind, p: Measure, q: Measure, variance: Exact) -> Exact:
    if (first := as_normal(p, variance)) and (second := as_normal(q, variance)):
        return kind.of_normals((first[0] - second[0]) ** 2, first[1], second[1])
    if len((d := p - q).layers) > 1:
        return named(kind.function.__name__, _between_variances(kind, q, d, variance))
    laws = Compared.of(p, q, variance)
    if (frame := _frame(laws.q)) and varies(*frame):
        with attempt([]):
            return compared(kind, laws)
        laws = laws.seen_from(*frame)
    return compared(kind, laws)


def _frame(base: Measure) -> tuple[Exact, Exact] | None:
    """The location and scale of a normal or exponential base. Any others would be as sound."""
    frames = [(atom.x, layer.variance**HALF) for layer in base.layers if layer.variance for atom in layer.loose_atoms]
    frames += [(piece.lo or ZERO, 1 / abs(piece.rate)) for piece in base.sharp.pieces if piece.rate]
    return frames[0] if frames else None


def _between_variances(kind: Kind, q: Measure, d: Measure, variance: Exact) -> Size:
    """The least variance in d counts as noise. What the others have beyond it must be small beside all the noise."""
    shared = d.layers[0].variance
    q, d, variance = lowered(q, shared), lowered(d, shared), variance + shared
    if not variance or not size_of(d.layers[-1].variance / variance).vanishes:
        raise NoProof("the laws differ in parts that are smoothed by different amounts")
    prove_nonnegative(q)
    if variance.varies:
        return _rescaled(kind, q, q, d, variance**HALF)
    return fixed_noise.divergence(kind, q, d, variance)


def compared(kind: Kind, laws: Compared) -> Exact:
    p, q, d, name = laws.p, laws.q, laws.d, kind.function.__name__
    if not d or not laws.variance:
        return unsmoothed.divergence(kind, p, q, d)
    if not laws.variance.varies:
        return named(name, fixed_noise.divergence(kind, q, d, laws.variance))
    sigma = laws.variance**HALF
    rules: list[Callable[..., Size]] = [_rescaled, _between_noises]
    if size_of(sigma).vanishes:
        rules = [vanishing.divergence, _rescaled, edges.divergence, _magnified, tall_at_edges.divergence]
    failures: list[str] = []
    rough: list[Size] = []  # without a limit, they may yet be of a lower order than something else
    for rule in rules:
        with attempt(failures):
            if (size := rule(kind, p, q, d, sigma)).is_sharp:
                return named(name, size)
            rough.append(size)
    if not rough:
        raise NoProof(failures[0])
    return named(name, rough[0])


def _rescaled(kind: Kind, _: Measure, q: Measure, d: Measure, sigma: Exact) -> Size:
    """In units of σ, the noise is fixed."""
    q, d = (measure.moved(1 / sigma, -(d.knots or [ZERO])[0] / sigma) for measure in (q, d))
    return fixed_noise.divergence(kind, q, d, ONE)


def _between_noises(kind: Kind, _: Measure, q: Measure, d: Measure, sigma: Exact) -> Size:
    """By data processing a divergence falls with σ, so it lies between its values at two fixed noises about σ."""
    drift = sigma**2 / (variance := limit_of(sigma**2)) - 1
    side, reach = drift.sign(), abs(size_of(drift))
    at_limit, *others = (fixed_noise.divergence(kind, q, d, variance * (1 + side * step)) for step in (ZERO, *_STEPS))
    if any(other.order != at_limit.order for other in others):
        raise NoProof("the order changes with the noise")

    def band(domain: Domain) -> Interval:
        for step, other in zip(_STEPS, others, strict=True):
            if reach.values(domain).hi < step.ball():
                return between(*(other, at_limit)[:: side or 1]).band(domain)
        raise TooWide

    return Size(at_limit.order, band)


def _magnified(kind: Kind, p: Measure, q: Measure, d: Measure, sigma: Exact) -> Size:
    """In units of its own width a bump is wide, and so the base under it need not be flat."""
    bump = Cluster(d.sharp.terms)
    if not size_of(bump.radius).vanishes or not size_of(sigma).order > size_of(bump.radius).order:
        raise NoProof("the noise is not far below the width of one bump")
    scale = 1 / bump.radius
    p, q, d = (measure.moved(scale, -bump.centre * scale) for measure in (p, q, d))
    return vanishing.divergence(kind, p, q, d, sigma * scale)


def total_variation(p: Measure, q: Measure, variance: Exact) -> Exact:
    if (first := as_normal(p, variance)) and (second := as_normal(q, variance)) and first[1] == second[1]:
        # It is erf(x) for this x, and x − x³/3 ≤ erf(x)·√π/2 ≤ x.
        x = size_of(abs(first[0] - second[0]) / (8 * first[1]) ** HALF)
        return named("tv", between(x - x**3 * Fraction(1, 3), x) * size_of(2 / PI**HALF))
    if (laws := Compared.of(p, q, variance)).d and laws.variance:
        raise NoProof("under noise, it is followed only between shifts of a normal law")
    return unsmoothed.total_variation(laws.p, laws.q, laws.d)
