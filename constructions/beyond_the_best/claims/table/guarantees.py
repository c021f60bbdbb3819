"""Theorems 3 and 4 and Corollary 3.1, against which plans with a guarantee for the whole class are the witnesses.

Each plan is made from the constants of a class, and never from a law. Its failure probability and its pulls are bounded
in exact arithmetic, by the arguments of docs/explanation/guarantees.md. Runs cross-check that the code is that plan.
"""

from __future__ import annotations

from collections.abc import Iterator
from types import SimpleNamespace

import lbtools as lb
from constructions import median_bump, trimmed_bump, trimmed_even_bump
from constructions.beyond_the_best.claims.estimation import DELTA, QUARTER, SKEWED, guaranteed
from constructions.beyond_the_best.claims.measuring import both_belong
from constructions.beyond_the_best.claims.runs import lands_within, near_one
from constructions.beyond_the_best.claims.table.printed import TABLE_1
from constructions.beyond_the_best.paper import PAPER

TRIMMED = lb.TrimmedMean(QUARTER)

REGULAR_MEDIAN = lb.RegularQuantile(c1="1/3", c2=1, radius="1/3")
REGULAR_QUARTILES = lb.RegularTrimming(QUARTER, c1="1/5", c2=1, c4=2, radius="1/5")
BOUNDED_QUARTILES = lb.RegularTrimming(QUARTER, c4=2)

# Noise carries the near atom across the median, so each of the first levels has a bias of its own to correct.
LOPSIDED = lb.Mixture([("1/4", lb.Dirac(-10)), ("1/2", lb.Uniform("-1/4", "1/4")), ("1/4", lb.Dirac("1/4"))])
# Noise σ moves the trimmed mean of this law by order σ, as its lower quartile is in an atom.
ATOMIC = lb.Discrete([0, 2], ["3/4", "1/4"])


def secant(eps: lb.Exact) -> lb.Guarantee[lb.SecantQuantile]:
    return lb.SecantQuantile.guarantee(lb.Median(), eps, DELTA, REGULAR_MEDIAN)


def hinge(eps: lb.Exact) -> lb.Guarantee[lb.HingeTrimmedMean]:
    return lb.HingeTrimmedMean.guarantee(TRIMMED, eps, DELTA, BOUNDED_QUARTILES)


def debiased(eps: lb.Exact) -> lb.Guarantee[lb.DebiasedTrimmedMean]:
    return lb.DebiasedTrimmedMean.guarantee(TRIMMED, eps, DELTA, REGULAR_QUARTILES)


def median_runs(seed: int) -> Iterator[lb.Check]:
    """In each of these runs the pilot or the last level is misleading, so the other levels must work."""
    pilot = (20_000, 16)
    yield lands_within(lb.SecantQuantile(lb.Median(), 400_000, 256, pilot, span="1/12"), LOPSIDED, "0.016", seed)
    yield lands_within(lb.MultilevelQuantile(lb.Median(), 200_000, 256, pilot), LOPSIDED, "0.02", seed)
    deep = lb.SecantQuantile(lb.Median(), 50_000, 4**9, (1000, 1000))
    ratio = deep(SKEWED, seed).pulls / deep.expected_pulls(SKEWED).mid
    yield from near_one(ratio, "pulls in a run of SecantQuantile with ten levels, over the computed ones", 2)
    # This one's corrections have mean 0 and take away the last level's luck, so its last level is given bad luck.
    thin, fair = lb.MultilevelQuantile(lb.Median(), 100_000, 2**13, (100_000, 10**4)), lb.GaussianArms(lb.Uniform(0, 1))
    last = thin.levels(fair)[-1].arms
    unlucky = SimpleNamespace(draw=lambda count, rng: fair.draw(count, rng) + 0.2 * (count == last), pull=fair.pull)
    label = "the error in a run of MultilevelQuantile whose last level draws arms that are 0.2 too high"
    yield lb.cross_check(lb.at_most(abs(thin(unlucky, seed).value - 0.5), "0.1", label))


def hinge_runs(seed: int) -> lb.Check:
    """Each of the first three corrections is larger than the error allowed."""
    return lands_within(lb.HingeTrimmedMean(TRIMMED, 500_000, 4**6, 2), ATOMIC, "0.05", seed)


@lb.claim(
    "median.online-lower",
    source="Thm. 3",
    about=PAPER["Theorem 3", "Proposition 10"],
    latex=r"Every online $(\varepsilon, 0.1)$-PAC estimator of the median needs "
    r"$\Omega(\varepsilon^{-5/2+\theta})$ pulls, for each $\theta > 0$.",
    reading="regular",
    expect="refuted",
    fills=TABLE_1.upper("median", "online"),
    cost=0.7,
)
def median(seed: int) -> Iterator[lb.Check]:
    """No online estimator of the median is (ε, 0.1)-PAC with O(ε^(-5/2+θ)) pulls, for any θ > 0.

    The witness is SecantQuantile, guaranteed on every law with a density of at least 1/3 and a slope of at most 1
    within 1/3 of its median. The paper's pair is in that class. Proposition 10 implies the theorem, and falls with it.
    """
    yield from guaranteed(secant, "-5/2", "Omega")
    yield from map(lb.premise, both_belong(median_bump("1e-12"), REGULAR_MEDIAN))
    yield from median_runs(seed)


