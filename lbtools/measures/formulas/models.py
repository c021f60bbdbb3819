"""Taylor models of a formula without branches: on a panel, and as a germ where the panel ends at a special point."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable
from functools import lru_cache, reduce
from typing import Any

import sympy
from flint import arb, arb_poly

from lbtools.measures.formulas.leading import leading, small_step, tamed
from lbtools.measures.formulas.syntax import (
    Formula,
    as_one_fraction,
    as_polynomial,
    constant,
    is_analytic_at,
    needs_positive,
    vanishing_order,
    x,
)
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import ZERO, Exact, exact
from lbtools.numerics.precision import dyadic
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.model_functions import atan, erf, sin_cos
from lbtools.numerics.taylor.panel import Panel

_FUNCTIONS: dict[Any, Callable[[Model], Model]] = {
    sympy.exp: Model.exp,
    sympy.log: Model.log,
    sympy.sin: lambda inner: sin_cos(inner)[0],
    sympy.cos: lambda inner: sin_cos(inner)[1],
    sympy.erf: erf,
    sympy.atan: atan,
}
_FLAT_POWER = exact(8)  # of the germ that stands for a function that vanishes faster than any power
_LOG_ROOT = 64  # a logarithm is bounded by this root of 1/t


class NotReal(TooWide):
    """A formula takes a root or a logarithm of a number that is negative on the whole panel."""


def is_supported(formula: Formula) -> bool:
    """Whether models are known for every operation in it."""
    if as_polynomial(formula) is not None:
        return True
    is_known = (
        formula.is_Add or formula.is_Mul or formula.func in _FUNCTIONS or (formula.is_Pow and not formula.exp.has(x))
    )
    return is_known and all(map(is_supported, formula.args))


@lru_cache(maxsize=1024)
def _piece(formula: Formula) -> Piece | None:
    return None if (poly := as_polynomial(formula)) is None else Piece(None, None, poly)


def model_of(formula: Formula, panel: Panel, known: dict[Formula, Model] | None = None) -> Model:
    """It raises TooWide unless the formula is analytic on the closed panel. `known` holds the parts done so far."""
    known = {} if known is None else known
    if formula not in known:
        if (piece := _piece(formula)) is not None:
            known[formula] = Model(piece.poly.at(panel.centre, panel.radius).balls())
        elif needs_positive(formula) and model_of(formula.args[0], panel, known).core() < 0:
            raise NotReal(f"{shown(formula)} is not real at x = {panel.centre.brief()}")
        elif formula.is_Pow:
            known[formula] = _power(model_of(formula.base, panel, known), constant(formula.exp))
        else:
            parts = [model_of(argument, panel, known) for argument in formula.args]
            join = operator.add if formula.is_Add else operator.mul if formula.is_Mul else None
            known[formula] = reduce(join, parts) if join else _FUNCTIONS[formula.func](parts[0])
    return known[formula]


def _power(base: Model, power: Exact) -> Model:
    """A high whole power is taken by squaring, as the base may pass through 0."""
    if not power.is_integer or power <= 16 or not base.core().contains(0):
        return base.power(power)
    half = _power(base, exact(int(power) // 2))
    return half * half * base if int(power) % 2 else half * half


def germ_of(formula: Formula, panel: Panel, side: int, flat_power: Exact = _FLAT_POWER) -> Germ:
    """`flat_power` is the power that bounds a part such as exp(−1/t); a product raises it to outweigh its poles."""
    point = panel.end(side)
    if (piece := _piece(formula)) is not None:
        return Piece(None, None, piece.poly).germ(panel, side)
    if (plain := tamed(formula, point, -side)) is not None:
        return germ_of(plain, panel, side, flat_power)
    if formula.is_Pow:
        base, power = germ_of(formula.base, panel, side, flat_power), constant(formula.exp)
        if not base.sharp and not (power.is_integer and power > 0) and base.model.core().contains(0):
            raise TooWide if _has_exact_order(formula.base, point, -side, base.power) else _unknown_order(point)
        return Germ(base.power * power, _power(base.model, power), side, base.sharp)
    if formula.is_Mul:
        parts = [germ_of(factor, panel, side, flat_power) for factor in formula.args]
        if (poles := sum((part.power for part in parts if part.power < 0), ZERO)) and formula.has(sympy.exp):
            parts = [
                part if part.sharp else germ_of(factor, panel, side, flat_power - poles)
                for factor, part in zip(formula.args, parts, strict=True)
            ]
        return reduce(operator.mul, parts)
    if is_analytic_at(formula, point):
        order, derivative = vanishing_order(formula, point)
        return _taylor_quotient(model_of(derivative, panel), order, panel, side)
    if (step := small_step(formula, point, -side)) is not None:
        between = germ_of(step.inner, panel, side).bounded().range()  # it holds the inner function's limit too
        if not between.is_finite():
            raise TooWide
        slopes = model_of(step.slope, Panel(Exact(dyadic(between.lower())), Exact(dyadic(between.upper()))))
        return germ_of(step.change, panel, side, flat_power) * Model.anywhere_in(slopes.range())
    if not formula.is_Add:
        return _function_germ(formula.func, germ_of(formula.args[0], panel, side), flat_power)
    parts = [germ_of(argument, panel, side, flat_power) for argument in formula.args]
    total = _blunt(reduce(operator.add, parts))
    if not total.sharp and all(part.sharp for part in parts) and (joined := as_one_fraction(formula)) is not None:
        return germ_of(joined, panel, side, flat_power)
    return total


def _unknown_order(point: Exact) -> NoProof:
    return NoProof(f"the order of a formula at {point.brief()} is not known")


def _has_exact_order(formula: Formula, point: Exact, side: int, power: Exact) -> bool:
    found = leading(formula, point, side)
    return bool(found.coefficient) and found.size == (ZERO, ZERO, -power, ZERO)


def _function_germ(kind: Any, inner: Germ, flat_power: Exact) -> Germ:
    side = inner.side
    if kind is sympy.log and inner.power:
        if not inner.sharp and inner.model.core().contains(0):
            raise NoProof("the order of a formula under a logarithm is not known")
        # log(t^a·M) = log M + a·log t, and t^(1/n)·log t lies in [−n/e, 0].
        scaled = inner.model.log().range() * arb(0.5, 0.5) + inner.power.ball() * arb(0).union(-_LOG_ROOT * arb(0.37))
        return Germ(exact(-1) / _LOG_ROOT, Model.anywhere_in(scaled), side, sharp=False)
    if inner.power >= 0:
        return _blunt(Germ(ZERO, _FUNCTIONS[kind](inner.bounded()), side, inner.sharp))
    values = inner.model.range()
    if kind in (sympy.atan, sympy.erf) and not values.contains(0):
        # |inner| is at least |values|, as t ≤ 1, and both functions are odd and rise to a bound.
        least = values.abs_lower()
        sizes = least.atan().union(arb.pi() / 2) if kind is sympy.atan else least.erf().union(arb(1))
        return Germ(ZERO, Model.anywhere_in(sizes if values > 0 else -sizes), side)
    if kind is not sympy.exp:
        return Germ(ZERO, Model(arb_poly(), arb(1 if kind in (sympy.sin, sympy.cos) else 2)), side, sharp=False)
    if values > 0 or (not inner.sharp and values.contains(0)):
        raise NoProof("an exponential in a formula has no known bound at a singular point")
    # exp(−c·t^(−a))/t^n rises on (0, 1] once c·a ≥ n, so it is at most exp(−c).
    top = values.upper()
    if not top * inner.power.ball() >= flat_power.ball():
        raise TooWide
    return Germ(flat_power, Model.anywhere_in(arb(0).union(top.exp())), side, sharp=False)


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
