"""Counts of arms and pulls: checking them, printing them, and refusing runs that cannot be made."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from decimal import Decimal
from pathlib import Path

from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Number, exact

MAX_ARMS = 10**10  # about five minutes of drawing for one run
MAX_PULLS_PER_ARM = 10**250  # 1/m and its powers must stay within the range of a float
CHUNK = 2**16  # arms drawn at a time where they need not be kept; small enough to stay in cache


def count(value: Number, name: str) -> int:
    """A positive whole number, which may be written as `1e7`."""
    number = exact(value, name=name)
    if not number.is_rational or number.as_fraction().denominator != 1 or number < 1:
        raise InputError(f"{name} must be a whole number of at least 1, not {value}")
    return int(number.as_fraction())


def short(number: int) -> str:
    """Three digits of an integer that may be beyond the range of a float."""
    return f"{number:,}" if number < 10**7 else f"{Decimal(number):.3g}"


def chunks(total: int) -> Iterator[int]:
    for start in range(0, total, CHUNK):
        yield min(CHUNK, total - start)


def least(enough: Callable[[int], bool], start: int = 1) -> int:
    """The least integer from `start` on that is enough, given that all larger ones are. Past 2^40, to 12 digits."""
    low, high = start - 1, start
    while not enough(high):
        low, high = high, 2 * high
    while high - low > max(1, high >> 40):
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high


def memory_allowed() -> int:
    """Half of the memory of the machine, or of the container if that is less."""
    try:
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        total = 8 * 10**9  # Windows has no sysconf
    try:
        return min(total, int(Path("/sys/fs/cgroup/memory.max").read_text())) // 2
    except (OSError, ValueError):
        return total // 2


def refuse_if_too_large(arms: int, memory: int) -> None:
    advice = "use a larger eps or a smaller n, or compute the risk and cost without running it"
    if memory > (allowed := memory_allowed()):
        raise InputError(
            f"this design needs {short(arms)} arms and {short(-(-memory // 10**9))} GB of memory, "
            f"and {allowed / 1e9:.1f} GB is allowed here; {advice}"
        )
    if arms > MAX_ARMS:
        raise InputError(f"this design needs {short(arms)} arms, and a run may draw {short(MAX_ARMS)}; {advice}")
