"""Inputs that once gave a false enclosure, a crash or a hang."""

import functools
import math

import pytest
import sympy
from flint import arb, arb_poly

import lbtools as lb
from lbtools.distances.comparison import Comparison, Local
from lbtools.distances.divergences.kl import KullbackLeibler
from lbtools.distances.integrands.integration import _distant_bound, _integral
from lbtools.distances.transport.segments import CUT
from lbtools.measures.gaussian.kernels import Offset, edge_model
from lbtools.measures.measure import Measure
from lbtools.measures.terms.profiles import PowerProfile
from lbtools.numerics.exact.number import ONE, ZERO
from lbtools.numerics.precision import working_precision
from lbtools.numerics.taylor.adaptive import maximize, resolution
from lbtools.numerics.taylor.model import Enclosed
from lbtools.numerics.taylor.panel import Panel

x = sympy.Symbol("x")


def assert_encloses(found, value):
    assert found.certified and found.overlaps(lb.exact(value).enclosure(120)), found


def test_a_mass_that_is_one_to_eighty_digits_is_not_taken_to_be_one():
    with pytest.raises(lb.InputError, match="off by 1e-80"):
        lb.Density((1 + sympy.Rational(1, 10**80)) * sympy.sin(x) / 2, 0, sympy.pi)


def test_a_formula_whose_mass_is_one_unprovably_is_a_law():
    law = lb.Density(1 - sympy.cos(2 * sympy.pi * x), 0, 1)
    assert law == lb.Density(1 - sympy.cos(2 * sympy.pi * x), 0, 1)
    assert_encloses(lb.chi2(law, lb.Uniform(0, 1)), "1/2")


@pytest.mark.parametrize(("at_zero", "mean"), [(0, "1/2"), (sympy.Rational(1, 2), "3/4"), (1, 1)])
def test_a_step_function_takes_its_stated_value_at_an_atom(at_zero, mean):
    assert_encloses(lb.Discrete([0, 1], ["1/2", "1/2"]).expect(sympy.Heaviside(x, at_zero)), mean)


@pytest.mark.parametrize("weight", [CUT, 1 - CUT])
def test_a_gap_at_the_level_where_transport_is_split_in_two(weight):
    def mixture(first, second):
        return lb.Mixture([(weight, first), (1 - weight, second)])

    p = mixture(lb.Uniform(0, 1), lb.Uniform(10, 11))
    assert_encloses(lb.wasserstein(p, mixture(lb.Dirac(0), lb.Dirac(11)), math.inf), 1)
    q = mixture(lb.Uniform(0, 1), lb.Beta(2, 1).shifted(10))
    assert_encloses(lb.wasserstein(p, q, math.inf, digits=4), "1/4")


def test_a_model_of_one_term_keeps_its_remainder():
    with working_precision(64, 1):
        root = PowerProfile([(ZERO, lb.exact("1/2"))]).model(Panel(lb.exact(1), lb.exact(2)))
        assert root.at(arb(-1)).contains(1)
        tail = edge_model(arb_poly([1]), Offset.of(arb(1), arb(1)))  # the normal tail beyond z = 1 + u
        assert tail.at(arb(-1)).contains(arb(0.5))


def test_a_supremum_does_not_skip_a_known_value_that_needs_more_bits():
    def known():
        return 1 / (arb(2).sqrt() + arb(2) ** -200 - arb(2).sqrt())

    assert maximize([], 10, known).contains(2**200)


def test_an_image_under_a_map_that_is_flat_at_the_middle_of_the_support():
    assert_encloses(lb.Uniform(-1, 1).image([0, 0, 0, 1]).cdf("1/8"), "3/4")


def test_an_image_that_is_cut_at_the_knot_of_another_law():
    # The law is cut where t + t³ = 1, at t = r, and the densities cross where the slope 1 + 3t² is 1/r.
    law, r = lb.Uniform(0, 1).image([0, 1, 0, 1]).truncated(0, 1), lb.exact("root([-1, 1, 0, 1], 0)")
    t = lb.sqrt((1 / r - 1) / 3)
    assert_encloses(lb.tv(law, lb.Uniform(0, 1), digits=6), t / r - t - t**3)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: lb.Density(2 * sympy.exp(-x), None, 0), "infinite"),
        (lambda: lb.Density((x - sympy.Rational(1, 2)) ** -2, 0, 1, normalize=True), "pole at x = 1/2"),
        (lambda: lb.Uniform(0, 1).expect(1 / x), "pole at x = 0"),
        (lambda: lb.exact("gamma(1e99999)"), "gamma"),
        (lambda: lb.Uniform(0, 1).image([1] * 201).image([1] * 201), "degree 40000"),
    ],
)
def test_what_has_no_value_is_refused_with_its_cause(make, cause):
    with pytest.raises(lb.InputError, match=cause):
        make()


@pytest.mark.parametrize(
    "tree", [["Add", "x", True], functools.reduce(lambda t, _: ["exp", t], range(50_000), "x")], ids=["boolean", "deep"]
)
def test_a_malformed_saved_formula_is_refused(tree):
    with pytest.raises(lb.InputError, match="saved formula"):
        lb.Law.from_json({"kind": "Density", "arguments": [{"formula": tree}, "0", "1", True]})


def test_gamma_of_a_long_rational_is_read_without_multiplying_it_out():
    assert lb.exact("gamma(1999 + 1e-300)").height_bits() < 1000
    assert lb.exact("gamma(1/3)*gamma(2/3) - 2*pi/sqrt(3)").enclosure().contains(0)


