"""Proofs of a sign, by splitting until it shows on every panel."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from lbtools.numerics.errors import TooWide
from lbtools.numerics.precision import check_effort
from lbtools.numerics.taylor.adaptive import resolution
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Span

_MAX_SPANS = 20_000


def one_sign(model: Model) -> int:
    """The one sign that a function has on its panel. Raises TooWide if that does not show."""
    if model.is_zero:
        return 0
    sign = 1 if model.poly[0] > 0 else -1
    (model * sign).floor()
    return sign


def first_failure(
    prove: Callable[[Span], None], spans: Iterable[Span], split: Callable[[Span], Sequence[Span]], depth: int
) -> Span | None:
    """A span, split `depth` times, on which `prove` still raises TooWide; None if it succeeds everywhere."""
    pending = [(span, 0) for span in spans]
    with resolution(2 * depth + 32):
        for _ in range(_MAX_SPANS + len(pending)):
            if not pending:
                return None
            check_effort()
            span, splits = pending.pop()
            try:
                prove(span)
            except TooWide:
                if splits == depth:
                    return span
                pending += [(part, splits + 1) for part in split(span)]
    return pending[-1][0] if pending else None
