"""The weights of a count whose parameter has a density: w(k) = ∫ K_k(x)·term(x) dx, for a kernel K."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import accumulate, pairwise
from weakref import WeakValueDictionary

from flint import arb, ctx

from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.terms.counts import Counts
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.lattices import Lattice
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.measures.terms.profiles import PowerProfile
from lbtools.measures.transforms import product
from lbtools.numerics.errors import PrecisionError
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.precision import check_effort, working_precision

MAX_MIXED_COUNT = 50_000  # of the trials, or the largest mean; the weights are found and summed one by one


def sharp_terms(measure: Measure) -> Iterator[Atom | Piece | CurveTerm]:
    """The terms of a measure with no smoothed layer, with every atom listed."""
    term: Term
    for term in measure.sharp.terms:
        yield from term.listed() if isinstance(term, Lattice) else [term]


def require_room(count: Exact | int, what: str) -> None:
    if count > MAX_MIXED_COUNT:
        raise PrecisionError(f"for a law with a density, {what} is limited to {MAX_MIXED_COUNT:,}")


class MixedCounts(Counts):
    """A subclass gives the kernel as a function of x, and the weights of a polynomial all at once."""

    def __init__(self, term: Piece | CurveTerm, last: int | None) -> None:
        self.term, self.last = term, last

    @cached_property
    def is_nonnegative(self) -> bool:  # type: ignore[override]
        return self.term.is_nonnegative

    def kernel(self, k: int) -> tuple[arb, Piece | CurveTerm]:
        """K_k, as a constant times a function."""
        raise NotImplementedError

    def by_quadrature(self, k: int) -> arb:
        constant, function = self.kernel(k)
        whole = product(self.term, function)
        assert whole is not None
        return constant * (whole.integrals.mass_ball() if isinstance(whole, CurveTerm) else whole.mass.ball())

    def weight_ball(self, k: int) -> arb:
        return self.by_quadrature(k)

    def ball(self, k: int) -> arb:
        known: dict[int, arb] = self.at_precision("balls", dict)
        if k not in known:
            check_effort()
            known[k] = self.weight_ball(k)
        return known[k]

    def exact_sum(self, factor: Polynomial, first: int, last: int | None) -> Exact | None:
        return factor[0] * self.term.mass if factor.degree < 1 and (first, last) == (0, self.last) else None


_in_use: WeakValueDictionary[str, MixedCounts] = WeakValueDictionary()


def mixed_lattice(term: Piece | CurveTerm, make: Callable[[Piece | CurveTerm], MixedCounts]) -> Lattice:
    """A constant comes out of a curve, so that its multiples in p, q and p − q share their quadratures."""
    lead = term.factor.coefficients[-1] if isinstance(term, CurveTerm) and term.factor.degree < 1 else ONE
    counts = make(term.times(Polynomial.of([1 / lead])))
    return Lattice(0, counts.last, Polynomial.of([lead]), _in_use.setdefault(counts.text, counts))


def beta_shapes(term: Piece | CurveTerm) -> tuple[Exact, Exact] | None:
    """a and b, if the term is its factor times x^(a−1)·(hi − x)^(b−1) on [0, hi]."""
    if not isinstance(term, CurveTerm) or type(term.profile) is not PowerProfile or term.source is not term:
        return None
    if term.lo != ZERO or term.hi is None:
        return None
    powers = dict(term.profile.powers)
    shapes = powers.pop(ZERO, ZERO) + 1, powers.pop(term.hi, ZERO) + 1
    return None if powers or min(shapes) <= 0 else shapes


def sharpened(weights: Callable[[], list[arb]]) -> list[arb]:
    """With as many more bits as cancel. One weight alone may be 0, where a signed term's weights change sign."""
    bits, spare = ctx.prec, 40
    while True:
        check_effort()
        with working_precision(bits + spare):
            found = weights()
        reached = min(map(max, pairwise(weight.rel_accuracy_bits() for weight in found)), default=bits)
        if reached >= bits or spare > 16 * bits + 20_000:
            return found
        spare += bits - reached + 16 if reached > 2 else spare + bits


def between(low: list[arb], high: list[arb], rests: tuple[arb, arb]) -> list[arb]:
    """P(A ≤ m) − P(B ≤ m) for each m, from the weights of A and of B and what each has beyond its list.

    It is also P(B > m) − P(A > m). Each form cancels in one tail, so the narrower ball is kept.
    """
    differences = [a - b for a, b in zip(low, high, strict=True)]
    above = list(accumulate(reversed(differences), initial=rests[0] - rests[1]))[-2::-1]
    return [up if up.rad() <= down.rad() else -down for up, down in zip(accumulate(differences), above, strict=True)]
