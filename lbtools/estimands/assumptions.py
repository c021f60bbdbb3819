"""Classes of laws: the regularity conditions under which a functional can be estimated."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from lbtools.estimands import regularity
from lbtools.laws.coercion import LawLike, as_law
from lbtools.laws.law import Law
from lbtools.measures.analysis.expectations import expectation
from lbtools.measures.analysis.extrema import Extreme
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError, NoProof, Undecided
from lbtools.numerics.exact.number import HALF, ZERO, Exact, Number, exact, positive
from lbtools.numerics.limits import bits_for
from lbtools.numerics.precision import working_precision


@dataclass(frozen=True)
class Membership:
    """Whether a law is in a class, with the best constants found, or the point where a condition fails."""

    holds: bool
    constants: Mapping[str, Enclosure] = field(default_factory=dict)
    radius: Exact | None = None  # of the neighbourhoods that were examined
    witness: Enclosure | None = None
    reason: str = ""
    certified: bool = True

    def __bool__(self) -> bool:
        return self.holds

    def __str__(self) -> str:
        constants = ", ".join(f"{name} = {value.format(6)}" for name, value in self.constants.items())
        radius = "" if self.radius is None else f" within {self.radius.brief()}"
        text = f"holds{radius}, with {constants}" if self.holds else f"fails: {self.reason}"
        return text + ("" if self.certified else " (not certified)")


class _Condition(NamedTuple):
    constant: str
    what: str
    found: Extreme
    is_lower: bool  # the constant is a lower bound, which must be positive; else an upper one, which must be finite
    has_point: bool = True


class Assumption:
    """A class of laws. A constant that is given is imposed; one left out is found."""

    def __init__(self, **constants: Number | None) -> None:
        self._imposed = {
            name: positive(value, name, or_zero=True) for name, value in constants.items() if value is not None
        }
        self._radius = self._imposed.pop("radius", None)
        if self._radius is not None:
            positive(self._radius, "radius")

    def _examine(self, law: Law, digits: int) -> tuple[Exact | None, list[_Condition]]:
        raise NotImplementedError(f"{type(self).__name__} must define check(law, digits=10)")

    def check(self, law: LawLike, digits: int = 10) -> Membership:
        law = as_law(law, "the argument")
        with working_precision(bits_for(digits)):
            radius, conditions = self._examine(law, digits)
            constants: dict[str, Enclosure] = {}
            for condition in conditions:
                value, old = condition.found.enclosure(digits), constants.get(condition.constant)
                pick = min if condition.is_lower else max
                constants[condition.constant] = (
                    value
                    if old is None
                    else Enclosure(
                        pick(old.lower, value.lower), pick(old.upper, value.upper), old.certified and value.certified
                    )
                )
            certified = law.certified and all(value.certified for value in constants.values())
            doubts = []
            for condition in conditions:
                try:
                    fault = self._fault(condition, digits)
                except Undecided as doubt:  # another condition may still fail for certain
                    doubts.append(doubt)
                    continue
                if fault:
                    witness = condition.found.point.enclosure(digits) if condition.has_point else None
                    where = "" if witness is None else f" at x = {witness.format(digits)}"
                    value = condition.found.enclosure(digits)
                    reason = f"{condition.what} is {'infinite' if value.is_infinite else value.format(6)}{where}{fault}"
                    return Membership(False, constants, radius, witness, reason, certified)
        if doubts:
            raise doubts[0]
        return Membership(True, constants, radius, certified=certified)

    def _fault(self, condition: _Condition, digits: int) -> str:
        """How the condition fails, or nothing. Raises Undecided where neither is proved."""
        value, limit = condition.found.value, self._imposed.get(condition.constant)
        enclosure = condition.found.enclosure(digits)
        if enclosure.is_infinite and not condition.is_lower:
            return ", but it must be bounded"
        if condition.is_lower and not enclosure > 0:
            if enclosure <= 0 or not enclosure.certified:
                return ", but it must stay above 0"
            raise Undecided(f"{condition.what} cannot be told from 0")
        if limit is None:
            return ""
        if not enclosure.certified:
            value = exact(enclosure.upper if condition.is_lower else enclosure.lower)
        with contextlib.suppress(Undecided):
            if value >= limit if condition.is_lower else value <= limit:
                return ""
            if value < limit if condition.is_lower else value > limit:
                return f", {'below' if condition.is_lower else 'above'} {condition.constant} = {limit.brief()}"
        raise Undecided(f"{condition.what} equals {condition.constant} to {digits} digits; ask for more, or leave room")

    def __contains__(self, law: LawLike) -> bool:
        return self.check(law).holds

    def _arguments(self) -> dict[str, Exact]:
        return self._imposed | ({} if self._radius is None else {"radius": self._radius})

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{name}={value}' for name, value in self._arguments().items())})"

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and repr(other) == repr(self)

    def __hash__(self) -> int:
        return hash(repr(self))


def _moment(value: Callable[[], Exact], estimate: Callable[[], Enclosure]) -> Extreme:
    try:
        found = value()
        found.sign_at(128)  # fails now if it cannot be computed
        return Extreme(found, ZERO)
    except NoProof:
        return Extreme(estimate(), ZERO)


def _size(x: Exact, digits: int) -> Exact | Enclosure:
    try:
        return abs(x)
    except Undecided:
        return abs(x.enclosure(digits))


class BoundedVariance(Assumption):
    """The variance is at most c."""

    def __init__(self, c: Number | None = None) -> None:
        super().__init__(c=c)

    def _examine(self, law: Law, digits: int) -> tuple[Exact | None, list[_Condition]]:
        return None, [_Condition("c", "the variance", _moment(law._variance, law.variance), False, False)]


class _AroundQuantiles(Assumption):
    def __init__(self, alpha: Number, top: Exact, **constants: Number | None) -> None:
        super().__init__(**constants)
        self.alpha = exact(alpha, "alpha")
        if not 0 < self.alpha < top:
            raise InputError(f"alpha must be strictly between 0 and {top}, not {self.alpha.brief()}")

    def _arguments(self) -> dict[str, Exact]:
        return {"alpha": self.alpha} | super()._arguments()

    def _around(self, law: Law, centres: list[Exact], digits: int) -> tuple[Exact, Iterator[_Condition]]:
        radius = self._radius or min(regularity.regular_radius(law, centre) for centre in centres)
        extremes = [regularity.density_extremes(law, centre - radius, centre + radius, digits) for centre in centres]
        kinds = (("c1", "the density", True), ("c2", "the density's slope", False), ("c3", "the density", False))
        return radius, (
            _Condition(name, what, found[index], is_lower)
            for index, (name, what, is_lower) in enumerate(kinds)
            for found in extremes
        )


class RegularQuantile(_AroundQuantiles):
    """Within `radius` of the alpha-quantile, the density is at least c1 and its slope at most c2 in size.

    The greatest density there is reported as c3. Without a radius, one is sought on which the law is regular.

    >>> import lbtools as lb
    >>> print(lb.RegularQuantile(radius="1/4").check(lb.Beta(2, 1)))
    holds within 1/4, with c1 = 0.914214, c2 = 2, c3 = 1.91421
    """

    def __init__(
        self, alpha: Number = "1/2", c1: Number | None = None, c2: Number | None = None, radius: Number | None = None
    ) -> None:
        super().__init__(alpha, exact(1), c1=c1, c2=c2, radius=radius)

    def _examine(self, law: Law, digits: int) -> tuple[Exact | None, list[_Condition]]:
        radius, conditions = self._around(law, [regularity.centre(law, self.alpha)], digits)
        return radius, list(conditions)


class RegularTrimming(_AroundQuantiles):
    """E X² ≤ c0. Within `radius` of the quantiles alpha and 1 − alpha the density lies in [c1, c3], with slope at
    most c2 in size. The sizes of both quantiles lie in [c5, c4].
    """

    def __init__(
        self,
        alpha: Number,
        c0: Number | None = None,
        c1: Number | None = None,
        c2: Number | None = None,
        c3: Number | None = None,
        c4: Number | None = None,
        c5: Number | None = None,
        radius: Number | None = None,
    ) -> None:
        super().__init__(alpha, HALF, c0=c0, c1=c1, c2=c2, c3=c3, c4=c4, c5=c5, radius=radius)

    def _examine(self, law: Law, digits: int) -> tuple[Exact | None, list[_Condition]]:
        centres = [regularity.centre(law, level) for level in (self.alpha, 1 - self.alpha)]
        radius, conditions = self._around(law, centres, digits)
        second = _moment(lambda: expectation(law._measure, [0, 0, 1]), lambda: law.moment(2))
        sizes = [Extreme(_size(centre, digits), centre) for centre in centres]
        return radius, [
            _Condition("c0", "the second moment", second, False, False),
            *conditions,
            *(
                _Condition(name, "the size of a quantile", size, name == "c5")
                for name in ("c4", "c5")
                for size in sizes
            ),
        ]


class RegularTail(Assumption):
    """c1·t^β ≤ P(X > maximum − t) ≤ c2·t^β for 0 < t ≤ radius. The default radius is about half way to the median.

    >>> import lbtools as lb
    >>> print(lb.RegularTail(2).check(lb.Uniform(0, 1)))
    fails: P(X > max − t)/t^2 is infinite at x = 1, but it must be bounded
    """

    def __init__(
        self, beta: Number, c1: Number | None = None, c2: Number | None = None, radius: Number | None = None
    ) -> None:
        super().__init__(c1=c1, c2=c2, radius=radius)
        self.beta = positive(beta, "beta")

    def _arguments(self) -> dict[str, Exact]:
        return {"beta": self.beta} | super()._arguments()

    def _examine(self, law: Law, digits: int) -> tuple[Exact | None, list[_Condition]]:
        if (top := law.support[1]) is None:
            infinite = Extreme(Enclosure(math.inf, math.inf), ZERO)
            return None, [_Condition("c2", "the maximum", infinite, False, False)]
        depth = top - regularity.centre(law, HALF)
        radius = self._radius or (depth.rounded(3) / 2 if depth else exact(1))
        least, most = regularity.tail_extremes(law, top, self.beta, radius, digits)
        what = f"P(X > max − t)/t^{self.beta if self.beta.is_integer else f'({self.beta})'}"
        return radius, [_Condition("c1", what, least, True), _Condition("c2", what, most, False)]
