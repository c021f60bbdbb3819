"""Stated limits. Input past them is refused before any work starts."""

from __future__ import annotations

import math

from lbtools.numerics.arguments import whole_number

MAX_DIGITS = 1000
MAX_DEGREE = 200
MAX_ORDER = 10_000  # of a finite Wasserstein distance
MAX_SHAPE = 10**12  # of a beta, gamma, Student or Pareto law, and of a count's mean, trials or successes
MAX_LISTED_ATOMS = 20_000  # of a law of counts, where a method needs every one exactly
MAX_EXPONENT = 100_000  # numbers lie between 10^-MAX_EXPONENT and 10^MAX_EXPONENT, or are 0
MAX_HEIGHT_BITS = 4_000_000  # of a numerator or denominator
MAX_TEXT_LENGTH = 200_000
MAX_NESTING = 40
MAX_BITS = 1 << 17  # of working precision
EFFORT_SECONDS = 60.0  # of processor time, for one value


def bits_for(digits: int) -> int:
    """The relative accuracy, in bits, that gives `digits` true digits with some to spare for rounding."""
    return math.ceil(whole_number(digits, "digits", 1, MAX_DIGITS) * math.log2(10)) + 3
