import math

import pytest
from scipy import stats

import lbtools as lb

ROOT = lb.sqrt(2)
TINY = lb.exact("1e-400")


@pytest.mark.parametrize(
    ("left", "right", "options", "verdict", "evidence"),
    [
        ("26/35", 1, {}, "holds", "exact"),
        ("80/77", 1, {}, "refuted", "exact"),
        (1 + TINY, 1, {}, "refuted", "exact"),
        (ROOT * ROOT, 2, {}, "holds", "exact"),
        (ROOT * ROOT, 2, {"strict": True}, "refuted", "exact"),
        (ROOT.enclosure(15), 1.5, {}, "holds", "certified"),
        (ROOT.enclosure(15), math.sqrt(3), {}, "holds", "numeric"),
        (2 * TINY.enclosure(15), TINY, {}, "refuted", "certified"),
        (ROOT.enclosure(15), ROOT, {}, "inconclusive", "certified"),
        (ROOT.enclosure(15), ROOT, {"tie_digits": 12}, "holds", "certified"),
        (lb.Enclosure(1.4, 1.5), ROOT, {"tie_digits": 12}, "inconclusive", "certified"),
        (ROOT.enclosure(30), ROOT - 1e-20, {"tie_digits": 12}, "refuted", "certified"),
        (ROOT.enclosure(15), lb.Enclosure(math.inf, math.inf), {}, "holds", "certified"),
        (0.1 + 0.2, 0.3, {}, "refuted", "numeric"),
        (0.1 + 0.2, 0.3, {"tie_digits": 12}, "holds", "numeric"),
        (lb.Noisy(1.0, 0.1), 2, {}, "holds", "statistical"),
        ((1.9, 0.1), 2, {}, "inconclusive", "statistical"),
        (lb.ConfidenceInterval.of_proportion(94, 100), 0.1, {}, "refuted", "statistical"),
    ],
)
def test_at_most(left, right, options, verdict, evidence):
    check = lb.at_most(left, right, **options)
    assert (check.verdict, check.evidence, bool(check)) == (verdict, evidence, verdict == "holds")
    assert lb.at_least(right, left, **options).verdict == verdict


@pytest.mark.parametrize(
    ("left", "right", "verdict"),
    [
        (ROOT**2, 2, "holds"),
        (1 + TINY, 1, "refuted"),
        (ROOT.enclosure(15), ROOT, "holds"),
        (ROOT.enclosure(30), ROOT + 1e-20, "refuted"),
        (lb.Enclosure(1, 2), ROOT, "inconclusive"),
        (lb.Enclosure(0, 0), 0, "holds"),
        (math.sqrt(2), ROOT, "holds"),
        (1.4142, ROOT, "refuted"),
        (math.inf, ROOT, "refuted"),
        (lb.Noisy(1.0, 0.1), 2, "refuted"),
    ],
)
def test_equal(left, right, verdict):
    assert lb.equal(left, right).verdict == verdict


def test_a_witness_shows_the_digits_that_differ():
    assert str(lb.at_least("1/3", "1/2", "k=2")) == "k=2: 1/3 < 1/2 (claimed ≥)"
    left, right = lb.at_most((ROOT + 1e-25).enclosure(40), ROOT).detail.split()[:3:2]
    assert left != right


@pytest.mark.parametrize("count", [0, 7, 200])
def test_the_interval_of_a_proportion_is_clopper_and_pearsons(count):
    ours, theirs = lb.ConfidenceInterval.of_proportion(count, 200), stats.binomtest(count, 200).proportion_ci(0.999)
    assert (ours.lower, ours.upper) == pytest.approx(tuple(theirs))


def test_membership_of_a_class():
    assert lb.belongs(lb.Uniform(0, 1), lb.BoundedVariance(1)).evidence == "certified"
    verdicts = [lb.belongs(lb.Uniform(0, width), lb.BoundedVariance(1)).verdict for width in (1, 10)]
    assert verdicts == ["holds", "refuted"]


@pytest.mark.parametrize(
    "make",
    [
        lambda: lb.at_most(math.nan, 1),
        lambda: lb.at_most(True, 1),
        lambda: lb.at_most("0,001", 1),
        lambda: lb.at_most(1, 2, strict=True, tie_digits=3),
        lambda: lb.is_true(True, "fact", evidence="proof"),
        lambda: lb.premise(True),
        lambda: lb.ConfidenceInterval(2, 1),
        lambda: lb.ConfidenceInterval.of_proportion(3, 2),
        lambda: lb.Noisy.mean_of([1]),
    ],
)
def test_bad_input(make):
    with pytest.raises(lb.InputError):
        make()


def test_a_tie_says_how_to_allow_it():
    assert "give tie_digits" in lb.at_most(ROOT.enclosure(15), ROOT).detail
    assert "tie_digits" not in lb.at_most(lb.Enclosure(1, 2), ROOT).detail