def test_a_log_ratio_where_an_atom_and_a_density_share_the_edge_of_the_support():
    # p/q = 2/(1 + φ/p) rises toward 2 on the right, where the atom's term φ is negligible.
    q = lb.Mixture([("1/2", lb.Dirac(0)), ("1/2", lb.Uniform(0, 1))])
    assert_encloses(lb.max_log_ratio(lb.Uniform(0, 1), q, sigma=1, digits=4), "log(2)")


def test_an_estimate_for_laws_too_narrow_for_floats_to_resolve_where_they_lie():
    p, q = lb.Mixture([("1/3", lb.Normal(0, 1)), ("2/3", lb.Normal(-1, "1/2"))]), lb.Normal("-3/4", 1)
    moved = (law.image(["1e9", "1e-23"]) for law in (p, q))
    plain = lb.wasserstein(p, q, math.inf, digits=2)
    assert float(lb.wasserstein(*moved, math.inf, digits=2)) * 1e23 == pytest.approx(float(plain), rel=0.01)


def test_the_light_tail_of_a_smoothed_law_with_one_knot_and_no_atom():
    found = lb.kl(lb.Exponential(2), lb.Exponential(1), sigma=1, digits=4)
    assert found.certified and 0 < found < lb.log(2) - "1/2"


@pytest.mark.parametrize("mirror", [1, -1])
def test_an_atom_at_either_end_of_a_weight_counts(mirror):
    p, q = lb.Discrete([0, mirror], ["1/4", "3/4"]), lb.Discrete([0, mirror], ["1/2", "1/2"])
    assert lb.weighted_kl(p, q, lb.Uniform(0, 1).scaled(mirror)).overlaps("log(1/2)/4 + 3*log(3/2)/4")


@pytest.mark.parametrize("frequency", [3, 15])
def test_smoothing_leaves_exponentially_little_of_a_wave(frequency):
    wavy = lb.Density(sympy.exp(-(x**2) / 2) / sympy.sqrt(2 * sympy.pi) * (1 + sympy.sin(frequency * x) / 2))
    square = lb.exact(frequency) ** 2
    found = lb.chi2(wavy, lb.Normal(), sigma=1)
    assert found.certified and found > 0 and found.overlaps(lb.exp(-square / 2) * (1 - lb.exp(-square)) / 8)


def test_a_weight_on_a_few_of_endless_atoms():
    found = lb.weighted_kl(lb.Poisson(1), lb.Poisson(2), lb.Uniform("-1/2", "1/2"))
    assert found.certified and found.overlaps("exp(-2)")


def test_an_atom_beyond_the_weight_is_not_taken_for_one_that_q_lacks():
    p = lb.Mixture([("1/2", lb.Poisson(2)), ("1/2", lb.Dirac(100))])
    assert lb.weighted_kl(p, lb.Poisson(2), lb.Uniform("-1/2", "1/2")).overlaps("exp(-2)*(1 - log(2))/2")


def test_transport_from_counts_to_a_heavy_tail_is_proved_infinite():
    heavy = lb.Mixture([("1/2", lb.Poisson(2)), ("1/2", lb.Cauchy())])
    for found in (lb.wasserstein(lb.Poisson(2), lb.Pareto("3/2"), 2), lb.wasserstein(heavy, lb.Poisson(2), 1)):
        assert found.certified and found.is_infinite


def test_a_panel_does_not_take_the_models_of_one_four_times_as_wide():
    laws, rough = Comparison(lb.Beta(3, 1)._measure, lb.Uniform(0, 1)._measure), Enclosed(arb(0, 10))

    def on_panel(local):
        found = local.p.integral(local.p)
        return rough if local.panel.radius == ONE / 2 else found

    def shortcut(span):
        return rough if span.radius == ONE / 4 else None

    with resolution(20):
        assert _integral(laws, on_panel, None, arb, 20, shortcut=shortcut).overlaps(arb(9) / 5)


def test_the_distant_bound_allows_for_a_smoothed_part_of_little_mass():
    # Past 16, the integral of p·log(p/q) − p + q is above (log(1/m) − 1)·P(Z > 16).
    normal, share = lb.Dirac(0).smoothed(1)._measure, lb.exact("1e-50000")
    with resolution(20):
        laws = Comparison(normal, Measure.sum([(share, normal)]))
        bound = _distant_bound(KullbackLeibler()._integrand, laws, lb.exact(16), 1)
        assert bound > (-share.ball().log() - 1) * (16 / arb(2).sqrt()).erfc() / 2


def test_a_smoothed_edge_of_unknown_order_is_still_too_light_for_another_tail():
    q = lb.LogNormal()
    found = [lb.chi2(lb.Normal(), q, 1), lb.kl(lb.Cauchy(), q, 1), lb.max_log_ratio(lb.Normal(), q, 1)]
    assert all(value.certified and value.is_infinite for value in [*found, lb.wasserstein(lb.Normal(), q, math.inf, 1)])


def test_an_f_with_t_in_an_exponent_is_refused():
    class Steep(lb.Divergence):
        def f(self, t):
            return 2**t - 2

    with pytest.raises(lb.InputError, match="constant powers"):
        Steep()(lb.Dirac(0), lb.Dirac(1))


@pytest.mark.parametrize(("shift", "is_lost"), [("1e-20", True), ("1/2", False)])
def test_smoothed_curves_that_cancel_ask_for_more_bits_and_not_narrower_panels(shift, is_lost):
    p, q = (law.smoothed(1)._measure for law in (lb.Gamma("5/2").shifted(shift), lb.Gamma("5/2")))
    with resolution(20):
        local = Local(Comparison(p, q), Panel(ONE, ONE * 5 / 4))
        local.reached = max(local.d.integral(local.u).value.rel_accuracy_bits(), 0)
        assert local.is_lost_in_rounding() == is_lost
