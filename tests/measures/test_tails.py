"""Each bound on a tail is compared with the density's own values, which come by another route."""

import pytest
from flint import arb

import lbtools as lb
from lbtools.measures.measure import Measure
from lbtools.measures.shape import ball_at
from lbtools.measures.smoothed_lattice import SmoothedLattice
from lbtools.measures.tails import LayerTail, RightTail
from lbtools.measures.tails.inversion import inverted
from lbtools.measures.terms.pieces import Atom
from lbtools.numerics.taylor.adaptive import resolution
from lbtools.numerics.taylor.panel import Panel

E = lb.exact
LAWS = {
    "gamma": lb.Gamma(2.5, 2).shifted(3),
    "student": lb.StudentT(2.5, -3, 2),
    "student near normal": lb.StudentT(5000, 0, 2),
    "pareto": lb.Pareto(0.5).image([-5, 3]),
    "log-normal": lb.LogNormal(1, 0.7).shifted(2),
    "mixture": lb.Mixture([(0.5, lb.Cauchy(4)), (0.25, lb.LogNormal()), (0.25, lb.Laplace(0, 9))]),
}
COUNTS = {
    "poisson": lb.Poisson(7).image([1, 2]),
    "geometric": lb.Geometric(0.2),
    "negative binomial": lb.NegativeBinomial(6.5, 0.4).scaled("1/3"),
}
SMOOTHED = {f"{name}, σ = {s}": law.smoothed(s) for name, law in (LAWS | COUNTS).items() for s in ("1/4", 3)}
SMOOTHED["poisson, σ = 40"] = lb.Poisson(2).smoothed(40)


def value(decay, s):
    moved = decay.moved(E(s))
    return moved.scale * moved.c.ball().exp()


@pytest.mark.parametrize("law", (LAWS | SMOOTHED).values(), ids=LAWS | SMOOTHED)
def test_the_density_lies_between_its_envelopes(law):
    tail, start = RightTail(law._measure), E(150)
    with resolution(20):
        upper, lower = tail.upper(start), tail.lower(start)
        for s in (0, E("1/2"), 37, 400):
            density = ball_at(law._measure, start + s)
            assert not value(lower, s) > density and not density > value(upper, s)


@pytest.mark.parametrize("name", ["student", "pareto", "mixture", "student, σ = 3", "pareto, σ = 1/4"])
def test_a_far_germ_holds_the_density(name):
    measure, start = (LAWS | SMOOTHED)[name]._measure, E(4000)
    with resolution(20):
        germ = RightTail(measure).far_germ(start)
        for t in map(E, (1, "1/3", "1/1000")):
            claimed = germ.model.at((2 * t - 1).ball()) * t.ball() ** germ.power.ball()
            assert claimed.overlaps(ball_at(measure, start / t) * (start / t**2).ball()) and claimed > 0


@pytest.mark.parametrize("law", [lb.LogNormal(1, 2), lb.Gamma(0.3), lb.Normal()], ids=repr)
def test_an_end_as_a_tail(law):
    with resolution(20):
        tail, start = RightTail(inverted(law._measure, E(0), 1)), E(1000)
        for s in (0, 10**4, 10**9):
            density = ball_at(law._measure, 1 / (start + s)) / (start + s).ball() ** 2
            assert not value(tail.lower(start), s) > density and not density > value(tail.upper(start), s)


@pytest.mark.parametrize("name", ["gamma", "log-normal", "poisson, σ = 3", "negative binomial, σ = 1/4"])
def test_growth_is_the_true_order(name):
    measure = (LAWS | SMOOTHED)[name]._measure
    with resolution(40):
        growth = RightTail(measure).growth

        def excess(y):
            y, log = y.ball(), y.ball().log()
            parts = (growth.a, y * y), (growth.h, y * log), (growth.b, y), (growth.g, log * log), (growth.power, log)
            return sum((weight.ball() * part for weight, part in parts), arb(0))

        near, far = (ball_at(measure, y).log() - excess(y) for y in (E(10**4 + 1), E(10**9 + 1)))
    assert abs(far - near) < 0.1


@pytest.mark.parametrize("law", [lb.Beta(40, 10**8), lb.Beta(0.5, 10**5), lb.Gamma(10**6, "1e-7")], ids=repr)
def test_a_steep_bound_is_above_the_profile(law):
    [curve], panel = law._measure.sharp.curves, Panel(E("1/4"), E("3/4"))
    with resolution(20):
        top = curve.profile.steep_bound(panel)
        assert top / 2 < ball_at(curve.profile, panel.lo) < top * 1.000001
        assert curve.profile.steep_bound(Panel(curve.profile.bulk[0], panel.hi)) is None


def test_a_rough_model_of_smoothed_counts_holds_the_density():
    [lattice] = lb.Poisson(10**4)._measure.sharp.lattices
    smoothed = SmoothedLattice(lattice, E(1))
    with resolution(30):
        model = smoothed.model(Panel(E(7000), E(7100)))
        for u in (-1, 0.25, 1):
            x = E(7050 + 50 * u)
            assert model.at(arb(u)).overlaps(ball_at(smoothed, x)) and model.floor() > 0


def test_a_zone_counts_a_lattice_that_cancels_the_atom_at_its_start():
    """Of the unit atom at 99, the lattice's weight is taken away again."""
    counts = lb.Binomial(100, "99/100")._measure
    measure = Measure.of(*(Atom(E(k), E(1)) for k in (99, 100))) - counts
    with resolution(20):
        mass = LayerTail(measure.layers[0]).zone_mass(E(2))
    assert abs(mass - (2 - 0.99**100 - 0.99**99)) < 1e-6


def test_a_partial_moment_of_smoothed_counts_is_certified():
    found = lb.Poisson(3).smoothed(1).expect([0, 0, 1], hi=2, digits=8)
    assert found.certified and float(found) == pytest.approx(0.484134893056805, rel=1e-7)  # by mpmath's quadrature
