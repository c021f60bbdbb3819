"""Each remainder, where it matters: at large ε, in bands of any width, and with windows that are made too short.

Deleting a remainder from the source makes one of these fail; `benchmarks/remainders.py` tries that for each.
"""

import pytest
from asymptotics.families import Family, ratio, raw_bands
from flint import arb

import lbtools as lb
from lbtools.asymptotics.distances import edges, fixed_noise, kinds, norms, tall_at_edges, vanishing
from lbtools.asymptotics.following import following
from lbtools.asymptotics.laws.clusters import Cluster
from lbtools.asymptotics.sizes.size import NOTHING, Domain, Size
from lbtools.measures.terms.pieces import Atom
from lbtools.numerics.taylor.adaptive import resolution
from lbtools.numerics.taylor.panel import Panel

POINTS = ["0.9", "0.5", "0.2", "0.05", "1e-2", "1e-3", "1e-4", "1e-6", "1e-10"]
UNIFORM = "lb.Uniform(-1, 1)"
STEP = "lb.Perturbation([(-1, 0, [-1]), (0, 1, [1])], {}, {}, {})"
TILT = "lb.Perturbation([(-1, 1, [0, 1])], {}, {}, {})"


def on(base, bump, *place):
    return f"{base} + {bump.format(*place)}, {base}"


def check(source):
    function = Family("", source)
    order, bands = raw_bands(function, POINTS)
    assert bands, "no point is covered"
    for eps in list(bands)[:3]:
        assert ratio(function, eps, *order).overlaps(bands[eps]), (eps, bands[eps])


@pytest.mark.parametrize(
    "source",
    [
        "exp(3 * e) - 1",
        "exp(e) - 1 - e - e * e / 2",
        "log(1 - e) ** 2",
        "(1 - e) ** x('-5/2')",
        "(1 + e) ** x('1/3') * (1 + 5 * e) ** x('1/2') - 1",
        "1 + e ** x('1/10') * L(e)",
        "L(e) + log(L(e))",
        "1 + 1000 * e ** sqrt(2)",
        "math.floor(1 / e + x('1/2')) + e * 0",
        f"lb.kl({on(UNIFORM, STEP, 0, 'e', 'e / 2')}, digits=6)",
        f"lb.chi2({on('lb.Exponential(1)', STEP, 1, 'e', 'e / 10')}, digits=6)",
        f"lb.hellinger2({on('lb.Normal()', STEP, 1, 'e', 'e / 30')}, digits=6)",
        f"lb.kl({on('lb.Beta(2, 1)', STEP, 0.5, 'e / 2', 'e / 30')}, digits=6)",
        f"lb.kl({on('lb.Exponential(1)', STEP, 1, 'e', 0.1)}, digits=6)",
        f"lb.kl({UNIFORM} + {STEP.format(0, 'e', 'e / 99')} + {TILT.format(0, 'e', 'e * e / 99')}, {UNIFORM})",
        f"lb.kl({on(UNIFORM, STEP, 0, 'e * e', 'e / 99')}, sigma=e / 20, digits=6)",
        f"lb.kl({on(UNIFORM, STEP, 0, 'e / 100', 'e / 99')}, sigma=e * e / 50, digits=6)",
        f"lb.kl({on(UNIFORM, STEP, 0, 'e / 100', 0.25)}, sigma=e * e / 50, digits=6)",
        f"lb.kl({on('lb.Beta(2, 1)', STEP, '2 * e + e * e', 'e', 'e')}, digits=6)",
        f"lb.kl({on('lb.Exponential(1)', STEP, 'e', 'e', 0.5)}, sigma=e, digits=6)",
        f"lb.kl({on(UNIFORM, STEP, '1 - e', 'e', 0.25)}, sigma=e * e, digits=6)",
        f"lb.kl({on('lb.Exponential(1)', STEP, 1, 'e / 99', 'e / 99')}, sigma=1 + e, digits=6)",
        f"lb.kl({on('lb.Normal()', STEP, 0, 'e / 99', 'e / 99')}, sigma=1 - e, digits=6)",
        f"lb.kl({on('lb.Normal()', STEP, 'e', 1, 'e / 1000')}, digits=6)",
        f"lb.kl({on(UNIFORM, STEP, 'e / 2', 0.5, 'e / 1000')}, sigma=0, digits=6)",
        f"lb.kl({on('lb.Normal()', STEP, 'e / 2', 1, 'e / 10000')}, digits=6)",
        f"lb.kl({on(UNIFORM, STEP, 0, 0.5, 'e / 1000')}, sigma=e / 30, digits=6)",
        "lb.chi2(lb.Discrete([e, 9], ['1/2', '1/2']), lb.Discrete([0, 9], ['1/2', '1/2']), sigma=1, digits=6)",
        "lb.chi2(lb.Discrete([0, 1], [1 - e / 9, e / 9]), lb.Dirac(0), sigma=1, digits=6)",
        "lb.kl(lb.Dirac(0), lb.Discrete([0, 1], [1 - e / 9, e / 9]), sigma=1, digits=6)",
        "lb.kl(lb.Discrete([-e, e], ['1/2', '1/2']), lb.Dirac(0), sigma=1, digits=6)",
        f"lb.kl({on(UNIFORM, TILT, 0, 1, 'e / 4')}, digits=6)",
        f"lb.max_log_ratio({on(UNIFORM, STEP, 0, 'e ** 1.01 / 50', 'e / 999')}, sigma=e / 50, digits=6)",
        "lb.tv(lb.Normal(3 * e, 1), lb.Normal())",
        f"lb.wasserstein({on('lb.Exponential(1)', STEP, 1, 'e', 'e / 10')}, order=2, digits=6)",
        f"lb.max_log_ratio({on(UNIFORM, TILT, 0, 'e', 'e / 2')}, digits=6)",
        f"lb.max_log_ratio({on(UNIFORM, STEP, 0, 'e * e / 9', 'e / 99')}, sigma=e / 20, digits=6)",
        f"lb.Median().gap({on('lb.Exponential(1)', STEP, 'log(2)', 'e / 2', 'e / 10')})",
        f"lb.QuantileMean(0, '1/2').gap(*bumped({UNIFORM}, 0, e, e / 2, 2, 'odd', 0))",
        *(
            f"lb.wasserstein(*pair(c.truncated_tail(e, {beta})), order=2, digits=6)"
            for beta in ("'1/2'", "'3/2'", 2, 3)
        ),
        "lb.wasserstein(*pair(c.truncated_tail(e, '1/2')), order=math.inf, digits=6)",
    ],
)
def test_a_band_holds_the_value_where_its_remainders_are_large(source):
    check(source)


