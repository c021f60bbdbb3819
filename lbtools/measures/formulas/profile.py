"""A sympy formula as a profile: its models, its order at a special point, and its tails."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache, reduce
from typing import Any

import sympy
from flint import arb, arb_poly

from lbtools.measures.formulas.asymptotes import asymptote
from lbtools.measures.formulas.syntax import Formula, as_polynomial, constant, is_analytic_at, value_at, x
from lbtools.measures.shape import Floats
from lbtools.measures.terms.pieces import Piece
from lbtools.measures.terms.profiles import Profile
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.taylor.adaptive import resolution
from lbtools.numerics.taylor.decay import Envelope, Growth, power_envelope
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.model_functions import atan, erf, sin_cos
from lbtools.numerics.taylor.panel import Panel

_MAX_ORDER = 24
_FUNCTIONS: dict[Any, Callable[[Model], Model]] = {
    sympy.exp: Model.exp,
    sympy.log: Model.log,
    sympy.sin: lambda inner: sin_cos(inner)[0],
    sympy.cos: lambda inner: sin_cos(inner)[1],
    sympy.erf: erf,
    sympy.atan: atan,
}


def is_supported(formula: Formula) -> bool:
    """Whether models are known for every operation in it."""
    if as_polynomial(formula) is not None:
        return True
    is_known = (
        formula.is_Add or formula.is_Mul or formula.func in _FUNCTIONS or (formula.is_Pow and not formula.exp.has(x))
    )
    return is_known and all(map(is_supported, formula.args))


@lru_cache(maxsize=256)
def on_floats(formula: Formula) -> Callable[[Floats], Floats]:
    compiled: Callable[[Floats], Floats] = sympy.lambdify(x, formula, ["scipy", "numpy"])
    return compiled


@lru_cache(maxsize=1024)
def _piece(formula: Formula) -> Piece | None:
    return None if (poly := as_polynomial(formula)) is None else Piece(None, None, poly)


def _model(formula: Formula, panel: Panel) -> Model:
    if (piece := _piece(formula)) is not None:
        return Model(piece.poly.at(panel.centre, panel.radius).balls())
    if formula.is_Pow:
        return _model(formula.base, panel).power(constant(formula.exp))
    parts = [_model(argument, panel) for argument in formula.args]
    if formula.is_Add or formula.is_Mul:
        return reduce(operator.add if formula.is_Add else operator.mul, parts)
    return _FUNCTIONS[formula.func](parts[0])


@lru_cache(maxsize=1024)
def _order(formula: Formula, point: Exact) -> tuple[int, Formula]:
    """How many times an analytic formula is proved to vanish at a point, and that derivative of it."""
    for order in range(_MAX_ORDER):
        if value_at(formula, point).sign_at(256) != 0:
            return order, formula
        formula = formula.diff(x)
    raise NoProof(f"a formula vanishes more than {_MAX_ORDER} times at {point.brief()}")


def _germ(formula: Formula, panel: Panel, side: int) -> Germ:
    point = panel.end(side)
    if (piece := _piece(formula)) is not None:
        return Piece(None, None, piece.poly).germ(panel, side)
    if formula.is_Pow:
        base, power = _germ(formula.base, panel, side), constant(formula.exp)
        if not base.sharp and base.model.core().contains(0) and not (power.is_integer and power > 0):
            raise NoProof(f"the order of a formula at {point.brief()} is not known")
        return base**power
    if formula.is_Mul:
        return reduce(operator.mul, (_germ(factor, panel, side) for factor in formula.args))
    if is_analytic_at(formula, point):
        order, derivative = _order(formula, point)
        return _taylor_quotient(_model(derivative, panel), order, panel, side)
    parts = [_germ(argument, panel, side) for argument in formula.args]
    if formula.is_Add:
        return _blunt(reduce(operator.add, parts))
    [inner] = parts
    if formula.func is sympy.log and inner.power:
        # log(t^a·M) = log M + a·log t, and t^(1/8)·log t lies in [−8/e, 0].
        scaled = inner.model.log().range() * arb(0.5, 0.5) + inner.power.ball() * arb(-1.5, 1.5)
        return Germ(exact("-1/8"), Model.anywhere_in(scaled), side, sharp=False)
    if inner.power >= 0:
        return _blunt(Germ(ZERO, _FUNCTIONS[formula.func](inner.bounded()), side, inner.sharp))
    if formula.func is not sympy.exp:
        return Germ(ZERO, Model(arb_poly(), arb(2)), side, sharp=False)  # sin, cos, erf and atan stay within ±2
    # exp(−c·t^(−a))/t^8 rises on (0, 1] once c·a ≥ 8, so it is at most exp(−c).
    top = inner.model.range().upper()
    if not top * inner.power.ball() >= 8:
        raise TooWide
    return Germ(exact(8), Model.anywhere_in(arb(0).union(top.exp())), side, sharp=False)


def _blunt(germ: Germ) -> Germ:
    """Leading terms may cancel here, so a model that holds 0 may always do so."""
    return Germ(germ.power, germ.model, germ.side, germ.sharp and not germ.model.at(arb(germ.side)).contains(0))


def _taylor_quotient(derivative: Model, order: int, panel: Panel, side: int) -> Germ:
    """f, which vanishes `order` times at one end, from a model of that derivative."""
    if not order:
        return Germ.regular(derivative, side)
    # Taylor's integral remainder: f/t^m averages f^(m)(t·s) against (1 − s)^(m−1)/(m − 1)!,
    # which takes t^k to t^k·k!/(k + m)!.
    plain = derivative.flat()
    in_t = plain.poly(arb_poly([side, -2 * side])).coeffs()
    averaged = arb_poly([c / arb(k + 1).rising(order) for k, c in enumerate(in_t)])
    model = Model(averaged(arb_poly([0.5, -side / 2])), plain.error / math.factorial(order))
    return Germ(exact(order), model * (-2 * side * panel.radius.ball()) ** order, side)


class FormulaProfile(Profile):
    def __init__(self, formula: Formula, points: Sequence[Exact], is_nonnegative: bool = False) -> None:
        self.formula, self.points, self.is_nonnegative = formula, tuple(points), is_nonnegative

    @cached_property
    def text(self) -> str:
        return str(self.formula)

    @cached_property
    def special_points(self) -> tuple[Exact, ...]:
        return self.points

    def model(self, panel: Panel) -> Model:
        return _model(self.formula, panel)

    def germ(self, panel: Panel, side: int) -> Germ:
        if panel.end(side) not in self.points:
            return Germ.regular(self.model(panel), side)
        return _germ(self.formula, panel, side)

    def envelope(self, start: Exact, side: int) -> Envelope:
        factor, growth = asymptote(self.formula, start * side, side)
        return power_envelope(factor, growth, start * side)

    def growth(self, side: int) -> Growth:
        for octaves in (8, 64, 512):
            try:
                with resolution(64):
                    factor, growth = asymptote(self.formula, exact(2) ** octaves, side)
            except TooWide:
                continue
            if factor > 0:
                return growth
        return super().growth(side)

    def floats(self, points: Floats) -> Floats:
        import numpy as np

        with np.errstate(all="ignore"):
            values = on_floats(self.formula)(points)
        return np.where(np.isnan(values) & (np.abs(points) > 100), 0.0, values)  # ∞/∞ far out in a tail

    def moved(self, scale: Exact, shift: Exact) -> tuple[Exact, Profile] | None:
        if scale != -1 or shift or self.formula.xreplace({x: -x}) != self.formula:
            return None
        return ONE, FormulaProfile(self.formula, [-point for point in self.points], self.is_nonnegative)

    def joined(self, others: Sequence[Profile]) -> Profile:
        profiles = [self, *others]
        points = dict.fromkeys(point for profile in profiles for point in profile.special_points)
        return FormulaProfile(self.formula, list(points), all(profile.is_nonnegative for profile in profiles))

    def derivative(self) -> tuple[Polynomial, Profile]:
        return Polynomial.of([1]), FormulaProfile(self.formula.diff(x), self.points)
