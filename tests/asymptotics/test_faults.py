"""Inputs that once had a false proof or band, or were refused without need. The pointwise engine is the oracle."""

import contextlib
import copy
import functools
import math
import numbers
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from asymptotics.families import Family, outside, ratio, raw_bands

import lbtools as lb
from lbtools.asymptotics.distances import vanishing

UNIFORM = "lb.Uniform(-1, 1)"
JUMP = "lb.Piecewise([(-1, 0, ['1/4']), (0, 1, ['3/4'])])"
PARABOLA = "lb.Piecewise([(-1, 1, [0, 0, '3/2'])])"
POINTS = ["0.5", "0.2", "0.05", "1e-2", "1e-3", "1e-4", "1e-6", "1e-10", "1e-20"]


def stepped(base, centre, width, height):
    return f"({base} + lb.Perturbation([(-1, 0, [-1]), (0, 1, [1])], {centre}, {width}, {height}), {base})"


def check_widest_bands(source):
    order, bands = raw_bands(function := Family("", source), POINTS)
    assert bands, "no point is covered"
    for eps in list(bands)[:2]:
        assert ratio(function, eps, *order).overlaps(bands[eps]), (eps, bands[eps])


def shift(step):
    return lb.Pair(lb.Dirac(0), lb.Dirac(step), lb.Mean())


@pytest.mark.parametrize("step", [lambda t, eps: t * eps, lambda t, eps: t if t >= eps else 2 * t])
def test_a_family_that_also_depends_on_eps_is_not_taken_at_its_diagonal(step):
    with pytest.raises(lb.NoProof, match="its parameter alone"):
        lb.prove_rate(lambda eps: lb.online_bound(lambda t: shift(step(t, eps)), eps**3).pulls)


def test_a_refusal_that_a_family_catches_still_counts():
    def bound(eps):
        def family(t):
            with contextlib.suppress(lb.NoProof):
                return shift(t if t >= eps else 2 * t)
            return shift(t)

        return lb.online_bound(family, eps**3).pulls

    with pytest.raises(lb.NoProof):
        lb.prove_rate(bound)


@pytest.mark.parametrize(
    "step",
    [
        lambda eps: lb.kl(lb.Normal(eps, 1), lb.Normal()).upper,
        lambda eps: lb.kl(lb.Normal(eps, 1), lb.Normal()).is_infinite,
        lambda eps: lb.Mean()(lb.Density(lambda x: 1.0, 0, 1).scaled(eps)),
        lambda eps: math.ceil(1 / eps).bit_length(),
        lambda eps: math.ceil(1 / eps) & 1,
        lambda eps: 1 << math.ceil(lb.log(1 / eps)),
        lambda eps: divmod(math.ceil(1 / eps), 2),
        lambda eps: Fraction(1, math.ceil(1 / eps)),
        lambda eps: Decimal(math.floor(1 / eps)),
        lambda eps: pow(math.ceil(1 / eps), 2, 7),
        lambda eps: math.ceil(1 / eps).real,
        lambda eps: copy.deepcopy({"width": eps}),
        lambda eps: sum(eps**k for k in range(201)) ** 2,
    ],
)
def test_an_error_that_no_single_eps_would_raise_cannot_be_caught(step):
    def function(eps):
        try:
            step(eps)
        except Exception:
            return eps
        return eps**2

    assert function(lb.exact("1/100")) == lb.exact("1e-4")
    with pytest.raises(lb.NoProof):
        lb.prove_rate(function)


@pytest.mark.parametrize(
    "question",
    [
        lambda eps: isinstance(math.ceil(1 / eps), int),
        lambda eps: isinstance(math.ceil(1 / eps), numbers.Integral),
        lambda eps: isinstance(lb.kl(lb.Normal(eps, 1), lb.Normal()), lb.Enclosure),
        lambda eps: functools.singledispatch(bool)(math.floor(1 / eps)),
    ],
)
def test_a_branch_on_the_class_of_a_number_is_refused(question):
    assert question(lb.exact("1/10"))
    with pytest.raises(lb.NoProof, match="isinstance"):
        lb.prove_rate(lambda eps: eps if question(eps) else eps**2)
    assert not any(isinstance(vars(kind).get("__class__"), property) for kind in lb.Exact.__mro__)


def test_an_operator_may_ask_for_the_class_of_a_number():
    def function(eps):
        assert isinstance(eps, lb.Exact)
        return Fraction(1, 2) * eps + Decimal(2) * eps + np.float64(2) * eps + np.int64(2) * eps

    assert lb.prove_rate(function).exponent == 1


def test_the_watch_for_caught_errors_ends_with_the_proof():
    def function(eps):
        n = math.ceil(1 / eps)
        with contextlib.suppress(KeyError):  # an error of every ε is harmless
            return {}["n"]
        return n

    before = sys.gettrace()
    assert lb.prove_rate(function).exponent == -1
    assert sys.gettrace() is before


def test_an_enclosure_is_compared_by_its_ends():
    pi = lb.exact("pi")
    with pytest.raises(lb.NoProof, match="an enclosure that holds it"):
        lb.prove_rate(lambda eps: eps if pi.enclosure(3).contains(pi + eps) else eps**2)
    assert lb.prove_rate(lambda eps: eps if pi.enclosure(3) < 4 - eps else eps**2).exponent == 1


