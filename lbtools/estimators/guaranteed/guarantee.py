"""A plan for a whole class of laws, with proved bounds on its risk and cost.

The sizes and the bounds are closed forms in exact arithmetic, with no loop over levels, so `prove_rate` can follow
them for all small ε. Each estimator bounds whatever sizes it is given, apart from how it chose them.
"""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, Self, TypeVar

from lbtools.estimands.assumptions import Assumption
from lbtools.estimands.functionals import Functional
from lbtools.estimators.estimator import Estimator
from lbtools.estimators.planning.targets import Target
from lbtools.laws.coercion import LawLike
from lbtools.numerics.enclosure import log
from lbtools.numerics.errors import PrecisionError
from lbtools.numerics.exact.number import ONE, Exact, Number, exact

Plan = TypeVar("Plan", bound=Estimator, covariant=True)
Sizes = Mapping[str, Any]


@dataclass(frozen=True, repr=False)
class Guarantee(Generic[Plan]):
    """What is proved of one plan on every law of a class, as an estimator's `guarantee` returns it.

    Both bounds are exact numbers, and rest on no normal approximation. They are about the estimator in real
    arithmetic; a run is in 64-bit floats.

    Attributes:
        eps: The accuracy.
        delta: The failure probability that was asked for.
        assumption: The class.
        failure: No law of the class makes the plan err by more than `eps` with a greater chance. At most `delta`.
        pulls: No run makes more pulls than this, on any law.

    Examples:
        >>> import lbtools as lb
        >>> bounded = lb.RegularTrimming("1/4", c4=2)
        >>> promise = lb.HingeTrimmedMean.guarantee(lb.TrimmedMean("1/4"), "1/4", "1/10", bounded)
        >>> promise
        <Guarantee: within 1/4 but for a chance of at most 0.0900, with at most 1.09e+7 pulls>
        >>> promise.estimator(lb.Exponential(1), seed=0).pulls <= promise.pulls
        True
    """

    eps: Exact
    delta: Exact
    assumption: Assumption
    failure: Exact
    pulls: Exact
    _build: Callable[[], Plan] = field(compare=False)

    @property
    def estimator(self) -> Plan:
        """The plan itself, ready to run."""
        return self._build()

    def __str__(self) -> str:
        failure, pulls = (bound.enclosure(6).format(3) for bound in (self.failure, self.pulls))
        return f"within {self.eps.brief()} but for a chance of at most {failure}, with at most {pulls} pulls"

    def __repr__(self) -> str:
        return f"<Guarantee: {self}>"


@dataclass(frozen=True)
class Guaranteed(Estimator):
    """An estimator that can choose its sizes from the constants of a class, and bound its risk and cost there."""

    @classmethod
    def guarantee(cls, functional: Functional, eps: Number, delta: Number, assumption: Assumption) -> Guarantee[Self]:
        """A plan that is (eps, delta)-PAC on the whole class, with proved bounds on its risk and its pulls.

        Any positive `eps` will do, also the one that `prove_rate` passes.
        """
        cls._require(functional)
        target = Target.of_class(functional, eps, delta, assumption)
        sizes = cls._design(target)
        failure, pulls = cls._bounds(target, **sizes)
        # Under `prove_rate`, this comparison is what proves the plan PAC for all small ε.
        if failure > target.delta:
            raise PrecisionError(
                f"the plan of {cls.__name__} is not proved to fail with probability at most delta at this eps; "
                "try a smaller eps or delta, or a wider radius"
            )
        return Guarantee(target.eps, target.delta, assumption, failure, pulls, partial(cls, functional, **sizes))

    @classmethod
    def for_accuracy(
        cls,
        functional: Functional,
        eps: Number,
        delta: Number,
        *,
        assumption: Assumption | None = None,
        law: LawLike | None = None,
    ) -> Self:
        """The plan of `guarantee`, from an assumption's constants or those found on a law."""
        cls._require(functional)
        return cls(functional, **cls._design(Target.of(functional, eps, delta, assumption, law)))

    @classmethod
    @abstractmethod
    def _design(cls, target: Target) -> Sizes:
        """The arguments of the constructor, after the functional."""

    @classmethod
    @abstractmethod
    def _bounds(cls, target: Target, *args: Any, **sizes: Any) -> tuple[Exact, Exact]:
        """The failure probability and the pulls that these sizes never exceed on the class."""


def whole(size: Exact) -> Exact:
    """The size rounded up. It stays exact, so that dividing by it makes no float."""
    return exact(math.ceil(size))


def chebyshev(mean_square: Exact, margin: Exact) -> Exact:
    """The chance that an error of this mean square exceeds the margin."""
    return mean_square / margin**2 if margin > 0 else ONE


def curvature(target: Target) -> Exact:
    """B, such that noise σ moves the CDF by at most Bσ²/2 within half the radius of a quantile."""
    # Noise within the other half meets Taylor's theorem. Beyond, the second difference is at most 1 ≤ 4z²/radius².
    return target["c2"] + 4 / target["radius"] ** 2


def ladder(m: int) -> list[int]:
    """The pulls of the levels: 1, 4, 16, … and m."""
    return [min(m, 4**level) for level in range(((m - 1).bit_length() + 1) // 2 + 1)]


def most_steps(m: Exact) -> Exact:
    """A bound on the levels of `ladder` after the first: ⌈log m / log 4⌉, where 1/log 4 < 3/4."""
    return 1 + 3 * log(m) / 4
