"""The lower bounds of Table 1: the pulls that Le Cam's method demands at δ = 0.1.

Each pair is taken at the parameter where its computed gap just exceeds 2ε.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import lbtools as lb
from constructions import (
    cubic_tail,
    dirac_shift,
    gaussian_shift,
    median_bump,
    shifted_tail,
    trimmed_bump,
    trimmed_even_bump,
    trimmed_hollow_bump,
)
from constructions.beyond_the_best.claims.measuring import (
    KL_NEEDED,
    MEDIAN_CLASS,
    SHALLOW,
    both_belong,
    decades,
    distance,
    tail_class,
    trimmed_class,
)
from constructions.beyond_the_best.claims.table.printed import TABLE_1
from constructions.beyond_the_best.claims.trimmed.pairs import trimmed_gaussians
from constructions.beyond_the_best.paper import PAPER

Family = Callable[[lb.Exact], lb.Pair]

BETAS = {"beta": [1, 2, 3]}
K = 4

# Where the best m leaves noise well wider than the bump, and the rates are proved.
PAST = decades(100, 112, 126, 141, 158)

offline = partial(lb.offline_bound, factor=10)  # the factor is the same at every ε, so it moves no exponent


def pulls_needed(
    bound: Callable[..., lb.LowerBound],
    families: Sequence[Family],
    exponent: lb.Number,
    class_at: Callable[[lb.Exact], lb.Assumption],
    grid: Sequence[lb.Exact] = SHALLOW,
) -> Iterator[lb.Check]:
    """The bound has this exponent; provided that the pairs are in the class, which is checked at the deepest ε."""
    yield lb.has_rate(lambda eps: bound(families, eps).pulls, exponent, "the pulls needed", grid=grid)
    for family in families:
        yield from map(lb.premise, both_belong(lb.separating_pair(family, grid[-1]), class_at(grid[-1])))


@lb.claim(
    "mean.offline-lower",
    source="Cor. 2.2",
    about=PAPER["Corollary 2.2"],
    latex=r"$nm = \Omega(\varepsilon^{-2})$",
    pair=dirac_shift,
    fills=TABLE_1.lower("mean", "offline"),
    cost=0.1,
)
def mean_offline() -> Iterator[lb.Check]:
    """Two atoms force every offline estimator of the mean to make order ε^(-2) pulls."""
    return pulls_needed(offline, [dirac_shift], -2, lambda eps: lb.BoundedVariance(1))


@lb.claim(
    "mean.online-lower",
    source="Cor. 2.2",
    about=PAPER["Corollary 2.2"],
    latex=r"$T = \Omega(\varepsilon^{-2})$",
    pair=dirac_shift,
    fills=TABLE_1.lower("mean", "online"),
    cost=0.1,
)
def mean_online() -> Iterator[lb.Check]:
    """Two atoms force every online estimator of the mean to make order ε^(-2) pulls."""
    return pulls_needed(lb.online_bound, [dirac_shift], -2, lambda eps: lb.BoundedVariance(1))


@lb.claim(
    "max.offline-lower",
    source="Cor. 2.3",
    about=PAPER["Corollary 2.3"],
    params=BETAS,
    latex=r"$nm = \Omega(\varepsilon^{-(2 + \beta)})$",
    pair=cubic_tail,
    fills=TABLE_1.lower("max", "offline"),
    cost=0.2,
)
def max_offline(beta: lb.Exact) -> Iterator[lb.Check]:
    """The cubic pair forces every offline estimator of the maximum to make order ε^(-2-β) pulls.

    As in the paper, the bound is from W₂, by Lemma 1.
    """

    def pair(eps: lb.Exact) -> lb.Pair:
        return lb.separating_pair(partial(cubic_tail, beta=beta), eps)

    def pulls(eps: lb.Exact) -> lb.Enclosure:
        return 2 / distance(pair(eps), 2) ** 2 * KL_NEEDED

    yield lb.has_rate(pulls, -(2 + beta), "the pulls needed, by W₂", grid=SHALLOW)
    yield from map(lb.premise, both_belong(pair(lb.exact("1e-14")), tail_class(beta)))


@lb.claim(
    "max.online-lower",
    source="Cor. 2.3",
    about=PAPER["Corollary 2.3"],
    params=BETAS,
    latex=r"$T = \Omega(\varepsilon^{-\max(\beta, 2)})$",
    pair=cubic_tail,
    fills=TABLE_1.lower("max", "online"),
    cost=0.6,
)
def max_online(beta: lb.Exact) -> Iterator[lb.Check]:
    """The shifted and cubic pairs force every online estimator of the maximum to make order ε^(-max(β, 2)) pulls.

    For β > 2 the bound comes from the KL divergence of the cubic pair, as the truncated one is outside the class.
    """
    families = [partial(shifted_tail, beta=beta), partial(cubic_tail, beta=beta)]
    return pulls_needed(lb.online_bound, families, -max(beta, lb.exact(2)), lambda eps: tail_class(beta))


@lb.claim(
    "median.offline-lower",
    source="Cor. 2.4",
    about=PAPER["Corollary 2.4"],
    latex=r"$nm = \Omega(\varepsilon^{-3 + 1/(4k + 3)})$, here with $k = 4$",
    pair=partial(median_bump, k=K),
    fills=TABLE_1.lower("median", "offline"),
    cost=1,
)
def median_offline() -> Iterator[lb.Check]:
    """The Gaussian and bump pairs together force order ε^(-3+1/(4k+3)) offline pulls for the median.

    It is tried with k = 4. As k grows, this is the corollary's ε^(-3+θ) for every θ > 0: see median.offline-limit.
    """
    families: list[Family] = [gaussian_shift, partial(median_bump, k=K)]
    return pulls_needed(offline, families, -3 + lb.exact(1) / (4 * K + 3), lambda eps: MEDIAN_CLASS, PAST)


@lb.claim(
    "median.online-le-cam",
    source="in place of Thm. 3",
    about=PAPER["Corollary 2.1"],
    latex=r"$T = \Omega(\varepsilon^{-2})$",
    pair=gaussian_shift,
    fills=TABLE_1.lower("median", "online"),
    cost=0.3,
)
def median_online() -> Iterator[lb.Check]:
    """Through W∞ and the KL divergence, the Gaussian and bump pairs force order ε^(-2) online pulls for the median."""
    return pulls_needed(lb.online_bound, [gaussian_shift, median_bump], -2, lambda eps: MEDIAN_CLASS)


@lb.claim(
    "trimmed.offline-lower",
    source="Cor. 3.1",
    about=PAPER["Corollary 3.1"],
    expect="refuted",
    falls="construction",
    latex=r"$nm = \Omega(\varepsilon^{-3 + 1/(4k + 3)})$, here with $k = 4$",
    pair=partial(trimmed_bump, k=K),
    cost=1.8,
)
def trimmed_offline() -> Iterator[lb.Check]:
    """The Gaussian and bump pairs together force order ε^(-3+1/(4k+3)) offline pulls, as they do for the median.

    That is what the bump's KL divergence would give if its gap were of order ε. It is tried with k = 4.
    """
    families = [trimmed_gaussians, partial(trimmed_bump, k=K)]
    grid = decades(224, 236, 248, 260, 274)  # the pair's parameter is about √ε
    return pulls_needed(offline, families, -3 + lb.exact(1) / (4 * K + 3), lambda eps: trimmed_class(), grid)


@lb.claim(
    "trimmed.offline-lower-even",
    source="repair of Cor. 3.1",
    about=PAPER["Corollary 3.1"],
    reading="regular",
    latex=r"$nm = \Omega(\varepsilon^{-8/3 + 2/(4k + 5)})$, here with $k = 4$",
    pair=partial(trimmed_even_bump, k=K),
    fills=TABLE_1.lower("trimmed", "offline"),
    cost=0.9,
)
def even_offline() -> Iterator[lb.Check]:
    """The Gaussian pair and the even bump force order ε^(-8/3+2/(4k+5)) offline pulls. It is tried with k = 4."""
    families = [trimmed_gaussians, partial(trimmed_even_bump, k=K)]
    exponent = lb.exact(2) / (4 * K + 5) - "8/3"
    return pulls_needed(offline, families, exponent, lambda eps: trimmed_class(), PAST)


@lb.claim(
    "trimmed.offline-lower-hollow",
    source="repair of Cor. 3.1",
    about=PAPER["Corollary 3.1"],
    reading="literal",
    latex=r"$nm = \Omega(\varepsilon^{-3 + 3/(4k + 5)})$, here with $k = 4$",
    pair=partial(trimmed_hollow_bump, k=K),
    fills=TABLE_1.lower("trimmed", "offline"),
    cost=1.1,
)
def hollow_offline() -> Iterator[lb.Check]:
    """The Gaussian pair and the hollow bump force order ε^(-3+3/(4k+5)) offline pulls. It is tried with k = 4."""
    families = [trimmed_gaussians, partial(trimmed_hollow_bump, k=K)]
    exponent = lb.exact(3) / (4 * K + 5) - 3
    return pulls_needed(offline, families, exponent, lambda eps: trimmed_class(radius=lb.sqrt(eps)), PAST)


@lb.claim(
    "trimmed.online-le-cam",
    source="in place of Thm. 4",
    about=PAPER["Corollary 2.1"],
    latex=r"$T = \Omega(\varepsilon^{-2})$",
    pair=trimmed_gaussians,
    fills=TABLE_1.lower("trimmed", "online"),
    cost=0.6,
)
def trimmed_online() -> Iterator[lb.Check]:
    """Through W∞ and the KL divergence, the Gaussian pair and the bumps force order ε^(-2) online pulls."""
    families: list[Family] = [trimmed_gaussians, trimmed_bump, trimmed_even_bump]
    return pulls_needed(lb.online_bound, families, -2, lambda eps: trimmed_class(), decades(14, 20, 28, 40, 56))
