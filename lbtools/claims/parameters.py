"""The parameter rows of a claim, and options that depend on them."""

import inspect
import itertools
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact, exact
from lbtools.rates.notation import plain

Params = Mapping[str, Any] | Iterable[Mapping[str, Any]]
Row = Mapping[str, Any]


def rows_of(params: Params | None) -> list[Row]:
    """Every combination of a mapping's lists, or the rows of a list as they stand."""
    if params is None:
        return [{}]
    if isinstance(params, Mapping):
        lists = [[v] if isinstance(v, str) or not isinstance(v, Iterable) else v for v in params.values()]
        rows: list[Row] = [dict(zip(params, values, strict=True)) for values in itertools.product(*lists)]
    else:
        rows = list(params)
    if not rows or not all(isinstance(row, Mapping) for row in rows):
        raise InputError('params must look like {"beta": [1, 2]} or [{"beta": 1}, {"beta": 2}], with at least one row')
    if reserved := {"eps", "seed"} & {name for row in rows for name in row}:
        raise InputError(f"{min(reserved)} is passed to the claim by lbtools, and cannot be one of its params")
    return [{name: _value(name, value) for name, value in row.items()} for row in rows]


def _value(name: str, value: Any) -> Any:
    """Whole numbers and names stay as they are, and other numbers become exact."""
    if isinstance(value, int) or (isinstance(value, str) and not re.match(r"[-+]?\.?\d", value)):
        return value
    number = exact(value, name=name)
    return int(number.as_fraction()) if number.is_rational and number.as_fraction().denominator == 1 else number


def spelled(row: Row) -> dict[str, str]:
    return {name: plain(value) if isinstance(value, Exact) else str(value) for name, value in row.items()}


def row_text(row: Row) -> str:
    return ",".join(f"{name}={value}" for name, value in spelled(row).items())


def named_by(function: Callable[..., Any], row: Row) -> Row:
    """The part of a row that a function takes."""
    parameters = inspect.signature(function).parameters
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return row
    return {name: value for name, value in row.items() if name in parameters}


def for_row(option: Any, row: Row) -> Any:
    """An option's value in one row: a function is called with the parameters that it names."""
    return option(**named_by(option, row)) if callable(option) else option
