"""Which rule stands in for which of the toolkit's functions, when an argument depends on ε."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from lbtools.numerics.exact.number import Exact

RULES: dict[str, Callable[..., Any]] = {}


def varies(value: Any) -> bool:
    return value.varies if isinstance(value, Exact) else isinstance(value, list) and any(map(varies, value))
