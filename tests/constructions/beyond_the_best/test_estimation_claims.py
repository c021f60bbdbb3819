"""The checks behind the upper bounds can fail."""

import lbtools as lb
from constructions.beyond_the_best.claims.estimation import SKEWED, is_pac
from constructions.beyond_the_best.claims.offline.upper_bounds import offline_checks
from constructions.beyond_the_best.claims.online.upper_bounds import online_checks
from constructions.beyond_the_best.claims.table.guarantees import simulated


def test_a_witness_with_too_few_pulls_fails_both_halves():
    eps, biased = lb.exact("1/24"), lb.MultilevelQuantile(lb.Median(), 2000, 8)
    assert is_pac(biased, SKEWED, eps, "").verdict == "refuted"
    in_class, rate = simulated(lambda _: biased, lb.RegularQuantile(), eps, {"Exp(1)": SKEWED}, seed=0)
    assert in_class
    assert rate.premise and rate.verdict == "refuted"


def test_a_wrong_exponent_is_refuted():
    assert next(offline_checks(lb.Median(), SKEWED, "-5/2")).verdict == "refuted"
    assert next(online_checks(lb.Maximum(), lb.Beta(1, 3), -2)).verdict == "refuted"


def test_the_offline_exponent_comes_from_the_law():
    # Noise does not move a symmetric law's median, so one pull an arm is enough.
    assert next(offline_checks(lb.Median(), lb.Normal(0, 1), -2))
