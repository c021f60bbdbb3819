"""The class from which a kind of noise is made."""

from __future__ import annotations

import dataclasses
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from lbtools.laws import Dirac
from lbtools.laws.coercion import LawLike, as_law
from lbtools.laws.law import Law
from lbtools.measures.analysis.expectations import expectation
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.measures.terms.profiles import CallableProfile
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError, PrecisionError
from lbtools.numerics.exact.number import Exact, Number, exact

if TYPE_CHECKING:
    import numpy as np

KINDS: dict[str, type[Noise]] = {}  # by name, for reading a saved or typed noise


class Noise:
    """A way to observe a parameter X. To make one, subclass this and write `observe`; the rest is optional.

    Any divergence then takes it as `noise=`, and is certified if the laws that `observe` returns are. Calling a noise
    on a law checks the domain, and gives the law of the observation. A subclass that is a frozen dataclass of `Exact`
    numbers also compares, prints and saves.

    Attributes:
        domain: The least and the greatest X that can be observed; None where there is no limit.

    Raises:
        InputError: When called on a law outside the domain, or asked for a method that it lacks.

    Examples:
        >>> import lbtools as lb
        >>> class RandomizedResponse(lb.Noise):
        ...     domain = (0, 1)
        ...     def observe(self, law):
        ...         yes = self.chance(law, ["1/4", "1/2"])
        ...         return lb.Discrete([0, 1], [1 - yes, yes])
        >>> lb.tv(lb.Dirac(0), lb.Dirac(1), noise=RandomizedResponse()).format(3)
        '0.5'
    """

    domain: ClassVar[tuple[Number | None, Number | None]] = (None, None)

    def __init_subclass__(cls) -> None:
        if cls.__name__ not in KINDS or not KINDS[cls.__name__].__module__.startswith("lbtools."):
            KINDS[cls.__name__] = cls
        # What a parent says of its own `observe` need not hold of one that replaces it.
        for parent in [kind for kind in cls.__mro__ if "observe" in vars(kind) and kind is not Noise][1:]:
            for name in ("sample", "repeated", "kl_per_squared_shift", "_difference"):
                if getattr(cls, name) is vars(parent).get(name):
                    setattr(cls, name, vars(Noise)[name])

    def observe(self, law: Law) -> Law:
        """The law of the observation, when X has the law `law`, which lies in the domain."""
        raise InputError(f"{type(self).__name__} needs a method observe(self, law)")

    def sample(self, values: Floats, rng: np.random.Generator) -> Floats:
        """One observation of each value of X in an array. By default each is drawn from `observe`, which is slow."""
        import numpy as np

        distinct, places = np.unique(np.ravel(values), return_inverse=True)
        seen = np.empty(len(places))
        for index, value in enumerate(distinct):
            chosen = places == index
            seen[chosen] = self(Dirac(float(value))).sample(int(chosen.sum()), rng)
        return seen.reshape(np.shape(values))

    def repeated(self, looks: Number) -> Noise:
        """The noise under which one look tells exactly as much as `looks` independent looks at the same X."""
        if exact(looks, "looks") == 1:
            return self
        raise InputError(f"repeated looks under {self!r} do not add up to one look under a noise of that kind")

    def kl_per_squared_shift(self, lo: Number | None = None, hi: Number | None = None) -> Exact | None:
        """A c with KL(a look at x ‖ a look at y) ≤ c·(x − y)² for all x and y in [lo, hi], or None if none is known."""
        return None

    @staticmethod
    def chance(law: LawLike, given_x: Sequence[Number] | Any) -> Exact:
        """The exact probability of an outcome whose probability given X is a polynomial or a sympy formula in X."""
        return expectation(as_law(law, "law")._measure, given_x)

    def require_domain(self, law: LawLike, name: str = "the law") -> None:
        """Raise an `InputError`, which calls the law `name`, if it has mass outside the domain."""
        if self.domain == (None, None):
            return
        for side, end, limit in zip((-1, 1), as_law(law, name).support, self.domain, strict=True):
            if limit is not None and (end is None or (end - exact(limit)) * side > 0):
                reach = ("−∞" if side < 0 else "∞") if end is None else end.brief()
                raise InputError(f"{self!r} needs X {'≥' if side < 0 else '≤'} {limit}, but {name} reaches {reach}")

    def __call__(self, law: LawLike, name: str = "the law") -> Law:
        self.require_domain(given := as_law(law, name), name)
        seen = as_law(self.observe(given), f"what {type(self).__name__}.observe returns")
        return seen if given.certified or not seen.certified else Observed(given, self, seen._measure)

    def _difference(self, p: Measure, q: Measure) -> Measure | None:
        """What is observed of p − q, if that keeps more digits than the difference of what is observed."""
        return None

    def _arguments(self) -> list[Any]:
        return [getattr(self, field.name) for field in dataclasses.fields(self)]  # type: ignore[arg-type]

    def __repr__(self) -> str:
        arguments = map(repr, self._arguments()) if dataclasses.is_dataclass(self) else ()
        return f"{type(self).__name__}({', '.join(arguments)})"

    def to_json(self) -> dict[str, Any]:
        """An exact description, made of dicts, lists and strings."""
        if not dataclasses.is_dataclass(self):
            raise InputError(f"{type(self).__name__} can be saved only if it is a dataclass of numbers")
        numbers = [exact(value, f"a field of {type(self).__name__}") for value in self._arguments()]
        if not all(number.is_elementary for number in numbers):
            raise InputError("a noise with a number that has no closed form cannot be saved exactly")
        return {"kind": type(self).__name__, "arguments": list(map(str, numbers))}

    @staticmethod
    def from_json(data: Any) -> Noise:
        """The noise that `to_json` described. A kind of your own must have been imported."""
        match data:
            case {"kind": str(kind), "arguments": list(arguments)} if kind in KINDS:
                try:
                    return KINDS[kind](*(exact(argument, f"an argument of {kind}") for argument in arguments))
                except TypeError:
                    raise InputError(f"a saved {kind} has the wrong arguments") from None
        raise InputError(f"{shown(data)} is not a saved noise of a kind that is known: {', '.join(KINDS)}")


def require_formulas(measure: Measure, noise: Noise) -> None:
    """For a noise that integrates a density against its kernel, which floating point cannot do to many digits."""
    if any(isinstance(curve.profile, CallableProfile) for layer in measure.layers for curve in layer.curves):
        raise PrecisionError(f"{noise!r} needs a named law or a formula, not a density that is known only in floats")


class Observed(Law, is_saved=False):
    """The law of an observation, which is certified only if that of X is."""

    def __init__(self, base: Law, noise: Noise, measure: Measure) -> None:
        self._base, self._noise = base, noise
        self._define("Observed", (base, noise), measure, base.certified)

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        return self._noise.sample(self._base._sample(count, rng), rng)

    def to_json(self) -> dict[str, Any]:
        raise InputError("a law seen through a noise is not saved as one; save the law and the noise")
