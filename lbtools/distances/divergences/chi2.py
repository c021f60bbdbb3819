"""The χ² divergence."""

from __future__ import annotations

from typing import Any

from lbtools.distances.comparison import GivenLocal, Local
from lbtools.distances.divergence import Divergence
from lbtools.distances.integrands.integrand import Integrand
from lbtools.numerics.taylor.model import Enclosed, Model


class _Quick(Integrand):
    """d²/q, which needs no model of p."""

    def model(self, local: Local | GivenLocal) -> Model:
        return local.d if local.d.is_zero else local.u * local.d

    def on_panel(self, local: Local) -> Enclosed:
        return local.d.integral(None if local.d.is_zero else local.u)


class ChiSquare(Divergence):
    """χ²(p ‖ q) = ∫ (p − q)²/q.

    Examples:
        >>> import lbtools as lb
        >>> lb.chi2(lb.Exponential(2), lb.Exponential(1)).format(10), lb.chi2(lb.Exponential(1), lb.Exponential(2))
        ('0.3333333333', inf)
    """

    name, label, _integrand_type = "chi2", "χ²", _Quick

    def f(self, t: Any) -> Any:
        return (t - 1) ** 2
