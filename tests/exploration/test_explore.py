import math
import pickle
from functools import partial

import pytest

import constructions
import lbtools as lb
from lbtools.exploration import exploring, quantities
from lbtools.exploration.threshold import Thresholds


def normals(shift, sd=lambda eps: 1, assumption=None):
    return lambda eps: lb.Pair(lb.Normal(0, sd(eps)), lb.Normal(shift(eps), sd(eps)), lb.Median(), eps, assumption)


explore = partial(lb.explore, plots=False, deepest="1e-30")


def test_the_flaw_of_the_printed_trimmed_pair_is_found_unprompted():
    found = explore(partial(constructions.trimmed_bump, k=1))
    exponents = {key: round(rate.exponent, 3) for key, rate in found.rates.items()}
    in_gap = {"samples": -0.75, "offline": -1.25, "online": -1}
    assert exponents == {"gap": 2, "W2": 1.25, "Winf": 1, "KL": 1.5, "threshold": 0.5, **in_gap}
    [warning] = found.warnings
    assert warning.startswith("The gap is not of order ε. It is of order ε^2.000")
    assert (found.moments.count, found.moments.exactly) == (2, True)
    assert all(all(checks) and len(checks) == len(found.grid) for checks in found.memberships.values())
    assert repr(pickle.loads(pickle.dumps(found))) == repr(found)


def test_the_threshold_of_two_normal_laws_is_their_spread():
    threshold = Thresholds()
    for spread in ("1e-3", "1e-9", "1e-30"):
        assert threshold(normals(lambda eps: eps, lambda _, sd=spread: sd)(lb.exact("1e-40"))).contains(spread)
    atoms = Thresholds()(constructions.dirac_shift("1e-9"))  # 1 − exp(−(2ε)²/8σ²) = 1/2
    assert float(atoms) == pytest.approx(1e-9 / math.sqrt(2 * math.log(2)), rel=1e-4)


def test_a_log_factor_in_the_gap_is_a_warning_and_leaves_the_bounds_in_the_gap_alone():
    found = explore(lambda eps: constructions.dirac_shift(eps / lb.log(1 / eps)))
    assert "ε^1.000 log(1/ε)^-1.00" in found.warnings[0]
    assert (found.rates["online"].exponent, found.rates["online"].log_power) == pytest.approx((-2, 0), abs=1e-3)


def spikes(assumption):
    def family(eps):
        base = lb.Uniform(-1, 1)
        return lb.Pair(base, base + lb.bump(3, "even", width=eps, height="1/1000"), lb.Mean(), eps, assumption(eps))

    return family


@pytest.mark.parametrize(
    ("assumption", "warning"),
    [
        (lambda eps: lb.RegularQuantile(c2=1), "The second law is not in the class at ε = 1e-30: the density's slope"),
        (lambda eps: lb.RegularQuantile(), "its constant c2 is of order ε^-1.000"),
        (lambda eps: lb.RegularQuantile("1/4", radius=eps), "neighbourhood that shrinks with ε, of order ε^1.000"),
    ],
)
def test_warnings_about_the_class(assumption, warning, monkeypatch):
    monkeypatch.setattr(quantities.Quantities, "rates", lambda *_: ())  # slow, and tested elsewhere
    monkeypatch.setattr(exploring, "Thresholds", lambda: lambda pair: lb.Enclosure.of(1))
    [found] = explore(spikes(assumption)).warnings
    assert warning in found


def test_equal_laws():
    found = lb.explore(lambda eps: lb.Pair(lb.Dirac(0), lb.Dirac(0), lb.Mean()))
    assert found.warnings[0].startswith("The gap is 0") and len(found.warnings) == 1
    assert not found.plots and "offline" not in found.rates


def test_a_pair_that_breaks_further_down_keeps_what_was_found():
    def family(eps):
        return constructions.dirac_shift(eps if eps > "1e-25" else -1)

    found = explore(family)
    assert found.warnings == ("The pair is not valid at ε = 1e-30: eps must be positive, not -1.",)
    assert found.rates["gap"].settled


def test_what_cannot_be_computed_does_not_cost_the_rest():
    class Stubborn(lb.Functional):
        def __call__(self, law, digits=15):
            raise lb.PrecisionError("too hard")

    found = explore(lambda eps: lb.Pair(lb.Dirac(0), lb.Dirac(eps), Stubborn()))
    assert found.warnings == ("Not computed (gap) at ε = 0.01: too hard.",)
    assert found.rates["W2"].exponent == pytest.approx(1)


