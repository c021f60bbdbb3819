"""Reading the arguments `sigma` and `noise`, and a noise that is typed."""

from __future__ import annotations

from lbtools.noise.gaussian import GaussianNoise
from lbtools.noise.noise import KINDS, Noise
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import ZERO, Exact, Number, positive
from lbtools.numerics.exact.parsing import parse


def read_noise(sigma: Number, noise: Noise | None) -> Noise | None:
    """The one noise that the two arguments stand for, or None for no noise."""
    if isinstance(sigma, Noise):
        raise InputError(f"sigma must be a number; pass a noise by name, as noise={sigma!r}")
    spread = positive(sigma, "sigma", or_zero=True)
    if noise is None:
        return GaussianNoise(spread) if spread else None
    if not isinstance(noise, Noise):
        raise InputError(f"noise must be a noise, such as lb.LaplaceNoise(1), not {shown(noise)}")
    if spread:
        raise InputError("give either sigma or noise, not both: sigma=s is short for noise=lb.GaussianNoise(s)")
    return noise


def gaussian_sigma(noise: Noise | None, method: str) -> Exact:
    """The σ of a noise, for a method that holds for no other kind."""
    if noise is not None and type(noise) is not GaussianNoise:  # a subclass may observe otherwise
        raise InputError(f"{method} needs Gaussian noise, not {noise!r}")
    return ZERO if noise is None else noise.sigma


def parse_noise(text: str) -> Noise:
    """A noise from a text such as `LaplaceNoise(1/2)`. Nothing is run as code."""
    noise = parse(text, dict(KINDS))
    if not isinstance(noise, Noise):
        raise InputError(f"{shown(text)} is not a noise; write one such as 'LaplaceNoise(1/2)'")
    return noise
