"""The supremum of log(p/q). Both laws have mass 1, so it is at least 0 and only log⁺ needs bounding."""

from __future__ import annotations

import contextlib

from flint import arb, ctx

from lbtools.distances.comparison import Comparison, GivenLocal, Local, growth_at_most, require_order, up_to
from lbtools.distances.evaluation import Seen
from lbtools.distances.integrands.ends import around, far_germs, ratio_by_envelopes
from lbtools.distances.lattices.sums import has_lattices, ratio_regions, without_atoms
from lbtools.laws.coercion import LawLike
from lbtools.measures.intervals import End
from lbtools.measures.layer import Term
from lbtools.measures.measure import Measure
from lbtools.measures.tails import LayerTail, RightTail
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.measures.transforms import restricted
from lbtools.noise import Noise
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import NoProof, TooWide
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact, Number, exact
from lbtools.numerics.exact.symbols import log
from lbtools.numerics.following import followed
from lbtools.numerics.precision import within
from lbtools.numerics.taylor.adaptive import Diverges, Region, maximize
from lbtools.numerics.taylor.model import Enclosed
from lbtools.numerics.taylor.model_shape import maximum
from lbtools.numerics.taylor.panel import Panel, Span, Tail


@followed
def max_log_ratio(
    p: LawLike, q: LawLike, sigma: Number = 0, digits: int = 15, absolute: bool = False, *, noise: Noise | None = None
) -> Enclosure:
    """The supremum of log(p/q): the Rényi divergence of order ∞, and the ε of pure differential privacy.

    It is certified if both laws are, and the ratio's limit in each tail is known; else it is a floating-point estimate,
    and says so. A value that is infinite is proved so.

    Args:
        p: The first law; a scipy.stats law will do.
        q: The second law.
        sigma: Both laws are first smoothed by N(0, sigma²).
        digits: How many true digits to find.
        absolute: Whether to take the supremum of |log(p/q)|.
        noise: Both laws are seen through this noise, in place of `sigma`.

    Raises:
        InputError: If both `sigma` and `noise` are given, or a law is outside the noise's domain.
        PrecisionError: If the value can be neither proved nor estimated within the stated effort.

    Examples:
        >>> import lbtools as lb
        >>> p, q = lb.Uniform(0, 1), lb.Uniform(0, 2)
        >>> lb.max_log_ratio(p, q).format(10), lb.max_log_ratio(p, q, absolute=True)
        ('0.6931471806', inf)
    """
    seen = Seen.of(p, q, sigma, noise)
    forward = seen.distance(digits, largest_log_ratio, lambda laws: laws.largest_log_ratio())
    if not absolute or (forward.is_infinite and forward.certified):
        return forward
    back = Seen.of(q, p, sigma, noise).distance(digits, largest_log_ratio, lambda laws: laws.largest_log_ratio())
    if back.is_infinite and back.certified:
        return back
    certified = forward.certified and back.certified
    return Enclosure(max(forward.lower, back.lower), max(forward.upper, back.upper), certified)


def _below(ratio: arb) -> Enclosed:
    """log⁺ of a ratio known only to be at most this."""
    if not ratio.is_finite():
        raise TooWide
    return Enclosed(arb(0) if ratio <= 1 else up_to(ratio.upper().log()))


def _on_panel(local: Local | GivenLocal) -> Enclosed:
    u = local.d / local.q
    if u.bound() < 0.5:
        top = maximum(u)  # log(1 + u) rises with u
        return Enclosed(top.value.log1p(), top.noise)
    try:
        return maximum(local.p.log() - local.q.log())
    except TooWide:
        return _below((local.p / local.q).bound())


def _leading(layer: LayerTail, cut: Exact) -> list[Term]:
    """The part of a layer, right of the cut, that decides its tail."""
    terms = [layer.leading_term] if layer.edge is None else layer.layer.terms
    zone = Measure.of(*restricted(terms, cut, None)).sharp.terms
    return [term for term in zone if isinstance(term, Atom) and term.x == layer.edge] or zone


def _ratio_of_leading(p: list[Term], q: list[Term]) -> arb:
    """A ball for the ratio of two leading parts at every point, and so also after smoothing."""
    match p, q:
        case [Atom() as top], [Atom() as bottom]:
            return (top.mass / bottom.mass).ball()
        case [Piece(hi=None, lo=Exact() as start) as top], [Piece(hi=None) as bottom] if top.rate == bottom.rate:
            if start != bottom.lo:
                raise TooWide
            (above, _), (below, y) = (Piece(None, None, piece.poly).leading_factor(start, 1) for piece in (top, bottom))
            excess = bottom.poly.degree - top.poly.degree
            return above / below * (up_to(y.ball() ** -excess) if excess else 1)
    if any(term.hi is None for term in (*p, *q)):
        raise NoProof("the limit of the likelihood ratio in a tail is not known")
    top_zone, bottom_zone = Measure.of(*p), Measure.of(*q)
    if (
        top_zone.knots != bottom_zone.knots
        or len(top_zone.knots) != 2
        or top_zone.sharp.atoms
        or bottom_zone.sharp.atoms
    ):
        raise TooWide
    panel = Panel(*top_zone.knots)
    return (top_zone.germ(panel, 1) / bottom_zone.germ(panel, 1)).bounded().range()


def _part(measure: Measure, lo: End, hi: End) -> Measure:
    return measure.mapped(lambda term: restricted([term], lo, hi))


