"""Lemma 3: three pairs whose maxima differ by ε, each close in one distance."""

import math
from collections.abc import Iterator

import lbtools as lb
from constructions import cubic_tail, shifted_tail, truncated_tail
from constructions.beyond_the_best.claims.measuring import DIGITS, SHALLOW, both_belong, decades, distance, tail_class
from constructions.beyond_the_best.paper import PAPER

BETAS = {"beta": ["1/2", 1, 2, 3]}
GRID = decades(10, 16, 24, 36, 54)  # ε^β is the relative correction, and β may be 1/2
REGULAR = r"$c_1 t^\beta \leq 1 - F(F^{-1}(1) - t) \leq c_2 t^\beta$ for $F = F_1, F_2$ and all small $t$"


@lb.rate_claim(
    "max.cubic-w2",
    source="Lemma 3",
    about=PAPER["Lemma 3"],
    params=BETAS,
    exponent=lambda beta: 1 + lb.exact(beta) / 2,
    grid=SHALLOW,
    latex=r"$W_2(F_1, F_2) = \Theta(\varepsilon^{1 + \beta/2})$",
    pair=cubic_tail,
    cost=0.1,
)
def cubic_w2(eps: lb.Exact, beta: lb.Exact) -> lb.Enclosure:
    """Bending the tail with a cubic moves the maximum by ε, and the law by order ε^(1+β/2) in W₂."""
    return distance(cubic_tail(eps, beta), 2)


@lb.claim(
    "max.cubic-constant",
    source="proof of Lemma 3",
    about=PAPER["Lemma 3"],
    weight="erratum",
    repair="Multiply the bound by 2^β.",
    params={"beta": ["1/2", 1, 2, 3, 5]},
    expect=lambda beta: "refuted" if beta == 5 else "holds",
    falls="constant",
    latex=r"$W_2^2(F_1, F_2) \leq \varepsilon^{\beta + 2}$",
    pair=cubic_tail,
    cost=0.1,
)
def cubic_constant(beta: lb.Exact) -> Iterator[lb.Check]:
    """For the cubic pair, W₂² ≤ ε^(β+2).

    The proof integrates over the levels up to ε^β, but the laws differ up to (2ε)^β.
    """
    for eps in decades(1, 6, 30):
        factor = distance(cubic_tail(eps, beta), 2, digits=12) ** 2 / eps ** (beta + 2)
        yield lb.at_most(factor, 1, f"W₂²/ε^(β+2) at ε = {eps.brief()}")


@lb.claim(
    "max.cubic-class",
    source="proof of Lemma 3",
    about=PAPER["Lemma 3"],
    params=BETAS,
    latex=REGULAR,
    pair=cubic_tail,
    cost=0.3,
)
def cubic_class(beta: lb.Exact) -> Iterator[lb.Check]:
    """Both laws of the cubic pair are β-regular, with constants that do not depend on ε."""
    for eps in decades(2, 12):
        yield from both_belong(cubic_tail(eps, beta), tail_class(beta))


@lb.rate_claim(
    "max.cubic-kl",
    source="repair of Lemma 3",
    about=PAPER["Lemma 3"],
    params=BETAS,
    exponent=lambda beta: beta,
    grid=GRID,
    latex=r"$\mathrm{KL}(F_2 \,\|\, F_1) = \Theta(\varepsilon^\beta)$",
    pair=cubic_tail,
    cost=0.2,
)
def cubic_kl(eps: lb.Exact, beta: lb.Exact) -> lb.Enclosure:
    """The cubic pair, which is β-regular, also has KL(second ‖ first) of order ε^β."""
    pair = cubic_tail(eps, beta)
    return lb.kl(pair.second, pair.first, digits=DIGITS)


@lb.rate_claim(
    "max.shift-winf",
    source="Lemma 3",
    about=PAPER["Lemma 3"],
    params=BETAS,
    exponent=1,
    grid=SHALLOW,
    latex=r"$W_\infty(F_1, F_2) = \Theta(\varepsilon)$",
    pair=shifted_tail,
    cost=0.1,
)
def shift_winf(eps: lb.Exact, beta: lb.Exact) -> lb.Enclosure:
    """Shifting the law by ε moves it by order ε in W∞."""
    return distance(shifted_tail(eps, beta), math.inf)


@lb.rate_claim(
    "max.truncated-kl",
    source="Lemma 3",
    about=PAPER["Lemma 3"],
    params=BETAS,
    exponent=lambda beta: beta,
    grid=GRID,
    latex=r"$\mathrm{KL}(F_1 \,\|\, F_2) = \Theta(\varepsilon^\beta)$",
    pair=truncated_tail,
    cost=0.2,
)
def truncated_kl(eps: lb.Exact, beta: lb.Exact) -> lb.Enclosure:
    """Cutting off the top ε of the support gives a KL divergence of order ε^β."""
    pair = truncated_tail(eps, beta)
    return lb.kl(pair.first, pair.second, digits=DIGITS)


@lb.claim(
    "max.truncated-class",
    source="proof of Lemma 3",
    about=PAPER["Lemma 3"],
    weight="erratum",
    repair="Use the cubic pair, in the order KL(F₂ ‖ F₁).",
    params=BETAS,
    expect=lambda beta: "holds" if beta == 1 else "refuted",
    falls="construction",
    latex=REGULAR,
    pair=truncated_tail,
    cost=0.1,
)
def truncated_class(beta: lb.Exact) -> Iterator[lb.Check]:
    """Both laws of the truncated pair are β-regular, with any constants.

    The truncated law has a positive density at its maximum, so its tail is linear. See max.cubic-kl for a repair.
    """
    for eps in decades(2, 12):
        yield from both_belong(truncated_tail(eps, beta), lb.RegularTail(beta, radius=eps))
