"""Balls kept beside an object's exact data."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

from flint import ctx

T = TypeVar("T")


class Cached:
    """Keeps balls, which depend on the working precision and do not pickle, apart from an object's exact data."""

    def at_precision(self, key: object, compute: Callable[[], T]) -> T:
        """`compute()`, which must not depend on the length of series, once for each precision."""
        cache: dict[object, T] = self.__dict__.setdefault("_balls", {})
        if (full_key := (key, ctx.prec)) not in cache:
            cache[full_key] = compute()
        return cache[full_key]

    def __getstate__(self) -> dict[str, Any]:
        derived = {name for name in self.__dict__ if isinstance(getattr(type(self), name, None), cached_property)}
        return {name: value for name, value in self.__dict__.items() if name != "_balls" and name not in derived}
