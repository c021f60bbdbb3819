"""The picture that §5.1 describes and does not draw."""

import lbtools as lb
from constructions import median_bump

K = 2
DEPTHS = (12, 16, 20, 24)
RATIOS = ("1/100", "1/10", 1, 3, 7, 12, 20, 35, 60, 120, 300, 1000, 3000)


@lb.figure("threshold", about="median.")
def threshold() -> lb.Plot:
    curves = []
    for depth in DEPTHS:
        eps = lb.exact(f"1e-{depth}")
        pair = median_bump(eps, k=K)
        values = [lb.kl(pair.first, pair.second, sigma=lb.sqrt(eps) * ratio, digits=4) for ratio in RATIOS]
        curves.append(lb.Curve(rf"$\varepsilon = 10^{{-{depth}}}$", RATIOS, values))
    return lb.Plot(
        "The noise threshold of the median's pair",
        r"noise $\sigma / \sqrt{\varepsilon}$",
        "KL divergence after smoothing",
        curves,
        caption=rf"$\mathrm{{KL}}(F_1 * N(0, \sigma^2) \,\|\, F_2 * N(0, \sigma^2))$ for median_bump with $k = {K}$ "
        r"(Lemma 5). It stays at order $\varepsilon^{3/2}$ while $\sigma$ is below the bump's width, a multiple of "
        r"$\sqrt{\varepsilon}$, and then falls like $\sigma^{-(4k+3)}$. Every point is a certified enclosure.",
    )
