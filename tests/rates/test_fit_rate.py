import math
import random

import mpmath
import pytest

import lbtools as lb


def log(eps):
    return lb.log(1 / eps).enclosure(30)


def depth(eps):
    return float(log(eps))


def wobbling(period):
    return lambda eps: eps**2 * lb.exact(2 + math.sin(2 * math.pi * depth(eps) / period))


SETTLED = {
    "power": (lambda eps: 7 * eps**2.5, 2.5, 0),
    "near power": (lambda eps: eps**2.49, 2.49, 0),
    "constant": (lambda eps: 3 + eps, 0, 0),
    "negative and growing": (lambda eps: 1 / eps - 5 / eps**3, -3, 0),
    "below floats": (lambda eps: eps**40, 40, 0),
    "log": (lambda eps: eps**2 * log(eps), 2, 1),
    "root of log": (lambda eps: eps**2 * log(eps) ** 0.5, 2, 0.5),
    "tenth root of log": (lambda eps: eps**2 * log(eps) ** 0.1, 2, 0.1),
    "over log": (lambda eps: eps**2 / log(eps), 2, -1),
    "log with a huge constant": (lambda eps: eps**2 * lb.log(10**100 / eps), 2, 1),
    "polynomial in log": (lambda eps: eps**2 * (log(eps) ** 2 + 50 * log(eps) + 7), 2, 2),
    "slow correction": (lambda eps: eps**2 * (1 + 100 * eps**0.05), 2, 0),
    "slower correction": (lambda eps: eps**2 + eps**2.01, 2, 0),
    "slow correction to a log": (lambda eps: eps**2 * log(eps) * (1 + eps**0.05), 2, 1),
    "correction 1/log": (lambda eps: eps**2 * (1 + 5 / log(eps)), 2, 0),
    "late crossover": (lambda eps: eps**2 + 1e-30 * eps, 1, 0),
    "crossover beyond the first pass": (lambda eps: eps**2 + 1e-160 * eps, 1, 0),
    "change of sign": (lambda eps: eps**2 - 1e-40 * eps, 1, 0),
    "rounded counts": (lambda eps: math.ceil(1 / eps**2) * math.ceil(1 / eps), -3, 0),
    "rounded log": (lambda eps: math.ceil(depth(eps)) / eps**2, -2, 1),
    "three digits": (lambda eps: lb.Enclosure(0.9995 * eps**2, 1.0005 * eps**2), 2, 0),
    "zero at the start": (lambda eps: eps * lb.log(10 * eps), 1, 1),
    "mpf": (lambda eps: mpmath.mpf(eps) ** 7, 7, 0),
    "float": (lambda eps: float(eps) ** 2 * math.log(1 / eps), 2, 1),
    "float crossover": (lambda eps: float(eps) ** 2 + 1e-30 * float(eps), 1, 0),
    "float that underflows": (lambda eps: float(eps) ** 12.5, 12.5, 0),
    "float that divides by zero": (lambda eps: 1 / float(eps) ** 3, -3, 0),
    "float that cancels to 0": (lambda eps: 1 - math.cos(eps), 2, 0),
    "float that cancels to -eps": (lambda eps: math.exp(eps) - 1 - float(eps), 2, 0),
    "float that cancels, same sign": (lambda eps: math.sqrt(1 + float(eps)) - 1 - float(eps) / 2, 2, 0),
    "float KL": (lambda eps: sum((0.5 + x) * math.log(1 + 2 * x) for x in (float(eps), -float(eps))), 2, 0),
    "float from a solver": (lambda eps: float(eps) * random.Random(str(eps)).gauss(1, 1e-5), 1, 0),
}

NOT_SETTLED = {
    "log log": (lambda eps: eps**2 * lb.log(1 + log(eps)), "drifting"),
    "exp of root log": (lambda eps: eps**2 * lb.exp(-(log(eps) ** 0.5)), "drifting"),
    "exponent 2 + 1/log log": (lambda eps: eps**2 * lb.exp(-log(eps) / lb.log(3 + log(eps))), "drifting"),
    "wobble": (wobbling(2 * math.pi), "oscillating"),
    "wobble each decade": (wobbling(math.log(10)), "oscillating"),
    "wobble each octave": (wobbling(math.log(2)), "oscillating"),
    "slow wobble": (wobbling(60), "oscillating"),
    "float wobble": (lambda eps: float(eps) ** 2 * (2 + math.sin(math.log(eps))), "oscillating"),
    "swinging exponent": (lambda eps: lb.exp(-log(eps) * (2 + 0.3 * math.sin(depth(eps)))), "oscillating"),
    "exp(-1/eps)": (lambda eps: lb.exp(-1 / eps), "running away"),
    "exp(1/eps)": (lambda eps: lb.exp(1 / eps), "running away"),
    "exp(-log^2)": (lambda eps: lb.exp(-(log(eps) ** 2)), "running away"),
    "float exp(-1/eps)": (lambda eps: math.exp(-1 / eps), "running away"),
    "mpf exp(-1/eps)": (lambda eps: mpmath.exp(-1 / mpmath.mpf(eps)), "running away"),
    "zero": (lambda eps: max(eps - 1e-5, 0), "zero"),
    "infinite": (lambda eps: math.inf, "infinite"),
    "no digit known": (lambda eps: lb.Enclosure(-eps, eps), "too few points"),
}


