"""What a run wants of the rates in a claim, beyond their verdicts."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field

from lbtools.numerics.exact.number import Exact


@dataclass(frozen=True)
class Wanted:
    """Every point, if a rate is to be `drawn`; and the values at a baseline's ε, listed by the label of the check."""

    drawn: bool = False
    revisit: Mapping[str, frozenset[Exact]] = field(default_factory=dict)

    @contextmanager
    def applied(self) -> Iterator[None]:
        token = _wanted.set(self)
        try:
            yield
        finally:
            _wanted.reset(token)


_wanted: ContextVar[Wanted | None] = ContextVar("wanted", default=None)


def wanted() -> Wanted:
    return _wanted.get() or Wanted()
