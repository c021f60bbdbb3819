"""The Wasserstein distance as users call it, and the choice of a method."""

from __future__ import annotations

import contextlib
import math
from functools import partial

from flint import arb

from lbtools.distances.comparison import Comparison
from lbtools.distances.evaluation import Seen
from lbtools.distances.lattices.transport import as_curves, between_lattices
from lbtools.distances.transport import by_quantiles, coupling
from lbtools.distances.transport.first_order import first_order_cost
from lbtools.distances.transport.tails import require_finite
from lbtools.laws.coercion import LawLike, as_law
from lbtools.laws.law import Law
from lbtools.laws.reading import read_end
from lbtools.noise import GaussianNoise, Noise
from lbtools.noise.reading import read_noise
from lbtools.numerics import limits
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import ZERO, Exact, Number
from lbtools.numerics.following import followed


@followed
def wasserstein(
    p: LawLike, q: LawLike, order: Number = 2, sigma: Number = 0, digits: int = 15, *, noise: Noise | None = None
) -> Enclosure:
    """The Wasserstein distance W_order, and not its power: the L^order distance between the quantile functions.

    It is certified if both laws are, and a bound is known for their tails; else it is a floating-point estimate, and
    says so. A value that is infinite is proved so.

    Args:
        p: The first law; a scipy.stats law will do.
        q: The second law.
        order: From 1 to 10,000, or `math.inf`.
        sigma: Both laws are first smoothed by N(0, sigma²).
        digits: How many true digits to find.
        noise: Both laws are seen through this noise, in place of `sigma`.

    Raises:
        InputError: If the order is out of range, or a law is outside the noise's domain.
        PrecisionError: If the value can be neither proved nor estimated within the stated effort.

    Examples:
        >>> import lbtools as lb
        >>> lb.wasserstein(lb.Uniform(0, 1), lb.Dirac(0), order=2).format(10)
        '0.5773502692'
    """
    power = read_end(order, "order", 1)
    if power is not None and not 1 <= power <= limits.MAX_ORDER:
        raise InputError(f"order must be from 1 to {limits.MAX_ORDER}, or math.inf, not {power.brief()}")
    first, second, noise = as_law(p, "p"), as_law(q, "q"), read_noise(sigma, noise)
    if noise is not None and type(noise) is not GaussianNoise:
        first, second, noise = noise(first, "p"), noise(second, "q"), None
    return _wasserstein(first, second, power, ZERO if noise is None else noise.sigma, digits)


def _wasserstein(p: Law, q: Law, power: Exact | None, sigma: Exact, digits: int) -> Enclosure:
    def prove(laws: Comparison, bits: int) -> arb | Exact | Enclosure:
        if laws.p.has_lattices or laws.q.has_lattices:
            with contextlib.suppress(NoProof):
                require_finite(Comparison(as_curves(laws.p), as_curves(laws.q)), power)
            return between_lattices(laws, power, bits, partial(_by_quantiles, power))
        shared = coupling.shared_source(p, q)
        is_shift = shared is not None and len({path for _, _, path in shared[1]}) == 1 and shared[1][0][2].degree < 1
        if shared is None or (sigma and not is_shift):
            shared = coupling.affine_relation(laws.p, laws.q)
        if shared is not None and (
            power is None or all(path == shared[1][0][2] and path.degree < 1 for _, _, path in shared[1])
        ):
            return coupling.largest_move(*shared, digits)
        if shared is None:
            require_finite(laws, power)
        if power is None:
            return _largest_displacement(laws, p, q, sigma, digits)
        if shared is None:
            return _by_quantiles(power, laws, bits)
        return _root(coupling.mean_power(*shared, power, _bits_before_root(power, bits)), power)

    order = math.inf if power is None else float(power)
    return Seen.of(p, q, sigma, None).distance(digits, prove, lambda laws: laws.wasserstein(order))


def _by_quantiles(power: Exact | None, laws: Comparison, bits: int) -> arb:
    if power is None:
        return by_quantiles.largest_displacement(laws.p, laws.q, bits)
    if power == 1 and (cost := first_order_cost(laws, bits)) is not None:
        return cost
    return _root(by_quantiles.transport_cost(laws.p, laws.q, power, _bits_before_root(power, bits)), power)


def _bits_before_root(power: Exact, bits: int) -> int:
    """A root divides the relative error by the order."""
    return max(bits - max(0, power.log2() - 2), 4)


def _root(cost: arb, power: Exact) -> arb:
    root = (1 / power).ball()
    return cost if cost.is_zero() else (cost.lower() ** root).union(cost.upper() ** root)


def _largest_displacement(laws: Comparison, p: Law, q: Law, sigma: Exact, digits: int) -> arb | Enclosure:
    if sigma and None not in (*p.support, *q.support):
        # Far out, the displacement tends to that of the ends of the supports; and smoothing never increases W∞.
        # So W∞ is between the two, and they need not be proved equal.
        ends = max(abs((mine or ZERO) - (theirs or ZERO)) for mine, theirs in zip(p.support, q.support, strict=True))
        if ends and (sharp := _wasserstein(p, q, None, ZERO, digits + 1)).certified and sharp.overlaps(ends):
            return Enclosure(ends.enclosure(digits + 1).lower, sharp.upper)
    return by_quantiles.largest_displacement(laws.p, laws.q, limits.bits_for(digits))
