"""The f-divergences, each as a non-negative integrand of the densities p, q and their difference d.

Each says what it is on a panel, at a power-law end, at an atom, and how large it can be over a tail. All are
homogeneous of degree 1, so a power of t that p and q share factors out.
"""

from __future__ import annotations

from flint import arb, arb_poly, ctx

from lbtools.distances.comparison import Comparison, Germs, GivenLocal, Local, Tails, up_to
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact, exact
from lbtools.numerics.exact.symbols import log
from lbtools.numerics.precision import log2_above
from lbtools.numerics.taylor.adaptive import Diverges
from lbtools.numerics.taylor.decay import Decay, Growth
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Estimate, Model, polynomial_of
from lbtools.numerics.taylor.model_shape import absolute_integral


class Divergence:
    def check_finite(self, laws: Comparison) -> None:
        """Raise Diverges if the supports or tails make it infinite."""

    def integrand(self, local: Local | GivenLocal) -> Model:
        raise NotImplementedError

    def on_panel(self, local: Local) -> Estimate:
        return self.integrand(local).integral()

    def unequal_powers(self, p: Germ, q: Germ) -> Estimate:
        raise NotImplementedError

    def at_end(self, germs: Germs) -> Estimate:
        p, q, _ = germs
        if p.model.is_zero or q.model.is_zero:
            return (p + q).integral().times(self.at_atom(*((ZERO, ONE) if p.model.is_zero else (ONE, ZERO))).ball())
        if (local := germs.over_common_power()) is not None:
            return Germ(q.power, self.integrand(local), q.side).integral()
        return self.unequal_powers(p, q)

    def at_atom(self, p: Exact, q: Exact) -> Exact:
        raise NotImplementedError

    def over_tail(self, tails: Tails, start: Exact, d: Decay) -> arb:
        """An upper bound past `start`, where |d| is below the envelope."""
        raise NotImplementedError


def require_order(q: Germ) -> None:
    if not q.sharp and q.model.core().contains(0):
        raise NoProof("a density vanishes in a way that no power bounds from below")


def _psi(u: Model) -> Model:
    """(1 + u)·log(1 + u) − u for |u| ≤ 3/4. Its slope is at most 2|u|, so only that share of u's error passes on."""
    if not (size := u.bound()) < 0.75:
        raise TooWide
    exactly = Model(u.poly)
    value = (exactly + 1) * exactly.log1p() - exactly
    return Model(value.poly, value.error + 2 * size * u.error)


def _psi_over_square(u: Model, size: arb, terms: int) -> Model:
    """ψ(u)/u² = Σ (−u)^k/((k + 1)(k + 2)); for |u| ≤ size ≤ 1/2 the terms from k = n on add up to at most size^n."""
    series = arb_poly([arb((-1) ** k) / ((k + 1) * (k + 2)) for k in range(terms)])
    value = polynomial_of(series, u) if terms > 1 else Model(series)
    return Model(value.poly, value.error + size**terms)


