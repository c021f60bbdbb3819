"""A quick slice of benchmarks/soundness.py, and checks on the oracle itself."""

import math
import re
from fractions import Fraction as F
from pathlib import Path

import oracle
import pytest
from oracle import running, shapes
from oracle.kinds.distances import Case, judge
from oracle.mixtures import Part
from oracle.pairs import FLAT, POINT

import lbtools as lb

SLICES = {"arithmetic": 300, "distances": 16, "functionals": 16, "rates": 10, "policies": 3}


def normal(mean, sd):
    return (Part(F(1), POINT, F(mean), blur=F(sd)),)


def one(shape, origin=0, width=1):
    return (Part(F(1), shape, F(origin), F(width)),)


RAMP, EXPONENTIAL = shapes.Polynomial((0, 1)), shapes.Exponential()
CLOSED_FORMS = [
    ("kl", normal(0, 1), normal(1, 2), 2, "log(2) - 1/4"),
    ("kl", one(FLAT), one(RAMP), 2, "1 - log(2)"),
    ("chi2", normal(0, 1), normal(1, 1), 2, "e - 1"),
    ("hellinger2", one(FLAT), one(shapes.Beta(F(1, 2), F(1))), 2, "1 - 2*sqrt(2)/3"),
    ("tv", normal(0, 1), normal(1, 1), 2, "erf(1/sqrt(8))"),
    ("max_log_ratio", one(EXPONENTIAL), one(EXPONENTIAL, width=3), 2, "log(3)"),
    ("wasserstein", normal(0, 1), normal(0, 2), 1, "sqrt(2/pi)"),
    ("wasserstein", one(FLAT), one(RAMP), 2, "sqrt(1/30)"),
    ("wasserstein", one(FLAT), one(POINT), 600, "601^(-1/600)"),
    ("wasserstein_inf", one(FLAT), one(RAMP), math.inf, "1/4"),
]


@pytest.mark.parametrize(("distance", "p", "q", "order", "value"), CLOSED_FORMS, ids=[row[4] for row in CLOSED_FORMS])
def test_the_oracle_accepts_a_closed_form_and_refuses_a_value_just_beside_it(distance, p, q, order, value):
    case, truth = Case("closed form", distance, p, q, order=order, digits=2), lb.exact(value).enclosure(20)
    assert judge(case, truth).status == "agrees"
    assert judge(case, truth * "1.0001").status == "misses"


def test_the_oracle_tells_a_false_infinity_from_a_true_one():
    infinity = lb.Enclosure(math.inf, math.inf)
    assert judge(Case("", "chi2", one(FLAT), one(RAMP)), infinity).status == "agrees"
    assert judge(Case("", "chi2", one(RAMP), one(FLAT)), infinity).status == "misses"
    assert judge(Case("", "chi2", one(FLAT), one(RAMP)), lb.Enclosure(5, 5)).status == "misses"


def test_other_outcomes_are_not_counted_as_agreement():
    case = Case("", "tv", one(FLAT), one(RAMP))
    assert judge(case, lb.Enclosure.of(0.25)).status == "uncertified"
    assert judge(case, lb.Enclosure.of(0.26)).status == "misses"
    assert judge(case, lb.Enclosure("0.2", "0.3")).status == "fails"


def test_only_one_module_of_the_oracle_imports_lbtools():
    files = Path(oracle.__file__).parent.rglob("*.py")
    importing = [file.name for file in files if re.search(r"^\s*(import|from) .*lbtools", file.read_text(), re.M)]
    assert importing == ["running.py"]


@pytest.mark.parametrize("kind", oracle.KINDS)
def test_a_slice_has_no_false_answer(kind):
    trials = [oracle.random_trial(kind, 0, number) for number in range(SLICES.get(kind, 8))]
    outcomes = [(oracle.run(trial), trial.code) for trial in trials]
    assert not [found for found in outcomes if found[0].status in ("misses", "fails")]
    right = "uncertified" if kind == "estimates" else "agrees"
    assert sum(outcome.status == right for outcome, _ in outcomes) >= len(trials) / 2


@pytest.mark.parametrize("kind", ["arithmetic", "formulas", "functionals", "weighted_kl", "policies"])
def test_a_spoiled_value_is_caught(kind):
    trials = (oracle.random_trial(kind, 0, number) for number in range(50))
    trial, found = next(
        (t, found) for t in trials if isinstance(found := running.result(t), lb.Enclosure) and found > 0
    )
    assert trial.judge(found + 2 * found.upper).status == "misses"
