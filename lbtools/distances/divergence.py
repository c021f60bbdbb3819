"""The class from which an f-divergence is made."""

from __future__ import annotations

import inspect
import re
from functools import cached_property, partial
from typing import Any, ClassVar, Protocol

from flint import arb

from lbtools.distances.evaluation import Seen
from lbtools.distances.integrands.generator import BALLS, Generator
from lbtools.distances.integrands.integrand import Integrand
from lbtools.distances.integrands.integration import divergence
from lbtools.laws.coercion import LawLike
from lbtools.noise import Noise
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Number
from lbtools.numerics.following import followed
from lbtools.numerics.precision import working_precision

_SHARED_HELP = """
Equal laws give exactly 0, and a value that is infinite is proved so. The value keeps its digits however little the
laws differ. It is certified if both laws are, and a bound is known for their tails; else it is a floating-point
estimate, and says so.

Args:
    p: The first law; a scipy.stats law will do.
    q: The second law.
    sigma: Both laws are first smoothed by N(0, sigma²). It is short for `noise=lb.GaussianNoise(sigma)`.
    digits: How many true digits to find.
    noise: Both laws are seen through this noise.

Raises:
    InputError: If both `sigma` and `noise` are given, or a law is outside the noise's domain.
    PrecisionError: If the value can be neither proved nor estimated within the stated effort.
"""


class Distance(Protocol):
    __name__: str

    def __call__(
        self, p: LawLike, q: LawLike, sigma: Number = 0, digits: int = 15, *, noise: Noise | None = None
    ) -> Enclosure: ...


class Divergence:
    """An f-divergence ∫ q·f(p/q). To make one, subclass this and write `f`.

    All else follows from f: its limits at 0 and ∞, the bounds on tails and singular ends, the series that keeps the
    digits of close laws, the proofs that a value is infinite, and the floating-point estimate. An instance is called
    as `lb.kl` is, and is certified when that would be, given that f is convex. A subclass in a file of
    `lbtools/distances/divergences/` becomes `lb.<name>`, and gets a line in `lbtools measure`. `prove_rate` does not
    follow a new one, so its rates are fitted.

    Attributes:
        name: The name of its function; by default the class's, as in `jensen_shannon`.
        label: Its name in a table; by default the class's, as in `Jensen Shannon`.

    Raises:
        InputError: At the first call, if f is not 0 at 1, is seen not to be convex, or branches on t.
        NoProof: If f grows faster than every power at 0 or at ∞.

    Examples:
        >>> import lbtools as lb
        >>> class Triangular(lb.Divergence):
        ...     def f(self, t):
        ...         return (t - 1) ** 2 / (t + 1)
        >>> Triangular()(lb.Uniform(0, 1), lb.Uniform(0, 2)).format(10)
        '0.6666666667'
    """

    name: ClassVar[str]
    label: ClassVar[str]
    _integrand_type: ClassVar[type[Integrand]] = Integrand  # a subclass of it can be faster, and is never needed

    def __init_subclass__(cls) -> None:
        words = re.findall(r"[A-Z]+(?![a-z])\d*|[A-Z]?[^A-Z_]+", cls.__name__)
        cls.name = vars(cls).get("name", "_".join(words).lower())
        cls.label = vars(cls).get("label", " ".join(words))

    def f(self, t: Any) -> Any:
        """The convex function, with f(1) = 0, for t > 0.

        Args:
            t: Stands for p/q. It takes arithmetic with numbers, `abs`, `lb.sqrt`, `lb.log` and `lb.exp`.
        """
        raise InputError(f"{type(self).__name__} needs a method f(self, t)")

    @cached_property
    def _integrand(self) -> Integrand:
        return self._integrand_type(Generator(self.f, self.name))

    @cached_property
    def symmetric(self) -> bool:
        """Whether swapping the laws seems to leave it unchanged. This decides only what a table shows."""
        g = self._integrand.generator.g
        with working_precision(128):
            return all(g(t, BALLS).overlaps(t * g(1 / t, BALLS)) for t in (arb(1.25), arb(3), arb(1000)))

    @cached_property
    def function(self) -> Distance:
        """The divergence as a function of two laws, with its name and help."""

        def function(
            p: LawLike, q: LawLike, sigma: Number = 0, digits: int = 15, *, noise: Noise | None = None
        ) -> Enclosure:
            kind, seen = self._integrand, Seen.of(p, q, sigma, noise)
            return seen.distance(digits, partial(divergence, kind), lambda laws: laws.divergence(kind))

        what, heading, examples = inspect.cleandoc(type(self).__doc__ or f"{self.label}.").partition("Examples:")
        function.__name__ = function.__qualname__ = self.name
        function.__doc__ = f"{what.rstrip()}\n{_SHARED_HELP}\n{heading}{examples}".rstrip()
        function.__module__ = "lbtools.distances"
        return followed(function)

    def __call__(
        self, p: LawLike, q: LawLike, sigma: Number = 0, digits: int = 15, *, noise: Noise | None = None
    ) -> Enclosure:
        return self.function(p, q, sigma, digits, noise=noise)

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("_integrand", "function")}
