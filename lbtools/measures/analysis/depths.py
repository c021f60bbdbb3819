"""How small a density can be in a tail that no envelope bounds from below, such as the left one of Gumbel's law."""

from __future__ import annotations

from flint import arb

from lbtools.measures.measure import Measure
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.taylor.decay import Decay


def weighted_depth(measure: Measure, start: Exact, weight: Decay) -> arb | None:
    """An upper bound on ∫ weight·|log density| past `start`, if the density there is a formula of unknown order."""
    endless = [term for layer in measure.layers for term in layer.terms if term.hi is None]
    curves = [curve for curve in measure.sharp.curves if [curve] == endless]
    if measure.is_smoothed or not curves:
        return None
    [curve] = curves
    envelope = getattr(curve.profile, "log_envelope", None)
    if envelope is None or curve.direction in curve.orders or curve.factor.degree or curve.path.degree > 1:
        return None
    if measure.knots and start < measure.knots[-1]:
        raise TooWide
    stretch = abs(curve.path[1])
    both: Decay = weight * envelope(curve.parameter(start), curve.direction).stretched(stretch)
    if both.a >= 0 and both.b > 0:
        raise NoProof("the logarithm of a density grows faster than the other law falls")
    return both.moment() + weight.moment() * abs(abs(curve.factor[0] / stretch).ball().log())
