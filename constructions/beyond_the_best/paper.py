"""The paper as printed, and what was found about it.

Theorem 5 restates Theorem 2, and Proposition 6 restates Proposition 2, so each pair is one statement here.
"""

import lbtools as lb

STATEMENTS = {
    "Theorem 1": "A uniform design is PAC with the n and m of Table 3",
    "Proposition 1": "The mean takes O(ε^-2) offline pulls",
    "Proposition 2": "The median takes O(ε^-3) offline pulls (restated as Proposition 6)",
    "Proposition 3": "The maximum takes O(ε^(-2-β)) offline pulls",
    "Theorem 2": "Algorithm 1 is PAC, with O(n·E min(m, log(n/δ)/dist(X, ∂S)²)) pulls (restated as Theorem 5)",
    "Lemma 1": "Offline, the KL divergence is at most nm·W₂²/2",
    "Lemma 2": "Online, the KL divergence is at most T·W∞²/2",
    "Corollary 2.1": "Estimation takes Ω(1/W₂²) offline pulls and Ω(1/W∞²) online ones",
    "Corollary 2.2": "The mean takes Ω(ε^-2) pulls, offline or online",
    "Lemma 3": "Laws whose maxima differ by order ε can be close in W₂, W∞ and KL",
    "Corollary 2.3": "The maximum takes Ω(ε^(-2-β)) offline pulls and Ω(ε^(-max(β, 2))) online ones",
    "Lemma 4": "For the median, the least KL is of order ε² below σ = √ε, and negligible above",
    "Corollary 2.4": "The median takes Ω(ε^(-3+θ)) offline pulls",
    "Lemma 5": "One pair for the median has KL of order ε^(3/2) below σ = √ε, and negligible above",
    "Theorem 3": "The median takes Ω(ε^(-5/2+θ)) online pulls",
    "Proposition 4": "The trimmed mean takes O(ε^-3·log(1/ε)) offline pulls",
    "Lemma 6": "As Lemma 4, for the trimmed mean",
    "Corollary 3.1": "The trimmed mean takes Ω(ε^(-3+θ)) offline pulls",
    "Lemma 7": "As Lemma 5, for the trimmed mean",
    "Theorem 4": "The trimmed mean takes Ω(ε^(-5/2+θ)) online pulls",
    "Lemma 8": "Smoothing keeps a quarter of the density near the median",
    "Proposition 5": "The noise of m pulls moves the CDF by at most (c₂ + 1)/2m",
    "Proposition 7": "The largest of log(2/δ)/ε samples is above the level 1 − ε",
    "Proposition 8": "The largest of O(ε^-β) samples is within ε of the maximum",
    "Proposition 9": "The trimmed sum of O(ε^-2) samples is within ε",
    "Lemma 9": "The noise of m pulls moves the trimmed mean by O(log(m)/m)",
    "Lemma 10": "A truncated average of c₀/(δε²) samples is within ε",
    "Lemma 11": "A bound on the hidden means' part of Lemma 9",
    "Lemma 12": "A bound on the noise's part of Lemma 9",
    "Lemma 13": "A sample quantile is within ε in level",
    "Lemma 14": "A sample quantile is within ε in value",
    "Lemma 15": "Every running mean stays near its final value: the event ξ₁",
    "Lemma 16": "On ξ₁, Algorithm 1 chooses the arms of the uniform estimator",
    "Lemma 17": "Algorithm 1 is within ε/2 of the uniform estimator",
    "Lemma 18": "An arm at distance d from the boundary gets O(log(n/δ)/d²) pulls",
    "Lemma 19": "The observed thresholds are within O(1/√m) of the quantiles",
    "Lemma 20": "Matched moments bound the smoothed log-ratio",
    "Lemma 21": "A Lipschitz bump with any number of vanishing moments exists",
    "Proposition 10": "Under every policy, some pair for the median gives O(ε^(5/2−θ)) of KL a pull",
    "Lemma 22": "The log-sum inequality, for convolutions",
    "Proposition 11": "The median's pair has KL O(ε^(3/2)), and a smoothed log-ratio O(ε³)",
    "Proposition 12": "As Proposition 10, for the trimmed mean",
    "Proposition 13": "As Proposition 11, for the trimmed mean",
}

EXTRAS = {
    "Algorithm 1": "The elimination algorithm, line by line",
    "§5.1": "The Wasserstein distances of the median's pair",
    "§D.3": "The bound of Theorem 2 comes to the online costs of Table 1",
    "Table 1, corrected": "The bounds that close its cells where the printed rate falls",
}

READINGS = {
    "regular": "Assumptions 2 to 4 hold on a fixed neighbourhood",
    "literal": "they hold only within about √ε of a quantile or ε of the maximum, as printed",
}

