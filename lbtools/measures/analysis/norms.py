"""The L_p norms of a signed density."""

from __future__ import annotations

from flint import arb

from lbtools.measures.analysis.extrema import tail_envelope
from lbtools.measures.intervals import special_side
from lbtools.measures.measure import Measure
from lbtools.measures.mesh import Mesh
from lbtools.measures.tails.whole import exact_tail
from lbtools.numerics.enclosure import INFINITY, Enclosure
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.limits import bits_for
from lbtools.numerics.taylor.adaptive import Diverges, Region, integrate, resolution
from lbtools.numerics.taylor.decay import CONSTANT
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Enclosed, Model
from lbtools.numerics.taylor.model_shape import absolute_integral
from lbtools.numerics.taylor.panel import Span, Tail


def _size_to_the(model: Model, order: Exact) -> Model:
    """|f|^order."""
    if model.is_zero:
        return model
    if order.is_integer and int(order) % 2 == 0 and order <= 16:
        return model.power(order)
    if model.core().contains(0):
        return Model.anywhere_in(arb(0).union(model.bound() ** order.ball()))
    return (model if model.core() > 0 else -model).power(order)


def norm(measure: Measure, order: Exact, digits: int) -> Enclosure:
    """(∫ |f|^order)^(1/order). For order 1 it is the total variation, in which atoms count by their weights."""
    if order > 1 and measure.sharp.some_atoms(None, None):
        return INFINITY
    atoms, bits = measure.sharp.atoms, bits_for(digits)
    with resolution(bits):
        try:
            total = _integral_of_power(measure, order, bits) + sum((abs(atom.mass.ball()) for atom in atoms), arb(0))
        except Diverges:
            return INFINITY
        return Enclosure.of_ball(total if total.is_zero() else total ** (1 / order).ball(), bits + 4)


def _integral_of_power(measure: Measure, order: Exact, bits: int) -> arb:
    """∫ |f|^order over the line. Raises Diverges if a pole or a tail makes it infinite."""
    mesh, beyond = Mesh([measure]), tail_envelope(measure)
    for side in (-1, 1):
        terms = [term for layer in measure.layers for term in layer.terms if (term.hi if side > 0 else term.lo) is None]
        tail = exact_tail(terms[0], side) if len(terms) == 1 and not measure.is_smoothed else None
        if tail is not None and not CONSTANT.plus(tail[1], order).has_moment(0):
            raise Diverges(1)

    def enclose(span: Span) -> Enclosed:
        if isinstance(span, Tail):
            decay = beyond(span)
            return Enclosed(arb(0) if decay is None else arb(0).union(decay.power(order).moment()))
        if side := special_side(span, mesh.special_points):
            germ = measure.germ(span, side)
            if germ.power * order <= -1 and not germ.model.core().contains(0):
                raise Diverges(1)
            estimate = Germ(germ.power * order, _size_to_the(germ.model, order), side).integral()
        elif order == 1:
            estimate = absolute_integral(measure.model(span))
        else:
            estimate = _size_to_the(measure.model(span), order).integral()
        return estimate.times(span.radius.ball())

    return integrate([Region(enclose, span, mesh.split) for span in mesh.spans()], bits)
