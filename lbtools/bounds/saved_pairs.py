"""The fields of a pair as a JSON file. Reading calls only the constructors of known kinds; nothing is run as code."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

from lbtools.estimands import Assumption, Functional
from lbtools.laws import Law
from lbtools.laws.described import to_json
from lbtools.noise import Noise
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.files import read_saved, write_atomically

FORMAT = 2  # adds "noise"; a pair without one is written as format 1, which every version reads


def write_fields(fields: Mapping[str, Any], path: str | Path) -> None:
    document = {
        "format": 1 if fields["noise"] is None else FORMAT,
        "name": fields["name"],
        "eps": to_json(fields["eps"]),
        "functional": _described(fields["functional"], Functional, "a functional"),
        "assumption": fields["assumption"] and _described(fields["assumption"], Assumption, "an assumption"),
        "first": fields["first"].to_json(),
        "second": fields["second"].to_json(),
    }
    if fields["noise"] is not None:
        document["noise"] = fields["noise"].to_json()
    lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in document.items())
    write_atomically(path, "{\n" + ",\n".join(lines) + "\n}\n")


def read_fields(path: str | Path) -> dict[str, Any]:
    document = read_saved(path, "pair", FORMAT)

    def field(key: str, read: Callable[[Any], Any], required: bool = False) -> Any:
        if document.get(key) is None:
            if required:
                raise InputError(f'{path} is not a pair saved by lbtools: it lacks "{key}"')
            return None
        try:
            return read(document[key])
        except InputError as error:
            raise InputError(f'{path} is damaged at "{key}": {error}') from None

    return {
        "first": field("first", Law.from_json, required=True),
        "second": field("second", Law.from_json, required=True),
        "functional": field("functional", lambda data: _built(data, Functional), required=True),
        "eps": field("eps", exact),
        "assumption": field("assumption", lambda data: _built(data, Assumption)),
        "name": document.get("name") or "",
        "noise": field("noise", Noise.from_json, required=document["format"] == 2),
    }


def _kinds(base: type) -> Iterator[type]:
    """The package's own public subclasses. One of a user's may hold more than its arguments say."""
    kinds: list[type] = base.__subclasses__()
    for kind in kinds:
        if kind.__module__.startswith("lbtools.") and not kind.__name__.startswith("_"):
            yield kind
        yield from _kinds(kind)


def _described(value: Any, base: type, what: str) -> dict[str, Any]:
    name = type(value).__name__
    if type(value) not in _kinds(base):
        raise InputError(f"{name} is {what} of your own, so the pair cannot be saved")
    if callable(arguments := getattr(value, "_arguments", ())):
        data = {"kind": name, "arguments": {key: to_json(item) for key, item in arguments().items()}}
    else:
        listed = [item.coefficients if isinstance(item, Polynomial) else item for item in arguments]
        data = {"kind": name, "arguments": to_json(listed)}
    _built(data, base)  # fails now, and not on loading, if the arguments do not describe it
    return data


def _built(data: Any, base: type) -> Any:
    name = data.get("kind") if isinstance(data, dict) else None
    kind: type | None = next((known for known in _kinds(base) if known.__name__ == name), None)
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
