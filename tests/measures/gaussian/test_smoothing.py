"""A smoothed model must hold the convolution at every point, most of all when its series is far too short."""

import mpmath as mp
import pytest
from flint import arb

import lbtools as lb
from lbtools.measures.gaussian.jumps import Jumps
from lbtools.measures.terms.pieces import Atom, Piece
from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.precision import working_precision
from lbtools.numerics.taylor.panel import Panel

PIECES = [(-9, -2, [1]), (-2, 1, [2, -1, 0, 1]), (1, 3, [5]), (4, 30, [0, 1])]
ATOMS = [(-1, 3), (2, -1), (11, 2)]


def convolution(x):
    spread = 0
    for lo, hi, poly in PIECES:
        cuts = mp.linspace(lo, hi, 2 + (hi - lo) // 3)
        spread += mp.quad(
            lambda y, poly=poly: mp.polyval(poly[::-1], y) * mp.npdf(x - y), cuts, method="gauss-legendre"
        )
    return spread + sum(mass * mp.npdf(x - place) for place, mass in ATOMS)


@pytest.mark.parametrize(("lo", "hi"), [(-3, -1), (0, 4), (3, 4), (9, 10), (18, 25)])
def test_a_sum_over_jumps_holds_the_convolution(lo, hi):
    sources = [Piece(lb.exact(a), lb.exact(b), Polynomial.of(poly)) for a, b, poly in PIECES]
    sources += [Atom(lb.exact(place), lb.exact(mass)) for place, mass in ATOMS]
    jumps, panel = Jumps(sources, lb.exact(1), lb.exact(1), 8), Panel(lb.exact(lo), lb.exact(hi))
    truths = {u: arb(float(convolution((lo + hi + u * (hi - lo)) / 2)), 1e-12) for u in (-1, 0.25, 1)}
    for terms in (6, 14, 60):
        with working_precision(90, terms):
            model = jumps.model(panel, panel.centre.ball(), panel.radius.ball())
            assert model is not None and all(model.at(arb(u)).overlaps(truth) for u, truth in truths.items())
    assert model.error < 1e-4


@pytest.mark.parametrize("sigma", ["1/1000", "1/20", "1/3", 5])
@pytest.mark.parametrize(
    "law",
    [lb.Uniform(0, 1) + lb.bump(3, "odd", centre="1/2", width="1/10", height="1/1000"), lb.Beta("1/2", 2)],
    ids=["bump", "singular"],
)
def test_short_series_agree_with_long_ones(law, sigma):
    smoothed, width, checked = law.smoothed(sigma), lb.exact(sigma), 0
    for centre in (-2 * width, lb.exact("2/5") + width):
        panel, truth = Panel(centre - width, centre + width), smoothed.density(centre + width, digits=12).ball()
        for terms in (6, 12, 24):
            with working_precision(60, terms):
                try:
                    model = smoothed._measure.model(panel)
                except TooWide:
                    continue
                checked += 1
                assert model.at(arb(1)).overlaps(truth)
    assert checked >= 3
