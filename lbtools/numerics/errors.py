"""The errors that lbtools raises on purpose."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lbtools.numerics.exact.number import Exact


class InputError(ValueError):
    """An argument is malformed, out of range or past a stated limit."""


class EpsilonTooLarge(InputError):
    """A pair does not exist at this ε; `largest` is the largest ε at which it does."""

    def __init__(self, message: str, largest: Exact) -> None:
        super().__init__(message)
        self.largest = largest

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.largest)


class PrecisionError(ArithmeticError):
    """The digits asked for could not be proved within the stated effort."""


class Undecided(PrecisionError):
    """A question of yes or no could not be settled. It is raised, not returned, so that no caller takes it for no."""


class TooWide(ArithmeticError):
    """A bound fails on this panel; the caller splits it. Never reaches a user."""


class NoProof(PrecisionError):
    """The certified path has no bound for this case; the caller may fall back on an estimate."""
