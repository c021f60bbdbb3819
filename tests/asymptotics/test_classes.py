import pytest
import sympy

import lbtools as lb

FLAT = lb.Uniform(-1, 1)


def smooth(eps, power):
    return lb.smooth_bump(0, eps, eps**power / 10) - lb.smooth_bump(2 * eps, eps, eps**power / 10)


def zigzag(eps, power):
    pieces = [(0, 1, [0, 1]), (1, 3, [2, -1]), (3, 4, [-4, 1])]
    return lb.Perturbation(pieces, centre=1 - 4 * eps, width=eps, height=eps**power)


@pytest.mark.parametrize(
    ("value", "exponent"),
    [
        (lambda eps: smooth(eps, 2).height_bound(), 2),
        (lambda eps: smooth(eps, 2).holder(2), 0),
        (lambda eps: smooth(eps, 2).holder("3/2", digits=6), 0.5),
        (lambda eps: lb.smooth_bump(0, 3, eps).holder(1), 1),
        (lambda eps: (FLAT + smooth(eps, 2)).holder(2, lo=-1, hi=1), 0),
        (lambda eps: (FLAT + zigzag(eps, 1)).holder("1/2", digits=6, lo=-1, hi=1), 0.5),
        (lambda eps: (lb.Normal() + smooth(eps, 1)).holder(2, digits=6), -1),
        (lambda eps: (lb.Normal() + smooth(eps, 3)).holder(2, digits=6), 0),
        (lambda eps: lb.Uniform(0, eps).expect(3 * (sympy.Symbol("t") + 1) ** 2 - 3), 1),
    ],
)
def test_the_band_holds_the_computed_constant(value, exponent):
    proof = lb.prove_rate(value)
    assert proof.exponent == exponent
    for eps in (lb.exact(proof.up_to), lb.exact(proof.up_to) / 10**6):
        ratio = value(eps) / eps**exponent
        assert not ratio < proof.lower and not ratio > proof.upper


@pytest.mark.parametrize(
    ("value", "reason"),
    [
        (lambda eps: (FLAT + smooth(eps, 2)).holder(2), "give lo and hi"),
        (lambda eps: zigzag(eps, 2).holder(2), "a jump or a corner"),
        (lambda eps: smooth(eps, 2).holder(2, lo=0), "must lie between"),
        (lambda eps: (lb.Normal() + smooth(eps, 2)).holder(2), "limit"),
        (lambda eps: lb.fano(FLAT, [(FLAT + zigzag(eps, 1), 4)], eps**-3).value, "fano: no rule"),
        (lambda eps: lb.fuzzy_hypotheses(lb.Dirac(0), lb.Dirac(eps), [0, 1], 9).value, "fuzzy_hypotheses: no rule"),
    ],
)
def test_a_refusal_names_its_cause(value, reason):
    with pytest.raises(lb.NoProof, match=reason):
        lb.prove_rate(value)