def test_the_lesser_shapes_of_a_log_ratio_do_not_cancel():
    # The two lesser shapes have scales of opposite signs, and yet both add to the peak.
    bump = "lb.Perturbation([(-1, 1, [0, 1 + 16 * e * e, 0, 4 * e, 0, -8 * e * e])], 0, e, e / 1000)"
    check_widest_bands(f"lb.max_log_ratio({UNIFORM} + {bump}, {UNIFORM}, digits=6)")


def test_many_atoms_under_a_wide_bump_are_not_overlooked():
    base = f"lb.Mixture([(0.5, {UNIFORM}), (0.5, lb.Poisson(2).scaled('1/8'))])"
    with pytest.raises(lb.NoProof, match="many atoms"):
        lb.prove_rate(Family("", f"lb.kl(*{stepped(base, 0, 0.5, 'e / 99')}, sigma=e / 1000)"))


NEAR_AN_EDGE = [
    (f"lb.kl(*{stepped(UNIFORM, '1 - e', 'e', 'e / 9')}, sigma=e, digits=6)", 3),
    (f"lb.chi2(*{stepped(UNIFORM, '1 - e', 'e', 'e / 9')}, sigma=e * e, digits=6)", 3),
    (f"lb.hellinger2(*{stepped('lb.Exponential(1)', 'e', 'e', 'e / 9')}, sigma=sqrt(e), digits=6)", 4.5),
    (f"lb.kl(*{stepped(JUMP, 0, 'e', 'e / 9')}[::-1], sigma=e, digits=6)", 3),
    (f"lb.kl(*{stepped('lb.Beta(2, 1)', '2 * e', 'e', 'e * e')}, sigma=e * e, digits=6)", 4),
    ("lb.kl(lb.Discrete([e, 1]), lb.Discrete([0, 1]), sigma=sqrt(e), digits=6)", 1),
    (f"lb.kl(*{stepped('lb.Beta(2, 1)', '2 * e', 'e', 'e * e')}, sigma=e, digits=6)", 4),
    (f"lb.chi2(*{stepped(PARABOLA, '-3 * e', 'e', 'e**3')}[::-1], sigma=sqrt(e), digits=6)", 7.5),
]
NARROW = "lb.Uniform('-1/4', '1/4')"
TILTED = f"{NARROW}, {NARROW} + lb.Perturbation([(-1, 1, [0, 1])], 0, sqrt(e), 30 * sqrt(e))"


@pytest.mark.parametrize(
    ("source", "exponent"),
    [
        *NEAR_AN_EDGE,
        (f"lb.chi2(*{stepped('lb.Exponential(1)', 'e', 'e', 0.5)}, sigma=e * e, digits=6)", 1),
        (f"lb.hellinger2(*{stepped('lb.Beta(2, 2)', '1 - 2 * e', 'e', 'e')}[::-1], sigma=e / 2, digits=6)", 2),
        (f"lb.kl(*{stepped(JUMP, 0, 'e', 0.125)}, sigma=e + e * e, digits=6)", 1),
        (f"lb.kl(*{stepped('lb.Beta(2, 1)', '2 * e + e * e', 'e', 'e')}, digits=6)", 2),
        (f"lb.kl(*{stepped('lb.Exponential(1)', 1, 'e', 'e')}, sigma=1 + e, digits=6)", 6),
        (f"lb.kl(*{stepped('lb.Normal(e, 1)', 0, 1, 'e / 9')}, digits=6)", 2),
        (f"lb.kl(*{stepped('lb.Normal(2 * e, 1 + e)', 0, 1, 'e / 9')}, sigma=e, digits=6)", 2),
        (f"lb.chi2(*{stepped('lb.Exponential(1 + e)', 2, 'e', 'e / 99')}, sigma=1, digits=6)", 6),
        ("lb.kl(lb.Discrete([-e, e]), lb.Normal(0, e), sigma=1, digits=6)", 8),
        ("lb.chi2(lb.Mixture([(0.5, lb.Normal(0, 1 + e)), (0.5, lb.Normal(0, 1 - e))]), lb.Normal(), digits=6)", 4),
        (f"lb.kl(*{stepped(UNIFORM, 0, 'e', 'exp(e) - 1')}, digits=6)", 3),
        (f"lb.kl({UNIFORM} + lb.bump(1, 'odd', width=sqrt(1 + e) - 1, height=sqrt(1 + e) - 1), {UNIFORM})", 3),
        (f"lb.kl(*{stepped('lb.Exponential(1)', 'L(e)', 'e', 'e * e')}, digits=6)", 4),
        (f"lb.kl(*{stepped('lb.Normal()', 'sqrt(L(e))', 'e', 'e')}, sigma=e, digits=6)", 2.5),
        ("lb.Median().gap(lb.Normal(e, 1 + e), lb.Normal())", 1),
        (f"lb.online_bound(lb.Pair({TILTED}, lb.Median()), e).routes['likelihood ratio']", -1),
    ],
)
def test_it_is_proved(source, exponent):
    proof = lb.prove_rate(function := Family("", source))
    assert proof.exponent == exponent
    assert not outside(function, proof)


@pytest.mark.parametrize("source", [source for source, _ in NEAR_AN_EDGE])
def test_wide_bands_near_an_edge_hold_with_short_windows(source, monkeypatch):
    monkeypatch.setattr(vanishing, "_SPARE_LOG", 1)
    check_widest_bands(source)


def test_a_formula_that_holds_an_enclosure_gives_no_proof():
    import sympy

    h = sympy.Symbol("x") * lb.Normal().cdf(1)
    with pytest.raises(lb.NoProof, match="enclosure"):
        lb.prove_rate(lambda eps: lb.Uniform(0, eps).expect(h))
