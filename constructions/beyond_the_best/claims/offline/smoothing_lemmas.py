"""The statements on what noise does to a law, behind the offline designs: Lemmas 8, 11 and 12, and three slips."""

import math
from collections.abc import Iterator

import lbtools as lb
from constructions.beyond_the_best.claims.estimation import DELTA, QUARTER, SKEWED, near
from constructions.beyond_the_best.paper import PAPER


@lb.claim("smoothing.density", source="Lemma 8", about=PAPER["Lemma 8"], cost=0.1)
def density() -> Iterator[lb.Check]:
    """A density of at least c₁ within t₁ of the median is still at least c₁/4 there after smoothing with σ ≤ t₁/2.

    It is tried at nine points. The uniform law with t₁ its half-width is the worst case: it has no other mass.
    """
    for name, law, radius in (("uniform", lb.Uniform(-1, 1), lb.exact(1)), ("Exp(1)", SKEWED, lb.exact("0.69"))):
        centre = lb.exact(lb.Median()(law).mid)
        c1 = lb.RegularQuantile(radius=radius).check(law).constants["c1"]
        for sigma in (radius / 2, radius / 1000):
            smoothed = law.smoothed(sigma)
            for step in range(-4, 5):
                label = f"{name}, σ = {sigma}, at {step}/4 of t₁ from the median"
                yield lb.at_least(smoothed.density(centre + step * radius / 4), c1 / 4, label)


@lb.claim(
    "smoothing.largest-noise",
    source="proof of Prop. 3",
    about=PAPER["Proposition 3"],
    weight="erratum",
    repair="Take m ≥ 8·log(2n/δ)/ε².",
    expect="refuted",
    falls="constant",
    cost=0.1,
)
def largest_noise() -> Iterator[lb.Check]:
    """With m = 4·log(2n/δ)/ε² pulls, an arm's noise exceeds ε/2 with probability at most δ/2n.

    It does with 8 in place of 4. The proposition itself holds in every case of max.offline-upper.
    """
    for eps in (lb.exact("1e-1"), lb.exact("1e-6")):
        n = lb.UniformEstimator.for_accuracy(lb.Maximum(), eps, DELTA, assumption=lb.RegularTail(1, c1=1)).n
        for factor in (8, 4):
            m = math.ceil(factor * lb.log(2 * n / DELTA) / eps**2)
            exceeds = 2 * lb.Normal(0, 1 / lb.sqrt(m)).survival(eps / 2)
            check = lb.at_most(exceeds, DELTA / (2 * n), f"with the factor {factor} at {near(eps)}")
            yield check if factor == 4 else lb.premise(check)


def cdf_moves_little(law: lb.Law, m: int, c2: lb.Number, label: str) -> lb.Check:
    """Proposition 5's conclusion at x = 0."""
    moved = abs(law.smoothed(1 / lb.sqrt(m)).cdf(0, digits=20) - law.cdf(0, digits=20))
    return lb.at_most(moved, (lb.exact(c2) + 1) / (2 * m), f"|F_m(0) − F(0)| against (c₂ + 1)/2m, {label}")


@lb.claim(
    "smoothing.cdf-radius",
    source="Prop. 5",
    about=PAPER["Proposition 5"],
    weight="erratum",
    repair="Write log(2√m) in the radius, as the proof of Proposition 6 does.",
    expect="refuted",
    falls="constant",
    cost=0.1,
)
def cdf_radius() -> Iterator[lb.Check]:
    """Smoothing moves F(x) by at most (c₂ + 1)/2m, if (A2) holds on a radius t₂ ≥ √(4·log(2m^(-1/2))/m).

    That root is not real for m > 4, and is 0 at m = 4. The law has no mass within t₂ of x, and all of it just beyond.
    With m^(1/2) in the logarithm, as in the proof of Proposition 6, the bound holds for the same laws.
    """

    def beyond(radius: lb.Exact) -> lb.Law:
        start = lb.exact(math.floor(1000 * radius) + 1) / 1000
        return lb.Uniform(start, start + "1/1000")

    for m in (1, 4, 100, 10**4):
        radius = lb.sqrt(4 * lb.log(2 * lb.sqrt(m)) / m)
        yield lb.premise(cdf_moves_little(beyond(radius), m, 0, f"repaired radius, m = {m}"))
    yield cdf_moves_little(beyond(lb.sqrt(4 * lb.log(2 / lb.sqrt(4)) / 4)), 4, 0, "printed radius, m = 4")
    yield lb.at_least(lb.log(2 / lb.sqrt(100)), 0, "the logarithm under the root at m = 100")


