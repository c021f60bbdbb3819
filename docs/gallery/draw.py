"""Draw the gallery's pictures from its constructions: `python docs/gallery/draw.py [NAME ...]`."""

import math
import sys
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from scipy import signal, stats

import lbtools as lb
from constructions.classics import (
    binomial_populations,
    density_at_a_point,
    density_l2,
    density_sup_norm,
    gaussian_deconvolution,
    gaussian_mixtures,
    heavy_tailed_mean,
    l1_norm,
    laplace_deconvolution,
    sparse_detection,
    support_size,
)

COLOURS = ("#0072b2", "#d55e00", "#009e73")
STYLE = {
    "axes.prop_cycle": matplotlib.cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlesize": 10,
    "axes.formatter.limits": (-3, 4),
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans"],
    "font.size": 9,
    "legend.frameon": False,
    "svg.fonttype": "none",  # text stays text, which keeps the files small
    "svg.hashsalt": "lbtools",
}


def stems(axes, laws, title, xlabel):
    for law, colour, marker in zip(laws, COLOURS, "ox", strict=False):
        points, masses = np.array(law.atoms, dtype=float).T
        axes.vlines(points, 0, masses, colour)
        axes.plot(points, masses, marker, color=colour, markersize=4)
    axes.set(title=title, xlabel=xlabel, ylabel="mass", ylim=(0, None))
    axes.locator_params(nbins=6)


def densities(axes, laws, lo, hi, title):
    x = np.linspace(lo, hi, 400)[1:-1]
    for law in laws:
        axes.plot(x, law.floats.pdf(x))
    axes.set(title=title, xlabel="x")


def against_n(axes, functions, title, powers=(5, 10, 15, 20, 25)):
    for label, function in functions.items():
        axes.plot(powers, [math.log10(function(lb.exact(10) ** k)) for k in powers], "o-", label=label, markersize=3)
    axes.set(title=title, xlabel="log₁₀ n", ylabel="log₁₀ of the value", xticks=powers)
    axes.legend()


def counts(axes, laws, pmf, top, title):
    k = np.arange(top + 1)
    first, second = (sum(mass * pmf(k, x) for x, mass in np.array(law.atoms, dtype=float)) for law in laws)
    axes.vlines(k, 0, first - second, COLOURS[2], linewidth=3)
    axes.set(title=title, xlabel="count", ylabel="difference in probability")


def draw_gaussian_mixtures(left, right):
    first, second = gaussian_mixtures.mixing_laws(lb.exact(1024), k=3, k0=1)
    stems(left, (first, second), "Mixing laws that share four moments", "mean")
    x = np.linspace(-5, 5, 200)
    right.plot(x, first.smoothed(1).floats.pdf(x) - second.smoothed(1).floats.pdf(x), color=COLOURS[2])
    right.set(title="The mixtures' densities differ by", xlabel="x")


def draw_sparse_detection(left, right):
    betas = [lb.exact(k) / 200 for k in range(100, 201)]
    left.fill_between(np.array(betas, dtype=float), [float(sparse_detection.boundary(b)) for b in betas], alpha=0.4)
    left.text(0.83, 0.12, "no test")
    left.set(title="The boundary", xlabel="β", ylabel="r")

    def distance(share):
        beta = lb.exact("21/25")
        r = sparse_detection.boundary(beta) * share
        return lambda n: n * lb.hellinger2(sparse_detection.means(n, beta, r), lb.Dirac(0), sigma=1, digits=4)

    curves = {f"r/ρ = {share}": distance(share) for share in ("1.1", "1", "0.9")}
    against_n(right, curves, "n·H² at β = 21/25", (5, 25, 50, 75, 100))


def draw_heavy_tailed_mean(left, right):
    def laws(n, alpha="1/2"):
        return heavy_tailed_mean.laws(n, lb.exact(alpha), lb.exact("0.01"))

    stems(left, laws(lb.exact(30)), "The laws at n = 30, δ = 0.01", "x")
    curves = {f"α = {a}": lambda n, a=a: lb.Mean().gap(*laws(n, a)) / 2 for a in ("1/4", "1/2", "1")}
    against_n(right, curves, "The error at δ = 0.01")


def draw_density_at_a_point(left, right):
    file = density_at_a_point
    densities(left, (file.BASE, file.bumped(lb.exact(2))), -3, 4, "The densities at n = 2")
    curves = {"gap": file.gap, "risk": file.risk, "KL": lambda n: lb.kl(file.bumped(n), file.BASE, digits=4)}
    against_n(right, curves, "The rates")


