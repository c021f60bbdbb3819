"""Checking an argument, and quoting it in an error."""

from __future__ import annotations

import operator
from typing import Any

from lbtools.numerics.errors import InputError


def shown(value: object) -> str:
    """A value as an error message quotes it: on one line, and short."""
    try:
        text = " ".join(repr(value).split())
    except (ValueError, RecursionError):
        return f"a huge {type(value).__name__}"
    return text if len(text) <= 60 else text[:57] + "..."


def whole_number(value: Any, name: str, least: int, most: int) -> int:
    """`value` as an int, refused unless it is a whole number in the range."""
    try:
        number = None if isinstance(value, bool) else operator.index(value)
    except TypeError:
        number = None
    if number is None or not least <= number <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {shown(value)}")
    return number