@pytest.mark.parametrize("name", SETTLED)
def test_exponent_and_log_power(name):
    function, exponent, log_power = SETTLED[name]
    rate = lb.fit_rate(function)
    assert rate.settled, rate
    assert rate.exponent == pytest.approx(exponent, abs=5e-4)
    assert rate.log_power == pytest.approx(log_power, abs=0.01)


@pytest.mark.parametrize("name", NOT_SETTLED)
def test_no_number_without_a_settled_slope(name):
    function, trend = NOT_SETTLED[name]
    rate = lb.fit_rate(function)
    assert not rate.settled and rate.trend == trend
    assert math.isnan(rate.exponent) and str(rate).startswith("not settled")


def test_random_rates_with_corrections():
    rng = random.Random(1)
    for _ in range(40):
        a, b = rng.randint(-400, 900) / 100, rng.choice([0, 0, -1, 0.5, 1, 2])
        inside, size, delta = 10 ** rng.randint(0, 12), rng.randint(1, 99), rng.choice([0.1, 0.25, 1])
        rate = lb.fit_rate(lambda eps: eps**a * log(eps / inside) ** b * (1 + size * eps**delta))  # noqa: B023
        assert (rate.exponent, rate.log_power) == (pytest.approx(a, abs=5e-4), pytest.approx(b, abs=0.01))


def test_a_plain_power_takes_a_dozen_exact_points():
    seen = []
    lb.fit_rate(lambda eps: seen.append(eps) or eps**2)
    assert len(seen) == 12 and all(isinstance(eps, lb.Exact) for eps in seen)
    assert 1 < seen[-1] * 10**150 < 1.1


def test_a_crossover_below_the_deepest_point_is_seen_coming():
    rate = lb.fit_rate(lambda eps: eps**2 + 1e-30 * eps, deepest="1e-25")
    assert not rate.settled and rate.points[-1].eps == lb.exact("1e-25")


@pytest.mark.parametrize("scale", [1, 1000])
def test_the_grid_starts_below_the_largest_eps(scale):
    def pair(eps):
        if eps > 2e-7:
            raise lb.EpsilonTooLarge("too large", lb.exact(2e-7))
        return eps

    rate = lb.fit_rate(lambda eps: pair(scale * eps))
    assert rate.exponent == pytest.approx(1) and scale * rate.points[0].eps < 2e-7


def test_a_limit_of_precision_ends_the_grid_and_is_noted():
    def function(eps):
        if eps < 1e-40:
            raise lb.PrecisionError("out of bits")
        return eps**3

    rate = lb.fit_rate(function)
    assert rate.exponent == pytest.approx(3) and "out of bits" in rate.note


def test_a_refusal_at_small_eps_is_not_swallowed():
    def function(eps):
        if eps < 1e-40:
            raise lb.InputError("the density is negative")
        return eps

    with pytest.raises(lb.InputError, match="negative"):
        lb.fit_rate(function)


@pytest.mark.parametrize("correction", [0, 3])
def test_the_error_of_a_simulated_exponent_covers_the_truth(correction):
    rng = random.Random(2)

    def simulated(eps):
        value = float(eps) ** 2 * (1 + correction * float(eps))
        return value * rng.gauss(1, 0.01), 0.01 * value

    rates = [lb.fit_rate(simulated) for _ in range(100)]
    assert min(point.eps for rate in rates for point in rate.points) > 0.003
    assert sum(rate.settled and rate.bracket[0] < 2 < rate.bracket[1] for rate in rates) >= 97
    assert all(rate.fit.exponent_error < 0.25 for rate in rates if rate.settled)


def test_a_given_grid_is_used_as_it_stands():
    rate = lb.fit_rate(lambda eps: eps, grid=[f"2^-{k}" for k in (9, 3, 5, 7, 11)])
    assert [1 / point.eps for point in rate.points] == [8, 32, 128, 512, 2048] and rate.settled


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (lambda eps: math.nan, {}, "NaN"),
        (lambda eps: None, {}, "must be a number"),
        (lambda eps: (1.0, -1.0), {}, "stderr"),
        (2.5, {}, "function of eps"),
        (abs, {"start": 2}, "between 0 and 1"),
        (abs, {"start": "1e-9", "deepest": "1e-3"}, "deepest must be below"),
        (abs, {"variable": "m"}, "one of eps, n"),
        (abs, {"variable": "n", "start": 0.1}, "whole number above 1"),
        (abs, {"variable": "n", "start": 100, "deepest": 50}, "deepest must be above"),
        (abs, {"points": 2}, "points must be"),
        (abs, {"grid": [0.1, 0.1, 0.01]}, "at least 4"),
        (abs, {"grid": [0.1], "start": 0.1}, "either grid"),
    ],
)
def test_bad_input(function, options, message):
    with pytest.raises(lb.InputError, match=message):
        lb.fit_rate(function, **options)


