"""The laws of scipy.stats: exactly where a family is known, and else by their own functions."""

from lbtools.laws.scipy_laws.reading import from_scipy, is_scipy_law

__all__ = ["from_scipy", "is_scipy_law"]
