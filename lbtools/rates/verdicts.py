"""The words in which a result is given."""

from collections.abc import Iterable
from enum import StrEnum
from typing import TypeVar

from lbtools.numerics.errors import InputError

Word = TypeVar("Word", bound=StrEnum)


class Verdict(StrEnum):
    """What the computation says of a claim: "holds", "refuted" or "inconclusive". It compares equal to that word.

    What cannot be decided is inconclusive, and never refuted.

    Examples:
        >>> import lbtools as lb
        >>> lb.at_most(lb.Enclosure(1, 3), 2).verdict is Verdict.INCONCLUSIVE
        True
    """

    HOLDS = "holds"
    REFUTED = "refuted"
    INCONCLUSIVE = "inconclusive"


class Evidence(StrEnum):
    """The weakest step that a verdict rests on. It compares equal to its word.

    Attributes:
        EXACT: Exact numbers alone.
        CERTIFIED: Enclosures with proved error bounds. A rate is never better, whether it is proved or fitted.
        NUMERIC: A float, an mpf or an uncertified enclosure, or a number that went through one.
        STATISTICAL: A simulation.

    Examples:
        >>> import lbtools as lb
        >>> print(lb.at_most(lb.sqrt(2), 2).evidence, lb.at_most(2**0.5, 2).evidence)
        exact numeric
    """

    EXACT = "exact"
    CERTIFIED = "certified"
    NUMERIC = "numeric"
    STATISTICAL = "statistical"


class Falls(StrEnum):
    """What a refutation brings down."""

    STATEMENT = "statement"
    CONSTRUCTION = "construction"
    CONSTANT = "constant"


def weakest(kinds: Iterable[Evidence]) -> Evidence:
    return max(kinds, key=list(Evidence).index, default=Evidence.EXACT)


def word(kind: type[Word], value: object, name: str) -> Word:
    """The member of `kind` that a user's string names."""
    for member in kind:
        if isinstance(value, str) and value.lower() == member.lower():
            return member
    raise InputError(f"{name} must be one of {', '.join(kind)}, not {value!r}")
