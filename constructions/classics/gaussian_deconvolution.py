"""Deconvolution with Gaussian noise: a Hölder density at a point is learnt at the rate (log n)^(-β/2).

Add to the Cauchy density a wave of width h and height a·h^β, whose frequencies all exceed 1/h. The noise damps them
by exp(-1/(2h²)), so χ² is below exp(-1/h²), which is set to 1/n. The base needs heavy tails to stay above the wave.
"""

from collections.abc import Iterator

import sympy

import lbtools as lb

BASE, NOISE, BETA, A = lb.Cauchy(0, 1), lb.GaussianNoise(1), 2, lb.exact("9/1000")
U = sympy.Symbol("u")
WAVE = (sympy.sin(U / 4) / (U / 4)) ** 4 * sympy.cos(2 * U)


def rippled(n: lb.Exact) -> lb.Law:
    h = 1 / lb.sqrt(lb.log(n))
    return BASE + lb.Perturbation([(None, None, WAVE)], width=h, height=A * h**BETA)


def gap(n: lb.Exact) -> lb.Enclosure:
    return abs((rippled(n) - BASE).density(0))


def risk(n: lb.Exact) -> lb.Enclosure:
    return gap(n) / 2 * lb.le_cam(rippled(n), BASE, n, NOISE, routes="Hellinger", digits=2).value


@lb.claim("classic.gaussian-deconvolution", source="after Carroll and Hall (1988)")
def theorem() -> Iterator[lb.Check]:
    """Over densities with |f″| ≤ 1, seen through Gaussian noise, the error at 0 is of order 1/log n or more."""
    yield lb.at_most(BASE.holder(BETA, digits=3), 1, "class: Hölder constant of the base")
    logs = -lb.exact(BETA) / 2
    yield lb.has_rate(gap, 0, "gap", log_power=logs, variable="n", start=10**4, points=6)
    for n in map(lb.exact, ("1e4", "1e16", "1e150")):
        law, at = rippled(n), f"at n = {n.brief()}"
        yield lb.at_most(law.holder(BETA, digits=3), 1, f"class: Hölder constant {at}")
        yield lb.at_most(n * lb.chi2(law, BASE, noise=NOISE, digits=2), "1e-9", f"distance {at}")
        yield lb.at_least(risk(n) / (gap(n) / 2), "0.49", f"chance of error {at}")
    yield lb.has_rate(risk, 0, "risk", log_power=logs, variable="n", start=10**4, points=6)
