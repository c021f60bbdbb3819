"""The Rényi divergence log(A)/(α − 1), where A = ∫ p^α·q^(1−α)."""

from __future__ import annotations

from functools import lru_cache
from typing import TYPE_CHECKING

from flint import arb

from lbtools.distances.comparison import Comparison, Germs, GivenLocal, Local, Tails, up_to
from lbtools.distances.divergences.kl import KullbackLeibler
from lbtools.distances.evaluation import Seen
from lbtools.distances.integrands.generator import Generator
from lbtools.distances.integrands.integrand import Integrand
from lbtools.distances.integrands.integration import divergence
from lbtools.distances.log_ratio import max_log_ratio
from lbtools.laws.coercion import LawLike
from lbtools.laws.reading import read_end
from lbtools.noise import Noise
from lbtools.numerics import limits
from lbtools.numerics.enclosure import Enclosure, log
from lbtools.numerics.errors import InputError, PrecisionError, TooWide
from lbtools.numerics.exact.number import Exact, Number
from lbtools.numerics.following import followed
from lbtools.numerics.taylor.adaptive import Diverges
from lbtools.numerics.taylor.decay import Decay
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Enclosed, Model

if TYPE_CHECKING:
    from lbtools.distances.estimated import FloatComparison

_KL = KullbackLeibler()


@followed
def renyi(
    p: LawLike, q: LawLike, order: Number, sigma: Number = 0, digits: int = 15, *, noise: Noise | None = None
) -> Enclosure:
    """The Rényi divergence log(∫ p^order·q^(1−order))/(order − 1), in nats.

    Order 1 is `kl`, and `math.inf` is `max_log_ratio`. It is certified when `kl` would be, keeps its digits however
    little or much the laws differ, and a value that is infinite is proved so.

    Args:
        p: The first law; a scipy.stats law will do.
        q: The second law.
        order: Positive and at most 10,000, or `math.inf`.
        sigma: Both laws are first smoothed by N(0, sigma²).
        digits: How many true digits to find.
        noise: Both laws are seen through this noise, in place of `sigma`.

    Raises:
        InputError: If the order is out of range, or a law is outside the noise's domain.
        PrecisionError: If the value can be neither proved nor estimated within the stated effort.

    Examples:
        The Gaussian mechanism, on a sample that holds the record with probability 1/100:

        >>> import lbtools as lb
        >>> sampled = lb.Discrete([0, 1], ["99/100", "1/100"])
        >>> lb.renyi(sampled, lb.Dirac(0), order=2, sigma=1).format(8)
        '0.00017181342'
    """
    power = read_end(order, "order", 1)
    if power is None:
        return max_log_ratio(p, q, sigma, digits, noise=noise)
    if not 0 < power <= limits.MAX_ORDER:
        raise InputError(f"order must be above 0 and at most {limits.MAX_ORDER}, or math.inf, not {power.brief()}")
    if power == 1:
        return _KL(p, q, sigma, digits, noise=noise)
    kind, slope = _integrand(power), power * (power - 1)

    def prove(laws: Comparison, bits: int) -> arb:
        # A − 1 is an f-divergence times α·(α − 1). It keeps the digits of close laws, and A those of distant ones.
        excess = divergence(kind, laws, bits + 2) * slope.ball()
        if excess > -0.75:
            return excess.log1p() / (power - 1).ball()
        affinity = divergence(_Affinity(kind.generator, power), Comparison(laws.p, laws.q, laws.p + laws.q), bits + 1)
        if affinity.is_zero():
            raise Diverges
        return affinity.log() / (power - 1).ball()

    def estimate(laws: FloatComparison) -> Enclosure:
        if (affinity := laws.divergence(kind) * slope + 1).lower < 0.25:
            affinity = laws.affinity(float(power))
        if affinity.lower == 0 < affinity.upper:
            raise PrecisionError("the laws overlap too little for a floating-point estimate of this divergence")
        return log(affinity) / (power - 1)

    return Seen.of(p, q, sigma, noise).distance(digits, prove, estimate)


@lru_cache(maxsize=256)
def _integrand(order: Exact) -> Integrand:
    return _Power(Generator(lambda t: (t**order - 1) / (order * (order - 1)), "renyi"), order)


class _Power(Integrand):
    """f(t) = (t^α − 1)/(α·(α − 1))."""

    def __init__(self, generator: Generator, order: Exact) -> None:
        super().__init__(generator)
        self.order = order


class _Affinity(_Power):
    """p^α·q^(1−α) for α < 1. It is at most p + q, which stands in the place of the laws' difference."""

    is_mild = False

    def check_finite(self, laws: Comparison) -> None:
        pass

    def model(self, local: Local | GivenLocal) -> Model:
        # `Local` would derive one law from the other and their difference, which is not at hand here.
        p, q = (
            local[:2]
            if isinstance(local, GivenLocal)
            else (law.model(local.panel) for law in (local.laws.p, local.laws.q))
        )
        order = self.order.ball()
        if p.is_zero or q.is_zero:
            return Model.zero()
        try:
            return (p.log() * order + q.log() * (1 - order)).exp()
        except TooWide:
            return Model.anywhere_in(up_to(p.bound() ** order * q.bound() ** (1 - order)))

    def on_panel(self, local: Local) -> Enclosed:
        return self.model(local).integral()

    def at_end(self, germs: Germs) -> Enclosed:
        p, q, d = germs
        power = p.power * self.order + q.power * (1 - self.order)
        return Germ(power, self.model(GivenLocal(p.model, q.model, d.model)), p.side).integral()

    def at_point(self, p: arb, q: arb, d: arb) -> arb:
        return arb(0) if p.is_zero() or q.is_zero() else q * (p / q) ** self.order.ball()

    def over_tail(self, tails: Tails, start: Exact, d: Decay) -> arb:
        p, q = tails.p.upper(start), tails.q.upper(start)
        return (p.power(self.order) * q.power(1 - self.order)).moment() if p and q else arb(0)
