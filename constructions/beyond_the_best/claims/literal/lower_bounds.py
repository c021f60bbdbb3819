"""On the literal reading, choosing pulls online gains nothing for the median or the maximum."""

import math
from collections.abc import Iterator

import lbtools as lb
from constructions import median_atoms
from constructions.beyond_the_best.claims.estimation import DELTA, near
from constructions.beyond_the_best.claims.literal.laws import crowded_tail
from constructions.beyond_the_best.claims.measuring import KL_NEEDED, SHALLOW, both_belong, decades
from constructions.beyond_the_best.claims.table.printed import TABLE_1
from constructions.beyond_the_best.paper import PAPER


def best_screening(first: lb.Law, second: lb.Law, centre: lb.Exact, width: lb.Exact) -> Iterator[lb.Enclosure]:
    """The KL per pull of two policies that go on with the arms near `centre` until they can resolve `width`."""
    for share in ("1/4", 1):
        m = math.ceil(2 / width**2)
        yield lb.TwoStagePolicy(math.ceil(m * lb.exact(share)), m, centre, width).kl_per_pull(first, second, 3)


@lb.claim(
    "literal.median-online-lower",
    source="sharpens Thm. 3",
    about=PAPER["Theorem 3"],
    latex=r"$T = \Omega(\varepsilon^{-3})$ under every policy",
    reading="literal",
    pair=median_atoms,
    fills=TABLE_1.lower("median", "online"),
    cost=1.2,
)
def median() -> Iterator[lb.Check]:
    """If Assumption 2 holds only within order √ε, every online estimator of the median makes order ε^-3 pulls.

    So Theorem 3 is true on this reading, and not tight. The bound is online_bound's, from the likelihood ratio of two
    laws that differ in their atoms. It loses one logarithm on the wider radius √(ε·log(1/ε)), which is the one on
    which uniform.whole-class meets it.
    """

    def pulls(eps: lb.Exact, radius: lb.Exact | None = None) -> lb.Enclosure:
        return lb.online_bound(median_atoms(eps, radius), eps).routes["likelihood ratio"]

    def wide(eps: lb.Exact) -> lb.Exact:
        return 2 * lb.sqrt(eps * lb.log(1 / eps))

    grid = SHALLOW[1:] + decades(54)
    yield lb.has_rate(pulls, -3, "the pulls needed", grid=grid)
    yield lb.has_rate(lambda eps: pulls(eps, wide(eps)), -3, "those on the wider radius", log_power=-1, grid=grid)
    for eps in decades(6, 30):
        for reach in lb.sqrt(eps), wide(eps):
            regular = lb.RegularQuantile(c1=1, c2=0, radius=reach / 2)
            yield from map(lb.premise, both_belong(median_atoms(eps, reach), regular))
    pair, eps = median_atoms("1e-4"), lb.exact("1e-4")
    most = KL_NEEDED / pulls(eps)
    for found in best_screening(pair.first, pair.second, 2 * lb.sqrt(eps), lb.sqrt(eps)):
        yield lb.cross_check(
            lb.at_most(found, most, f"KL per pull of a two-stage policy, against the bound at {near(eps)}")
        )


@lb.claim(
    "literal.max-online-lower",
    source="sharpens Cor. 2.3",
    about=PAPER["Table 1, corrected"],
    params={"beta": [1, 2, 3]},
    latex=r"$T = \Omega(\varepsilon^{-(2 + \beta)})$ under every policy with a budget of $T$ pulls",
    reading="literal",
    fills=TABLE_1.lower("max", "online"),
    cost=0.1,
)
def maximum(beta: lb.Exact) -> Iterator[lb.Check]:
    """If Assumption 3 holds only within ε, every online estimator of the maximum needs a budget of order ε^(-2-β).

    Two laws with maxima 3ε apart have all but ε^β of their mass in one atom. Under every policy, T pulls of either are
    within T·W₂²/2 in KL of those of the atom alone, where the estimate misses one of the maxima half of the time.
    """

    def per_pull(eps: lb.Exact, top: lb.Number) -> lb.Exact:
        """W₂²/2, as the only coupling with an atom moves everything to it."""
        return (crowded_tail(eps, beta, top).shifted(2 * eps) - lb.Dirac(0)).exact_moment(2) / 2

    need = -lb.log(4 * DELTA * (1 - DELTA)) / 2  # KL(1/2 ‖ 1 − δ)
    yield lb.has_rate(
        lambda eps: need / (per_pull(eps, 0) + per_pull(eps, 3 * eps)), -(2 + beta), "the pulls needed", grid=SHALLOW
    )
    eps = lb.exact("1e-3")
    pair = lb.Pair(crowded_tail(eps, beta), crowded_tail(eps, beta, 3 * eps), lb.Maximum(), eps)
    yield lb.premise(lb.at_least(pair.gap(), 2 * eps, f"the gap against 2ε at {near(eps)}", strict=True))
    yield from map(lb.premise, both_belong(pair, lb.RegularTail(beta, c1="1/2", c2=2, radius=eps)))
    for found in best_screening(lb.Dirac(-2 * eps), pair.second, 3 * eps, 4 * eps):
        label = f"KL per pull of a two-stage policy, against W₂²/2 at {near(eps)}"
        yield lb.cross_check(lb.at_most(found, per_pull(eps, 3 * eps), label))
