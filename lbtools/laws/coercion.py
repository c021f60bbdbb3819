"""Reading an argument that must be a law."""

from __future__ import annotations

from typing import Any

from lbtools.laws.described import READERS
from lbtools.laws.law import Law
from lbtools.laws.scipy_laws import from_scipy, is_scipy_law
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError

LawLike = Law | Any  # a Law or a scipy.stats law; scipy's have no common type


READERS.append(lambda value: from_scipy(value) if is_scipy_law(value) else None)


def as_law(value: LawLike, name: str) -> Law:
    """`value` as a Law: itself, or what `from_scipy` makes of it. `name` is the argument's name, for the error."""
    if isinstance(value, Law):
        return value
    if is_scipy_law(value):
        return from_scipy(value)
    raise InputError(f"{name} must be a law, such as lb.Uniform(0, 1) or scipy.stats.norm(), not {shown(value)}")