# Next to a stretch with hardly any mass, or with a great deal, so that what the noise brings from there matters.
SPARSE = "lb.Piecewise([(-1, '-0.1', ['0.01']), ('-0.1', '0.1', ['4.91']), ('0.1', 1, ['0.01'])])"
DENSE = "lb.Mixture([('1/100', lb.Uniform(-1, 1)), ('99/100', lb.Dirac('0.1'))])"


@pytest.fixture
def short_windows(monkeypatch):
    """Send fixed noise through the rule for vanishing noise, with a window of two standard deviations."""

    def reach(self, sigma, _):
        self.t, self.length, self.sigma = lb.exact(2), 2 * sigma, Size.of(sigma)
        self.escape = Size.of(lb.exp(-2))

    def divergence(kind, q, d, variance):
        return vanishing.divergence(kind, q + d, q, d, lb.sqrt(variance))

    monkeypatch.setattr(vanishing.Reach, "__init__", reach)
    monkeypatch.setattr(fixed_noise, "divergence", divergence)


@pytest.mark.parametrize("base", [UNIFORM, SPARSE, DENSE])
def test_a_band_holds_with_a_window_that_is_far_too_short(base, short_windows):
    check(f"lb.chi2({on(base, STEP, 0, 'e / 1000', 'e / 10**6')}, sigma='1/50', digits=6)")


def test_what_lies_outside_a_window_is_taken_off_the_lower_bound_and_put_on_the_upper(short_windows, monkeypatch):
    """The slack in the density's range would hide both, so it is given exactly here."""
    monkeypatch.setattr(vanishing.Reach, "smoothed", lambda *_: Size.of(lb.exact("1/2")))
    laws, eps = on(UNIFORM, STEP, 0, "e / 1000", "e / 1000"), lb.exact("1e-10")
    smoothed, unsmoothed = (Family("", f"lb.chi2({laws}, sigma={sigma}, digits=6)") for sigma in (0.02, 0))
    order, bands = raw_bands(smoothed, [eps])
    assert bands[eps].upper > 0.999 * lb.exp(-2) * ratio(unsmoothed, eps, *order)
    monkeypatch.setattr(vanishing, "unsmoothed_above", lambda *_: NOTHING)
    order, bands = raw_bands(smoothed, [eps])
    # The smoothed bump is a multiple of φ′, and 4.6% of its squared norm lies beyond two standard deviations.
    assert bands[eps].lower < 0.955 * ratio(smoothed, eps, *order)


