"""Checks on the parameters of the pairs."""

from __future__ import annotations

import math

import lbtools as lb

MAX_K = 64


def positive(value: lb.Number, name: str) -> lb.Exact:
    if not (number := lb.exact(value, name)) > 0:
        raise lb.InputError(f"{name} must be positive, not {number.brief()}")
    return number


def order(k: lb.Number) -> int:
    number = lb.exact(k, "k")
    if not (number.is_integer and 1 <= number <= MAX_K):
        raise lb.InputError(f"k must be a whole number from 1 to {MAX_K}, not {number.brief()}")
    return int(number)


def trimming(alpha: lb.Number) -> lb.Exact:
    if not 0 < (level := lb.exact(alpha, "alpha")) < "1/2":
        raise lb.InputError(f"alpha must lie strictly between 0 and 1/2, not {level.brief()}")
    return level


def require_room(name: str, eps: lb.Exact, limits: dict[str, lb.Exact]) -> None:
    """Refuse an ε above the least of `limits`, each keyed by what goes wrong above it."""
    reason, largest = min(limits.items(), key=lambda limit: limit[1])
    if eps > largest:
        raise lb.EpsilonTooLarge(
            f"{name} does not exist at ε = {eps.brief()}: {reason}; the largest ε that works is {_usable(largest)}",
            largest,
        )


def _usable(largest: lb.Exact) -> str:
    """Text that can be typed back in: the number itself if it is short, else rounded down."""
    if len(str(largest)) <= 12:
        return str(largest)
    unit = lb.exact(10) ** (math.floor(float(lb.log(largest.enclosure())) / math.log(10)) - 5)
    return (math.floor(largest / unit) * unit).enclosure().format(6)
