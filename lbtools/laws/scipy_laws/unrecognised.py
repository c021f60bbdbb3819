"""A scipy.stats law of no family that we know, evaluated by its own functions."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from lbtools.laws.law import Law
from lbtools.laws.reading import read_level
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.measures.terms.pieces import Atom
from lbtools.measures.terms.profiles import CallableProfile
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError, PrecisionError
from lbtools.numerics.exact.number import HALF, ZERO, Exact, Number, exact

if TYPE_CHECKING:
    import numpy as np

_MASS_TOLERANCE = 1e-4  # the error that is found is carried into every value
_OWN_ACCURACY = 1e-9  # that is assumed of a law's own cdf and quantiles
_NEWER_NAMES = {"sf": "ccdf", "ppf": "icdf", "isf": "iccdf"}


class Source:
    """A scipy law of either kind, under the older kind's names. A standard one is scipy's own, with no loc or scale."""

    def __init__(self, law: Any, is_standard: bool = False) -> None:
        self.law, self.is_standard, self.is_newer = law, is_standard, hasattr(law, "icdf")
        self.support = float(law.support()[0]), float(law.support()[1])
        self.text = f"scipy({_text(law) if is_standard else id(law)})"

    def call(self, name: str, x: Any) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return getattr(self.law, _NEWER_NAMES.get(name, name) if self.is_newer else name)(x)

    def pdf(self, x: Floats) -> Any:
        return self.call("pdf", x)

    def logpdf(self, x: Floats) -> Any:
        return self.call("logpdf", x) if hasattr(self.law, "logpdf") else _log(self.pdf(x))

    def logpmf(self, k: Floats) -> Any:
        return self.call("logpmf", k)

    def has(self, name: str) -> bool:
        """Whether the law has a formula of its own for this, and not scipy's general and rougher method."""
        kinds = type(getattr(self.law, "dist", self.law)).__mro__
        own = f"_{_NEWER_NAMES.get(name, name)}_formula" if self.is_newer else f"_{name}"
        return any(own in vars(kind) for kind in kinds if "infrastructure" not in kind.__module__)

    @property
    def is_discrete(self) -> bool:
        if self.is_newer:
            return any(kind.__name__ == "DiscreteDistribution" for kind in type(self.law).__mro__)
        return hasattr(getattr(self.law, "dist", self.law), "pmf")

    @cached_property
    def landmarks(self) -> list[float]:
        levels = [("ppf", 0.5)] + [(name, u) for name in ("ppf", "isf") if self.has(name) for u in (1e-6, 0.01, 0.25)]
        found = []
        for name, level in levels:
            try:
                found.append(float(self.call(name, level)))
            except (ArithmeticError, RuntimeError, ValueError):
                continue  # they only say where to look
        return [x for x in found if math.isfinite(x)]

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (_Whole(self.law) if self.is_newer else self.law, self.text, self.is_standard)

    def __deepcopy__(self, memo: Any) -> Source:
        return self


class _Whole:
    """Pickles a law of the newer kind. In the usual way, scipy's Normal forgets its parameters, also inside another."""

    def __init__(self, law: Any) -> None:
        self.law = law

    def __reduce__(self) -> tuple[Any, ...]:
        def kept(value: Any) -> Any:
            return (
                list(map(kept, value))
                if isinstance(value, list)
                else _Whole(value)
                if hasattr(value, "icdf")
                else value
            )

        return _rebuilt, (type(self.law), {name: kept(value) for name, value in vars(self.law).items()})


def _rebuilt(kind: type, state: dict[str, Any]) -> Any:
    law: Any = object.__new__(kind)
    vars(law).update(state)
    return law


def _restored(law: Any, text: str, is_standard: bool) -> Source:
    source = Source(law, is_standard)
    source.text = text
    return source


def _log(values: Any) -> Any:
    import numpy as np

    return np.log(values)


def _text(law: Any) -> str:
    if (family := getattr(law, "dist", None)) is None:
        return str(law)
    arguments = [*map(str, law.args), *(f"{name}={value}" for name, value in law.kwds.items())]
    return f"{family.name}({', '.join(arguments)})"


class _Profile(CallableProfile):
    def __init__(self, source: Source) -> None:
        super().__init__(source.pdf, source.landmarks, source.logpdf)
        self.source, self.may_vanish = source, not source.is_standard

    @cached_property
    def text(self) -> str:
        return self.source.text


def _terms(source: Source) -> list[Term]:
    from lbtools.measures.floating.estimates.values import callable_terms

    lo, hi = (None if math.isinf(end) else exact(end) for end in source.support)
    if not source.is_discrete:
        return callable_terms(_Profile(source), lo, hi)
    import numpy as np

    first, last = source.support
    first = first if math.isfinite(first) else source.call("ppf", 1e-15)
    last = last if math.isfinite(last) else source.call("ppf", 1 - 1e-15)
    if not last - first < 100_000:
        raise InputError("the law has more than 100000 atoms that matter")
    points = np.arange(first, last + 1.0)
    weights = [exact(float(weight)) for weight in source.call("pmf", points)]
    total = sum(weights, ZERO)
    return [Atom(exact(float(x)), weight / total) for x, weight in zip(points, weights, strict=True)]


class _ScipyLaw(Law):
    """The law of loc + scale·X. Values come from the density; its own cdf, sf, ppf and isf serve where that fails."""

    def __init__(self, source: Source, loc: Exact, scale: Exact, shown: Any = None) -> None:
        self._source, self._loc, self._scale, self._text = source, loc, scale, _text(shown or source.law)
        measure = Measure.of(*_terms(source))
        self._define("from_scipy", (source,), measure if scale == 1 and not loc else measure.moved(scale, loc), False)
        try:
            mass = self.floats._estimates.mass()
        except PrecisionError as error:
            raise InputError(f"the mass of {self._text} cannot be checked: {error}") from None
        if not abs(mass - 1) < _MASS_TOLERANCE:
            raise InputError(f"the mass of {self._text} must be 1, but its own density gives {mass.format(8)}")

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
        return Enclosure(*ends, certified=False) * self._scale + self._loc
