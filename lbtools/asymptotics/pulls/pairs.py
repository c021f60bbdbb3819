"""The member of a family whose gap just exceeds 2ε."""

from __future__ import annotations

from weakref import WeakKeyDictionary

from flint import arb

from lbtools.asymptotics.sizes.expansion import FOREIGN
from lbtools.asymptotics.sizes.interval import Interval
from lbtools.asymptotics.sizes.proving import Proof, named, proof, size_of
from lbtools.asymptotics.sizes.size import CONSTANT, DEEP, Domain, Size
from lbtools.bounds.families import _EXCESS, _TOLERANCE, Family, member
from lbtools.bounds.pair import Pair
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import Exact, Number, exact, positive

_found: WeakKeyDictionary[Proof, list[tuple[Pair, Exact]]] = WeakKeyDictionary()


def search_slack(tolerance: float) -> Size:
    """A search stops within a relative tolerance. A band allows for that; the limit is that of an exact search."""
    return Size(
        CONSTANT, lambda domain: Interval(1) if domain is DEEP else Interval(1 - arb(tolerance), 1 + arb(tolerance))
    )


def gap_of(pair: Pair) -> Exact:
    gap = pair.gap()
    return proof().adopt(gap) if isinstance(gap, Enclosure) else gap


def _gap_by_parameter(family: Family) -> tuple[Size, Proof]:
    """The size of the gap in the family's parameter, and the conditions on that. It must not be confused with ε."""
    try:
        with proof().apart() as inner, inner.answering():
            gap = size_of(gap_of(member(family, inner.expansions.eps)))
    except NoProof as error:
        if FOREIGN not in str(error):
            raise
        raise NoProof("a family must depend on its parameter alone, and not on ε too; give the pair itself") from None
    return gap, inner


def separating_pair(family: Family, eps: Number) -> Pair:
    """The family is run at a variable t of its own, for a band on gap/t^a; and then at the t that this band gives.

    A band holds only for t up to some t₀. The gap at t₀ is checked to be past the target, and a family's gap grows.
    """
    state, eps = proof(), positive(eps, "eps")
    gap, inner = _gap_by_parameter(family)
    if not gap.is_sharp or gap.order.power <= 0 or gap.order.over_log:
        raise NoProof("the gap of a family must be a constant times a positive power of its parameter")
    target, root = size_of(2 * _EXCESS * eps) * search_slack(1.5 * _TOLERANCE), 1 / gap.order.power
    if not target.vanishes:
        raise NoProof("the accuracy must tend to 0")

    def band(domain: Domain) -> Interval:
        most = target.values(domain)
        end = (Interval(4) * most / gap.limit) ** root
        own = Domain(-end.hi.log())
        if not inner.holds_on(own) or not ((most / gap.band(own)) ** root).hi < end.hi:
            raise TooWide
        return (target.band(domain) / gap.band(own)) ** root

    pair = member(family, named("t", Size(target.order.raised(root), band)))
    _found.setdefault(state, []).append((pair, eps))
    return pair


def separates(pair: Pair, eps: Number) -> bool:
    # The band on a separating pair's parameter is wider than the millionth by which it is known to separate.
    is_known = any(pair is known and (exact(eps) - own).is_zero for known, own in _found.get(proof(), ()))
    return is_known or gap_of(pair) > 2 * positive(eps, "eps")
