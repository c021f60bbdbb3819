"""What the claims on pairs share: how many digits and values of ε they ask for, and the classes of the pairs."""

import math
from collections.abc import Iterator

import lbtools as lb
from constructions import printed_lipschitz

DIGITS = 6  # ample for an exponent, as neighbouring ε are many decades apart

KL = r"\mathrm{KL}(F_1 * N(0, \sigma^2) \,\|\, F_2 * N(0, \sigma^2))"
LOG_RATIO = r"\sup_x |\log (p_1 * \varphi_{\sigma^2})(x) / (p_2 * \varphi_{\sigma^2})(x)|"

KL_NEEDED = 4 * lb.log(9) / 5  # KL(0.1 ‖ 0.9): what a PAC estimator must see to tell two laws apart

# The constants are fixed, so that membership says something as ε falls.
MEDIAN_CLASS = lb.RegularQuantile(c1="1/4", c2=1, radius="1/2")


def trimmed_class(radius: lb.Number = "1/5") -> lb.Assumption:
    """Assumption 4 for the quartiles. It has the uniform law on [1, 2] and N(0, 1) well inside."""
    return lb.RegularTrimming("1/4", c0=3, c1="1/4", c2=1, c3=2, c4=2, c5="1/2", radius=radius)


def tail_class(beta: lb.Exact) -> lb.Assumption:
    """Assumption 3, with room for the cubic, which raises the tail by a factor of up to (16/7)^β."""
    return lb.RegularTail(beta, c1="1/2", c2=lb.exact(3) ** beta, radius="1/4")


def decades(*depths: int) -> list[lb.Exact]:
    return [lb.exact(f"1e-{depth}") for depth in depths]


SHALLOW = decades(6, 10, 16, 24, 36)
DEEP = decades(24, 36, 60, 96, 144)


def smoothed_kl(pair: lb.Pair, sigma: lb.Number) -> lb.Enclosure:
    return lb.kl(pair.first, pair.second, sigma=sigma, digits=DIGITS)


def log_ratio(pair: lb.Pair, sigma: lb.Number) -> lb.Enclosure:
    """The supremum over the line of |log(p/q)|, after smoothing."""
    return lb.max_log_ratio(pair.first, pair.second, sigma=sigma, digits=DIGITS, absolute=True)


def distance(pair: lb.Pair, order: float, digits: int = DIGITS) -> lb.Enclosure:
    return lb.wasserstein(pair.first, pair.second, order=order, digits=digits)


def both_belong(pair: lb.Pair, assumption: lb.Assumption) -> Iterator[lb.Check]:
    for name, law in (("first", pair.first), ("second", pair.second)):
        yield lb.belongs(law, assumption, f"the {name} law of {pair.title}", digits=3)


def past_threshold(k: int, theta: lb.Exact) -> list[lb.Exact]:
    """Values of ε at which the noise ε^(1/2−θ) is far wider than the bump √(bε), which needs ε ≪ b^(−1/2θ)."""
    first = (math.log10(printed_lipschitz(k)) / 2 + 3) / float(theta)
    return decades(*(math.ceil(first * 1.25**step) for step in range(5)))
