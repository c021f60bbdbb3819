"""A slice of benchmarks/scipy_laws.py, and what users' own classes may do."""

import math

import numpy as np
import pytest
from oracle import catalogue, running
from scipy import special, stats

import lbtools as lb

SLICE = [
    ("betaprime", (0.05, 0.1)),
    ("invgamma", (1.05,)),
    ("weibull_min", (0.05,)),
    ("genpareto", (-20,)),
    ("dgamma", (0.02,)),
    ("jf_skew_t", (8, 4)),
    ("pearson3", (-2,)),
    ("fisk", (1.1,)),
    ("zipf", (2.05,)),
    ("skellam", (15, 8)),
]


@pytest.mark.parametrize("entry", [catalogue.Entry(*entry) for entry in SLICE], ids=lambda entry: entry.name)
def test_no_estimate_misses_a_closed_form(entry):
    law, trials = running.result(entry.trial), catalogue.trials(entry)
    statuses = [running.outcome(trial, running.result(trial, law=law)).status for trial in trials]
    assert not {"misses", "fails"} & set(statuses) and statuses.count("uncertified") >= len(trials) / 2 > 0


def test_the_catalogue_has_every_distribution_and_catches_a_wrong_value():
    assert len({entry.name for entry in catalogue.entries()}) > 120
    mean = catalogue.trials(catalogue.Entry("gumbel_r", ()))[0]
    assert mean.judge(lb.Enclosure("0.57721", "0.577215", certified=False)).status == "misses"


def test_a_density_or_weights_that_do_not_add_up_to_one_are_refused():
    class Short(stats.rv_continuous):
        def _pdf(self, x):
            return 0.9 * np.exp(-x)

    class Long(stats.rv_discrete):
        def _pmf(self, k):
            return 0.6**k

    for law in (Short(a=0), Long(a=1)):
        with pytest.raises(lb.InputError, match="must be 1"):
            lb.from_scipy(law)


def test_zeros_of_a_users_law_are_true_ones():
    class Box(stats.rv_continuous):
        def _pdf(self, x):
            return 0.5 * (abs(x) < 1)

    class Even(stats.rv_discrete):
        def _pmf(self, k):
            return np.where(k % 2 == 0, 0.5 ** (k / 2 + 1), 0)

    assert lb.from_scipy(Box()).support == (-1, 1)
    assert lb.from_scipy(Even()).mean().contains(2) and lb.kl(lb.Poisson(1), Even()).is_infinite


def test_a_law_that_has_only_a_distribution_function():
    class Logistic(stats.rv_continuous):
        def _cdf(self, x):
            return special.expit(x)

    variance = lb.from_scipy(Logistic()).variance()
    assert variance.contains("pi^2/3") and float(variance) == pytest.approx(math.pi**2 / 3, rel=1e-2)


def test_the_laws_own_functions_serve_where_its_density_underflows():
    law = lb.from_scipy(stats.betaprime(1, 0.5))  # P(X > x) = 1/√(1 + x)
    assert law.survival("1e290").contains("1e-145")
    assert law.survival("1e290").upper < 1.001e-145
    assert lb.from_scipy(stats.gumbel_r()).quantile(1 - lb.exact("1e-295")).contains(295 * lb.log(10))


def test_a_sum_over_atoms_is_not_cut():
    assert lb.from_scipy(stats.zipf(2)).mean().is_infinite and lb.Maximum()(stats.planck(1)).is_infinite
    assert lb.from_scipy(stats.zipf(2.05)).mean().contains(special.zeta(1.05) / special.zeta(2.05))
    assert lb.from_scipy(stats.planck(1)).survival(500).contains(lb.exp(-501))
    assert lb.from_scipy(stats.zipf(1.5)).floats.sf(1e9) == pytest.approx(1e9**-0.5 * 2 / special.zeta(1.5), 0.01)


def test_a_law_on_a_circle_gets_one_turn():
    assert float(lb.from_scipy(stats.vonmises(3, loc=5)).variance()) == pytest.approx(0.436662869063094, rel=1e-10)


def test_a_density_that_its_own_distribution_function_contradicts_is_doubted_or_refused():
    def tilted(size):
        class Tilted(stats.rv_continuous):
            def _pdf(self, x):
                return 1 + size * (x - 0.5)

            def _cdf(self, x):
                return x

        return lb.from_scipy(Tilted(a=0, b=1))

    assert tilted(1e-6).mean().contains(0.5) and tilted(1e-6).cdf(0.3).contains(0.3)
    with pytest.raises(lb.InputError, match="does not agree"):
        tilted(0.5)


def test_a_density_that_scipy_integrates_is_not_trusted_far_out():
    # scipy's falls to 0 near 1e9, which would leave a variance of 83.
    with pytest.raises(lb.PrecisionError, match="may be infinite"):
        lb.from_scipy(stats.levy_stable(1.8, -0.5)).variance()
