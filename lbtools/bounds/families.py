"""A family of pairs is a function of its own parameter, which need not be of the order of the gap."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

from lbtools.bounds.pair import Pair
from lbtools.numerics.arguments import shown
from lbtools.numerics.enclosure import Enclosure, exp, log
from lbtools.numerics.errors import EpsilonTooLarge, InputError, PrecisionError, Undecided
from lbtools.numerics.exact.number import Exact, Number, exact, positive
from lbtools.numerics.following import followed

Family: TypeAlias = Callable[[Exact], Pair]

_EXCESS = exact("1.000001")  # the gap aimed at, over 2ε
_TOLERANCE = 2e-7
_STEPS = 40


def member(family: Family, parameter: Exact) -> Pair:
    pair = family(parameter)
    if not isinstance(pair, Pair):
        raise InputError(f"a function of eps must return lb.Pair(first, second, functional), not {shown(pair)}")
    return pair


@followed
def separating_pair(family: Family, eps: Number) -> Pair:
    """The member of a family whose gap exceeds 2·eps by about a millionth.

    Args:
        family: A function from a positive parameter to a `Pair`, whose gap grows with the parameter.
        eps: The accuracy that the pair is to defeat.

    Returns:
        That member. Its gap is computed from its laws, and certified when they are.

    Raises:
        EpsilonTooLarge: If no member has so large a gap; `largest` is the most that eps can be.
        InputError: If the function returns no pair, or its gap is 0 or does not grow.
        PrecisionError: If the search does not settle.

    Examples:
        >>> import constructions
        >>> separating_pair(constructions.trimmed_bump, "8e-20").eps.brief(3)
        '1.00e-10'
    """
    eps = positive(eps, "eps")
    parameter, power, before = eps, 1.0, None
    largest: Exact | None = None
    for _ in range(_STEPS):
        try:
            pair = member(family, parameter)
        except EpsilonTooLarge as refusal:
            # The refusal need not be in terms of our parameter, as with lambda eps: pair(2 * eps).
            parameter = largest = refusal.largest if 0 < refusal.largest < parameter else parameter / 2
            continue
        if not (gap := pair.gap(10)) > 0:
            if gap != 0:
                raise Undecided(f"the gap of {pair.title} cannot be told from 0: it lies in {gap.format(3)}")
            raise InputError(f"the gap of {pair.title} is 0, so it bounds nothing")
        miss = float(log(gap / (2 * eps * _EXCESS)))
        if abs(miss) < _TOLERANCE:
            return pair
        if miss < 0 and parameter == largest:
            best = _short(gap / (2 * _EXCESS**2))
            raise EpsilonTooLarge(f"{pair.name or 'the pair'} has a gap above 2ε only up to ε = {best.brief()}", best)
        if before is not None and parameter != before[0]:
            power = (miss - before[1]) / float(log((parameter / before[0]).enclosure(15)))
            if power < 1e-3:
                raise InputError(f"the gap of {pair.title} does not grow with its parameter, so give the pair itself")
        before = parameter, miss
        # The first guess of the power may be far out, so a step up goes at most half way to 1 on a log scale.
        step = min(-miss / power, max(2.0, -float(log(parameter.enclosure(15))) / 2))
        parameter = _short(exp(Enclosure.of(step)) * parameter)
        parameter = parameter if largest is None else min(parameter, largest)
    raise PrecisionError(f"found no member of the family with a gap just above 2ε in {_STEPS} steps; give the pair")


def _short(value: Enclosure) -> Exact:
    return exact(value.format(9))
