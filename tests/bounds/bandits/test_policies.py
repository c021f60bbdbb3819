import numpy as np
import pytest
from scipy import stats

import lbtools as lb

P, Q = lb.Discrete([0, 1], ["1/2", "1/2"]), lb.Discrete([0, "3/2"], ["1/4", "3/4"])


def test_the_kl_of_a_record_agrees_with_a_grid_over_both_stages():
    m1, m, window = 2, 6, 0.5
    first = (np.arange(-1600, 2000) + 0.5)[:, None] / 200  # the window's ends fall between grid points
    later = np.linspace(-5, 6, 300)[None, :]

    def densities(points, weights):
        parts = [
            (w * stats.norm.pdf(first, x, m1**-0.5), stats.norm.pdf(later, x, (m - m1) ** -0.5))
            for x, w in zip(points, weights, strict=True)
        ]
        return sum(a for a, _ in parts), sum(a * b for a, b in parts)

    (p1, p2), (q1, q2), goes_on = densities([0, 1], [0.5, 0.5]), densities([0, 1.5], [0.25, 0.75]), abs(first) < window
    truth = ((p1 * np.log(p1 / q1) * ~goes_on).sum() + (p2 * np.log(p2 / q2) * goes_on).sum() * 11 / 299) / 200
    policy = lb.TwoStagePolicy(m1, m, 0, window)
    assert float(policy.kl_per_arm(P, Q)) == pytest.approx(truth, rel=1e-5)
    assert float(policy.expected_pulls(P)) == pytest.approx(m1 + (m - m1) * (p1 * goes_on).sum() / 200, rel=1e-5)


def test_with_one_stage_it_is_the_smoothed_kl():
    assert lb.TwoStagePolicy(4, 4, 0, 1).kl_per_arm(P, Q).overlaps(lb.kl(P, Q, "1/2"))


def test_a_shift_meets_the_bound_from_w_infinity():
    assert lb.TwoStagePolicy(3, 500, "1/7", "1/3").kl_per_pull(lb.Dirac(0), lb.Dirac("1e-20")).overlaps("5e-41")


def test_the_first_stage_cannot_be_the_longer():
    with pytest.raises(lb.InputError, match="m1 must not exceed m"):
        lb.TwoStagePolicy(5, 4, 0, 1)
