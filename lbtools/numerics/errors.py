"""The errors that lbtools raises on purpose."""

from __future__ import annotations

from typing import Any


class InputError(ValueError):
    """An argument is malformed, out of range or past a stated limit. The message names the argument and the cause.

    It is a `ValueError`, and is raised before any work starts.

    Examples:
        >>> import lbtools as lb
        >>> try:
        ...     lb.sqrt(-2)
        ... except lb.InputError as error:
        ...     print(error)
        -2 is negative, so its power 1/2 is not a real number
    """


class EpsilonTooLarge(InputError):
    """A pair does not exist at this ε. Raise it in a construction of your own, and a grid starts below `largest`.

    Args:
        message: Why the pair does not exist.
        largest: An `Exact` ε at which it does, the largest if there is one. It is kept as the attribute `largest`.

    Examples:
        >>> import lbtools as lb
        >>> lb.EpsilonTooLarge("the bump does not fit", lb.exact("1/4")).largest
        1/4
    """

    def __init__(self, message: str, largest: Any) -> None:
        super().__init__(message)
        self.largest = largest

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.largest)


class PrecisionError(ArithmeticError):
    """The digits asked for were not reached within the stated effort, or two numbers could not be told apart.

    It is an `ArithmeticError`. It never means that the value is 0, or that the numbers are equal.

    Examples:
        >>> import lbtools as lb
        >>> try:
        ...     lb.exact("atan(1)") == lb.exact("pi/4")
        ... except lb.PrecisionError:
        ...     print("true, but not proved")
        true, but not proved
    """


class Undecided(PrecisionError):
    """A question of yes or no could not be settled. It is raised, not returned, so that no caller takes it for no."""


class TooWide(ArithmeticError):
    """A bound fails on this panel; the caller splits it. Never reaches a user."""


class NoProof(PrecisionError):
    """No proof was found. It says nothing about whether the statement is true.

    `prove_rate` raises it, naming the step that it could not follow and the line of yours that took it. Within the
    toolkit it also marks a case for which no error bound is known, and which may fall back on an estimate. It is a
    `PrecisionError`.

    Examples:
        >>> import lbtools as lb
        >>> try:
        ...     lb.prove_rate(lambda eps: float(eps) ** 2)
        ... except lb.NoProof as error:
        ...     print(error)
        float() or a function of math or numpy would round a number that depends on ε; ...
    """