FINDINGS = [
    lb.Finding(
        "Theorem 3 falls on the regular reading: the online median takes ε^-2 pulls up to logarithms, not ε^(-5/2).",
        "A multilevel estimator is guaranteed at that cost on the whole class, and no estimator "
        "does better. The step that fails is Proposition 10: a policy can screen its arms, and pull heavily only those "
        "inside the bump.",
        ["median.online-lower", "median.online-le-cam"],
    ),
    lb.Finding(
        "Theorem 4 falls on both readings: the online trimmed mean takes ε^-2 pulls up to logarithms, not ε^(-5/2).",
        "A multilevel estimator is guaranteed at that cost with no density at all. It fixes its "
        "pulls beforehand, so the gain comes from giving arms unequal pulls, and not from being online.",
        ["trimmed.online-lower", "literal.trimmed-online-upper", "trimmed.online-le-cam"],
    ),
    lb.Finding(
        "Corollary 3.1 falls on the regular reading: the offline trimmed mean takes ε^(-8/3) pulls, not ε^-3.",
        "One Richardson step is guaranteed at that cost, and an even bump shows that no uniform design does better.",
        ["trimmed.offline-corollary", "trimmed.offline-debiased", "trimmed.offline-limit"],
    ),
    lb.Finding(
        "The pair of Lemmas 6 and 7 has a gap of order ε², not ε. A repaired one saves Corollary 3.1 on the literal "
        "reading.",
        "The printed pair proves none of the trimmed mean's lower bounds. An even bump repairs the gap.",
        ["trimmed.gap", "trimmed.offline-lower", "trimmed.even-gap", "trimmed.hollow-gap", "trimmed.offline-limit"],
    ),
    lb.Finding(
        "On the literal reading, Algorithm 1 can take the offline costs of Table 1, not the online ones.",
        "Theorem 2 itself stands. §D.3 evaluates its bound with a density that is bounded further out than the literal "
        "reading asks.",
        ["literal.online-cost"],
    ),
    lb.Finding(
        "Slips in Algorithm 1, in constants and in one pair have repairs; no rate changes.",
        "Each erratum is listed with its repair, which is checked on the same laws.",
        [
            *(f"algorithm.{name}" for name in ("first-round-defined", "ranks-defined", "no-return", "same-arms")),
            *(
                f"smoothing.{name}"
                for name in ("largest-noise", "cdf-radius", "cdf-lipschitz", "mean-term", "noise-term")
            ),
            "algorithm.hidden-ranks",
            "elimination.pulls-per-arm",
            "sampling.trimmed-sum",
            "max.truncated-class",
            "max.cubic-constant",
        ],
    ),
    lb.Finding(
        "The noise threshold of Lemmas 4 and 5 holds, and is steeper than the proof shows.",
        "At σ = ε^(1/2−θ) the KL divergence has exactly the exponent 3/2 + θ(4k + 3).",
        ["median.gap", "median.gaussian-kl", "median.plateau", "median.threshold", "median.threshold-sharp"],
    ),
    lb.Finding(
        "The lower bounds for the mean, the maximum and the offline median hold.",
        "These are Corollaries 2.2 to 2.4, on both readings. The median's exponent tends to −3 as the bump matches "
        "more moments.",
        [
            *(f"{name}.{kind}-lower" for name in ("mean", "max") for kind in ("offline", "online")),
            "median.offline-lower",
            "median.offline-limit",
        ],
    ),
    lb.Finding(
        "Theorem 3 holds on the literal reading, where being online gains nothing for the median or the maximum.",
        "Every policy needs the offline cost there, ε^-3 and ε^(-2-β). So the theorem is not tight, and no algorithm "
        "has the online costs that Table 1 prints for these two.",
        ["literal.median-online-lower", "literal.max-online-lower"],
    ),
    lb.Finding(
        "The offline upper bounds hold on the whole class, on both readings.",
        "These are Propositions 1 to 4. The uniform designs are PAC at the printed costs.",
        ["uniform.whole-class"],
    ),
    lb.Finding(
        "Algorithm 1 has its printed costs on the regular reading, on every law tried.",
        "It needs the repairs that are listed as errata.",
        [f"{name}.online-upper" for name in ("mean", "median", "max", "trimmed")],
    ),
]

PAPER = lb.Paper(
    "Beyond the Best: Estimating Distribution Functionals in Infinite-Armed Bandits",
    STATEMENTS,
    authors="Wang, Baharav, Han, Jiao and Tse",
    venue="NeurIPS 2022",
    short="Beyond the Best",
    extras=EXTRAS,
    findings=FINDINGS,
    readings=READINGS,
)
