"""The offline lower bounds as the bumps match more moments.

Each row finds its exponent from the laws, and the table takes the limit of the rows. That the formula holds for every k
is argued in docs/explanation/guarantees.md.
"""

from collections.abc import Iterator
from functools import partial

import lbtools as lb
from constructions import gaussian_shift, median_bump, trimmed_even_bump, trimmed_hollow_bump
from constructions.beyond_the_best.claims.measuring import MEDIAN_CLASS, trimmed_class
from constructions.beyond_the_best.claims.table.lower_bounds import PAST, Family, pulls_needed
from constructions.beyond_the_best.claims.table.printed import TABLE_1
from constructions.beyond_the_best.claims.trimmed.pairs import trimmed_gaussians
from constructions.beyond_the_best.paper import PAPER

ORDERS = [1, 2, 3, 4]

offline = partial(lb.offline_bound, factor=1000)  # the factor moves no exponent, and a large one is quick


@lb.claim(
    "median.offline-limit",
    source="Cor. 2.4",
    about=PAPER["Corollary 2.4"],
    params={"k": ORDERS},
    latex=r"$nm = \Omega(\varepsilon^{-3 + 1/(4k + 3)})$",
    pair=median_bump,
    fills=TABLE_1.lower("median", "offline"),
    cost=0.9,
)
def median(k: int) -> Iterator[lb.Check]:
    """With 2k moments matched, the offline bound for the median has the exponent −3 + 1/(4k + 3), which tends to −3."""
    families: list[Family] = [gaussian_shift, partial(median_bump, k=k)]
    return pulls_needed(offline, families, lb.exact(1) / (4 * k + 3) - 3, lambda eps: MEDIAN_CLASS, PAST)


@lb.claim(
    "trimmed.offline-limit",
    source="repair of Cor. 3.1",
    about=PAPER["Table 1, corrected"],
    params={"bump": ["even", "hollow"], "k": ORDERS},
    reading=lambda bump: "regular" if bump == "even" else "literal",
    latex=r"$nm = \Omega(\varepsilon^{-8/3 + 2/(4k + 5)})$ for the even bump, and "
    r"$\Omega(\varepsilon^{-3 + 3/(4k + 5)})$ for the hollow one",
    pair=lambda eps, bump, k: (trimmed_even_bump if bump == "even" else trimmed_hollow_bump)(eps, k),
    fills=TABLE_1.lower("trimmed", "offline"),
    cost=1.1,
)
def trimmed(bump: str, k: int) -> Iterator[lb.Check]:
    """As k grows, the offline exponent for the trimmed mean tends to −8/3 by the even bump, and to −3 by the hollow."""
    share = lb.exact(1) / (4 * k + 5)
    if bump == "even":
        families = [trimmed_gaussians, partial(trimmed_even_bump, k=k)]
        return pulls_needed(offline, families, 2 * share - "8/3", lambda eps: trimmed_class(), PAST)
    families = [trimmed_gaussians, partial(trimmed_hollow_bump, k=k)]
    return pulls_needed(offline, families, 3 * share - 3, lambda eps: trimmed_class(lb.sqrt(eps)), PAST)
