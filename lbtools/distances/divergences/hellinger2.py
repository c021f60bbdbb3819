"""The squared Hellinger distance."""

from __future__ import annotations

from typing import Any

from flint import arb

from lbtools.distances.comparison import GivenLocal, Local, up_to
from lbtools.distances.divergence import Divergence
from lbtools.distances.integrands.integrand import Integrand
from lbtools.numerics.errors import TooWide
from lbtools.numerics.taylor.model import Model


class _Quick(Integrand):
    """(√p − √q)²/2 = d²/(2·(√p + √q)²), in which nothing cancels. It is at most |d|/2."""

    def model(self, local: Local | GivenLocal) -> Model:
        if local.d.is_zero:
            return local.d
        p, q = local.p, local.q
        if p.is_zero or q.is_zero:
            return (p + q) * arb(0.5)
        try:
            ratio = local.d / (p.sqrt() + q.sqrt())
            return ratio * ratio * arb(0.5)
        except TooWide:
            # One of them may vanish. The integrand is also (p + q)/2 − √(pq).
            mean, rough = ((p + q) * arb(0.5)).flat(), local.d.bound() / 2
            if (slack := (p * q).bound().sqrt()) + mean.error < rough:
                return Model(mean.poly, mean.error + slack)
            return Model.anywhere_in(up_to(rough))


class Hellinger(Divergence):
    """The squared Hellinger distance ½∫ (√p − √q)², which is between 0 and 1.

    Examples:
        >>> import lbtools as lb
        >>> lb.hellinger2(lb.Uniform(0, 1), lb.Uniform(0, 4)).format(10)
        '0.5000000000'
    """

    name, label, _integrand_type = "hellinger2", "Hellinger²", _Quick

    def f(self, t: Any) -> Any:
        return (t**0.5 - 1) ** 2 / 2
