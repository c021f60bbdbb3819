import math
import random

import numpy as np
import pytest

import lbtools as lb
from lbtools.rates import finding

VERDICTS = {"+": "holds", "-": "refuted", "?": "inconclusive"}


@pytest.fixture(autouse=True)
def without_proofs(monkeypatch):
    def refuse(*_, **__):
        raise lb.NoProof("these are tests of the fit")

    monkeypatch.setattr(finding, "prove_rate", refuse)


def log(eps):
    return lb.log(1 / eps).enclosure(30)


def wobble(eps):
    return eps**2 * lb.exact(2 + math.sin(log(eps)))


def swing(eps):
    return lb.exp(-log(eps) * (2 + 0.3 * math.sin(log(eps))))


def simulated(noise):
    return lambda eps: (float(eps) * random.Random(str(eps)).gauss(1, noise), noise * float(eps))


@pytest.mark.parametrize(
    ("function", "exponent", "options", "theta_o_omega"),
    [
        (lambda eps: eps**2.5, "5/2", {}, "+++"),
        (lambda eps: eps**2.49, "5/2", {}, "--+"),
        (lambda eps: eps**2.5, 2.499, {}, "-+-"),
        (lambda eps: eps**-3, -2, {}, "--+"),
        (lambda eps: eps**2 * log(eps), 2, {}, "--+"),
        (lambda eps: eps**2 * log(eps), 2, {"log_power": 1}, "+++"),
        (lambda eps: eps**2, 2, {"log_power": 1}, "-+-"),
        (lambda eps: eps**2 * log(eps) ** 3, 2, {"up_to_logs": True}, "+++"),
        (lambda eps: eps**1.99, 2, {"up_to_logs": True}, "--+"),
        (lambda eps: eps**2 * lb.log(1 + log(eps)), 2, {}, "???"),
        (lambda eps: eps**2 * lb.log(1 + log(eps)), 2, {"log_power": 1}, "-+-"),
        (lambda eps: eps**2 * lb.log(1 + log(eps)), 2, {"up_to_logs": True}, "+++"),
        (lambda eps: eps**2 * (log(eps) + 14 + lb.log(log(eps))), 2, {"up_to_logs": True, "deepest": "1e-90"}, "+++"),
        (lambda eps: eps**2 * lb.exp(log(eps) ** 0.5), 2, {"up_to_logs": True}, "???"),
        (lambda eps: eps**2 * lb.exp(log(eps) ** 0.5), 1, {}, "-+-"),
        (lambda eps: lb.exp(-1 / eps), 50, {}, "-+-"),
        (lambda eps: lb.exp(1 / eps), -50, {}, "--+"),
        (wobble, 2, {}, "?++"),
        (wobble, 2, {"up_to_logs": True}, "+++"),
        (wobble, 1.9, {}, "-+-"),
        (lambda eps: wobble(eps) * log(eps) ** 2, 2, {}, "--+"),
        (swing, 1, {}, "-+-"),
        (swing, 2, {}, "---"),
        (lambda eps: 0, 2, {}, "-+-"),
        (lambda eps: lb.Enclosure(math.inf, math.inf), 2, {}, "--+"),
        (lambda eps: math.inf, 2, {}, "???"),
        (lambda eps: 1 - math.cos(eps), 2, {"start": "1e-10"}, "???"),
        (lambda eps: math.exp(-1 / eps**2), 5, {}, "-+-"),
        (lambda eps: eps**2 + 1e-30 * eps, 1.5, {"deepest": "1e-25"}, "???"),
        (simulated(0.02), 1, {}, "+++"),
        (simulated(0.02), 1.5, {}, "--+"),
        (simulated(0.25), 1, {"points": 4}, "???"),
    ],
)
def test_verdicts_of_a_fit(function, exponent, options, theta_o_omega):
    found = [lb.has_rate(function, exponent, order=order, **options).verdict for order in ("Theta", "O", "Omega")]
    assert found == [VERDICTS[sign] for sign in theta_o_omega]


