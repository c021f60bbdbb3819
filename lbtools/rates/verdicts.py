"""The words in which a result is given."""

from collections.abc import Iterable
from enum import StrEnum
from typing import TypeVar

from lbtools.numerics.errors import InputError

Word = TypeVar("Word", bound=StrEnum)


class Verdict(StrEnum):
    """What the computation says of a claim."""

    HOLDS = "holds"
    REFUTED = "refuted"
    INCONCLUSIVE = "inconclusive"


class Evidence(StrEnum):
    """What a verdict rests on, strongest first."""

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
