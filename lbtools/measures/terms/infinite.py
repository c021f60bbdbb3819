"""Integrals that are infinite because of a tail."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Protocol

from lbtools.measures.shape import Shape
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import ZERO, Exact
from lbtools.numerics.taylor.adaptive import Diverges
from lbtools.numerics.taylor.decay import Growth


class InfiniteTail(NamedTuple):
    """Far out on one side a term has one sign, and an order that is not integrable."""

    side: int
    sign: int
    growth: Growth | None


class Integrable(Protocol):
    @property
    def mass(self) -> Exact: ...
    @property
    def infinite_tails(self) -> Sequence[InfiniteTail]: ...


def require_finite(tails: Sequence[InfiniteTail]) -> None:
    """Raise Diverges(sign) if there is such a tail. On each side, the heaviest decides."""
    signs = set()
    for side in {tail.side for tail in tails}:
        top = max((tail.growth for tail in tails if tail.side == side and tail.growth), default=None)
        own = [tail for tail in tails if tail.side == side]
        is_known = all(tail.growth for tail in own)
        if len(leading := {tail.sign for tail in own if not is_known or tail.growth == top}) > 1:
            raise NoProof("two infinite integrals of opposite signs may cancel")
        signs |= leading
    if len(signs) > 1:
        raise InputError("the integral does not exist: one tail gives +∞ and the other −∞")
    if signs:
        raise Diverges(signs.pop())


def total_mass(terms: Iterable[Integrable]) -> Exact:
    """The sum of the terms' masses. Raises Diverges(sign) if it is infinite, and InputError if it is ∞ − ∞."""
    terms = list(terms)
    tails = [tail for term in terms for tail in term.infinite_tails]
    if tails:
        for term in terms:
            if not term.infinite_tails:
                term.mass.log2()  # NoProof unless it is finite: a term of unknown order could cancel the infinity
            elif isinstance(term, Shape):
                term.require_finite_elsewhere()
    require_finite(tails)
    return sum((term.mass for term in terms), ZERO)


def sum_of(integrals: Iterable[Callable[[], Exact]]) -> Exact:
    """The sum of integrals over different stretches, each of which may raise Diverges(sign)."""
    total, tails = ZERO, list[InfiniteTail]()
    for integral in integrals:
        try:
            total += integral()
        except Diverges as infinite:
            tails.append(InfiniteTail(len(tails), infinite.args[0], None))
    require_finite(tails)
    return total