@pytest.mark.parametrize("base", [SPARSE, DENSE])
def test_a_window_holds_the_smoothed_density(base, short_windows):
    law, sigma = Family("", base)(None), lb.exact("0.024")
    with following():
        values = vanishing.Reach(sigma, []).smoothed(law._measure, Cluster([Atom(lb.exact(0), lb.exact(1))])).limit
    assert float(values.lo) <= law.smoothed(sigma).density(2 * sigma) <= float(values.hi)


def test_the_parts_of_a_base_hold_it_where_its_power_runs_on_past_its_end(short_windows, monkeypatch):
    """The density 9x⁸ ends at 1, just past the window, and the power that stands for it does not."""
    monkeypatch.setattr(edges, "_TAIL", 1)
    monkeypatch.setattr(fixed_noise, "over_the_line", lambda kind, difference, parts, *_: parts)
    law, sigma, panel = lb.Beta(9, 1), lb.exact("0.33"), Panel(lb.exact("0.99"), lb.exact("1.01"))
    with following(), resolution(64):
        parts = edges._in_units_of_noise(kinds.KL, law._measure, lb.Dirac(0)._measure, sigma)
        values = [(part.scale.limit.ball() * part.model(panel).at(arb(0)), part.is_remainder) for part in parts]
    kept, bound = (sum(value for value, is_remainder in values if is_remainder is wanted) for wanted in (False, True))
    assert abs(float(sigma * law.smoothed(sigma).density(sigma)) - kept) < bound


def test_a_band_holds_with_the_base_cut_off_right_at_a_tall_bump(monkeypatch):
    monkeypatch.setattr(tall_at_edges, "_R", 0)
    monkeypatch.setattr(vanishing, "divergence", tall_at_edges.divergence)
    check(f"lb.kl({on(UNIFORM, STEP, '1 - e', 'e', 0.25)}, sigma=e, digits=6)")


@pytest.mark.parametrize(
    "source",
    [
        f"lb.kl({on(UNIFORM, STEP, 0, 'e * e / 20', 'e / 999')}, sigma=e / 20, digits=6)",
        f"lb.max_log_ratio({on(UNIFORM, STEP, 0, 'e * e / 20', 'e / 999')}, sigma=e / 20, digits=6)",
        "lb.chi2(lb.Discrete([e / 2, 30], ['1/2', '1/2']), lb.Discrete([0, 30], ['1/2', '1/2']), sigma=1, digits=6)",
    ],
)
def test_a_band_holds_with_no_moment_to_spare(source, monkeypatch):
    monkeypatch.setattr(norms, "_SPARE_MOMENTS", 1)
    check(source)


def test_a_band_holds_with_hardly_a_panel_in_the_tails(monkeypatch):
    monkeypatch.setattr(fixed_noise._Tail, "is_negligible", lambda *_: True)
    check("lb.chi2(lb.Discrete([0, 2], [1 - e / 10**9, e / 10**9]), lb.Dirac(0), sigma=1, digits=6)")


@pytest.mark.parametrize(("length", "last"), [(1, 5), (2, 9), (3, 40)])
def test_the_envelope_holds_what_is_left_of_a_narrow_normal_law(length, last):
    """N(0, u) under unit noise, less its Hermite terms, at points where its wider tail has come to matter."""
    with following() as state, resolution(64):
        split = fixed_noise.Split(lb.Normal(0, state.expansions.eps)._measure, lb.exact(1), length)
        *terms, remainder = split.parts
        eps = lb.exact("2/5")
        domain = Domain(-eps.ball().log())
        assert state.holds_on(domain)
        for z in map(lb.exact, (0, 2, last)):
            panel = Panel(z - "1/100", z + "1/100")
            kept, bound = (
                sum(part.scale.values(domain).hi * part.model(panel).at(arb(0)) for part in parts)
                for parts in (terms, [remainder])
            )
            assert abs(lb.Normal(0, lb.sqrt(1 + eps**2)).density(z).ball() - kept) < bound