@lb.claim(
    "smoothing.cdf-lipschitz",
    source="(A2) and (B3), in Prop. 5",
    about=PAPER["Proposition 5"],
    weight="erratum",
    repair="Multiply c₂ by |x₁ − x₂| in (A2) and (B3).",
    expect="refuted",
    cost=0.1,
)
def cdf_lipschitz() -> Iterator[lb.Check]:
    """Proposition 5 holds under (A2) as printed, |F′(x₁) − F′(x₂)| ≤ c₂, which lacks the factor |x₁ − x₂|.

    The density jumps from 1/4 to 3/4 at 0, so c₂ = 1/2 on the radius 1. A density with a kink there meets the repaired
    condition, and the bound.
    """
    m = 10**4
    jump = lb.Piecewise([(-1, 0, ["1/4"]), (0, 1, ["3/4"])])
    kink = lb.Piecewise([(-1, 0, ["3/8"]), (0, 1, ["3/8", "1/2"])])
    yield lb.premise(lb.at_most(lb.sqrt(4 * lb.log(2 * lb.sqrt(m)) / m), 1, "the radius needed"))
    yield lb.premise(cdf_moves_little(kink, m, "1/2", "with a kink"))
    yield cdf_moves_little(jump, m, jump.density("1/2").mid - jump.density("-1/2").mid, "with a jump")


class UnevenEnds:
    """A law with density 1000 at its lower quartile and 1 at its upper, and the terms of Lemmas 11 and 12 for it."""

    def __init__(self, sigma: lb.Exact) -> None:
        self.law = lb.Piecewise([(1, "1.0005", [1000]), ("1.0005", "1.5005", [1])])
        self.k2 = 2 * lb.log(2 / sigma**2)
        self.assumption = lb.RegularTrimming(QUARTER, radius=20 * sigma)  # beyond the kσ that the proofs use
        self.constants = self.assumption.check(self.law).constants
        self.a, self.b = (lb.exact(self.law.quantile(level, digits=40).mid) for level in (QUARTER, 1 - QUARTER))
        smoothed = self.law.smoothed(sigma)
        # Stein's identity: E[Z; a ≤ X + Z ≤ b] = σ²(f_σ(a) − f_σ(b)). Both terms are given in units of σ².
        self.noise_term = smoothed.density(self.a, digits=25) - smoothed.density(self.b, digits=25)
        moved = smoothed.expect([0, 1], self.a, self.b, digits=25) - self.law.expect([0, 1], self.a, self.b, digits=25)
        self.mean_term = moved / sigma**2 - self.noise_term


@lb.claim(
    "smoothing.mean-term",
    source="Lemma 11",
    about=PAPER["Lemma 11"],
    weight="erratum",
    repair="Write 2c₃ for 2c₄, as Lemma 9 does.",
    latex=r"$|\mathbb{E}[X;\, a \leq X+Z \leq b] - \mathbb{E}[X;\, a \leq X \leq b]| \leq$ $4\sqrt{c_0}\sigma^2 "
    r"+ k^2\sigma^2((|a|+|b|)c_2 + 2c_4)$.",
    expect="refuted",
    falls="constant",
    cost=0.1,
)
def mean_term() -> Iterator[lb.Check]:
    """|E[X; a ≤ X + Z ≤ b] − E[X; a ≤ X ≤ b]| ≤ 4√c₀·σ² + k²σ²((|a| + |b|)c₂ + 2c₄), at σ = 1e-5.

    The last constant should be c₃, the bound on the density, as it is in Lemma 9.
    """
    case = UnevenEnds(lb.exact("1e-5"))
    c = case.constants
    yield lb.premise(lb.belongs(case.law, case.assumption, "the law meets Assumption 4"))
    for name in ("c3", "c4"):
        bound = 4 * lb.sqrt(c["c0"]) + case.k2 * ((abs(case.a) + abs(case.b)) * c["c2"] + 2 * c[name])
        check = lb.at_most(abs(case.mean_term), bound, f"in units of σ², with {name}")
        yield check if name == "c4" else lb.premise(check)


@lb.claim(
    "smoothing.noise-term",
    source="Lemma 12",
    about=PAPER["Lemma 12"],
    weight="erratum",
    repair="Add c₃σ² to the bound.",
    latex=r"$|\mathbb{E}[Z;\, a \leq X+Z \leq b]| \leq 4\sigma^2 + 2\sqrt{c_0}c_2k^2\sigma^3$.",
    expect="refuted",
    falls="constant",
    cost=0.1,
)
def noise_term() -> Iterator[lb.Check]:
    """|E[Z; a ≤ X + Z ≤ b]| ≤ 4σ² + 2√c₀·c₂k²σ³, at σ = 1e-5. The bound lacks a term c₃σ²."""
    sigma = lb.exact("1e-5")
    case = UnevenEnds(sigma)
    c = case.constants
    bound = 4 + 2 * lb.sqrt(c["c0"]) * c["c2"] * case.k2 * sigma
    yield lb.premise(lb.belongs(case.law, case.assumption, "the law meets Assumption 4"))
    yield lb.premise(lb.at_most(abs(case.noise_term), bound + c["c3"], "in units of σ², with c3 added"))
    yield lb.at_most(abs(case.noise_term), bound, "in units of σ²")
