"""How exact numbers and enclosures meet numpy: its arithmetic keeps them, and its other functions round them."""

from __future__ import annotations

import sys
from fractions import Fraction
from functools import partialmethod
from typing import Any

_KEPT = (
    *("add", "subtract", "multiply", "divide", "power", "negative", "positive", "absolute", "square", "matmul"),
    *("less", "less_equal", "greater", "greater_equal", "equal", "not_equal", "minimum", "maximum", "fmin", "fmax"),
    *("floor", "ceil", "trunc", "sign", "clip", "reciprocal", "floor_divide", "remainder"),
)
# On an array of objects, numpy calls the method of the function's name.
_BY_METHOD = (
    *("sqrt", "cbrt", "exp", "exp2", "expm1", "log", "log10", "log1p", "sin", "cos", "tan", "sinh", "cosh", "tanh"),
    *("arcsin", "arccos", "arctan", "arcsinh", "arccosh", "arctanh"),
)


class MeetsNumpy:
    __slots__ = ()

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        convert = _as_objects if ufunc.__name__ in _KEPT else _as_floats
        return getattr(ufunc, method)(*map(convert, inputs), **options)

    def _rounded_by(self, function: str) -> Any:
        return getattr(sys.modules["numpy"], function)(self)


for _name in _BY_METHOD:
    setattr(MeetsNumpy, _name, partialmethod(MeetsNumpy._rounded_by, _name))


def _as_objects(value: Any) -> Any:
    numpy = sys.modules["numpy"]
    if (array := numpy.asarray(value)).dtype.kind != "f" or array.dtype == float:
        return array.astype(object)
    # A narrow float prints as it was typed.
    typed = [Fraction(str(x)) if numpy.isfinite(x) else float(x) for x in array.flat]
    return numpy.array(typed, dtype=object).reshape(array.shape)


def _as_floats(value: Any) -> Any:
    return float(value) if isinstance(value, MeetsNumpy) else value  # type: ignore[arg-type]
