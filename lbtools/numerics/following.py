"""The seam at which a proof for all small ε takes over a computation from the layers below it."""

from __future__ import annotations

import functools
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

# Set while a proof runs. It gets the function and the call's arguments, and answers in the function's place.
follower: ContextVar[Callable[[Callable[..., Any], tuple[Any, ...], dict[str, Any]], Any] | None] = ContextVar(
    "follower", default=None
)


def followed(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """Mark a function that `prove_rate` answers itself when the arguments depend on ε."""

    @functools.wraps(function)
    def call(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Value:
        if (follow := follower.get()) is None:
            return function(*args, **kwargs)
        return follow(function, args, kwargs)  # type: ignore[no-any-return]

    return call
