"""Lemmas 20 to 22: the moment-matched bump, and two pointwise bounds."""

from collections.abc import Iterator

import lbtools as lb
from constructions import median_bump, paper_profile, printed_lipschitz
from constructions.beyond_the_best.paper import PAPER


@lb.claim(
    "bump.moments",
    source="Lemma 21",
    about=PAPER["Lemma 21"],
    latex=r"$\int_0^\infty h = \varepsilon$, $\int x^i h = 0$ for $i \leq 2k$, $|h| \leq b\sqrt{\varepsilon}$ and "
    r"$|h'| \leq b$",
    cost=1.6,
)
def moments() -> Iterator[lb.Check]:
    """For k = 1 to 32, the bump has half-mass 1, no moment up to order 2k, and height and slope at most b.

    As in the proof, ε = 1: any other is a rescaling. Of the later moments, which the height bounds, four are tried.
    """
    for k in range(1, 33):
        h, b = paper_profile(k), printed_lipschitz(k)
        yield lb.equal(h.moment(0, lo=0), 1, f"k = {k}, the mass on the right")
        vanishing = [*range(2 * k + 1), 2 * k + 2, 2 * k + 4]
        yield lb.equal(max(abs(h.moment(i)) for i in vanishing), 0, f"k = {k}, the largest moment that should vanish")
        yield lb.at_most(max(abs(h.moment(2 * k + i)) for i in (1, 3)), 2 * b, f"k = {k}, the next odd moments")
        (_, _, left), right = h.pieces[0], lb.BumpProfile(h.pieces[1:])
        uneven = max(abs(a + (-1) ** i * c) for i, (a, c) in enumerate(zip(left, right.pieces[0][2], strict=True)))
        yield lb.equal(uneven, 0, f"k = {k}, the largest coefficient of h(x) + h(−x)")
        yield lb.at_most(max(map(abs, right.range)), b, f"k = {k}, the height")
        yield lb.at_most(right.lipschitz, b, f"k = {k}, the slope")
        # The slope is a Lipschitz constant only if h, which is odd, never jumps.
        yield lb.equal(max(abs(h(x)) for x in (-1, 0, 1)), 0, f"k = {k}, the largest value where a piece ends")


@lb.claim(
    "bump.pointwise",
    source="Lemma 20",
    about=PAPER["Lemma 20"],
    latex=r"$|\log (p * \varphi_{\sigma^2}) / (q * \varphi_{\sigma^2})| \leq 16 e^{5/2} \, \varepsilon \, "
    r"(\zeta/\sigma)^{k+2}$ on the whole line, for $\sigma \leq 1/2$",
    cost=0.6,
)
def pointwise() -> Iterator[lb.Check]:
    """Densities of at least 1/4 on [−1, 1] that differ by at most ε, only within ζ of 0, and share k moments have a
    smoothed log-ratio of at most 16e^(5/2)·ε·(ζ/σ)^(k+2).

    The constant is the proof's. The bumps are odd and even, with jumps, and as high as the lemma allows.
    """
    base, height = lb.Uniform(-1, 1), lb.exact("1/4")
    for k, parity in ((0, "odd"), (1, "even"), (4, "odd")):
        profile = lb.bump_profile(k, parity, smoothness=-1)
        for zeta, sigma in (("1/2", "1/2"), ("1/100", "1/2"), ("1/100", "1/50"), ("1e-9", "1e-4")):
            bumped = base + profile.placed(0, zeta, height / max(map(abs, profile.range)))
            found = lb.max_log_ratio(bumped, base, sigma, digits=3, absolute=True)
            bound = 16 * lb.exp("5/2") * height * (lb.exact(zeta) / sigma) ** (k + 2)
            yield lb.at_most(found, bound, f"k = {k}, ζ = {zeta}, σ = {sigma}")


@lb.claim(
    "bump.log-sum",
    source="Lemma 22",
    about=PAPER["Lemma 22"],
    latex=r"$(p * K) \log \frac{p * K}{q * K} \leq (p \log \frac{p}{q}) * K$",
    pair=lambda eps: median_bump(eps, k=1, lipschitz="true"),
    cost=0.4,
)
def log_sum() -> Iterator[lb.Check]:
    """At every point, (p∗K)·log(p∗K / q∗K) ≤ (p·log(p/q))∗K.

    It is tried at five points, for a narrow and a wide Gaussian K, on the median's pair and on two skewed laws.
    """
    bump = median_bump("1/200", k=1, lipschitz="true")
    for name, p, q in ((bump.name, bump.first, bump.second), ("two Beta laws", lb.Beta(2, 3), lb.Beta(2, 1))):
        for sigma in ("1/20", 1):
            for x in ("-1/4", 0, "1/10", "1/2", "11/10"):
                a, b = (law.smoothed(sigma).density(x, digits=60) for law in (p, q))
                # Both sides gain (q − p)∗K, which makes them positive and spares the cancellation.
                right = lb.weighted_kl(p, q, lb.Normal(x, sigma), digits=4)
                yield lb.at_most(a * lb.log(a / b) - a + b, right, f"{name}, σ = {sigma}, x = {x}")
