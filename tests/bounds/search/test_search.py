from functools import partial

import numpy as np
import pytest

import lbtools as lb
from lbtools.bounds.search import mesh
from lbtools.bounds.search.law_class import LawClass

UNIFORM = lb.Uniform(-1, 1)


@pytest.mark.parametrize("sigma", [0, 1e-3, 0.2])
def test_smoothed_hats_agree_with_the_laws(sigma):
    knots, y = np.array([-1, -0.01, 0, 0.5]), np.array([-0.9, -0.011, 0.002, 0.4])
    hat = lb.Piecewise([("-0.01", 0, ["200/51", "20000/51"]), (0, "0.5", ["200/51", "-400/51"])])
    expected = [float(hat.smoothed(sigma).density(x)) * 0.255 for x in y]
    assert mesh.smoothed_hats(knots, sigma, y)[:, 2] == pytest.approx(expected, rel=1e-10, abs=1e-14)


def test_the_median_target_beyond_the_threshold():
    found = lb.hardest_pair(UNIFORM, lb.Median(), "1e-4", "0.03", density=("1/4", "3/4"), cells=100)
    assert found.resolved and found.kl.certified and found.kl < "4e-10"
    assert found.pair.separates("1e-4")
    assert (found.pair.second - UNIFORM).exact_moment(0) == 0
    assert lb.RegularQuantile(c1="1/4", c2=1, radius="0.99").check(found.pair.second)


@pytest.mark.parametrize(
    ("functional", "spread"),
    [(lb.Median(), 1), (lb.Quantile("1/10"), 0.36), (lb.Mean(), 1 / 3), (lb.TrimmedMean("1/4"), 2 / 3)],
    ids=repr,
)
def test_without_noise_the_optimum_is_set_by_the_influence_function(functional, spread):
    # The least KL is gap²/2v, where v is the variance of the influence function.
    found = lb.hardest_pair(UNIFORM, functional, "1e-7", 0, cells=30)
    assert float(found.kl) == pytest.approx(float(found.gap) ** 2 / (2 * spread), rel=2e-3)
    assert found.resolved and found.pair.separates("1e-7") and found.pair.assumption.check(found.pair.second, 3)


def test_a_curved_base_is_kept_within_its_slope():
    found = lb.hardest_pair(lb.Beta(2, 2), lb.Median(), "1e-3", "0.03", slope=6, cells=24)
    assert 5.9 < found.constants["greatest slope"] <= 6
    assert found.pair.second.density("0.01").overlaps(lb.Beta(2, 2).density("0.01"))


def test_a_bound_on_the_variance_binds():
    # Moving the median one way and then the other changes the variance of this law with opposite signs.
    search = partial(lb.hardest_pair, lb.Beta(2, 1), lb.Median(), "1e-2", 0, slope=9, cells=16)
    free = search()
    limit = (lb.exact("1/18") + lb.exact(free.pair.second.variance().mid)) / 2
    assert limit > "1/18"
    bound = search(variance=limit)
    assert bound.pair.second.variance() <= limit and bound.kl > free.kl


def test_an_optimum_too_small_for_floats_is_said_to_be_so():
    found = lb.hardest_pair(UNIFORM, lb.Median(), "1e-6", "0.3", cells=40)
    assert not found.resolved and "below what the solver resolves" in repr(found)
    assert found.pair.separates("1e-6") and found.kl < "1e-22"


def test_the_class_check_can_fail():
    law_class = LawClass.around(UNIFORM, None, None, 1, None)
    steep = UNIFORM + lb.bump(2, width="1/10", height=lb.exact("1/360") + "1e-40")
    assert "greatest slope" in law_class.examine(steep)[1]
    assert law_class.examine(UNIFORM + lb.bump(2, width="1/10", height="1/360"))[1] == ""


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"eps": "0.2"}, "found no law"),
        ({"eps": "0.6"}, "window must hold"),
        ({"sigma": -1}, "sigma must be"),
        ({"functional": lb.Maximum()}, "the search is for"),
        ({"base": lb.Dirac(0)}, "has an atom"),
        ({"base": lb.Beta(2, 3)}, "base law is not in the class: its greatest slope"),
        ({"density": ("0.6", 1)}, "its least density"),
        ({"density": (1, "1/4")}, "least < most"),
        ({"density": 1}, "two numbers"),
        ({"window": (-2, 1)}, "positive and bounded on the window"),
        ({"cells": 5000}, "cells must be"),
    ],
)
def test_refusals(arguments, message):
    given = {"base": UNIFORM, "functional": lb.Median(), "eps": "1e-3", "sigma": "0.1", "cells": 12, **arguments}
    with pytest.raises(lb.InputError, match=message):
        lb.hardest_pair(**given)


def test_an_eps_beyond_floats_is_refused():
    with pytest.raises(lb.PrecisionError, match="floating-point"):
        lb.hardest_pair(lb.Uniform(1, 2), lb.Median(), "1e-30", 0)
