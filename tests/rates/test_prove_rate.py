"""Proofs about numbers alone: what is followed, what is refused, and how a proof is stated."""

import functools
import math
import pickle
import threading
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import sympy

import lbtools as lb
from lbtools.rates.proving import prove_rate


def depth(eps):
    return lb.log(1 / eps)


@functools.cache
def cached_square(eps):
    return eps * eps


RATES = {
    "crossover": (lambda e: e**2 + "1e-4000" * e, 1, 0, "1e-4000"),
    "root": (lambda e: lb.sqrt(1 + e) - 1, 1, 0, "1/2"),
    "exp": (lambda e: lb.exp(e) - 1 - e, 2, 0, "1/2"),
    "exp twice": (lambda e: lb.exp(lb.exp(e)) - lb.exp(1), 1, 0, "e"),
    "log": (lambda e: -lb.log(1 - e**0.5), "1/2", 0, 1),
    "entropy": (lambda e: (1 + e) * lb.log(1 + e) - e, 2, 0, "1/2"),
    "deep cancellation": (lambda e: lb.sqrt(1 + e + e * e) - 1 - e / 2 - 3 * e * e / 8 + e**3, 3, 0, "13/16"),
    "quotient": (lambda e: e / (1 + 100 * e), 1, 0, 1),
    "root of a log": (lambda e: e * lb.sqrt(depth(e)), 1, "1/2", 1),
    "log of a sum": (lambda e: lb.log(e**2 + e) ** 2, 0, 2, 1),
    "log that peaks late": (lambda e: 1 + e ** "1/20" * depth(e) ** 2, 0, 0, 1),
    "log log below": (lambda e: e * (depth(e) + lb.log(depth(e))), 1, 1, 1),
    "ceiling": (lambda e: math.ceil(1 / e) * e**3, 2, 0, 1),
    "floor that settles": (lambda e: math.floor(3 - e) * e, 1, 0, 2),
    "floor division": (lambda e: 1 / e // 2, -1, 0, "1/2"),
    "branch": (lambda e: e if e < 1e-9 else 1, 1, 0, 1),
    "max": (lambda e: max(e, e**2, 100 * e**1.5), 1, 0, 1),
    "compound": (lambda e: (1 + e) ** (1 / e), 0, 0, "e"),
    "negligible": (lambda e: e + "1e30" * lb.exp(-1 / lb.sqrt(e)), 1, 0, 1),
    "irrational power below": (lambda e: e + e ** lb.sqrt(2), 1, 0, 1),
    "cache": (lambda e: cached_square(e), 2, 0, 1),
    "enclosure": (lambda e: lb.kl(lb.Normal(), lb.Normal(1, 1), digits=2) * e, 1, 0, "1/2"),
    "constant": (lambda e: 3, 0, 0, 3),
}


@pytest.mark.parametrize("factor", [2, "1.01"])
@pytest.mark.parametrize("name", RATES)
def test_a_rate_is_exact_and_its_band_holds_the_values(name, factor):
    function, exponent, log_power, constant = RATES[name]
    proof = prove_rate(function, factor)
    assert (proof.exponent, proof.log_power) == (Fraction(exponent), Fraction(log_power))
    assert proof.constant.overlaps(constant) and proof.constant.upper / proof.constant.lower < 1.000001
    assert proof.upper <= proof.lower * factor
    for eps in (proof.up_to * step for step in (1, "0.77", "1/3", "1e-2", "1e-7")) if proof.up_to.is_rational else ():
        ratio = lb.Enclosure.of(function(eps)) / (eps ** lb.exact(exponent) * depth(eps) ** lb.exact(log_power))
        assert ratio.overlaps(lb.Enclosure(proof.lower, proof.upper))


def test_a_branch_and_a_crossover_limit_the_range():
    assert "1e-10" < prove_rate(RATES["branch"][0]).up_to < "1e-9"
    assert "1e-4001" < prove_rate(RATES["crossover"][0]).up_to <= "1e-4000"
    assert prove_rate(lambda e: 7 if e == 1e-30 else e).up_to < "1e-30"
    assert lb.log(prove_rate(lambda e: 1 + 10**9 / depth(e)).up_to) < -(10**9)


def caught(step):
    def function(eps):
        try:
            step(eps)
        except Exception:
            return eps**2
        return eps

    return function


def in_a_thread(eps):
    thread = threading.Thread(target=caught(lambda e: e < 1), args=(eps,))
    thread.start()
    thread.join()


def halvings(eps):
    step = lb.exact(1)
    while step > eps:
        step /= 2


STEPS = {
    "loop": halvings,
    "float": lambda e: float(e),
    "math": lambda e: math.log(e),
    "numpy": lambda e: np.sqrt(e),
    "mpmath": lambda e: mpmath.sqrt(e),
    "sympy": lambda e: sympy.sqrt(e),
    "int": lambda e: int(1 / e),
    "range": lambda e: range(math.ceil(1 / e)),
    "fraction": lambda e: e.as_fraction(),
    "text": lambda e: str(e),
    "format": lambda e: f"{e:.3g}",
    "lookup": lambda e: {lb.exact("1e-9"): 1}.get(e),
    "membership": lambda e: e in {lb.exact("1e-9")},
    "whole": lambda e: (1 / e).is_integer,
    "rational": lambda e: e.is_rational,
    "parity": lambda e: math.floor(1 / e) % 2 == 0,
    "alternation": lambda e: (-1) ** math.floor(1 / e),
    "estimate": lambda e: e * lb.Enclosure(1, 2, certified=False),
    "thread": in_a_thread,
}


@pytest.mark.parametrize("name", STEPS)
def test_a_step_that_loses_eps_is_refused_even_if_its_error_is_caught(name):
    with pytest.raises(lb.NoProof, match=r"test_prove_rate\.py, line \d+"):
        prove_rate(caught(STEPS[name]))


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (lambda e: math.ceil(1 / e) - 1 / e, r"rounding to a whole number at test_prove_rate\.py, line"),
        (lambda e: 2 ** math.ceil(depth(e) / lb.log(2)), "rounding to a whole number"),
        (lambda e: e * lb.Enclosure(1, 2), "width of the enclosure"),
        (lambda e: lb.exp(-1 / e), "limit other than 0"),
        (lambda e: lb.exp(1 / e), "exponential"),
        (lambda e: lb.exp(lb.sqrt(depth(e))), "exponential"),
        (lambda e: lb.log(depth(e)), "limit other than 0"),
        (lambda e: e ** lb.sqrt(2), "limit other than 0"),
        (lambda e: -e, "negative"),
        (lambda e: (1 + e) / (1 + e * 1) - 1, "is 0"),
        (lambda e: lb.sqrt(e - 1), r"raises InputError.*test_prove_rate\.py, line"),
        (lambda e: [e], "must return a number"),
        (lambda e: e * float(lb.sqrt(2)), "rounds"),
    ],
)
def test_what_has_no_rate_is_refused_with_its_reason(function, reason):
    with pytest.raises(lb.NoProof, match=reason):
        prove_rate(function)


