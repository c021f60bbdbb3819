"""Convolution with a Laplace density, which is the mean of an exponential density and its mirror image.

Convolving with rate·exp(−rate·x) on x ≥ 0 is: tilt by exp(rate·x), accumulate, and tilt back. It commutes with Gaussian
smoothing, so each layer keeps its variance.
"""

from __future__ import annotations

from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.symbols import exp


def convolved(measure: Measure, scale: Exact) -> Measure:
    rate = 1 / scale

    def both_ways(term: Term) -> list[Term]:
        leftward = [part.moved(-ONE, ZERO) for part in _rightward(term.moved(-ONE, ZERO), rate)]
        return [part.times(Polynomial.of([rate / 2])) for part in (*_rightward(term, rate), *leftward)]

    return measure.mapped(both_ways)


def _rightward(term: Term, rate: Exact) -> list[Term]:
    """x ↦ the integral of exp(−rate·(x − y)) against the term, over y ≤ x."""
    if isinstance(term, Atom):
        return [Piece(term.x, None, Polynomial.of([term.mass * exp(rate * term.x)]), -rate)]
    if isinstance(term, Piece):
        tilted = Piece(term.lo, term.hi, term.poly, term.rate + rate)
        return [Piece(part.lo, part.hi, part.poly, part.rate - rate) for part in tilted.cumulative()]
    raise NoProof("Laplace noise needs a law made of atoms and of polynomials times exponentials")
