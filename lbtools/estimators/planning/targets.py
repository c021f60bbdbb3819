"""What an estimator is asked for, and what it may assume about the law."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from functools import lru_cache

from lbtools.estimands.assumptions import (
    Assumption,
    BoundedVariance,
    Membership,
    RegularQuantile,
    RegularTail,
    RegularTrimming,
)
from lbtools.estimands.functionals import Functional, QuantileMean
from lbtools.estimators.planning.quadrature import digits_for, middle
from lbtools.laws.coercion import LawLike, as_law
from lbtools.laws.law import Law
from lbtools.numerics.arguments import shown
from lbtools.numerics.enclosure import log
from lbtools.numerics.errors import EpsilonTooLarge, InputError
from lbtools.numerics.exact.number import Exact, Number, exact, positive

SMALLEST = exact("1e-100")  # of eps and delta: variances of order eps² are held in floats


class Kind(Enum):
    MEAN = "the mean"
    QUANTILE = "a quantile strictly inside (0, 1)"
    MAXIMUM = "the maximum"
    MINIMUM = "the minimum"
    TRIMMED = "a mean trimmed at both ends"
    ONE_SIDED = "a mean from one end of the law to a quantile"


def levels_of(functional: Functional) -> tuple[Exact, Exact]:
    if not isinstance(functional, QuantileMean):
        raise InputError(
            f"the estimators take a mean between two quantiles, such as Mean(), Median(), Maximum() or "
            f"TrimmedMean(1/4), not {shown(functional)}"
        )
    return functional.levels


def kind_of(functional: Functional) -> Kind:
    low, high = levels_of(functional)
    if low == high:
        return Kind.MINIMUM if low == 0 else Kind.MAXIMUM if low == 1 else Kind.QUANTILE
    return (Kind.TRIMMED, Kind.ONE_SIDED, Kind.MEAN)[(low == 0) + (high == 1)]


def ranks(levels: tuple[Exact, Exact], n: int) -> tuple[int, int]:
    """The order statistics, counted from 1, that bound the arms to be averaged."""
    low, high = (max(1, math.floor(alpha * n)) for alpha in levels)
    return low, high


def checked_eps(eps: Number) -> Exact:
    if not SMALLEST <= (value := exact(eps, name="eps")) <= 1 / SMALLEST:
        raise InputError(f"eps must be positive, from 1e-100 to 1e100, not {value.brief()}")
    return value


def between_0_and_1(number: Number, name: str) -> Exact:
    if not SMALLEST <= (value := exact(number, name=name)) < 1:
        raise InputError(f"{name} must be strictly between 0 and 1, and at least 1e-100, not {value.brief()}")
    return value


@lru_cache(maxsize=32)
def true_value(functional: Functional, law: Law, eps: Exact) -> Fraction:
    """The functional of the law, to well within eps."""
    rough = functional(law, 5)
    if rough.is_infinite:
        raise InputError(f"the {functional.name} of {shown(law)} is infinite, so it cannot be estimated")
    return middle(functional(law, digits_for(eps, float(rough)) + 5))


@dataclass(frozen=True)
class Target:
    """An accuracy and a confidence, with the constants of the class on which they are to be met."""

    functional: Functional
    eps: Exact
    delta: Exact
    constants: Mapping[str, Exact]

    @classmethod
    def of(
        cls,
        functional: Functional,
        eps: Number,
        delta: Number,
        assumption: Assumption | None,
        law: LawLike | None,
        reach: int = 1,
    ) -> Target:
        """Take the constants that the assumption gives, and the rest from the law. They must hold within reach·eps."""
        accuracy, failure = between_0_and_1(eps, "eps"), between_0_and_1(delta, "delta")
        if assumption is None and law is None:
            raise InputError("give assumption= with its constants, or law= to find them on")
        if law is not None:
            law = as_law(law, "law")
            true_value(functional, law, accuracy)
            law = law.scaled(-1) if kind_of(functional) is Kind.MINIMUM else law
        assumption = _fitting_assumption(functional, assumption, law)
        given = assumption._arguments()
        if given.get("radius", 1 / SMALLEST) < reach * accuracy:
            raise InputError(f"eps must be at most {(given['radius'] / reach).brief()}, for the radius of {assumption}")
        found = {} if law is None else _constants_of(law, assumption, functional, reach * accuracy)
        return cls(functional, accuracy, failure, found | given)

    @classmethod
    def of_class(
        cls, functional: Functional, eps: Number, delta: Number, assumption: Assumption | None, **defaults: Exact
    ) -> Target:
        """Take the constants as the assumption gives them. No float will hold eps, so it has no lower limit."""
        accuracy, failure = positive(eps, "eps"), between_0_and_1(delta, "delta")
        if accuracy >= 1:
            raise EpsilonTooLarge(f"eps must be below 1, not {accuracy.brief()}", exact("0.999999"))
        constants = defaults | _fitting_assumption(functional, assumption, None)._arguments()
        if "alpha" in constants and 2 * constants.get("c1", 0) * constants.get("radius", 0) > 1:
            raise InputError(f"no law is in {assumption}: a density of c1 on that radius has a mass above 1")
        return cls(functional, accuracy, failure, constants)

    @property
    def kept(self) -> Exact:
        """The share of the law that the functional averages."""
        low, high = levels_of(self.functional)
        return high - low

    @property
    def kind(self) -> Kind:
        return kind_of(self.functional)

    @property
    def level(self) -> Exact:
        return levels_of(self.functional)[0]

    def __getitem__(self, name: str) -> Exact:
        if name not in self.constants:
            raise InputError(f"this design needs {name}: give it in the assumption, or give law= to `for_accuracy`")
        if name == "c1" and not self.constants[name]:
            raise InputError("c1 must be positive")
        return self.constants[name]


def _fitting_assumption(functional: Functional, given: Assumption | None, law: Law | None) -> Assumption:
    kind, (low, high) = kind_of(functional), levels_of(functional)
    wanted: Assumption
    if kind is Kind.MEAN:
        wanted = BoundedVariance()
    elif kind is Kind.QUANTILE:
        wanted = RegularQuantile(low)
    elif kind in (Kind.MAXIMUM, Kind.MINIMUM):
        wanted = RegularTail(_tail_exponent(law, functional) if given is None and law is not None else 1)
    elif low + high == 1:
        wanted = RegularTrimming(low)
    else:
        raise InputError(f"no design is known for the {functional.name}; set n and m by hand")
    if given is None:
        return wanted
    if not isinstance(given, type(wanted)) or getattr(given, "alpha", None) != getattr(wanted, "alpha", None):
        level = f" with alpha = {low}" if hasattr(wanted, "alpha") else ""
        raise InputError(
            f"the {functional.name} needs the assumption {type(wanted).__name__}{level}, not {shown(given)}"
        )
    return given


@lru_cache(maxsize=32)
def _tail_exponent(law: Law, functional: Functional) -> Exact:
    """A guess at β from the mass at two tiny distances from the top. RegularTail then proves or refutes it."""
    top, bits = law.support[1], 300 if law.certified else 12
    assert top is not None
    near, nearer = (law.survival(top - exact(2) ** -depth) for depth in (bits, 2 * bits))
    beta = Fraction(float(log(near / nearer)) / (bits * math.log(2))).limit_denominator(1000) if nearer > 0 else None
    if not beta:
        raise InputError(f"the mass of the law within t of its {functional.name} is not like t^β for any β > 0")
    return exact(beta)


@lru_cache(maxsize=32)
def _membership(law: Law, assumption: Assumption) -> Membership:
    return assumption.check(law)


def _constants_of(law: Law, assumption: Assumption, functional: Functional, least_radius: Exact) -> dict[str, Exact]:
    found = _membership(law, assumption)
    if found and found.radius is not None and found.radius < least_radius:
        assumption = type(assumption)(**assumption._arguments(), radius=least_radius)
        if not (found := _membership(law, assumption)):
            raise InputError(f"eps is too large for this law, which is outside {assumption}: {found.reason}")
    if not found:
        mirrored = " (reflected, for the minimum)" * (kind_of(functional) is Kind.MINIMUM)
        raise InputError(
            f"the law{mirrored} is outside {assumption}, which the {functional.name} needs: {found.reason}"
        )
    constants = {name: exact(f"{float(value):.9g}") for name, value in found.constants.items()}
    if kind_of(functional) is Kind.TRIMMED:
        low, high = (float(law.quantile(level)) for level in levels_of(functional))
        constants["width"] = exact(high - low)
    return constants | ({} if found.radius is None else {"radius": found.radius})