class KullbackLeibler(Divergence):
    """p·log(p/q) − p + q = q·ψ(d/q). The added terms integrate to 0, and make the integrand non-negative."""

    def check_finite(self, laws: Comparison) -> None:
        laws.require_continuity()

    def integrand(self, local: Local | GivenLocal) -> Model:
        d, q = local.d, local.q
        if d.is_zero:
            return d
        u = d / q
        if (size := u.bound()) < 0.5:
            gained = max(1, -log2_above(size))
            if not d.poly.length() or ctx.prec <= 24 + 4 * gained:
                return (
                    d
                    * u
                    * _psi_over_square(u, size, 1 if not d.poly.length() else max(1, -((20 - ctx.prec) // gained)))
                )
            return q * _psi(u.flat())
        p = local.p
        if p.is_zero:
            return q
        try:
            return p * (p.log() - q.log()) - d
        except TooWide:
            # p may vanish. For r = p/q ≤ top ≤ 1/e, |r·log r| ≤ top·|log top|.
            if not (top := (p / q).bound()) < 0.25:
                raise
            return q * Model(arb_poly([1]), top * (1 - top.log()))

    def at_end(self, germs: Germs) -> Estimate:
        require_order(germs.q)
        return super().at_end(germs)

    def unequal_powers(self, p: Germ, q: Germ) -> Estimate:
        if not p.sharp and p.model.core().contains(0):
            if p.power > q.power:
                return Germ(
                    q.power, self.integrand(GivenLocal(low := p.lowered_to(q.power), q.model, low - q.model)), q.side
                ).integral()
            return Estimate(up_to((p * p / q).absolute_integral().value + q.integral().value))  # q·ψ ≤ p²/q + q
        plain = (p * (p.model.log() - q.model.log() - 1)).integral().plus(q.integral())
        return plain.plus(p.integral(with_log=True).times((p.power - q.power).ball()))

    def at_atom(self, p: Exact, q: Exact) -> Exact:
        return p * log(p / q) - p + q if p else q

    def over_tail(self, tails: Tails, start: Exact, d: Decay) -> arb:
        # Where p ≤ q the integrand is at most |d|; elsewhere at most d·log(1 + d/q) ≤ d·(log 2 + log⁺(d/q)).
        if not tails.p.exists and tails.p.upper(start) is None:
            return d.moment()
        ratio = d / tails.q.lower(start)
        parts = (1 + ratio.log_start().max(arb(0)), max(ratio.b, ZERO).ball(), max(ratio.a, ZERO).ball())
        return sum((part * d.moment(exact(power)) for power, part in enumerate(parts)), arb(0))


class ChiSquare(Divergence):
    """d²/q."""

    def check_finite(self, laws: Comparison) -> None:
        laws.require_continuity()
        for side in (-1, 1):
            if laws.tails(side).d.exists and (growths := laws.growths(side)) is not None:
                # χ² + 1 = ∫ p²/q, which is infinite exactly when that falls no faster than 1/x.
                growth = growths[0].plus(growths[0]).plus(growths[1], -1)
                if growth >= Growth(ZERO, ZERO, -ONE):
                    raise Diverges
                if not growth.a and not growth.b:
                    raise NoProof("the integrand of χ² has a tail that falls only like a power")

    def integrand(self, local: Local | GivenLocal) -> Model:
        return local.d if local.d.is_zero else local.d / local.q * local.d

    def at_end(self, germs: Germs) -> Estimate:
        require_order(germs.q)
        return super().at_end(germs)

    def unequal_powers(self, p: Germ, q: Germ) -> Estimate:
        ratio = p * p / q
        if ratio.power <= -1:
            require_order(p)
            p.model.floor()
            raise Diverges
        return ratio.integral().plus(p.integral().times(arb(-2))).plus(q.integral())

    def at_atom(self, p: Exact, q: Exact) -> Exact:
        return (p - q) ** 2 / q

    def over_tail(self, tails: Tails, start: Exact, d: Decay) -> arb:
        if not tails.p.exists and tails.p.upper(start) is None:
            return d.moment()
        return (d * d / tails.q.lower(start)).moment()


class Hellinger(Divergence):
    """(√p − √q)²/2 = d²/(2·(√p + √q)²), which is at most |d|/2."""

    def integrand(self, local: Local | GivenLocal) -> Model:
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

    def unequal_powers(self, p: Germ, q: Germ) -> Estimate:
        mean, product = p.integral().plus(q.integral()).times(arb(0.5)), p * q
        if product.model.core().contains(0):
            root = Germ(product.power / 2, Model.anywhere_in(up_to(product.model.bound().sqrt())), p.side)
        else:
            root = Germ(product.power / 2, product.model.sqrt(), p.side)
        return mean.plus(root.integral().times(arb(-1)))

    def at_atom(self, p: Exact, q: Exact) -> Exact:
        return (p + q) / 2 - (p * q) ** HALF

    def over_tail(self, tails: Tails, start: Exact, d: Decay) -> arb:
        return d.moment() / 2


class TotalVariation(Divergence):
    """|d|/2."""

    def on_panel(self, local: Local) -> Estimate:
        return absolute_integral(local.d).times(arb(0.5))

    def at_end(self, germs: Germs) -> Estimate:
        d = germs.d
        whole = absolute_integral(d.bounded()) if d.power.is_integer and 0 <= d.power < 2 else d.absolute_integral()
        return whole.times(arb(0.5))

    def at_atom(self, p: Exact, q: Exact) -> Exact:
        return abs(p - q) / 2

    def over_tail(self, tails: Tails, start: Exact, d: Decay) -> arb:
        return d.moment() / 2
