"""A function as a user gives it: coefficients, a formula or a callable. sympy is loaded only for a formula."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from lbtools.measures.intervals import End
from lbtools.measures.shape import Floats
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.pieces import Piece
from lbtools.measures.terms.profiles import CallableProfile
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.exact.polynomial import Polynomial


def is_formula(value: Any) -> bool:
    return hasattr(type(value), "free_symbols") or hasattr(value, "free_symbols")  # the first walks no tree


@dataclass(frozen=True)
class Function:
    """A function of x. This class itself is a callable, of which nothing can be proved."""

    given: Any

    def at(self, x: Exact) -> Exact:
        raise NoProof("a callable has no error bounds")

    def terms(self, lo: End, hi: End) -> tuple[list[Piece | CurveTerm], bool]:
        """The function between lo and hi as terms of a measure, and whether they are all certified."""
        return [CurveTerm(lo, hi, Polynomial.of([1]), CallableProfile(self.given))], False

    def switches(self, lo: End, hi: End) -> list[Exact]:
        """The points at which it may differ from its terms, by a branch taken at that point alone."""
        return []

    def floats(self, x: Floats) -> Floats:
        return CallableProfile(self.given).floats(x)


class Coefficients(Function):
    given: Polynomial

    def at(self, x: Exact) -> Exact:
        return self.given(x)

    def terms(self, lo: End, hi: End) -> tuple[list[Piece | CurveTerm], bool]:
        return [Piece(lo, hi, self.given)], True

    def floats(self, x: Floats) -> Floats:
        import numpy as np

        return np.polyval([float(c) for c in reversed(self.given.coefficients)] or [0.0], x)


class _Formula(Function):
    def at(self, x: Exact) -> Exact:
        from lbtools.measures.formulas.terms import formula_value

        return formula_value(self.given, x)

    def terms(self, lo: End, hi: End) -> tuple[list[Piece | CurveTerm], bool]:
        from lbtools.measures.formulas.terms import formula_terms

        return formula_terms(self.given, lo, hi, is_density=False)

    def switches(self, lo: End, hi: End) -> list[Exact]:
        from lbtools.measures.formulas.branches import stretches
        from lbtools.measures.formulas.normal_form import in_x

        parts = stretches(in_x(self.given), lo, hi, merge=False)
        return [end for left, right, _ in parts for end in (left, right) if end is not None]

    def floats(self, x: Floats) -> Floats:
        import numpy as np

        from lbtools.measures.formulas.normal_form import in_x
        from lbtools.measures.formulas.profile import on_floats

        return CallableProfile(on_floats(in_x(self.given))).floats(np.asarray(x))


def read_function(h: Any, name: str = "h") -> Function:
    if isinstance(h, Polynomial):
        return Coefficients(h)
    return _Formula(h) if is_formula(h) else Function(h) if callable(h) else Coefficients(Polynomial.read(h, name))


def float_function(h: Any) -> Callable[[Floats], Floats]:
    """h on numpy arrays."""
    return read_function(h).floats
