"""Run a user's function once, on an ε that stands for every small ε, and bound what it returns."""

from __future__ import annotations

import inspect
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from lbtools.asymptotics.band import Band, widest_band
from lbtools.asymptotics.rules import rule_for, varies
from lbtools.asymptotics.sizes.proving import Proof, proof, quoted
from lbtools.asymptotics.sizes.size import NOTHING, Size
from lbtools.numerics.arguments import shown
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import Exact, exact
from lbtools.numerics.exact.varying import readable
from lbtools.numerics.following import follower
from lbtools.numerics.watching import is_users, watch_rounding

_DIGITS = 15  # a constant within a proof gets at least so many, for the limit to have six
_signature = cache(inspect.signature)


def follow(function: Callable[[Exact], Any], factor: Exact) -> tuple[Size, Band]:
    with following() as state:
        size = _size(state, _returned(state, function))
        return size, widest_band(state, size, factor)


@contextmanager
def following() -> Iterator[Proof]:
    state = Proof()
    token = follower.set(_answer)
    try:
        with state.running(sys._getframe(2)):
            yield state
    finally:
        follower.reset(token)


def _returned(state: Proof, function: Callable[[Exact], Any]) -> Exact:
    with watch_rounding() as watch:
        try:
            value = function(state.expansions.eps)
        except Exception as error:
            raise NoProof(state.refusal or _raised(error)) from error
    if state.refusal is not None:
        raise NoProof(state.refusal)
    if watch.rounded is not None:
        raise NoProof(f"the function rounds: {watch.rounded}")
    try:
        return state.adopt(value) if isinstance(value, Enclosure) else exact(value)
    except InputError:
        raise NoProof(f"the function must return a number, not {readable(shown(value))}") from None


def _raised(error: Exception) -> str:
    places = [quoted(frame, line) for frame, line in traceback.walk_tb(error.__traceback__) if is_users(frame)]
    where = f"; at {places[-1]}" if places else ""
    return f"for all small ε at once, the function raises {type(error).__name__}: {readable(str(error))}{where}"


def _size(state: Proof, value: Exact) -> Size:
    with state.answering():
        if (size := state.size(value)) is NOTHING:
            raise NoProof("the value is 0 for all small ε, so it has no rate")
        if size.limit.sign < 0:
            raise NoProof("the value is negative for small ε; a rate is that of a positive value, such as its abs()")
        if not size.is_sharp:
            limit = "a limit other than 0" if not size.limit.sign else f"one limit, only to end up in {size.limit}"
            reason = f"the value's ratio to a power of ε and of log(1/ε) is not shown to have {limit}"
            raise NoProof(reason + state.blame(value))
    return size


def _answer(function: Callable[..., Any], args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    """Stand in for a function marked `followed`: by its rule if an argument varies, and else by itself."""
    bound = _signature(function).bind(*args, **kwargs)
    bound.apply_defaults()
    if not varies(list(bound.arguments.values())):
        if type(digits := bound.arguments.get("digits")) is int and digits > 0:
            bound.arguments["digits"] = max(digits, _DIGITS)
        return function(*bound.args, **bound.kwargs)
    with proof().answering(f"{function.__name__}: "):
        return rule_for(function)(function, **bound.arguments)
