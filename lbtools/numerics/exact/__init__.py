"""Exact real numbers, their parser, their enclosures, polynomials and roots.

The toolkit's one circle of imports is here. An operator of `Exact` takes text and sympy numbers, takes powers that need
new symbols, and gives an `Enclosure`; and each of those is made of `Exact`s.
"""

from lbtools.numerics.exact import roots  # noqa: F401  (it enters `root` in the parser's table)
