"""Laws as JSON and as text. Reading either builds laws from a fixed table; nothing is run as code."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from lbtools.laws import families
from lbtools.laws.custom import Density
from lbtools.laws.described import Described
from lbtools.laws.law import Image, Law, Perturbed, Smoothed, Truncated
from lbtools.laws.perturbation import Perturbation
from lbtools.measures.values import is_formula
from lbtools.numerics import limits
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.exact.parsing import parse

_NAMED = (families.Uniform, families.Normal, families.Dirac, families.Discrete, families.Exponential, families.Beta)
_BUILT = (families.Piecewise, families.Mixture, Smoothed, Truncated, Image, Perturbed, Perturbation)
_CALLS: dict[str, Callable[..., Any]] = {kind.__name__: kind for kind in (*_NAMED, *_BUILT)}
_SAVED: dict[str, Callable[..., Any]] = dict(_CALLS, Density=Density, Combination=Perturbation._combination)


def parse_law(text: str) -> Law:
    """A law from a text such as `Beta(2, 3)` or `Mixture([(1/2, Normal(0, 1)), (1/2, Dirac(3))])`.

    >>> parse_law("Smoothed(Uniform(0, 1/2), 1e-3)")
    Smoothed(Uniform(0, 1/2), 1/1000)
    """
    if not isinstance(text, str):
        raise InputError(f"{limits.shown(text)} is not a text")
    law = parse(text, _CALLS)
    if not isinstance(law, Law):
        raise InputError(f"{limits.shown(text)} is not a law; write one such as 'Uniform(0, 1)' or 'Exponential(1)'")
    return law


def to_json(value: Any) -> Any:
    if isinstance(value, Described):
        return {"kind": value._name, "arguments": to_json(value._arguments)}
    if isinstance(value, list | tuple):
        return [to_json(item) for item in value]
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, Exact):
        if not value.is_elementary:
            raise InputError("a law with a number that has no closed form cannot be saved exactly")
        return str(value)
    if is_formula(value):
        from lbtools.measures.formulas.trees import formula_to_json

        return {"formula": formula_to_json(value)}
    raise InputError("a law that is given by a callable cannot be saved")


def law_from_json(data: Any) -> Law:
    law = _built(data, 0)
    if not isinstance(law, Law):
        raise InputError(f"{limits.shown(data)} is not a saved law")
    return law


def _built(data: Any, depth: int) -> Any:
    if depth > limits.MAX_NESTING:
        raise InputError(f"a saved law is nested more than {limits.MAX_NESTING} deep")
    if isinstance(data, list):
        return [_built(item, depth + 1) for item in data]
    if not isinstance(data, dict):
        return data
    if "formula" in data:
        from lbtools.measures.formulas.trees import formula_from_json

        return formula_from_json(data["formula"], depth)
    kind, arguments = data.get("kind"), data.get("arguments")
    if not isinstance(kind, str) or kind not in _SAVED or not isinstance(arguments, list):
        raise InputError(f"{limits.shown(data)} is not a saved law of a kind that this version knows")
    try:
        return _SAVED[kind](*(_built(argument, depth + 1) for argument in arguments))
    except TypeError:
        raise InputError(f"a saved {kind} has the wrong arguments") from None
