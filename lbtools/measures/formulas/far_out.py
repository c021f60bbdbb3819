"""How fast a formula grows far out, by the leading term of its logarithm."""

from __future__ import annotations

import contextlib
from functools import lru_cache, reduce
from typing import NamedTuple

import sympy

from lbtools.measures.formulas.leading import Leading, Size, leading, leading_sum, tamed
from lbtools.measures.formulas.syntax import Formula, constant, x
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ONE, ZERO

_LOG = Size(logs=ONE)
POWER = Leading(None, _LOG)  # the logarithm of any power of y


class Far(NamedTuple):
    """A function as y = ±x → ∞. With a sign, `log` is the leading term of log |f|; without, that of a bound above it.

    If a factor was not followed, `log` is that of the others, and proves nothing.
    """

    log: Leading = POWER
    sign: int | None = None
    is_followed: bool = True

    def times(self, other: Far) -> Far:
        sign = self.sign and other.sign and self.sign * other.sign
        return Far(leading_sum([self.log, other.log]), sign, self.is_followed and other.is_followed)

    @property
    def may_explode(self) -> bool:
        return self.log.size > _LOG and (self.log.coefficient is None or self.log.coefficient >= 0)

    @property
    def explodes(self) -> bool:
        """Whether it is proved to keep its sign and to outgrow every power."""
        return self.may_explode and bool(self.log.coefficient and self.sign)

    def outgrows(self, other: Far) -> bool:
        inverse = other.log.times(Leading(-ONE))
        return other.is_followed and self.times(Far(inverse, 1)).explodes


UNKNOWN = Far(is_followed=False)


@lru_cache(maxsize=256)
def far_out(formula: Formula, side: int) -> Far:
    return _beside_zero(formula.xreplace({x: side / x}))


def _beside_zero(formula: Formula) -> Far:
    with contextlib.suppress(NoProof):
        formula = plain if (plain := tamed(formula, ZERO, 1)) is not None else formula
    if formula.is_Mul:
        return reduce(Far.times, map(_beside_zero, formula.args))
    try:
        if formula.func is sympy.exp:
            return Far(leading(formula.args[0], ZERO, 1), 1)
        coefficient, size = leading(formula, ZERO, 1)
    except NoProof:
        rises_with_parts = formula.is_Add or (formula.is_Pow and constant(formula.exp) > 0)
        parts = map(_beside_zero, formula.args if rises_with_parts else ())
        return next((far.times(UNKNOWN) for far in parts if far.may_explode), UNKNOWN)
    log = Leading(size.rate, Size(pole=abs(size.steepness))) if size.rate else POWER
    return Far(log, coefficient.sign() if coefficient else None)
