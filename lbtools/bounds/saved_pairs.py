"""A pair as a JSON file. Reading builds objects from fixed tables; nothing is run as code."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

from lbtools.bounds.pair import Pair
from lbtools.estimands import assumptions, functionals
from lbtools.laws import Law
from lbtools.laws.descriptions import to_json
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.files import read_saved, write_atomically
from lbtools.numerics.limits import shown

FORMAT = 1

_FUNCTIONALS = (
    functionals.Mean,
    functionals.Median,
    functionals.Quantile,
    functionals.Maximum,
    functionals.Minimum,
    functionals.TrimmedMean,
    functionals.QuantileMean,
    functionals.QuantileUnionMean,
    functionals.ConditionalMean,
)
_ASSUMPTIONS = (
    assumptions.BoundedVariance,
    assumptions.RegularQuantile,
    assumptions.RegularTail,
    assumptions.RegularTrimming,
)


def save_pair(pair: Pair, path: str | Path) -> None:
    functional, assumption = pair.functional, pair.assumption
    if not isinstance(functional, functionals.ConditionalMean) or type(functional) not in _FUNCTIONALS:
        raise InputError(f"{type(functional).__name__} is a functional of your own, so the pair cannot be saved")
    if assumption is not None and type(assumption) not in _ASSUMPTIONS:
        raise InputError(f"{type(assumption).__name__} is an assumption of your own, so the pair cannot be saved")
    arguments = [value.coefficients if isinstance(value, Polynomial) else value for value in functional._arguments]
    document = {
        "format": FORMAT,
        "name": pair.name,
        "eps": to_json(pair.eps),
        "functional": {"kind": type(functional).__name__, "arguments": to_json(arguments)},
        "assumption": assumption
        and {
            "kind": type(assumption).__name__,
            "arguments": {name: to_json(value) for name, value in assumption._arguments().items()},
        },
        "first": pair.first.to_json(),
        "second": pair.second.to_json(),
    }
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    write_atomically(path, "{\n" + ",\n".join(lines) + "\n}\n")


def load_pair(path: str | Path) -> Pair:
    document = read_saved(path, "pair", FORMAT)

    def field(key: str, read: Callable[[Any], Any], required: bool = True) -> Any:
        if document.get(key) is None:
            if required:
                raise InputError(f'{path} is not a pair saved by lbtools: it lacks "{key}"')
            return None
        try:
            return read(document[key])
        except InputError as error:
            raise InputError(f'{path} is damaged at "{key}": {error}') from None

    parts = (
        field("first", Law.from_json),
        field("second", Law.from_json),
        field("functional", lambda data: _built(data, _FUNCTIONALS)),
        field("eps", exact, required=False),
        field("assumption", lambda data: _built(data, _ASSUMPTIONS), required=False),
        document.get("name") or "",
    )
    try:
        return Pair(*parts)
    except InputError as error:
        raise InputError(f"{path} is damaged: {error}") from None


def _built(data: Any, kinds: tuple[type, ...]) -> Any:
    kind = next((kind for kind in kinds if isinstance(data, dict) and data.get("kind") == kind.__name__), None)
    if kind is None or not isinstance(arguments := data.get("arguments"), list | dict):
        raise InputError(f"{shown(data)} is not of a kind that this version knows")
    try:
        return kind(**arguments) if isinstance(arguments, dict) else kind(*map(_argument, arguments))
    except TypeError:
        raise InputError(f"a saved {kind.__name__} has the wrong arguments") from None


def _argument(data: Any) -> Any:
    if isinstance(data, dict) and "formula" in data:
        from lbtools.measures.formulas.trees import formula_from_json

        return formula_from_json(data["formula"], 0)
    return data
