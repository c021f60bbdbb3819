"""The total variation distance."""

from __future__ import annotations

from typing import Any

from flint import arb

from lbtools.distances.comparison import Germs, Local
from lbtools.distances.divergence import Divergence
from lbtools.distances.integrands.integrand import Integrand
from lbtools.numerics.taylor.model import Enclosed
from lbtools.numerics.taylor.model_shape import absolute_integral


class _Quick(Integrand):
    """|d|/2, which needs only the difference, and is integrated across a change of sign."""

    def on_panel(self, local: Local) -> Enclosed:
        return absolute_integral(local.d).times(arb(0.5))

    def at_end(self, germs: Germs) -> Enclosed:
        d = germs.d
        whole = absolute_integral(d.bounded()) if d.power.is_integer and 0 <= d.power < 2 else d.absolute_integral()
        return whole.times(arb(0.5))

    def at_point(self, p: arb, q: arb, d: arb) -> arb:
        return abs(d) / 2


class TotalVariation(Divergence):
    """The total variation distance ½∫ |p − q|, which is between 0 and 1.

    Examples:
        >>> import lbtools as lb
        >>> lb.tv(lb.Uniform(0, 1), lb.Uniform(0, 4)).format(10)
        '0.75'
    """

    name, label, _integrand_type = "tv", "total variation", _Quick

    def f(self, t: Any) -> Any:
        return abs(t - 1) / 2