def test_a_companion_enters_the_bounds_at_the_same_gap():
    def rare(eps):  # the mean moves by ε² through an atom of weight ε² that only one law has
        return lb.Pair(lb.Dirac(0), lb.Discrete([0, 1], [1 - eps**2, eps**2]), lb.Mean())

    found = explore(rare, companions=[constructions.dirac_shift], deepest="1e-3")
    last = found.rates["online"].points[-1]
    assert float(last.eps) == pytest.approx(1e-6)
    assert float(last.value) == pytest.approx(2 * 0.8 * math.log(9) / 1e-12, rel=1e-4)  # alone it gives only 1/gap


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"family": constructions.dirac_shift(1)}, "needs a function of eps"),
        ({"family": lambda eps: 3}, "no valid pair .* must return lb.Pair"),
        ({"noise": 3}, "noise must be a noise"),
        ({"family": constructions.gaussian_shift, "noise": lb.BinomialCounts(1)}, "the first law"),
        ({"start": 2}, "start must lie"),
        ({"deepest": "0.5"}, "deepest must be at most"),
        ({"companions": [constructions.cubic_tail]}, "a companion must be for Mean"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(lb.InputError, match=message):
        explore(**{"family": constructions.dirac_shift, **arguments})


def test_the_samples_needed_are_those_at_which_le_cams_bound_is_a_tenth():
    found = explore(constructions.gaussian_shift)
    pair = constructions.gaussian_shift("1e-30")
    n = math.floor(lb.exact(found.rates["samples"].points[-1].value.lower))
    assert lb.le_cam(pair.first, pair.second, n).value >= lb.exact("1/10")
    assert lb.le_cam(pair.first, pair.second, n + n // 1000).value < lb.exact("1/10")
    assert found.accuracy == "n^-0.500" and "below the order n^-0.500" in repr(found)


def test_the_rate_in_n_has_its_logarithm():
    def family(eps):
        return lb.Pair(lb.Normal(0, lb.sqrt(lb.log(1 / eps))), lb.Normal(eps, lb.sqrt(lb.log(1 / eps))), lb.Mean())

    assert explore(family).accuracy == "n^-0.500 log(n)^0.50"


def test_a_gaussian_noise_that_observes_otherwise_has_no_gaussian_threshold():
    class Stretched(lb.GaussianNoise):
        def observe(self, law):
            return super().observe(law.scaled(3))

    family = normals(lambda eps: eps)
    assert "threshold" in explore(family, noise=lb.GaussianNoise(1)).rates
    assert "threshold" not in explore(family, noise=Stretched(1)).rates


def test_atoms_that_one_draw_tells_apart_give_a_rate_only_through_noise():
    def coins(eps):
        return lb.Pair(lb.Dirac("1/2"), lb.Dirac("1/2" + eps), lb.Mean())

    bare, tossed = explore(coins), explore(coins, noise=lb.BinomialCounts(1))
    assert bare.accuracy == "" and "no rate in n" in bare.sample_size
    assert tossed.accuracy == "n^-0.500" and "threshold" not in tossed.rates
    assert float(tossed.rates["observed"].points[-1].value) == pytest.approx(2e-60)


def test_a_rate_is_told_as_proved_or_fitted_and_both_agree():
    proved = explore(constructions.gaussian_shift)
    fitted = explore(lambda eps: constructions.gaussian_shift(eps.as_fraction()))
    assert proved.unproved.keys() == {proved.rates["threshold"].no_proof} and not fitted.proofs
    for key in proved.rates.keys() - {"threshold"}:
        assert proved.basis(key).startswith("proved for ε ≤ ") and fitted.basis(key) == "fitted"
        assert proved.rates[key].exponent == pytest.approx(fitted.rates[key].exponent, abs=1e-3)
    assert "test_explore.py" in fitted.rates["KL"].no_proof


def test_a_proof_sees_what_lies_below_the_grid():
    found = explore(lambda eps: constructions.dirac_shift(eps**2 + "1e-300" * eps))
    assert found.rates["gap"].exponent == 1 and found.proofs["gap"].up_to < lb.exact("1e-299")


def test_a_family_that_rounds_eps_has_no_certified_rate():
    found = explore(lambda eps: constructions.dirac_shift(math.sqrt(eps) ** 2))
    assert {row[-1] for row in found.rows} == {"numeric"} and "a float" in found.rates["gap"].no_proof
    assert found.rates["online"].exponent == pytest.approx(-2, abs=1e-3)
