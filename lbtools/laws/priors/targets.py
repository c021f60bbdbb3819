"""The function that is approximated: quick values for the search, and proved ones for the certificate."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import mpmath
import numpy as np
import sympy
from flint import arb, ctx

from lbtools.laws.families import Dirac
from lbtools.laws.perturbation import Perturbation
from lbtools.measures.formulas.branches import stretches
from lbtools.measures.formulas.normal_form import in_x
from lbtools.measures.formulas.reading import is_formula
from lbtools.measures.formulas.terms import formula_value
from lbtools.measures.intervals import special_side
from lbtools.measures.mesh import Mesh
from lbtools.measures.terms.pieces import Piece
from lbtools.numerics.arguments import shown
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.taylor.adaptive import Region, maximize
from lbtools.numerics.taylor.model import Enclosed
from lbtools.numerics.taylor.model_shape import maximum
from lbtools.numerics.taylor.panel import Panel

_SUP_BITS = 36


class Target:
    """A callable on [lo, hi]. Its values are floats, so nothing about it is proved."""

    certified = False

    def __init__(self, f: Any, lo: Exact, hi: Exact) -> None:
        self.f, self.lo, self.hi = f, lo, hi
        self.corners: list[Exact] = []  # points inside at which f may not be smooth

    def accuracy(self) -> int:
        """The bits to which `values` is good."""
        return 50

    def values(self) -> Callable[[arb], arb]:
        """f at the working precision, with no error bound."""

        def value(point: arb) -> arb:
            try:
                found = float(self.f(float(point)))
            except (ArithmeticError, ValueError, TypeError) as error:
                raise self.undefined_at(point) from error
            if not math.isfinite(found):
                raise self.undefined_at(point)
            return arb(found)

        return value

    def undefined_at(self, point: arb) -> InputError:
        return InputError(f"f must be finite and real from lo to hi, but it is not at x = {float(point):.6g}")

    def enclosure(self, point: Exact, digits: int) -> Enclosure:
        value = float(self.values()(point.ball()))
        return Enclosure.of(value) + Enclosure(-(slack := 1e-14 * abs(value)), slack)

    def distance(self, polynomial: Polynomial) -> Enclosure | None:
        """sup |f − polynomial| on the interval, proved; None if no bound is known."""
        return None


class FormulaTarget(Target):
    """A sympy formula or a polynomial on [lo, hi]."""

    def __init__(self, f: Any, lo: Exact, hi: Exact) -> None:
        if not is_formula(f):
            coefficients = Polynomial.read(f, "f").coefficients
            f = sympy.Add(*(sympy.sympify(c) * sympy.Symbol("x") ** k for k, c in enumerate(coefficients)))
        super().__init__(f, lo, hi)
        restricted = Perturbation([(lo, hi, f)])
        self.measure, self.certified = restricted._measure, restricted.certified
        self.corners = [x for x in Mesh([self.measure], (lo, hi)).hard if lo < x < hi]
        for x in (lo, *self.corners, hi) if self.certified else ():
            self._require_continuity(x)
        # A branch may hold at one point alone, which the measure does not see.
        branches = stretches(in_x(f), lo, hi, merge=False) if self.certified else []
        self.joints = [lo, *(end for _, end, _ in branches if end is not None)]

    def _require_continuity(self, x: Exact) -> None:
        try:
            value = self.enclosure(x, 30)
            sides = [self.measure.value(x, side) for side, end in ((-1, self.lo), (1, self.hi)) if x != end]
        except InputError as error:
            raise self.undefined_at(x.ball()) from error
        if value.is_infinite:
            raise self.undefined_at(x.ball())
        if not all(value.overlaps(side) for side in sides):
            raise InputError(f"f must be continuous from lo to hi, but it jumps at x = {x.brief()}")

    def accuracy(self) -> int:
        return int(ctx.prec)

    def values(self) -> Callable[[arb], arb]:
        context = mpmath.MPContext()  # a private one, since mpmath's own precision belongs to the user
        context.prec = ctx.prec
        names = {name: getattr(context, name) for name in dir(mpmath) if hasattr(context, name)}
        compiled = sympy.lambdify(list(self.f.free_symbols) or [sympy.Dummy()], self.f, [names, "mpmath"])
        ends = [(x.ball(), x) for x in (self.lo, *self.corners, self.hi)]

        def value(point: arb) -> arb:
            # At these points the formula may be only a limit, as x·log x is at 0.
            if self.certified and (x := next((x for ball, x in ends if ball.overlaps(point)), None)) is not None:
                return self.measure.value(x, -1 if x is self.hi else 1).ball().mid()
            try:
                found = context.mpf(compiled(context.mpf(tuple(map(int, point.mid().man_exp())))))
            except (ArithmeticError, ValueError, TypeError) as error:
                raise self.undefined_at(point) from error
            if not context.isfinite(found):
                raise self.undefined_at(point)
            sign, mantissa, exponent, _ = found._mpf_
            return arb((int(mantissa) * (-1) ** sign, int(exponent)))

        return value

    def enclosure(self, point: Exact, digits: int) -> Enclosure:
        return Dirac(point).expect(self.f, digits=digits)

    def distance(self, polynomial: Polynomial) -> Enclosure | None:
        if not self.certified:
            return None
        # The two stay apart, since a mesh of their difference would find all its zeros exactly.
        f, piece, mesh = self.measure, Piece(self.lo, self.hi, polynomial), Mesh([self.measure], (self.lo, self.hi))

        def enclose(panel: Panel) -> Enclosed:
            side = special_side(panel, mesh.special_points)
            model = (f.germ(panel, side).bounded() if side else f.model(panel)) - piece.model(panel)
            top, bottom = maximum(model), maximum(-model)
            return Enclosed(top.value.max(bottom.value), top.noise)

        try:
            ball = maximize((Region(enclose, span, mesh.split) for span in mesh.spans(self.lo, self.hi, ())), _SUP_BITS)
        except NoProof:
            return None
        found = [Enclosure.of_ball(ball, _SUP_BITS + 4)]
        for x in self.joints:
            found.append(abs((formula_value(self.f, x) - polynomial(x)).enclosure(12)))
        return Enclosure(max(value.lower for value in found), max(value.upper for value in found))


def read_target(f: Any, lo: Exact, hi: Exact) -> Target:
    if is_formula(f) or isinstance(f, list | tuple | np.ndarray):
        return FormulaTarget(f, lo, hi)
    if callable(f):
        return Target(f, lo, hi)
    raise InputError(f"f must be a sympy formula, a list of coefficients or a callable, not {shown(f)}")