@pytest.mark.parametrize(
    ("function", "exponent", "log_power"),
    [
        (lambda n: math.ceil(n ** (1 / 5)) / n, -0.8, 0),
        (lambda n: math.ceil(float(n) ** 0.2) ** -4.0, -0.8, 0),
        (lambda n: lb.exact(math.ceil((n / lb.log(n)) ** 0.2)) ** -2, -0.4, 0.4),
        (lambda n: lb.log(n) ** -0.5, 0, -0.5),
        (lambda n: 1 / math.ceil(math.log(n)), 0, -1),
        (lambda n: n**2 * lb.log(n), 2, 1),
    ],
)
def test_rates_in_n(function, exponent, log_power):
    seen = []
    rate = lb.fit_rate(lambda n: seen.append(n) or function(n), variable="n")
    assert (rate.exponent, rate.log_power) == (pytest.approx(exponent, abs=5e-4), pytest.approx(log_power, abs=0.02))
    assert all(n.is_integer for n in seen) and rate.columns[0] == "n" and rate.rows()[0][0] == "10"
    assert rate.slopes[-1] == pytest.approx(exponent, abs=0.01)


def test_a_jitter_that_fades_does_not_keep_a_shallow_grid_from_settling():
    rate = lb.fit_rate(lambda n: lb.exact(math.ceil(n ** (1 / 5))) ** -4, variable="n", deepest=10**20)
    assert rate.settled and rate.bracket[0] < -0.8 < rate.bracket[1] < -0.79
    assert 1 / rate.points[-1].eps == 10**20


def test_no_chosen_point_makes_a_count_of_bins_whole():
    for point in lb.fit_rate(lambda eps: eps).points[1:]:
        assert not any((point.eps**-power).is_integer for power in (1, 2, 0.5, 0.2))


@pytest.mark.parametrize("c", [0.5, 1.3, 3])
@pytest.mark.parametrize("options", [{}, {"grid": [10.0**-k for k in range(1, 13)]}], ids=["chosen", "given"])
def test_floats_are_cut_where_rounding_takes_over(c, options):
    errors = {
        1: lambda h: (math.sin(c + h) - math.sin(c)) / h - math.cos(c),
        2: lambda h: (math.exp(c * h) - math.exp(-c * h)) / (2 * h) - c,
        3: lambda h: math.exp(c * h) - 1 - c * h - (c * h) ** 2 / 2,
    }
    for exponent, error in errors.items():
        rate = lb.fit_rate(error, **options)
        assert rate.exponent == pytest.approx(exponent, abs=0.005) and "the grid stops" in rate.note
        assert not any(point.value.certified for point in rate.points)


def test_an_estimate_that_states_its_error_is_not_probed_for_rounding():
    def estimate(eps):
        seen.append(eps)
        rough = 1 + random.Random(str(eps)).gauss(0, 1e-5) * (eps < 1e-9)
        return float(eps) * rough * lb.Enclosure("0.9999", "1.0001", certified=False)

    seen = []
    assert lb.fit_rate(estimate, grid=[f"1e-{k}" for k in (3, 6, 12, 24, 48, 96)]).settled and len(seen) == 6


@pytest.mark.parametrize(
    ("offset", "exponent", "log_power", "bend"), [(1e6, 2, 0, 1), (1e8, 2, 0, 1), (6, 3, 0.5, -1), (1e5, 2, 0, -1)]
)
def test_floats_that_are_rough_from_the_start_refute_no_true_rate(offset, exponent, log_power, bend):
    def cancelling(eps):
        return offset + float(eps) ** exponent * math.log(1 / eps) ** log_power * math.exp(bend * eps) - offset

    assert lb.has_rate(cancelling, exponent, log_power=log_power).verdict != "refuted"
    assert lb.has_rate(cancelling, exponent + 0.05, log_power=log_power).verdict != "holds"


@pytest.mark.parametrize("constant", [0, 1000])
def test_a_staircase_of_log_log_is_not_bounded(constant):
    def rounds(n):
        return (constant + math.ceil(math.log2(math.log2(n)))) / n

    assert lb.has_rate(rounds, -1, variable="n", order="O").verdict != "holds"
    assert lb.has_rate(rounds, -1, variable="n", order="Omega").verdict == "holds"