@lb.claim(
    "trimmed.online-lower",
    source="Thm. 4",
    about=PAPER["Theorem 4", "Proposition 12"],
    latex=r"Every online $(\varepsilon, 0.1)$-PAC estimator of the trimmed mean needs "
    r"$\Omega(\varepsilon^{-5/2+\theta})$ pulls, for each $\theta > 0$.",
    expect="refuted",
    fills=TABLE_1.upper("trimmed", "online"),
    cost=0.3,
)
def trimmed(seed: int) -> Iterator[lb.Check]:
    """No online estimator of the 1/4-trimmed mean is (ε, 0.1)-PAC with O(ε^(-5/2+θ)) pulls, for any θ > 0.

    The witness is HingeTrimmedMean, guaranteed on every law whose quartiles lie in [−2, 2], so on either reading. The
    paper's pair is in that class. Proposition 12 implies the theorem, and falls with it.
    """
    yield from guaranteed(hinge, "-5/2", "Omega")
    yield from map(lb.premise, both_belong(trimmed_bump("1e-12"), BOUNDED_QUARTILES))
    yield hinge_runs(seed)
    yield lands_within(lb.MultilevelTrimmedMean(TRIMMED, 300_000, 128, (20_000, 64)), SKEWED, "0.02", seed)


def debiased_checks(exponent: lb.Number, order: str, up_to_logs: bool, seed: int) -> Iterator[lb.Check]:
    yield from guaranteed(debiased, exponent, order, up_to_logs=up_to_logs)
    yield from map(lb.premise, both_belong(trimmed_even_bump("1e-12"), REGULAR_QUARTILES))
    # Without the extrapolation, the bias is 0.03.
    yield lands_within(lb.DebiasedTrimmedMean(TRIMMED, 400_000, 16), SKEWED, "0.016", seed)


@lb.claim(
    "trimmed.offline-debiased",
    source="in place of Cor. 3.1",
    about=PAPER["Table 1, corrected"],
    latex=r"A uniform design with one Richardson step is $(\varepsilon, 0.1)$-PAC for the trimmed mean with "
    r"$nm = O(\varepsilon^{-8/3})$.",
    reading="regular",
    fills=TABLE_1.upper("trimmed", "offline"),
    cost=0.2,
)
def offline_debiased(seed: int) -> Iterator[lb.Check]:
    """A uniform design with one Richardson step is (ε, 0.1)-PAC for the 1/4-trimmed mean with O(ε^(-8/3)) pulls.

    It is DebiasedTrimmedMean, guaranteed on every law with a density of at least 1/5 and a slope of at most 1 within
    1/5 of each quartile, and quartiles in [−2, 2]. The even bump, whose lower bound meets it, is in that class.
    """
    return debiased_checks("-8/3", "O", False, seed)


@lb.claim(
    "trimmed.offline-corollary",
    source="Cor. 3.1",
    about=PAPER["Lemma 6", "Corollary 3.1", "Lemma 7", "Proposition 13"],
    latex=r"Every offline $(\varepsilon, 0.1)$-PAC estimator of the trimmed mean needs "
    r"$\Omega(\varepsilon^{-3+\theta})$ pulls, for each $\theta > 0$.",
    reading="regular",
    expect="refuted",
    cost=0.3,
)
def offline_corollary(seed: int) -> Iterator[lb.Check]:
    """No offline estimator of the 1/4-trimmed mean is (ε, 0.1)-PAC with O(ε^(-3+θ)) pulls, for any θ > 0.

    The witness is that of trimmed.offline-debiased. It tells any two laws with a gap of order ε apart, from O(ε^-2)
    arms under noise of order ε^(1/3). So no pair of the class hides there, as Lemmas 6 and 7 and Proposition 13 say.
    """
    return debiased_checks(-3, "Omega", True, seed)


@lb.claim(
    "literal.trimmed-online-upper",
    source="in place of Thm. 4",
    about=PAPER["Table 1, corrected"],
    latex=r"A multilevel estimator is $(\varepsilon, 0.1)$-PAC for the trimmed mean with $\tilde O(\varepsilon^{-2})$ "
    r"pulls, on every law with bounded quartiles.",
    reading="literal",
    fills=TABLE_1.upper("trimmed", "online"),
    cost=0.2,
)
def hinge_upper(seed: int) -> Iterator[lb.Check]:
    """The 1/4-trimmed mean takes O(ε^-2) pulls, up to logarithms, on every law with quartiles in [−2, 2].

    The estimator is HingeTrimmedMean. It needs no density, and is run here on a law of two atoms.
    """
    yield from guaranteed(hinge, -2, "O")
    yield hinge_runs(seed)
