"""Your own laws: sympy formulas and callables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from lbtools.laws.law import Law
from lbtools.laws.reading import read_interval
from lbtools.measures.analysis.masses import require_mass
from lbtools.measures.formulas.reading import is_formula
from lbtools.measures.intervals import End
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.terms.profiles import CallableProfile
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import ONE, Exact, Number, exact


def _callable_terms(profile: CallableProfile, lo: End, hi: End, points: Sequence[Exact] = ()) -> list[Term]:
    from lbtools.measures.floating.estimates.values import callable_terms  # loads numpy

    profile.landmarks += tuple(map(float, points))
    return callable_terms(profile, lo, hi)


class Density(Law):
    """The law with a given density.

    A sympy formula is certified if it is built from elementary functions and branches, and its sign and tails can be
    bounded; see the attribute `certified`. Any other callable is evaluated in floating point, and never certified.

    Args:
        density: A sympy formula in one symbol, or a callable.
        lo: The left end of the support; by default −∞.
        hi: The right end; by default ∞.
        normalize: Divide the density by its mass.
        points: Where a callable has kinks or narrow peaks.

    Raises:
        InputError: The density is negative or not real somewhere, or its mass is not 1 and `normalize` is not set.

    Examples:
        >>> import sympy
        >>> x = sympy.Symbol("x")
        >>> Density((1 + sympy.cos(sympy.pi * x)) / 2, -1, 1).variance().format(10)
        '0.1306909660'
    """

    def __init__(
        self,
        density: Any,
        lo: Number | None = None,
        hi: Number | None = None,
        normalize: bool = False,
        points: Sequence[Number] = (),
    ) -> None:
        if isinstance(points, str) or not hasattr(points, "__iter__"):
            raise InputError(f"points must be a list of numbers, not {shown(points)}")
        ends, marks = read_interval(lo, hi, unbounded=True), [exact(point, "a point") for point in points]
        if is_formula(density):
            from lbtools.measures.formulas.terms import formula_measure

            measure, is_proved = formula_measure(density, *ends)
        elif callable(density):
            measure, is_proved = Measure.of(*_callable_terms(CallableProfile(density), *ends, marks)), False
        else:
            raise InputError(f"the density must be a sympy formula or a callable, not {shown(density)}")
        self._define("Density", (density, *ends, *([True] if normalize else [])), measure, is_proved)
        if not is_proved:
            self._refuse_negative_floats()
        mass, is_mass_proved = require_mass(measure, None if normalize else ONE)
        self.__dict__.pop("floats", None)
        self._measure, self.certified = Measure.sum([(1 / mass, measure)]), is_proved and is_mass_proved
