"""Find the pair that a user names: an installed one, a function in a Python file, or a saved pair."""

from __future__ import annotations

import difflib
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from lbtools.bounds.families import member
from lbtools.bounds.pair import Pair
from lbtools.claims.declaring import DECLARED
from lbtools.claims.parameters import Row, row_text, rows_of
from lbtools.claims.running.userfiles import describe_error, load_user_file
from lbtools.noise import Noise
from lbtools.noise.reading import parse_noise
from lbtools.numerics.errors import EpsilonTooLarge, InputError, NoProof, PrecisionError
from lbtools.numerics.exact.number import Exact


@dataclass(frozen=True)
class NamedFamily:
    """A function of ε with its own parameters fixed. An error in a user's file is given its line."""

    name: str
    function: Callable[..., Pair]
    params: Row
    file: str = ""

    def __call__(self, eps: Exact) -> Pair:
        try:
            pair = member(lambda eps: self.function(eps, **self.params), eps)
        except (Exception, SystemExit) as error:
            if not self.file or isinstance(error, EpsilonTooLarge | NoProof):
                raise
            kind = PrecisionError if isinstance(error, PrecisionError) else InputError
            raise kind(describe_error(error, self.file)) from None
        return Pair(pair.first, pair.second, pair.functional, eps, pair.assumption, pair.name or self.name, pair.noise)

    def sharing(self, other: NamedFamily) -> NamedFamily:
        """This family with those parameters of another, given or default, that it has too."""
        defaults = {key: p.default for key, p in own_parameters(other.function).items() if p.default is not p.empty}
        own = own_parameters(self.function)
        return replace(self, params={key: value for key, value in {**defaults, **other.params}.items() if key in own})

    def __str__(self) -> str:
        return self.name + (f" with {row_text(self.params).replace(',', ', ')}" if self.params else "")


def installed_families() -> dict[str, Callable[..., Pair]]:
    """The functions of ε that installed packages list under the entry point group "lbtools.pairs"."""
    return {name: family for point in entry_points(group="lbtools.pairs") for name, family in point.load().items()}


def own_parameters(function: Callable[..., Pair]) -> dict[str, inspect.Parameter]:
    """All but the first, which is ε."""
    return dict(list(inspect.signature(function).parameters.items())[1:])


def find_family(target: str, params: Mapping[str, str]) -> NamedFamily:
    """`target` is the name of an installed pair, FILE.py or FILE.py::FUNCTION."""
    file, _, name = target.partition("::")
    if file.lower().endswith(".py"):
        name, function = _from_file(file, name)
    elif target in (installed := installed_families()):
        file, name, function = "", target, installed[target]
    else:
        near = difflib.get_close_matches(target.lower().replace("-", "_"), installed)
        hint = f"did you mean {' or '.join(near)}?" if near else f"give FILE.py or one of {', '.join(installed)}"
        raise InputError(f"there is no pair named {target!r}; {hint}")
    _require_parameters(name, function, params)
    return NamedFamily(name, function, rows_of([params])[0], file)


def family_and_noise(target: str, params: Mapping[str, str], noise: str | None) -> tuple[NamedFamily, Noise | None]:
    """A value of --noise that names no noise goes to the pair, if that has a parameter of the same name."""
    try:
        named = None if noise is None else parse_noise(noise)
    except InputError as error:
        try:
            return find_family(target, {**params, "noise": str(noise)}), None
        except InputError:
            raise error from None
    return find_family(target, params), named


def _from_file(file: str, name: str) -> tuple[str, Callable[..., Pair]]:
    module = load_user_file(file)
    functions = {key: value for key, value in vars(module).items() if callable(value) and not inspect.isclass(value)}
    if name in functions or (not name and "pair" in functions):
        return name or Path(file).stem, functions[name or "pair"]
    own = [key for key, value in functions.items() if not key.startswith("_") and _is_family(value, module.__name__)]
    if len(own) == 1 and not name:
        return own[0], functions[own[0]]
    if not own:
        raise InputError(f"{file} defines no function {name or 'pair'}(eps); `lbtools new FILE` writes one to copy")
    problem = f"has no function {name}" if name else "has several functions of eps"
    raise InputError(f"{file} {problem}; write {file}::NAME, with one of {', '.join(own)}")


def _is_family(value: Any, module: str) -> bool:
    if not inspect.isfunction(value) or value.__module__ != module or hasattr(value, DECLARED):
        return False
    return next(iter(inspect.signature(value).parameters), "") in ("eps", "epsilon", "ε")


def _require_parameters(name: str, function: Callable[..., Pair], params: Mapping[str, str]) -> None:
    own = own_parameters(function)
    unknown = [key for key in params if key not in own]
    if unknown and not any(parameter.kind is parameter.VAR_KEYWORD for parameter in own.values()):
        known = f"its own are {', '.join(f'--{key}' for key in own)}" if own else "it has none of its own"
        raise InputError(f"{name} has no parameter --{unknown[0]}; {known}")
    try:
        inspect.signature(function).bind(None, **params)
    except TypeError as error:
        raise InputError(f"{name} must take eps first, and its other parameters as --NAME VALUE: {error}") from None
