"""A scipy.stats law of no family that we know, evaluated by its own functions."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from lbtools.laws.law import Law
from lbtools.laws.reading import read_level
from lbtools.laws.scipy_laws.source import Source, described
from lbtools.laws.scipy_laws.terms import terms_of
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import PrecisionError
from lbtools.numerics.exact.number import HALF, ONE, Exact, Number, exact

if TYPE_CHECKING:
    import numpy as np

_MASS_TOLERANCE = 1e-4  # the error that is found is carried into every value
_OWN_ACCURACY = 1e-9  # that is assumed of a law's own cdf and quantiles


class _ScipyLaw(Law):
    """The law of loc + scale·X. Values come from the density; its own cdf, sf, ppf and isf serve where that fails."""

    def __init__(self, source: Source, loc: Exact, scale: Exact, shown: Any = None) -> None:
        self._source, self._loc, self._scale, self._text = source, loc, scale, described(shown or source.law)
        measure = Measure.of(*terms_of(source))
        self._define("from_scipy", (source,), measure if scale == 1 and not loc else measure.moved(scale, loc), False)
        self.floats._estimates.required_mass(ONE, f"the mass of {self._text}", _MASS_TOLERANCE)

    def __repr__(self) -> str:
        return f"from_scipy({self._text})"

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        law = self._source.law
        draws = law.sample(count, rng=rng) if self._source.is_newer else law.rvs(count, random_state=rng)
        moved: Floats = draws * float(self._scale) + float(self._loc)
        return moved

    def cdf(self, x: Number, digits: int = 15) -> Enclosure:
        return self._sharpened(lambda: Law.cdf(self, x, digits), lambda: self._own_mass("cdf", exact(x)))

    def survival(self, x: Number, digits: int = 15) -> Enclosure:
        return self._sharpened(lambda: Law.survival(self, x, digits), lambda: self._own_mass("sf", exact(x)))

    def quantile(self, alpha: Number, digits: int = 15) -> Enclosure:
        return self._sharpened(lambda: Law.quantile(self, alpha, digits), lambda: self._own_quantile(alpha))

    def _sharpened(self, ours: Callable[[], Enclosure], own: Callable[[], Enclosure | None]) -> Enclosure:
        try:
            found = ours()
        except PrecisionError:
            if self._source.is_discrete or (other := own()) is None:
                raise
            return other
        if self._source.is_discrete or found.is_infinite or found.upper - found.lower <= 1e-6 * abs(found.mid):
            return found
        return other if (other := own()) is not None and found.contains(other) else found

    def _own_mass(self, name: str, x: Exact) -> Enclosure | None:
        if not self._source.has(name) or abs(point := (x - self._loc) / self._scale) > 1e300:
            return None
        values = [float(self._source.call(name, math.nextafter(float(point), side))) for side in (-math.inf, math.inf)]
        if not all(1e-300 < value <= 1 for value in values):
            return None
        return Enclosure(min(values) * (1 - _OWN_ACCURACY), min(max(values) * (1 + _OWN_ACCURACY), 1), certified=False)

    def _own_quantile(self, alpha: Number) -> Enclosure | None:
        """The law's own, if its own distribution function is below the level just before it and above just after."""
        level = read_level(alpha, "alpha")
        inverse, mass, small = ("ppf", "cdf", float(level)) if level <= HALF else ("isf", "sf", float(1 - level))
        if not (self._source.has(inverse) and self._source.has(mass)) or small < 1e-300:
            return None
        ends = sorted(float(self._source.call(inverse, small * (1 + side * 4 * _OWN_ACCURACY))) for side in (-1, 1))
        ends = [end + side * 4 * math.ulp(end) for end, side in zip(ends, (-1, 1), strict=True)]
        low, high = sorted(float(self._source.call(mass, end)) for end in ends)
        if not (math.isfinite(ends[1] - ends[0]) and small / 2 < low < small < high < 2 * small):
            return None
        return Enclosure(ends[0], ends[1], certified=False) * self._scale + self._loc
