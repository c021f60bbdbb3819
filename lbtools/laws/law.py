"""The base class of all laws, and the laws made from other laws."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, overload

from lbtools.laws.described import Described, as_operand, from_json
from lbtools.laws.perturbation import Perturbation
from lbtools.laws.reading import read_end, read_interval, read_level, read_pieces
from lbtools.measures import transforms
from lbtools.measures.analysis.expectations import expectation
from lbtools.measures.analysis.jumps import has_pole
from lbtools.measures.analysis.masses import require_mass
from lbtools.measures.analysis.quantiles import quantile
from lbtools.measures.analysis.signs import prove_nonnegative
from lbtools.measures.formulas.reading import is_formula
from lbtools.measures.intervals import End
from lbtools.measures.maps import covering, direction_of
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats, near_germ
from lbtools.measures.values import certain_or_estimated
from lbtools.numerics import limits
from lbtools.numerics.arguments import shown, whole_number
from lbtools.numerics.enclosure import INFINITY, Enclosure
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import ONE, ZERO, Exact, Number, exact, positive
from lbtools.numerics.exact.polynomial import Polynomial, X
from lbtools.numerics.taylor.adaptive import resolution

if TYPE_CHECKING:
    import numpy as np


class Law(Described):
    """A probability law on the real line: the base class of `Uniform`, `Poisson`, `Density` and the rest.

    Its values come back as enclosures with `digits` true digits, and are certified if the law is, as every named
    law is. Two laws are `==` when they are the same measure term for term. Adding a `Perturbation` gives a law;
    subtracting a law gives a perturbation. For a law of your own, use `Density`, `Piecewise` or `Discrete`.

    Attributes:
        certified: False if anything about it is unproved, as for a density that is a callable.

    Raises:
        InputError: An argument of a method is malformed or out of range, or a moment does not exist.
        PrecisionError: A value can be neither proved nor estimated within the stated effort.

    Examples:
        >>> import lbtools as lb
        >>> lb.Uniform(0, 1).smoothed("1/10").cdf(0, digits=8).format(8)
        '0.039894228'
    """

    def density(self, x: Number, digits: int = 15) -> Enclosure:
        """The density of the continuous part; at a jump, its value just to the right (left at the support's end)."""
        point, measure = exact(x, "x"), self._measure
        side = -1 if point == measure.edge(1) else 1

        def value() -> Exact | Enclosure:
            if point in measure.special_points and not measure.is_empty_at(point, side):
                if has_pole(measure, point, side):
                    return INFINITY
                with resolution(64):
                    if near_germ(measure, point, side).power < 0:
                        raise NoProof("the density at a singular point cannot be bounded")
            return measure.value(point, side)

        return self._value(value, lambda: self.floats._estimates.density(point), digits)

    def cdf(self, x: Number, digits: int = 15) -> Enclosure:
        """P(X ≤ x)."""
        point = exact(x, "x")
        return self._value(
            lambda: self._measure.cumulative.value(point), lambda: self.floats._estimates.cdf(point), digits
        )

    def survival(self, x: Number, digits: int = 15) -> Enclosure:
        """P(X > x), with all its digits however small it is."""
        point, measure = exact(x, "x"), self._measure
        return self._value(
            lambda: measure.reflected.cumulative.value(-point, -1),
            lambda: self.floats._estimates.survival(point),
            digits,
        )

    def quantile(self, alpha: Number, digits: int = 15) -> Enclosure:
        """The least x with P(X ≤ x) ≥ alpha; for alpha = 0, the left end of the support."""
        level = read_level(alpha, "alpha")
        if level in (ZERO, ONE) and self.support[int(level)] is None:
            limits.bits_for(digits)
            if not self.certified:
                return self.floats._estimates.open_end(2 * int(level) - 1)
            return INFINITY if level else -INFINITY
        return self._value(lambda: self._quantile(level), lambda: self.floats._estimates.quantile(level), digits)

    def _quantile(self, level: Exact) -> Exact:
        if level not in (ZERO, ONE):
            return quantile(self._measure, level)
        end = self.support[int(level)]
        assert end is not None
        return end

    def expect(self, h: Any, lo: Number | None = None, hi: Number | None = None, digits: int = 15) -> Enclosure:
        """∫ h dF over (lo, hi]; h is a list of coefficients, a sympy formula, or a callable (not certified)."""
        ends = read_end(lo, "lo", -1), read_end(hi, "hi", 1)
        if ends[0] is not None and ends[1] is not None and ends[0] > ends[1]:
            raise InputError(f"lo must not exceed hi, but they are {ends[0].brief()} and {ends[1].brief()}")
        return self._value(
            lambda: expectation(self._measure, h, *ends),
            lambda: self._estimated_expectation(h, *ends),
            digits,
        )

    def _estimated_expectation(self, h: Any, lo: Exact | None, hi: Exact | None) -> Enclosure:
        if not (total := self.floats._estimates.expect(h, lo, hi)).is_infinite and is_formula(h):
            from lbtools.measures.analysis.probing import probe  # it loads sympy, as h has

            probe(self._measure, h, lo, hi)
        return total

    def moment(self, k: int, about: Number = 0, digits: int = 15) -> Enclosure:
        """E (X − about)^k, which may be infinite."""
        return self.expect(self._power(k, about), digits=digits)

    def mean(self, digits: int = 15) -> Enclosure:
        """E X, which may be infinite. An `InputError` if it does not exist, as for a Cauchy law."""
        return self.moment(1, digits=digits)

    def variance(self, digits: int = 15) -> Enclosure:
        """E (X − E X)², which is infinite whenever E X² is."""

        return self._value(self._variance, lambda: self.floats._estimates.variance(), digits)

    def _variance(self) -> Exact:
        return expectation(self._measure, X * X) - expectation(self._measure, X) ** 2

    def holder(
        self, beta: Number, digits: int = 15, *, lo: Number | None = None, hi: Number | None = None
    ) -> Enclosure:
        """The density's Hölder constant of order β on (lo, hi), or the whole line, as in `Perturbation.holder`."""
        return Perturbation._combination([(ONE, self)]).holder(beta, digits, lo=lo, hi=hi)

    def _value(self, value: Callable[[], Exact | Enclosure], estimate: Callable[[], Any], digits: int) -> Enclosure:
        return certain_or_estimated(value, estimate, digits, self.certified)

    @property
    def support(self) -> tuple[End, End]:
        """The ends of the support, with None for an infinite end."""
        return self._measure.edge(-1), self._measure.edge(1)

    @property
    def atoms(self) -> tuple[tuple[Exact, Exact], ...]:
        """The points that have mass, in order, each with its exact mass. An `InputError` if they are too many."""
        try:
            return tuple((atom.x, atom.mass) for atom in self._measure.sharp.atoms)
        except NoProof as error:
            raise InputError(str(error)) from None

    def sample(self, n: int, seed: int | np.random.Generator | None = None) -> Floats:
        """n independent draws, as floats."""
        import numpy as np

        count = whole_number(n, "n", 0, 2_000_000_000)
        try:
            rng = np.random.default_rng(seed)
        except (TypeError, ValueError):
            raise InputError(f"seed must be a whole number from 0 or a Generator, not {shown(seed)}") from None
        return self._sample(count, rng)

    @property
    def _float_arguments(self) -> list[float]:
        return [float(argument) for argument in self._arguments]

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return self.floats._sample(count, rng)

    def smoothed(self, sigma: Number) -> Law:
        """The law of X + N(0, sigma²)."""
        return Smoothed(self, sigma) if positive(sigma, "sigma", or_zero=True) else self

    def shifted(self, shift: Number) -> Law:
        """The law of X + shift."""
        return self.image([exact(shift, "shift"), 1])

    def scaled(self, factor: Number) -> Law:
        """The law of factor·X."""
        return self.image([0, exact(factor, "factor")])

    def image(self, polynomial: Sequence[Any]) -> Law:
        """The law of g(X), for a monotone g: coefficients, lowest power first, or [(lo, hi, coefficients), ...]."""
        return Image(self, polynomial)

    def truncated(self, lo: Number | None = None, hi: Number | None = None) -> Law:
        """The law of X given lo ≤ X ≤ hi."""
        return Truncated(self, lo, hi)

    def __add__(self, other: Perturbation) -> Law:
        return Perturbed(self, other) if isinstance(other, Perturbation) else NotImplemented

    __radd__ = __add__

    @overload
    def __sub__(self, other: Perturbation) -> Law: ...
    @overload
    def __sub__(self, other: Law) -> Perturbation: ...
    def __sub__(self, other: Perturbation | Law) -> Law | Perturbation:
        other = as_operand(other)
        if isinstance(other, Law):
            return Perturbation._combination([(ONE, self), (-ONE, other)])
        return Perturbed(self, -other) if isinstance(other, Perturbation) else NotImplemented

    def __rsub__(self, other: Any) -> Perturbation:
        return law - self if isinstance(law := as_operand(other), Law) else NotImplemented

    @staticmethod
    def from_json(data: Any) -> Law:
        """The law that `to_json` described, exactly."""
        law = from_json(data)
        if not isinstance(law, Law):
            raise InputError(f"{shown(data)} is not a saved law")
        return law


def require_law(value: Any, name: str) -> Law:
    if not isinstance(value, Law):
        raise InputError(f"{name} must be a law, such as lb.Uniform(0, 1), not {shown(value)}")
    return value


class Smoothed(Law):
    """The law of X + N(0, sigma²)."""

    def __init__(self, base: Law, sigma: Number) -> None:
        self._base, self._sigma = require_law(base, "the base"), positive(sigma, "sigma", or_zero=True)
        self._define("Smoothed", (base, self._sigma), base._measure.smoothed(self._sigma**2), base.certified)

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return self._base._sample(count, rng) + rng.normal(0, float(self._sigma), count)


class Truncated(Law):
    """The law of X given lo ≤ X ≤ hi."""

    def __init__(self, base: Law, lo: Number | None, hi: Number | None) -> None:
        ends = read_interval(lo, hi, unbounded=True)
        terms = list(transforms.sharp_terms(require_law(base, "the base")._measure))
        kept = Measure.of(*transforms.restricted(terms, *ends, closed=True))
        if not kept:
            raise InputError("the law has no mass between lo and hi")
        mass, is_proved = require_mass(kept, None)
        self._define("Truncated", (base, *ends), Measure.sum([(1 / mass, kept)]), base.certified and is_proved)


class Perturbed(Law):
    """A law plus a perturbation of mass 0, if that is nowhere negative."""

    def __init__(self, base: Law, perturbation: Perturbation) -> None:
        if not isinstance(perturbation, Perturbation):
            raise InputError(f"{shown(perturbation)} is not a perturbation")
        measure = require_law(base, "the base")._measure + perturbation._measure
        is_proved = require_mass(perturbation._measure, ZERO)[1] & prove_nonnegative(measure)
        self._define(
            "Perturbed", (base, perturbation), measure, base.certified and perturbation.certified and is_proved
        )
        if not is_proved:
            self._refuse_negative_floats()


class Image(Law):
    """The law of g(X). It keeps g and the law of X, between whose images a Wasserstein distance needs no inverse."""

    def __init__(self, base: Law, polynomial: Sequence[Any]) -> None:
        support = require_law(base, "the base").support
        is_piecewise = isinstance(polynomial, list | tuple) and any(isinstance(p, list | tuple) for p in polynomial)
        given = (
            read_pieces(polynomial, unbounded=True)
            if is_piecewise
            else [(None, None, Polynomial.read(polynomial, "g"))]
        )
        self._base, self._pieces = base, covering(given, support)
        self._direction = direction_of(self._pieces)
        arguments = base, [(lo, hi, path.coefficients) for lo, hi, path in given]
        self._define("Image", arguments, transforms.image(base._measure, self._pieces), base.certified)

    @cached_property
    def _source(self) -> tuple[Law, transforms.PiecewiseMap, int]:
        """The innermost law that this one is an image of, where the maps compose simply, with the map."""
        if len(self._pieces) == 1 and isinstance(self._base, Image):
            source, pieces, direction = self._base._source
            outer = self._pieces[0][2]
            if outer.degree * max(path.degree for _, _, path in pieces) <= limits.MAX_DEGREE:
                return source, [(lo, hi, outer.compose(path)) for lo, hi, path in pieces], direction * self._direction
        return self._base, self._pieces, self._direction

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        import numpy as np

        x = self._base._sample(count, rng)
        index = np.searchsorted([float(lo or 0) for lo, _, _ in self._pieces[1:]], x)
        for number, (lo, _, path) in enumerate(self._pieces):
            chosen = index == number if len(self._pieces) > 1 else slice(None)
            local = [float(c) for c in reversed(path.at(lo or ZERO).coefficients)]
            x[chosen] = np.polyval(local, x[chosen] - float(lo or 0))
        return x
