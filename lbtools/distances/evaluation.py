"""What every distance does around its proof: read the arguments, apply the noise, and label the result."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from flint import arb

from lbtools.distances.comparison import Comparison
from lbtools.laws.coercion import LawLike, as_law
from lbtools.measures.measure import Measure
from lbtools.measures.values import certain_or_estimated
from lbtools.noise import Noise
from lbtools.noise.reading import read_noise
from lbtools.numerics import limits
from lbtools.numerics.enclosure import INFINITY, Enclosure
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ZERO, Exact, Number
from lbtools.numerics.taylor.adaptive import Diverges, resolution

if TYPE_CHECKING:
    from lbtools.distances.estimated import FloatComparison

Proof = Callable[[Comparison, int], arb | Exact | Enclosure]
Guess = Callable[["FloatComparison"], tuple[float, float] | Enclosure]


class Seen(NamedTuple):
    """Two laws as they are observed."""

    p: Measure
    q: Measure
    certified: bool
    d: Measure | None = None  # p − q, where the noise keeps more of its digits than a subtraction would

    @staticmethod
    def of(p: LawLike, q: LawLike, sigma: Number, noise: Noise | None) -> Seen:
        first, second, noise = as_law(p, "p"), as_law(q, "q"), read_noise(sigma, noise)
        if noise is None:
            return Seen(first._measure, second._measure, first.certified and second.certified)
        one, other = noise(first, "p"), noise(second, "q")
        difference = noise._difference(first._measure, second._measure)
        return Seen(one._measure, other._measure, one.certified and other.certified, difference)

    def distance(self, digits: int, prove: Proof, estimate: Guess) -> Enclosure:
        """A value that is 0 for equal laws and never negative. `prove` raises Diverges if it is infinite."""
        bits = limits.bits_for(digits)

        def proved() -> Exact | Enclosure:
            with resolution(bits):
                comparison = Comparison(self.p, self.q, self.d)
                try:
                    value = prove(comparison, bits) if comparison.d else ZERO
                except Diverges:
                    if not self.certified:  # the ends of its support may be off by a rounding
                        raise NoProof("a law that is not certified proves nothing infinite") from None
                    return INFINITY
            return Enclosure.of_ball(value, bits + 4) if isinstance(value, arb) else value

        def estimated() -> tuple[float, float] | Enclosure:
            from lbtools.distances.estimated import FloatComparison  # loads numpy

            return estimate(FloatComparison(self.p, self.q))

        found = certain_or_estimated(proved, estimated, digits, self.certified)
        assert found.upper >= 0 or not found.certified, "a distance was enclosed below 0"
        return found if found.lower >= 0 else Enclosure(0, max(found.upper, 0), found.certified)
