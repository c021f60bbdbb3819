"""What every kind of noise must do."""

from dataclasses import dataclass

import numpy as np
import pytest

import lbtools as lb
from lbtools.noise.noise import KINDS
from lbtools.noise.reading import parse_noise


@dataclass(frozen=True)
class RandomizedResponse(lb.Noise):
    """A user's own noise, which writes nothing but `observe`."""

    honesty: lb.Exact
    domain = (0, 1)

    def observe(self, law):
        return lb.Bernoulli(self.chance(law, [(1 - self.honesty) / 2, self.honesty]))


BUILT_IN = [lb.GaussianNoise("1/2"), lb.LaplaceNoise("1/2"), lb.BinomialCounts(30), lb.PoissonCounts(4)]
every_noise = pytest.mark.parametrize("noise", [*BUILT_IN, RandomizedResponse(lb.exact("1/2"))], ids=repr)
RAMP, UNIT, TINY = lb.Piecewise([(0, 1, ["1/2", 1])]), lb.Uniform(0, 1), lb.exact("1e-100")


def test_every_built_in_noise_is_tested():
    built_in = {kind for kind in KINDS.values() if kind.__module__.startswith("lbtools.")}
    assert built_in == {type(noise) for noise in BUILT_IN}


@every_noise
def test_it_saves_and_prints(noise):
    assert lb.Noise.from_json(noise.to_json()) == noise
    assert noise not in BUILT_IN or parse_noise(repr(noise)) == noise


@every_noise
def test_its_draws_follow_the_law_that_it_gives(noise):
    seen, rng = noise(lb.Discrete(["1/4", "3/4"], ["1/3", "2/3"])), np.random.default_rng(0)
    draws = noise.sample(rng.choice([0.25, 0.75], 20_000, p=[1 / 3, 2 / 3]), rng)
    for x in np.quantile(draws, [0.1, 0.4, 0.8], method="lower"):
        assert np.mean(draws <= x) == pytest.approx(float(seen.cdf(x, digits=4)), abs=0.015)


@every_noise
@pytest.mark.parametrize("law", [RAMP, lb.Dirac("1/3"), lb.Beta("1/2", 1)], ids=["pieces", "atom", "curve"])
def test_a_difference_of_1e_minus_100_keeps_its_digits(noise, law):
    # χ² is exactly quadratic in the weight of a mixture.
    close, far = (lb.Mixture([(1 - weight, UNIT), (weight, law)]) for weight in (TINY, lb.exact("1/2")))
    found, scaled = lb.chi2(close, UNIT, digits=5, noise=noise), lb.chi2(far, UNIT, digits=5, noise=noise)
    assert found.certified and found > 0 and found.is_infinite == scaled.is_infinite
    assert noise not in BUILT_IN or not scaled.is_infinite
    if not scaled.is_infinite:  # as it is under a noise that leaves an atom or a pole in place
        assert found.upper - found.lower < 1e-4 * found.mid and found.overlaps(scaled * 4 * TINY**2)


@every_noise
def test_a_law_that_is_not_certified_stays_so(noise):
    try:
        found = lb.tv(lb.Density(lambda x: 0.5 + x, 0, 1), UNIT, digits=4, noise=noise)
    except lb.PrecisionError:
        return
    assert not found.certified and found.overlaps(lb.tv(RAMP, UNIT, noise=noise))


def each_that_writes(method):
    return pytest.mark.parametrize("noise", [noise for noise in BUILT_IN if method in vars(type(noise))], ids=repr)


@each_that_writes("kl_per_squared_shift")
def test_the_bound_by_the_squared_shift_holds_and_is_nearly_reached(noise):
    lo, hi = lb.exact("1/5"), lb.exact("21/100")
    bound = noise.kl_per_squared_shift(lo, hi) * (hi - lo) ** 2
    for p, q in ((lo, hi), (hi, lo)):
        assert bound * 0.9 < lb.kl(lb.Dirac(p), lb.Dirac(q), noise=noise) <= bound * 1.000001


@each_that_writes("repeated")
def test_repeated_looks_add_their_information(noise):
    p, q = lb.Dirac("1/3"), lb.Dirac("1/2")
    assert lb.kl(p, q, noise=noise.repeated(7)).overlaps(7 * lb.kl(p, q, noise=noise))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: lb.kl(UNIT, RAMP, sigma=1, noise=lb.LaplaceNoise(1)), "not both"),
        (lambda: lb.kl(UNIT, RAMP, lb.LaplaceNoise(1)), "by name"),
        (lambda: lb.kl(UNIT, RAMP, noise=1), "must be a noise"),
        (lambda: lb.kl(UNIT, lb.Uniform(0, 2), noise=lb.BinomialCounts(3)), "needs X ≤ 1, but q reaches 2"),
        (lambda: lb.tv(lb.Normal(), UNIT, noise=lb.PoissonCounts(3)), "needs X ≥ 0, but p reaches −∞"),
        (lambda: lb.LaplaceNoise(1).repeated(2), "repeated looks"),
        (lambda: lb.LaplaceNoise(0), "scale must be positive"),
        (lambda: lb.BinomialCounts(2.5), "whole number"),
        (lambda: lb.Noise.from_json({"kind": "Fog", "arguments": []}), "not a saved noise"),
    ],
)
def test_bad_input_is_refused_with_its_reason(call, message):
    with pytest.raises(lb.InputError, match=message):
        call()


class DarkCounts(lb.PoissonCounts):
    def observe(self, law):
        return super().observe(law.shifted(1))


class Amplified(lb.GaussianNoise):
    def observe(self, law):
        return super().observe(law.scaled(3))


def test_a_noise_that_replaces_observe_inherits_nothing_that_described_the_old_one():
    dark, rng = DarkCounts(1), np.random.default_rng(0)
    assert lb.kl(lb.Dirac(2), lb.Dirac(1), noise=dark).overlaps("3*log(3/2) - 1")
    assert dark.sample(np.zeros(4000), rng).mean() == pytest.approx(1, abs=0.1)
    assert dark(lb.Dirac(0)).sample(4000, rng).mean() == pytest.approx(1, abs=0.1)
    assert lb.wasserstein(lb.Dirac(0), lb.Dirac(1), noise=Amplified(1)) == 3
    assert Amplified(1).kl_per_squared_shift() is None
    with pytest.raises(lb.InputError, match="repeated looks"):
        dark.repeated(2)
