"""A function as a user gives it: coefficients, a formula or a callable. sympy is loaded only for a formula."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from lbtools.measures.shape import Floats
from lbtools.measures.terms.profiles import CallableProfile
from lbtools.numerics.exact.polynomial import Polynomial


def is_formula(value: Any) -> bool:
    return hasattr(value, "free_symbols")


def float_function(h: Any) -> Callable[[Floats], Floats]:
    """h on numpy arrays, whether it is a list of coefficients, a formula or a callable."""
    import numpy as np

    if is_formula(h):
        from lbtools.measures.formulas.profile import on_floats
        from lbtools.measures.formulas.terms import in_x

        return CallableProfile(on_floats(in_x(h))).floats
    if callable(h) and not isinstance(h, Polynomial):
        return CallableProfile(h).floats
    coefficients = (h if isinstance(h, Polynomial) else Polynomial.read(h, "h")).coefficients
    return lambda x: np.polyval([float(c) for c in reversed(coefficients)] or [0.0], x)
