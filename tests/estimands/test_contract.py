"""What every functional must do. A new one fails here until it has an example."""

import pickle

import numpy as np
import pytest
from scipy import stats

import lbtools as lb

# Each with the same functional of a sorted sample.
EXAMPLES = {
    lb.Mean(): np.mean,
    lb.Median(): np.median,
    lb.Quantile("1/5"): lambda s: s[len(s) // 5],
    lb.Maximum(): np.max,
    lb.Minimum(): np.min,
    lb.TrimmedMean("1/4"): lambda s: stats.trim_mean(s, 0.25),
    lb.QuantileMean("1/2", 1): lambda s: s[len(s) // 2 :].mean(),
    lb.QuantileUnionMean([(0, "1/4"), ("1/2", 1)]): lambda s: np.r_[s[: len(s) // 4], s[len(s) // 2 :]].mean(),
    lb.ConditionalMean([3, 1], [(0, "1/2")]): lambda s: 3 + s[: len(s) // 2].mean(),
}
LAWS = [
    lb.Beta("3/2", 1),
    lb.Discrete([0, 1, 5], ["1/7", "4/7", "2/7"]),
    lb.Mixture([("1/3", lb.Dirac("1/4")), ("2/3", lb.Exponential(2).truncated(0, 1))]),
]
every_functional = pytest.mark.parametrize("functional", EXAMPLES, ids=repr)


def test_every_public_functional_has_an_example():
    public = [getattr(lb, name) for name in lb.__all__]
    kinds = {kind for kind in public if isinstance(kind, type) and issubclass(kind, lb.Functional)}
    assert kinds - {lb.Functional} == set(map(type, EXAMPLES))


@every_functional
@pytest.mark.parametrize("law", LAWS, ids=["curve", "atoms", "both"])
def test_it_is_certified_and_agrees_with_a_sample(functional, law):
    value = functional(law, digits=25)
    assert value.certified and value.upper - value.lower <= 2e-25 * abs(value.mid)
    assert float(value) == pytest.approx(EXAMPLES[functional](np.sort(law.sample(100_000, 1))), abs=0.03)


@every_functional
def test_its_gap_keeps_its_digits(functional):
    law = LAWS[0]
    moved = law.shifted("1e-50")
    assert functional.gap(law, law) == 0
    assert functional.gap(law, moved).contains("1e-50") and functional.gap(moved, law).format(9) == "1.00000000e-50"


@every_functional
def test_it_takes_a_scipy_law_and_certifies_no_callable(functional):
    truth, estimate = functional(lb.Beta(2, 1)), functional(lb.Density(lambda t: 2 * t, 0, 1))
    assert functional(stats.beta(2, 1)).overlaps(truth) and estimate.overlaps(truth) and not estimate.certified


@every_functional
def test_it_is_a_value(functional):
    assert pickle.loads(pickle.dumps(functional)) == functional and functional.name
    assert type(functional).__name__ in repr(functional)


@every_functional
def test_it_refuses_bad_input(functional):
    for call in (lambda: functional([0, 1]), lambda: functional(LAWS[0], digits=0), lambda: functional.gap(LAWS[0], 1)):
        with pytest.raises(lb.InputError):
            call()
