"""The steps of §3.1 and Algorithm 1 that do not work as printed. Each claim first shows that the repair does."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

import lbtools as lb
from constructions.beyond_the_best.claims.estimation import DELTA, SKEWED, TabledArms, near
from constructions.beyond_the_best.claims.runs import lands_within, runs_as_computed
from constructions.beyond_the_best.paper import PAPER

UNIT = lb.Uniform(0, 1)


@lb.claim(
    "algorithm.first-round-defined",
    source="Alg. 1, line 5",
    about=PAPER["Algorithm 1"],
    weight="erratum",
    repair="Use max(1, log m) in t_r.",
    expect="refuted",
    falls="construction",
    cost=0.1,
)
def first_round_defined(seed: int) -> Iterator[lb.Check]:
    """With Proposition 1's design for the mean, t_r is defined: 16n·log(m)/δ, whose logarithm it takes, is above 0."""
    plan = lb.EliminationEstimator.for_accuracy(lb.Mean(), "1/10", DELTA, law=UNIT)
    yield lb.premise(lb.at_most(plan.failure_probability(UNIT, "1/10"), DELTA, "failure probability once repaired"))
    yield lb.at_least(16 * plan.n * lb.log(plan.m) / DELTA, 0, f"16n·log(m)/δ at m = {plan.m}", strict=True)
    yield lands_within(plan, UNIT, "1/10", seed)


@lb.claim(
    "algorithm.ranks-defined",
    source="§3.1, Alg. 1",
    about=PAPER["Algorithm 1"],
    weight="erratum",
    repair="Use the rank max(1, ⌊α₁n⌋).",
    expect="refuted",
    falls="construction",
    cost=0.1,
)
def ranks_defined(seed: int) -> Iterator[lb.Check]:
    """For the mean and the minimum, ⌊α₁n⌋ is the rank of an order statistic."""
    for functional in (lb.Mean(), lb.Minimum()):
        plan = lb.EliminationEstimator.for_accuracy(functional, "1/10", DELTA, law=UNIT)
        failure = plan.failure_probability(UNIT, "1/10")
        yield lb.premise(lb.at_most(failure, DELTA, f"failure probability for the {functional.name} once repaired"))
        yield lb.at_least(math.floor(functional.levels[0] * plan.n), 1, f"⌊α₁n⌋ for the {functional.name}")
        yield lands_within(plan, UNIT, "1/5", seed)


def scripted(rounds: list[list[float]], printed: bool) -> tuple[lb.EliminationEstimator, TabledArms]:
    """An estimator of the maximum, and arms whose running means after its rounds are the given ones."""
    n = len(rounds[0])
    m = lb.EliminationEstimator(lb.Maximum(), n, 10**4, DELTA).schedule[0] * 4 ** (len(rounds) - 1) // 2
    estimator = lb.EliminationEstimator(lb.Maximum(), n, m, DELTA, printed)
    return estimator, TabledArms({t: t * np.array(means) for t, means in zip(estimator.schedule, rounds, strict=True)})


def on_good_event(rounds: list[list[float]], width: float = 1.0) -> lb.Check:
    worst = max(np.abs(np.subtract(means, rounds[-1])).max() * 2**r for r, means in enumerate(rounds, 1))
    return lb.premise(lb.at_most(worst, width, "the largest distance of a running mean from its final value, over b_r"))


@lb.claim(
    "algorithm.no-return",
    source="Alg. 1, line 7",
    about=PAPER["Algorithm 1"],
    weight="erratum",
    repair="Choose A_(r+1) inside A_r.",
    expect="refuted",
    falls="construction",
    cost=0.1,
)
def no_return() -> Iterator[lb.Check]:
    """An arm that is active in round r has had t_r pulls after it.

    A_(r+1) is chosen from all arms, so one that was dropped returns, short of pulls, when the threshold moves its way.
    """
    rounds = [[0.24, -0.27], [-0.1, -0.3], [0.0, -0.3]]
    yield on_good_event(rounds, width=0.5)
    for printed in (False, True):
        estimator, arms = scripted(rounds, printed)
        estimator(arms)
        fewest = int(arms.counts[arms.calls[-1]].min())
        check = lb.equal(fewest, estimator.m, f"fewest pulls in the last round, {'printed' if printed else 'repaired'}")
        yield check if printed else lb.premise(check)


@lb.claim(
    "algorithm.same-arms",
    source="Lemma 16",
    about=PAPER["Lemma 16"],
    weight="erratum",
    repair="Drop arms at 2b_r, or define ξ₁ with b_r/2.",
    expect="refuted",
    falls="constant",
    cost=0.1,
)
def same_arms() -> Iterator[lb.Check]:
    """When every running mean is within b_r of its final value, Algorithm 1 chooses the arms of the uniform estimator.

    Two arms with final means (0, 0.1) are seen as (0.4, −0.3) in the first round, where b_r = 1/2.
    """
    rounds = [[0.4, -0.3], [0.0, 0.1]]
    yield on_good_event(rounds)
    for printed in (False, True):
        estimator, arms = scripted(rounds, printed)
        offline = lb.UniformEstimator(lb.Maximum(), estimator.n, estimator.m)(arms).value
        label = f"distance from the uniform estimate when arms are dropped at {'b_r' if printed else '2b_r'}"
        check = lb.at_most(abs(estimator(arms).value - offline), "1e-9", label)
        yield check if printed else lb.premise(check)


