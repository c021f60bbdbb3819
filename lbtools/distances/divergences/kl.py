"""The Kullback–Leibler divergence."""

from __future__ import annotations

from typing import Any

from flint import arb

from lbtools.distances.comparison import GivenLocal, Local
from lbtools.distances.divergence import Divergence
from lbtools.distances.integrands.integrand import Integrand
from lbtools.numerics import log
from lbtools.numerics.errors import TooWide
from lbtools.numerics.taylor.model import Model


def _psi(u: Model, size: arb) -> Model:
    """(1 + u)·log(1 + u) − u for |u| ≤ size ≤ 3/4. Its slope is at most 2|u|, so that share of u's error counts."""
    if not size < 0.75:
        raise TooWide
    exactly = Model(u.poly)
    value = (exactly + 1) * exactly.log1p() - exactly
    return Model(value.poly, value.error + 2 * size * u.error)


class _Quick(Integrand):
    """p·log(p/q) − p + q = q·ψ(d/q), with fewer products of models than the general way takes."""

    def model(self, local: Local | GivenLocal) -> Model:
        d, q = local.d, local.q
        if d.is_zero:
            return d
        if (size := local.u.bound()) <= self.generator.near:
            return super().model(local)
        if size < 0.5:
            u = local.u.flat()
            return q * _psi(u, u.bound())
        p = local.p
        if p.is_zero:
            return q
        try:
            return p * (p.log() - q.log()) - d
        except TooWide:
            return self._where_one_vanishes(local)


class KullbackLeibler(Divergence):
    """KL(p ‖ q) = ∫ p·log(p/q), in nats.

    Examples:
        >>> import lbtools as lb
        >>> lb.kl(lb.Uniform(0, 1), lb.Uniform("1e-40", 1 + lb.exact("1e-40")), sigma="1/20").format(10)
        '1.806394571e-79'
        >>> lb.kl(lb.Uniform(0, 2), lb.Uniform(0, 1))
        inf
    """

    name, label, _integrand_type = "kl", "KL", _Quick

    def f(self, t: Any) -> Any:
        return t * log(t)
