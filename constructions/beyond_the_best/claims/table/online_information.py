"""Propositions 10 and 12, against which a two-stage policy is the witness.

Their proofs charge ε^(3/2) of KL to each heavily pulled arm, as if its mean were a fresh draw. A policy can choose
those arms near the bump, where each is worth more.
"""

import lbtools as lb
from constructions import median_bump, trimmed_bump
from constructions.beyond_the_best.claims.measuring import DIGITS, decades
from constructions.beyond_the_best.paper import PAPER

GRID = decades(60, 84, 120, 168, 240)  # the window must be far wider than the bump, so ε ≪ b^-3


def screened(pair: lb.Pair, eps: lb.Exact, centre: lb.Number) -> lb.Enclosure:
    """KL per pull when arms get ε^(-2/3) pulls, and those then within ε^(1/3) of `centre` go on to 1/ε."""
    policy = lb.TwoStagePolicy(m1=eps ** "-2/3", m=1 / eps, centre=centre, window=eps ** "1/3")
    return policy.kl_per_pull(pair.first, pair.second, DIGITS)


@lb.rate_claim(
    "median.online-kl",
    source="Prop. 10",
    about=PAPER["Proposition 10"],
    params={"k": [2, 10]},
    exponent="9/4",
    order="O",
    grid=GRID,
    expect="refuted",
    falls="construction",
    latex=r"$\mathrm{KL}(p_{\pi, F_1} \,\|\, p_{\pi, F_2}) = O(\varepsilon^{5/2 - \theta} \, t)$ for every policy "
    r"$\pi$ of $t$ pulls, where $\theta < 1/4$",
    pair=median_bump,
    cost=0.4,
)
def median(eps: lb.Exact, k: int) -> lb.Enclosure:
    """Under every policy, the KL divergence per pull of the bump pair is O(ε^(5/2−θ)), where θ < 1/4.

    Each such θ implies O(ε^(9/4)), which is what is tested. With k = 10 the pair meets Proposition 11 for θ ≥ 5/22.
    """
    return screened(median_bump(eps, k), eps, centre=0)


@lb.rate_claim(
    "trimmed.online-kl",
    source="Prop. 12",
    about=PAPER["Proposition 12"],
    exponent="11/5",
    order="O",
    grid=GRID,
    expect="refuted",
    falls="construction",
    latex=r"$\mathrm{KL}(p_{\pi, F_1} \,\|\, p_{\pi, F_2}) = O(\varepsilon^{5/2 - 2\theta} \, t)$ for every policy "
    r"$\pi$ of $t$ pulls, at $\theta = 3/20$",
    pair=lambda eps: trimmed_bump(eps, k=16),
    cost=0.9,
)
def trimmed(eps: lb.Exact) -> lb.Enclosure:
    """Under every policy, the KL divergence per pull of the bump pair is O(ε^(5/2−2θ)), here with θ = 3/20.

    With k = 16 the pair's log-ratio is O(ε³), as Proposition 13 asks. Here ε is the pair's parameter and not its gap.
    """
    return screened(trimmed_bump(eps, k=16), eps, centre="5/4")
