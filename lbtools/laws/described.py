"""What laws and perturbations share: a measure, and the call that made it."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING, Any

from lbtools.measures.measure import Measure
from lbtools.measures.shape import Cached
from lbtools.numerics import limits
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact, Number, exact
from lbtools.numerics.exact.polynomial import Polynomial

if TYPE_CHECKING:
    from lbtools.measures.floating.floats import FloatView


class Described(Cached):
    _measure: Measure
    certified: bool  # False if anything about it is unproved; then no value computed from it is certified

    def _define(self, name: str, arguments: tuple[Any, ...], measure: Measure, certified: bool = True) -> None:
        self._name, self._arguments, self._measure, self.certified = name, arguments, measure, certified

    @property
    def knots(self) -> tuple[Exact, ...]:
        """The atoms, and the points where the density changes its formula, before any smoothing."""
        return tuple(self._measure.knots)

    @cached_property
    def floats(self) -> FloatView:
        """`pdf`, `cdf`, `sf` and `ppf` on numpy arrays: fast, and not certified."""
        from lbtools.measures.floating.floats import FloatView

        return FloatView(self._measure)

    def to_json(self) -> dict[str, Any]:
        """An exact description, made of dicts, lists and strings."""
        from lbtools.laws.descriptions import to_json

        described: dict[str, Any] = to_json(self)
        return described

    def __eq__(self, other: object) -> bool:
        """Whether the two are the same measure, term for term, however they were made."""
        return isinstance(other, Described) and (self is other or not self._measure - other._measure)

    def __hash__(self) -> int:
        return hash(len(self._measure.knots))

    def __repr__(self) -> str:
        text = f"{self._name}({', '.join(map(_argument_text, self._arguments))})"
        return text if len(text) <= 300 else f"{text[:280]}... <{len(self.knots)} knots>)"

    @staticmethod
    def _power(k: int, about: Number) -> Polynomial:
        return Polynomial.of([-exact(about, "about"), 1]) ** limits.whole_number(k, "k", 0, limits.MAX_DEGREE)

    def _refuse_negative_floats(self) -> None:
        """The check that is left when the sign of a density cannot be proved."""
        import numpy as np

        grid = self.floats._grid
        x = (grid[:-1, None] + np.diff(grid)[:, None] * (np.arange(32) + 0.5) / 32).ravel()
        values = self.floats.pdf(x)
        if len(x) and values.min() < -1e-12 * np.median(np.abs(values)):
            raise InputError(f"the density is negative at x = {x[values.argmin()]:.6g}")


def _argument_text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ("[{}]" if isinstance(value, list) else "({})").format(", ".join(map(_argument_text, value[:100])))
    return getattr(value, "__name__", None) or repr(value)