@pytest.mark.parametrize(
    ("function", "evidence"),
    [
        (lambda eps: eps, "certified"),
        (lambda eps: eps.enclosure(10), "certified"),
        (float, "numeric"),
        (lambda eps: lb.Enclosure(eps, eps, certified=False), "numeric"),
        (simulated(0.01), "statistical"),
    ],
)
def test_evidence_follows_the_values(function, evidence):
    check = lb.has_rate(function, 1)
    assert (check.verdict, check.evidence) == ("holds", evidence)
    assert (check.level is not None) == (evidence == "statistical")


def test_a_grid_too_shallow_for_the_corrections_does_not_refute_a_true_rate():
    rng, verdicts = random.Random(4), []
    for _ in range(60):
        b, shift, size, delta = (rng.choice(c) for c in ([0, 1, 2, -1], [0, 30], [1, 30, 1000], [0.05, 0.125, 0.5]))

        def value(eps):
            return eps**2 * (log(eps) + shift) ** b * (1 + size * lb.exp(-delta * log(eps)))  # noqa: B023

        verdicts.append(lb.has_rate(value, 2, log_power=b, deepest=rng.choice(["1e-12", "1e-40"])).verdict)
    assert set(verdicts) == {"holds", "inconclusive"}


def test_an_unknown_order_is_refused():
    with pytest.raises(lb.InputError, match="one of Theta, O, Omega"):
        lb.has_rate(abs, 1, order="big")


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (lambda eps: eps * math.ceil(1 / eps) - 1 + eps**2, {}),
        (lambda eps: eps * math.ceil(1 / eps) - 1 + eps**2, {"order": "O", "deepest": "1e-100"}),
        (lambda eps: eps * math.ceil(1 / eps) - 1 + eps**2, {"grid": [f"1e-{k}" for k in (6, 10, 16, 24, 36)]}),
        (lambda n: n**2 + (n + 1) % 2 * n**3, {"variable": "n"}),
        (lambda n: n**2 + n % 2 * n**3, {"variable": "n", "grid": [10**k for k in range(2, 8)]}),
        (lambda eps: eps**2 + eps / 10**163, {}),
        (lambda eps: eps**2 * log(eps) + eps / 10**170, {"log_power": 1}),
        (lambda eps: eps**2 * (50 + lb.log(log(eps))), {"order": "O"}),
        (lambda eps: eps**2 * (10**6 + lb.log(log(eps))), {}),
        (lambda eps: eps**2 / (50 + lb.log(log(eps))), {"order": "Omega"}),
        (lambda eps: eps**2 * (1 + log(eps) / 10**9), {"order": "O"}),
    ],
)
def test_a_false_rate_that_is_nearly_true_on_the_grid_does_not_hold(function, options):
    assert lb.has_rate(function, 2, **options).verdict != "holds"


@pytest.mark.parametrize(
    "function",
    [
        lambda eps: math.sqrt(eps) ** 2 * lb.exact(1),
        lambda eps: np.expm1(eps) + eps,
        lambda eps: lb.kl(lb.Normal(0, 1), lb.Normal(math.sqrt(eps), 1)),
        lambda eps: lb.exact(math.sqrt(eps.as_fraction())) ** 2,
    ],
)
def test_a_float_on_the_way_makes_the_evidence_numeric(function):
    check = lb.has_rate(function, 1)
    assert (check.verdict, check.evidence, check.rate.proof) == ("holds", "numeric", None)


def test_a_rate_in_n_is_judged_and_printed_in_n():
    def risk(n):
        return math.ceil(n ** (1 / 5)) / n

    found = [lb.has_rate(risk, "-3/4", order=order, variable="n") for order in ("Theta", "O", "Omega")]
    assert [check.verdict for check in found] == ["refuted", "holds", "refuted"]
    assert "O(n^(-3/4))" in found[1].detail and "ε" not in found[1].detail
    assert lb.has_rate(lambda n: math.log(n) ** -2, 0, log_power=-2, variable="n")
    assert lb.has_rate(lambda n: math.log(n) ** -2, 0, log_power=-1, variable="n").verdict == "refuted"
