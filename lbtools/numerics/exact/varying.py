"""What an exact number does when it depends on the ε of a proof, and so has no one value: it asks the prover."""

from __future__ import annotations

import dis
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any, NoReturn, Protocol

from lbtools.numerics.errors import NoProof
from lbtools.numerics.watching import is_users, package_of, users_call

MARK = "§"  # in the text of every symbol that varies, and so in the text of all that is made from one


class Prover(Protocol):
    def sign(self, number: Any) -> int:
        """The sign for all small ε."""

    def floor(self, number: Any) -> Any:
        """An int if it settles, else a number that varies."""

    def remember(self, enclosure: Any, number: Any) -> None:
        """Keep the exact number that an enclosure was made from, so that it can still cancel."""

    def adopt(self, enclosure: Any) -> Any:
        """The constant that an enclosure holds, as an exact number."""

    def refuse(self, reason: str) -> NoReturn:
        """Raise NoProof, and see that no proof comes out even if it is caught."""


prover: ContextVar[Prover | None] = ContextVar("prover", default=None)
_running: list[Prover] = []  # in any thread
_lock = threading.Lock()


def current() -> Prover:
    if (found := prover.get()) is not None:
        return found
    reason = "the ε of a proof was used outside it, or in another thread"
    for other in _running:
        other.refuse(reason)
    raise NoProof(reason)


def readable(text: str) -> str:
    return re.sub(f"{MARK}[0-9]+:([^{MARK}]*){MARK}", r"\1", text)


def note_inspection(what: str) -> None:
    """The user's code asks how the number is written. The answer differs from one ε to the next."""
    if prover.get() is not None and users_call():
        current().refuse(f"{what} of a number that depends on ε is not the same for every small ε")


class _Unwatched:
    __slots__ = ()


class _Watched:
    """`isinstance` asks for `__class__` when the type does not match. Which class it wants cannot be seen."""

    __slots__ = ()

    @property  # type: ignore[misc]
    def __class__(self: Any) -> type:
        if self.varies and prover.get() is not None:
            frame = sys._getframe(1)
            while frame.f_back and package_of(frame) in ("abc", "functools"):  # these ask for their caller
                frame = frame.f_back
            if is_users(frame):
                current().refuse("`isinstance` is not followed: a floor or a distance has another type at each one ε")
        return type(self)


class StandsIn(_Unwatched):
    """In a proof, an exact number also stands for the `int` of a floor, and for the `Enclosure` of a distance.

    Asking it for what only those have must spoil the proof: `getattr` or `except` would hide a plain error, and the
    function would then take a path that it takes at no ε.
    """

    __slots__ = ()


@contextmanager
def answered_by(proof: Prover) -> Iterator[None]:
    """Classes are watched only while some proof runs, since that slows every `isinstance` of an exact number."""
    token = prover.set(proof)
    with _lock:
        _running.append(proof)
        StandsIn.__bases__ = (_Watched,)
    try:
        yield
    finally:
        with _lock:
            _running.remove(proof)
            if not _running:
                StandsIn.__bases__ = (_Unwatched,)
        prover.reset(token)


def _lacking(name: str) -> property:
    def get(number: Any) -> NoReturn:
        if prover.get() is not None and number.varies:
            current().refuse(
                f"`.{name}` of a value that depends on ε, or of one that is not certified, is not followed"
            )
        raise AttributeError(f"{type(number).__name__!r} object has no attribute {name!r}")

    return property(get)


def _of_whole_numbers(number: Any, _: object) -> Any:
    if number.varies:
        current().refuse("an operator that needs an int is not followed; use // and %")
    return NotImplemented


for _name in (
    *("lower", "upper", "mid", "certified", "is_infinite", "contains", "overlaps", "format", "to_json"),
    *("bit_length", "bit_count", "numerator", "denominator", "as_integer_ratio"),
):
    setattr(StandsIn, _name, _lacking(_name))
for _name in ("and", "or", "xor", "lshift", "rshift", "divmod"):
    for _side in ("", "r"):
        setattr(StandsIn, f"__{_side}{_name}__", _of_whole_numbers)


def note_hashing() -> None:
    """A lookup would miss the one ε that is a key. A cache is harmless, as a miss gives what a hit would."""
    if prover.get() is not None and (frame := users_call()) and not hasattr(_callee(frame), "cache_info"):
        current().refuse("a number that depends on ε cannot be looked up in a dict or a set")


def _callee(frame: FrameType) -> object:
    """What the frame is calling, if that is written as a plain or dotted name."""
    steps = [step for step in dis.get_instructions(frame.f_code) if step.offset <= frame.f_lasti and step.positions]
    if not steps or "CALL" not in steps[-1].opname:
        return None
    starts = [(step, (step.positions.lineno, step.positions.col_offset)) for step in steps if step.positions]
    found: object = None
    for step, start in starts[:-1]:
        if start != starts[-1][1] or step.opname in ("PUSH_NULL", "PRECALL", "KW_NAMES", "EXTENDED_ARG", "RESUME"):
            continue
        if step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            found = getattr(found, step.argval, None)
        elif step.opname.startswith("LOAD") and isinstance(step.argval, str):
            found = {**frame.f_globals, **frame.f_locals}.get(step.argval)
        else:
            found = None
    return found
