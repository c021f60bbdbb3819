"""Your own laws: sympy formulas, callables, and scipy.stats laws."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from lbtools.laws.law import Law
from lbtools.laws.reading import read_interval
from lbtools.measures.analysis.masses import require_mass
from lbtools.measures.formulas.reading import is_formula
from lbtools.measures.intervals import End
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.pieces import Atom
from lbtools.measures.terms.profiles import CallableProfile
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import ONE, ZERO, Exact, Number, exact
from lbtools.numerics.exact.polynomial import Polynomial

if TYPE_CHECKING:
    import numpy as np

_MAX_ATOMS = 100_000


def _callable_terms(profile: CallableProfile, lo: End, hi: End, points: Sequence[Exact] = ()) -> list[Term]:
    profile.landmarks += tuple(map(float, points))
    return [CurveTerm(lo, hi, Polynomial.of([1]), profile)]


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


class _ScipyLaw(Law):
    def __init__(self, law: Any) -> None:
        import numpy as np

        if hasattr(law, "freeze"):  # a family with no parameters of its own, such as scipy.stats.norm
            law = law.freeze()
        self._law, inverse = law, law.icdf if hasattr(law, "icdf") else law.ppf
        ends = np.asarray(law.support(), dtype=float)
        if ends.shape != (2,) or np.isnan(ends).any():
            raise InputError("the scipy.stats law must be a single law with valid parameters")
        lo, hi = (None if math.isinf(end) else exact(float(end)) for end in ends)
        if hasattr(getattr(law, "dist", None), "pmf") or (hasattr(law, "icdf") and law.pmf(inverse(0.5)) > 0):
            terms = _scipy_atoms(law, inverse)
        else:
            marks = inverse(np.array([1e-6, 0.01, 0.25, 0.5, 0.75, 0.99, 1 - 1e-6]))
            profile = CallableProfile(law.pdf, [float(x) for x in marks if np.isfinite(x)], law.logpdf)
            terms = _callable_terms(profile, lo, hi)
        self._define("from_scipy", (law,), Measure.of(*terms), certified=False)

    def __reduce__(self) -> tuple[Any, ...]:
        # Unpickled in the usual way, scipy's Normal forgets its parameters.
        return _restored, (type(self._law), self._law.__dict__) if hasattr(self._law, "icdf") else (None, self._law)

    def __repr__(self) -> str:
        family = getattr(self._law, "dist", None)
        if family is None:
            return f"from_scipy({self._law})"
        arguments = [*map(str, self._law.args), *(f"{name}={value}" for name, value in self._law.kwds.items())]
        return f"from_scipy({family.name}({', '.join(arguments)}))"

    def _sample(self, count: int, rng: np.random.Generator) -> Floats:
        law = self._law
        draws: Floats = (law.sample(count, rng=rng) if hasattr(law, "icdf") else law.rvs(count, random_state=rng)) * 1.0
        return draws


def _restored(kind: type | None, state: Any) -> Law:
    if kind is None:
        return _ScipyLaw(state)
    law: Any = object.__new__(kind)
    law.__dict__.update(state)
    return _ScipyLaw(law)


def _scipy_atoms(law: Any, inverse: Callable[[float], float]) -> list[Term]:
    """The atoms of a law on a lattice of step 1, cut where less than 1e-15 is left in a tail."""
    import numpy as np

    (lo, hi), listed = law.support(), getattr(getattr(law, "dist", None), "xk", None)
    lo, hi = lo if math.isfinite(lo) else inverse(1e-15), hi if math.isfinite(hi) else inverse(1 - 1e-15)
    if listed is None and not hi - lo < _MAX_ATOMS:
        raise InputError(f"the law has more than {_MAX_ATOMS} atoms that matter")
    points = np.arange(lo, hi + 1.0) if listed is None else listed - listed[0] + lo
    weights = [exact(float(weight)) for weight in law.pmf(points)]
    total = sum(weights, ZERO)
    return [Atom(exact(float(x)), weight / total) for x, weight in zip(points, weights, strict=True)]


def from_scipy(law: Any) -> Law:
    """A scipy.stats law, frozen or of the newer kind. Values computed from it are not certified.

    >>> from scipy import stats
    >>> from_scipy(stats.gamma(2)).mean().format(8)
    '2.0000000'
    """
    if not (hasattr(law, "support") and (hasattr(law, "ppf") or hasattr(law, "icdf"))) or isinstance(law, type):
        raise InputError(f"{shown(law)} is not a scipy.stats law")
    try:
        return _ScipyLaw(law)
    except TypeError:
        raise InputError("the scipy.stats law needs its parameters, as in stats.gamma(2)") from None