def _comparable_tails(p: RightTail, q: RightTail, start: Exact) -> arb:
    """A ball for p/q past `start`, where both fall at one exponential rate. With one layer, p may be signed."""
    layers = p.leading, q.leading
    variance, edge = layers[1].variance, layers[1].edge
    if layers[0].variance != variance or (layers[0].edge is None) != (edge is None):
        raise NoProof("the limit of the likelihood ratio in a tail is not known")
    if edge is None:
        cut = max((start + (layer.leading_term.lo or ZERO)) / 2 for layer in layers)
    elif start - edge <= variance**HALF:
        raise TooWide
    else:
        cut = edge - (2 * ctx.prec * variance / (start - edge)).rounded()
    leads = [_leading(layer, cut) for layer in layers]
    if isinstance(leads[1][0], Atom) and not isinstance(leads[0][0], Atom):
        leads[0] = []
    ratio = _ratio_of_leading(*leads) if leads[0] else arb(0)
    floor = RightTail(Measure({variance: leads[1]})).lower(start)
    # p = lead_p + rest_p with lead_p/lead_q in the ball, and the same for q; each rest is a small share of lead_q.
    shares = []
    for tail, lead in zip((p, q), leads, strict=True):
        rest = tail.measure - Measure({variance: lead})
        parts = [rest] if edge is None else [_part(rest, None, cut), _part(rest, cut, None)]
        envelopes = [RightTail(part).upper(start) for part in parts]
        shares.append(within(sum(((envelope / floor).highest() for envelope in envelopes if envelope), arb(0))))
    if not shares[1] < 0.5:
        raise TooWide
    return (ratio + shares[0]) / (1 + shares[1])


def _over_tail(laws: Comparison, tail: Tail) -> Enclosed:
    tails, start = laws.tails(tail.side), tail.start * tail.side
    if (d := tails.d.upper(start)) is None:
        return Enclosed(arb(0))
    if (growths := laws.growths(tail.side)) is None:
        tails.p.upper(start)  # fails until p has ended
        return Enclosed(arb(0))
    if growths[0] == growths[1] and (far := far_germs(laws, tail)) and (local := far.over_common_power()):
        return _on_panel(local)
    floor = tails.q.lower(start)
    # The envelopes of a smoothed edge have the right rate, but not the right power.
    if growths[0].rate < growths[1].rate or (growths[0] < growths[1] and tails.q.leading.edge is None):
        top = tails.p.upper(start)
        return _below((top / floor).highest() if top else arb(0))
    if tails.d.is_lighter_than(growths[1]):
        return Enclosed(up_to((d / floor).highest().log1p()))
    match tails.d.layers, tails.q.leading:
        case [own], lead if lead.edge is not None and (own.variance, own.edge) == (lead.variance, lead.edge):
            excess = _comparable_tails(tails.d, tails.q, start)  # d/q keeps its digits however small it is
        case _:
            try:
                excess = _comparable_tails(tails.p, tails.q, start) - 1
            except NoProof:
                if growths[0].is_power:
                    raise TooWide from None  # further out, the germs serve
                excess = ratio_by_envelopes(laws, tail) - 1
    return Enclosed(excess.log1p()) if excess > -1 else _below(excess.upper() + 1)


def _limit(laws: Comparison, side: int, bits: int) -> arb:
    """A lower bound on the supremum from very far out in a tail, where it may only be approached."""
    if not laws.tails(side).d.exists:
        return arb(0)
    mesh = laws.mesh
    reach = (mesh.points[-1] - mesh.points[0] + mesh.step).rounded() * exact(2) ** (bits + 32)
    try:
        low = _over_tail(laws, Tail(mesh.points[0] + reach * side, side, reach)).value.lower()
    except TooWide:
        return arb(0)
    return low if low > 0 else arb(0)


def largest_log_ratio(laws: Comparison, bits: int) -> arb:
    """Raises Diverges if it is infinite."""
    regions = list(ratio_regions(laws, _on_panel, _over_tail)) if has_lattices(laws) else []
    laws = without_atoms(laws) if has_lattices(laws) else laws
    laws.require_continuity()
    sides = [side for side in (-1, 1) if laws.tails(side).d.exists]
    for p, q, _ in map(laws.tails, sides):
        with contextlib.suppress(NoProof):  # the other side may still prove it infinite
            if p.growth is not None and ((most := growth_at_most(q)) is None or p.growth > most):
                raise Diverges
    for side in sides:
        laws.growths(side)  # NoProof again, unless both orders are known
    atoms = max((atom.p / atom.q for atom in laws.atoms if atom.d > 0), default=ONE)

    limits = [_limit(laws, side, bits) for side in (-1, 1)]

    def known() -> arb:
        return log(atoms).ball().max(max(limits))

    def enclose(span: Span) -> Enclosed:
        if isinstance(span, Tail):
            return _over_tail(laws, span)
        if laws.p.is_empty_at(span.centre):
            return Enclosed(arb(0))
        if (germs := laws.germs(span)) is None:
            return _on_panel(Local(laws, span))
        if not germs.q.sharp and germs.q.model.core().contains(0):
            near, tail = around(laws, span, germs.q.side)
            if (growths := near.growths(1)) is not None and growths[0] > growths[1]:
                raise Diverges
            return _over_tail(near, tail)
        if (local := germs.over_common_power()) is not None:
            return _on_panel(local)
        ratio = germs.p / germs.q
        if not ratio.power:
            return _on_panel(GivenLocal(germs.p.model, germs.q.model, germs.p.model - germs.q.model))
        if ratio.power > 0:
            return _below(ratio.model.bound())
        require_order(germs.p)
        germs.p.model.floor()
        raise Diverges

    return maximize(regions + [Region(enclose, span, laws.mesh.split) for span in laws.spans()], bits, known)
