"""Exact numbers, enclosures, working precision, and certified integrals, roots and extrema."""

from lbtools.numerics.enclosure import Enclosure, exp, log, sqrt
from lbtools.numerics.errors import EpsilonTooLarge, InputError, NoProof, PrecisionError
from lbtools.numerics.exact.number import Exact, Number, exact

__all__ = [
    "Enclosure",
    "EpsilonTooLarge",
    "Exact",
    "InputError",
    "NoProof",
    "Number",
    "PrecisionError",
    "exact",
    "exp",
    "log",
    "sqrt",
]