@lb.claim(
    "algorithm.same-arms-repaired",
    source="repair of Lemma 16",
    about=PAPER["Lemma 16"],
    params={"repair": ["wider-window", "narrower-event"]},
    cost=0.3,
)
def same_arms_repaired(repair: str, seed: int) -> Iterator[lb.Check]:
    """If no dropped arm returns, Lemma 16 holds when arms are dropped at 2b_r, and at b_r when ξ₁ asks for b_r/2.

    Running means are put at the ends of what the event allows, at random, in 150 tables of 12 close arms.
    """
    rng = np.random.default_rng(seed)
    printed = repair == "narrower-event"
    wrong = tried = 0
    for _ in range(150):
        functional = (lb.Maximum(), lb.Median())[rng.integers(2)]
        estimator = lb.EliminationEstimator(functional, 12, 40_000, DELTA, printed)
        finals = rng.uniform(0, 2.0 ** -rng.integers(4), estimator.n)
        allowed = [(0.499 if printed else 0.999) * 2.0**-r for r in range(1, len(estimator.schedule))] + [0]
        means = [finals + width * rng.choice([-1, 1], estimator.n) for width in allowed]
        arms = TabledArms({t: t * row for t, row in zip(estimator.schedule, means, strict=True)})
        offline = lb.UniformEstimator(functional, estimator.n, estimator.m)(arms).value
        online = estimator(arms).value
        if all(set(later) <= set(earlier) for earlier, later in pairwise(arms.calls)):
            tried += 1
            wrong += abs(online - offline) > 1e-9
    yield lb.premise(lb.at_least(tried, 50, "tables in which no arm returns"))
    yield lb.is_true(
        wrong == 0, f"all {tried} give the uniform estimator's answer ({wrong} do not)", evidence="numeric"
    )


@lb.claim(
    "algorithm.hidden-ranks",
    source="§3.1, with Prop. 2",
    about=PAPER["Theorem 1"],
    weight="erratum",
    repair="Rank the observed means, as §3.2 does.",
    expect="refuted",
    falls="construction",
    cost=0.1,
)
def hidden_ranks(seed: int) -> Iterator[lb.Check]:
    """With S_n chosen by the hidden means, as §3.1 defines it, Proposition 2's design is PAC for the median of Exp(1).

    That estimate is one arm's hidden mean plus noise N(0, 1/m) that is independent of it. Whatever the hidden mean,
    it misses an interval of length 2ε at least as often as the noise alone does.
    """
    for eps in (lb.exact("1e-2"), lb.exact("1e-4")):
        plan = lb.UniformEstimator.for_accuracy(lb.Median(), eps, DELTA, law=SKEWED)
        observed = plan.failure_probability(SKEWED, eps)
        yield lb.premise(lb.at_most(observed, DELTA, f"failure probability by the observed ranks at {near(eps)}"))
        noise_misses = 2 * lb.Normal(0, 1 / lb.sqrt(plan.m)).survival(eps)
        yield lb.at_most(noise_misses, DELTA, f"least failure probability by the hidden ranks at {near(eps)}")
    yield from runs_as_computed(lb.UniformEstimator(lb.Median(), 1600, 8), SKEWED, "0.07", seed)


@lb.claim("algorithm.late-gain", source="Alg. 1, its constants", about=PAPER["Algorithm 1"], cost=0.1)
def late_gain(seed: int) -> Iterator[lb.Check]:
    """For the median of the uniform law on [−1, 1] at δ = 0.1, Algorithm 1 saves no pull at ε ≥ 0.025.

    It saves some at ε = 0.02, and draws over 1e9 arms at ε = 0.001, so no simulation can show its exponent.
    """
    law, assumption = lb.Uniform(-1, 1), lb.RegularQuantile(c1="1/2", c2=0)

    def plan(eps: str) -> lb.EliminationEstimator:
        return lb.EliminationEstimator.for_accuracy(lb.Median(), eps, DELTA, assumption=assumption, printed=True)

    for eps in ("0.1", "0.05", "0.025"):
        yield lb.equal(plan(eps).schedule[0], plan(eps).m, f"t₁ against m at ε = {eps}")
    run = (coarse := plan("0.1"))(law, seed)
    yield lb.cross_check(lb.equal(run.pulls, coarse.n * coarse.m, "pulls in a run at ε = 0.1, against n·m"))
    saving = plan("0.02")
    yield lb.at_most(saving.expected_pulls(law), saving.n * saving.m, "pulls against n·m at ε = 0.02", strict=True)
    yield lb.at_least(plan("0.001").n, 10**9, "arms at ε = 0.001")
