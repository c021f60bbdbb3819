"""The result of an argument in the sample size, and what the arguments share in reaching it."""

from __future__ import annotations

import decimal
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TypeAlias

import mpmath
from flint import arb

from lbtools.numerics import limits
from lbtools.numerics.arguments import shown
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError, PrecisionError
from lbtools.numerics.exact.number import Exact, Number, exact
from lbtools.numerics.precision import working_precision

Route: TypeAlias = Callable[[], Enclosure]


@dataclass(frozen=True, repr=False)
class SampleBound:
    """A lower bound that holds for every test or estimator. `print` it for the whole statement.

    Its value is certified when the best route's divergences are.

    Attributes:
        subject: What is bounded, in words.
        routes: The bound by each route that was taken.
        assumes: What the bound needs and the call cannot check.
        radius: For the chance of a large error, how large; else None.
        skipped: Each route, or direction of one, whose divergence could not be found, with the reason.
        remark: Why the bound is 0, where the routes alone do not show it; else empty.

    Examples:
        >>> import lbtools as lb
        >>> print(lb.le_cam(lb.Normal(0, 1), lb.Normal("1/10", 1), n=100))
        The mean of any test's two error probabilities is at least 0.2648, by the Hellinger route.
        It assumes that the 100 draws are independent.
    """

    subject: str
    routes: dict[str, Enclosure]
    assumes: str
    radius: Enclosure | None = None
    skipped: dict[str, str] = field(default_factory=dict)
    remark: str = ""

    @property
    def route(self) -> str:
        """The name of the route with the largest bound, among the certified ones if there are any."""
        return max(self.routes, key=lambda name: (self.routes[name].certified, self.routes[name].lower))

    @property
    def value(self) -> Enclosure:
        """The bound. It is certified when the divergence behind its route is, and every other number that it uses."""
        return self.routes[self.route]

    def _figure(self) -> str:
        return rounded_down(self.value) + ("" if self.value.certified else " (not certified)")

    def __str__(self) -> str:
        lines = [
            f"{self.subject} is at least {self._figure()}, by the {self.route} route.",
            f"It assumes {self.assumes}.",
        ]
        lines += [f"The {name} route was not taken: {reason}." for name, reason in self.skipped.items()]
        return "\n".join([*lines, self.remark] if self.remark else lines)

    def __repr__(self) -> str:
        without = f", without {' or '.join(self.skipped)}" if self.skipped else ""
        return f"<SampleBound: at least {self._figure()}, from {self.route}{without}>"


def rounded_down(value: Enclosure) -> str:
    """Four digits that do not exceed the value, so that a sentence with "at least" is true as printed."""
    least = decimal.Context(4, decimal.ROUND_FLOOR).create_decimal(mpmath.nstr(value.lower, 40)).normalize()
    return f"{least:e}".replace("e+", "e") if abs(least.adjusted()) > 3 else f"{least:f}"


def read_routes(known: list[str], wanted: str | Iterable[str] | None) -> list[str]:
    names = known if wanted is None else [wanted] if isinstance(wanted, str) else wanted
    if not isinstance(names, Iterable) or not (names := list(names)) or not all(name in known for name in names):
        raise InputError(f"routes must be some of {', '.join(map(repr, known))}, not {shown(wanted)}")
    return names


def take_routes(
    known: Mapping[str, Route], wanted: str | Iterable[str] | None
) -> tuple[dict[str, Enclosure], dict[str, str]]:
    """The value of each route that is wanted, and the reason for each that fails. It is an error if all do."""
    names, found, failures = read_routes(list(known), wanted), {}, {}
    for name in names:
        try:
            found[name] = known[name]()
        except PrecisionError as error:
            failures[name] = error
    if not found:
        raise failures[names[0]]
    return found, {name: str(error) for name, error in failures.items()}


def read_count(value: Number, name: str, least: int = 1) -> Exact:
    """A whole number of any size, such as 1e40. Within a proof it may vary, and then need not be whole."""
    if isinstance(value, bool) or not ((count := exact(value, name)).varies or count.is_integer) or count < least:
        text = shown(value) if isinstance(value, bool | float) else exact(value).brief()
        raise InputError(f"{name} must be a whole number from {least}, not {text}")
    return count


def read_size(value: Number | Enclosure, name: str) -> Enclosure:
    """A number that is not negative. A float means what was typed; an enclosure keeps its label."""
    size = value if isinstance(value, Enclosure) else exact(value, name).enclosure(40)
    if size < 0 or size.is_infinite:
        raise InputError(f"{name} must be finite and 0 or more, not {size.format(6)}")
    return not_below_zero(size)


def monotone(function: Callable[[arb], arb], x: Enclosure, digits: int, at_infinity: float) -> Enclosure:
    """A monotone function on [0, ∞] of a number that is not negative, from its values at the two ends."""
    bits, values = limits.bits_for(digits) + 16, []
    for end in (max(x.lower, 0), max(x.upper, 0)):
        if (point := Enclosure(end, end)).is_infinite:
            values.append(Enclosure(at_infinity, at_infinity))
            continue
        with working_precision(4 * bits):
            values.append(Enclosure.of_ball(function(point.ball()), bits))
    return Enclosure(max(min(v.lower for v in values), 0), max(v.upper for v in values), x.certified)


def least_of(values: Iterable[Enclosure]) -> Enclosure:
    """Of several upper bounds the least, among the certified ones if there are any."""
    return min(values, key=lambda value: (not value.certified, value.upper))


def not_below_zero(value: Enclosure) -> Enclosure:
    return Enclosure(max(value.lower, 0), max(value.upper, 0), value.certified)