def draw_density_l2(left, right):
    file, m = density_l2, lb.exact(6)
    corner = sum((file.wiggle(m, cell) for cell in (0, 2, 3, 5)), file.BASE)
    densities(left, (file.BASE, corner), 0, 1, "The corner 101101")
    curves = {
        "risk": file.risk,
        "H² of neighbours": lambda n: lb.hellinger2(file.BASE + file.wiggle(file.cells(n)), file.BASE, digits=4),
    }
    against_n(right, curves, "The rates")


def draw_density_sup_norm(left, right):
    file = density_sup_norm
    densities(left, [file.hypothesis(lb.exact(10**5), cell) for cell in (0, 3, 5)], 0, 1, "Three of seven hypotheses")
    sizes = [lb.exact(10) ** k for k in (5, 15, 30, 60, 100)]
    many = [lb.fano(file.BASE, [(file.hypothesis(n), file.cells(n))], n, routes="KL", digits=4) for n in sizes]
    two = [lb.le_cam(file.hypothesis(n, 0), file.hypothesis(n, 1), n, routes="Hellinger", digits=4) for n in sizes]
    for label, bounds in (("Fano, on all", many), ("Le Cam, on two", two)):
        right.plot([math.log10(n) for n in sizes], [float(b.value) for b in bounds], "o-", label=label, markersize=3)
    right.set(title="The chance of error", xlabel="log₁₀ n", ylim=(0, 1))
    right.legend()


def draw_laplace_deconvolution(left, right):
    file = laplace_deconvolution
    change = file.bumped(lb.exact(10**9)) - file.BASE
    densities(left, [change], -0.3, 0.3, "The densities differ by")
    seen = file.NOISE(file.bumped(lb.exact(10**9))) - file.NOISE(file.BASE)
    x = [lb.exact(k) / 200 for k in range(-60, 61)]
    right.plot(np.array(x, dtype=float), [float(seen.density(point, digits=4)) for point in x], color=COLOURS[2])
    right.set(title="After the noise", xlabel="x")


def draw_gaussian_deconvolution(left, right):
    file = gaussian_deconvolution
    change = file.rippled(lb.exact(8103)) - file.BASE
    densities(left, [change], -5, 5, "The densities differ by")
    x, t = np.linspace(-40, 40, 4000), np.linspace(0, 11, 200)
    spectrum = abs(signal.zoom_fft(change.floats.pdf(x), [0, 11], 200, fs=2 * np.pi / (x[1] - x[0]), endpoint=True))
    right.plot(t, spectrum / spectrum.max(), label="the wave")
    right.plot(t, np.exp(-(t**2) / 2), label="the noise")
    right.set(title="Fourier transforms, scaled", xlabel="frequency")
    right.legend()


def draw_l1_norm(left, right):
    stems(left, l1_norm.priors(10), "Priors that share eleven moments", "θ")
    degrees = (2, 4, 6, 10, 16, 24, 32)
    gaps = [k * float(lb.ConditionalMean(l1_norm.SIZE).gap(*l1_norm.priors(k))) / 2 for k in degrees]
    right.plot(degrees, gaps, "o-", markersize=3, label="k times half the gap")
    right.axhline(float(l1_norm.BERNSTEIN), color="grey", linestyle="--", label="Bernstein's constant")
    right.set(title="The gap", xlabel="degree k")
    right.legend()


def draw_support_size(left, right):
    priors = support_size.priors(moments=6, top=16)
    stems(left, priors, "Priors that share six moments", "U")
    counts(right, priors, lambda k, x: stats.poisson.pmf(k, x / 2), 16, "The counts, at n = k/2")


def draw_binomial_populations(left, right):
    laws = binomial_populations.biases(17)
    stems(left, laws, "Laws that share sixteen moments", "bias")
    counts(right, laws, lambda k, x: stats.binom.pmf(k, 32, x), 32, "The counts, from 32 tosses")


if __name__ == "__main__":
    pictures = {name[5:].replace("_", "-"): draw for name, draw in list(globals().items()) if name.startswith("draw_")}
    for name in sys.argv[1:] or pictures:
        with matplotlib.rc_context(STYLE):
            figure = Figure(figsize=(8, 2.8), layout="constrained")
            pictures[name](*figure.subplots(1, 2))
            figure.savefig(
                Path(__file__).with_name("pictures") / f"{name}.svg", metadata={"Date": None, "Creator": None}
            )
