"""Notice when a user's code rounds one of our numbers, so that what follows from it is not called certified."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from pathlib import Path
from types import FrameType

# These round on behalf of whoever called them.
_LIBRARIES = sys.stdlib_module_names | {"flint", "matplotlib", "mpmath", "numpy", "pandas", "scipy", "sympy"}
_NUMPY_BRIDGE = "lbtools.numerics.exact.arrays"


@dataclass
class Watch:
    """`rounded` says where a number was first rounded, or is None."""

    rounded: str | None = None
    unwrapped: bool = False  # a number has left as an int or a Fraction, whose use we cannot see
    returned: bool = False  # a float or an mpf that may be the rounded number has come back in
    printed: dict[str | float, str] = field(default_factory=dict)  # rounded texts and their floats, and where from


_watches: ContextVar[tuple[Watch, ...]] = ContextVar("watches", default=())


@contextmanager
def watch_rounding() -> Iterator[Watch]:
    watch = Watch()
    token = _watches.set((*_watches.get(), watch))
    try:
        yield watch
    finally:
        _watches.reset(token)


def package_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__", "")).partition(".")[0]


def is_users(frame: FrameType) -> bool:
    return (package := package_of(frame)) != "lbtools" and package not in _LIBRARIES


def place_of(frame: FrameType, line: int | None = None) -> str:
    return f"{Path(frame.f_code.co_filename).name}, line {line or frame.f_lineno}"


def users_call(depth: int = 0) -> FrameType | None:
    """The user's frame, if it is they who called into the number types; None if the toolkit did."""
    frame: FrameType | None = sys._getframe(3 + depth)  # past this, the note, and the method that converts
    if frame and (name := frame.f_globals.get("__name__", "")) != _NUMPY_BRIDGE and str(name).startswith("lbtools."):
        return None
    while frame and (frame.f_globals.get("__name__") == _NUMPY_BRIDGE or package_of(frame) in _LIBRARIES):
        frame = frame.f_back
    return frame if frame and is_users(frame) else None


def is_for_sympys_cache() -> bool:
    """Whether sympy asks for the hash. It answers a repeated call from its cache, and converts no number for it."""
    return bool(sys._getframe(2).f_globals.get("__name__") == "sympy.core.cache")


def note_rounding(how: str, depth: int = 0) -> None:
    if (watches := _watches.get()) and (frame := users_call(depth)):
        for watch in watches:
            watch.rounded = watch.rounded or f"{how} at {place_of(frame)}"


def note_unwrapping() -> None:
    if (watches := _watches.get()) and users_call():
        for watch in watches:
            watch.unwrapped = True


def note_long_float(value: object) -> None:
    """A float that nobody typed has come in. It may be a rounded function of a number that left unwrapped."""
    for watch in _watches.get():
        if watch.unwrapped:
            watch.rounded = watch.rounded or f"the float {value!r}, after an int or Fraction was taken from a number"
    note_return()


def note_return(kind: str = "a float") -> None:
    for watch in _watches.get():
        watch.returned |= (watch.rounded or "").startswith(kind)


def note_printing(text: str, value: object = None) -> str:
    """A number has left as text, which is harmless unless it is read back. `value` is the number if it is rational."""
    if (watches := _watches.get()) and (frame := users_call()):
        with suppress(InvalidOperation):
            # So short a text is likelier to be typed again than to be read back.
            if len((number := Decimal(text)).as_tuple().digits) > 2 and number != value:
                is_long = len(number.normalize().as_tuple().digits) > 4
                keys: list[str | float] = [text.strip(), float(number)] if is_long else [text.strip()]
                for watch in watches:
                    watch.printed |= dict.fromkeys(keys, f"the text of a number at {place_of(frame)}")
    return text


def note_reading(given: str | float) -> None:
    for watch in _watches.get():
        if how := watch.printed.get(given):
            watch.rounded, watch.returned = watch.rounded or how, True