def test_the_function_is_called_once_and_its_eps_is_of_no_use_afterwards():
    seen = []
    prove_rate(lambda eps: seen.append(eps) or eps)
    [eps] = seen
    with pytest.raises(lb.NoProof):
        assert eps < 1
    with pytest.raises(lb.NoProof, match="another proof"):
        prove_rate(lambda other: other + eps)


@pytest.mark.parametrize("arguments", [(3,), (abs, 1), (abs, "x"), (abs, 2, "m")])
def test_bad_arguments_are_named(arguments):
    with pytest.raises(lb.InputError, match=r"function|factor|variable"):
        prove_rate(*arguments)


def test_a_proof_is_stated_in_text_and_latex_and_survives_pickling():
    proof = prove_rate(lambda n: lb.log(n + 1) ** 2 / lb.sqrt(n) / 10**7, variable="n")
    assert (proof.exponent, proof.log_power) == (Fraction(-1, 2), 2)
    assert proof.sentence("R").startswith("For every n ≥ 5, 9.99e-8 n^(-1/2) log(n)^2 ≤ R ≤ 1.264e-7 n^(-1/2)")
    assert r"$n \geq 5$, $9.99 \cdot 10^{-8}\,n^{-1/2}\,\log^{2} n \leq R \leq" in proof.latex("R")
    assert pickle.loads(pickle.dumps(proof)) == proof
