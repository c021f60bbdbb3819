"""Band-limited functions such as (sin x/x)⁴·cos 8x, which Gaussian smoothing makes exponentially small.

With v the variance of the smoothing, the function is the real part of a sum over the edges ω ≥ 0 of its spectrum:

    f(x) = Re Σ exp(−v·ω²/2 + iωx)·Σ_n g_n·J_n(v·ω − ix),   J_n(z) = ∫₀^∞ sⁿ·exp(−v·s²/2 − z·s) ds.

No two large terms cancel in it. As Re z ≥ 0, the path of J_n can be turned by up to π/4, along which
|exp(−v·s²/2)| ≤ 1 and Re zs ≥ |zs|/√2. So |J_n(z)| ≤ n!·(√2/|z|)^(n+1).
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property
from typing import NamedTuple

from flint import acb, acb_poly, arb, ctx

from lbtools.measures.formulas.oscillating.oscillations import Oscillation
from lbtools.measures.intervals import End
from lbtools.measures.measure import Measure
from lbtools.measures.shape import Floats
from lbtools.measures.terms.profiles import Profile
from lbtools.measures.values import floats_by_balls
from lbtools.numerics.errors import TooWide
from lbtools.numerics.exact.number import ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.exact.symbols import PI
from lbtools.numerics.precision import log2_above, within, working_precision
from lbtools.numerics.taylor.decay import Envelope, Growth, power_envelope
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Panel


class Edge(NamedTuple):
    """From `frequency` on, the spectrum gains the polynomial Σ g_n·sⁿ = real + i·imaginary in the distance s."""

    frequency: Exact
    real: Polynomial
    imaginary: Polynomial

    def weights(self) -> list[tuple[int, acb]]:
        """The g_n that are not 0."""
        count = max(self.real.degree, self.imaginary.degree) + 1
        parts = ((n, self.real[n], self.imaginary[n]) for n in range(count))
        return [(n, acb(a.ball(), b.ball())) for n, a, b in parts if not (a.is_zero and b.is_zero)]


class Spectrum(NamedTuple):
    edges: tuple[Edge, ...]
    variance: Exact = ZERO

    @staticmethod
    def of_fraction(waves: Iterable[tuple[Exact, Polynomial, Polynomial]], pole: int) -> Spectrum:
        """Of Σ (P·cos ωx + Q·sin ωx)/x^pole for (ω, P, Q). It must have no pole at 0, and fall at least like 1/x².

        exp(iωx)/x^m transforms to (−i)^m·(t − ω)^(m−1)/(m − 1)! for t > ω. With no pole, these polynomials add up
        to 0 over all ±ω. So for t ≥ 0, those with ω ≤ 0 together are minus those with ω > 0.
        """
        edges, at_zero = [], [Polynomial.of([]), Polynomial.of([])]
        for frequency, cos, sin in (wave for wave in waves if wave[0]):
            parts: tuple[list[Exact], list[Exact]] = [], []
            for m in range(1, pole + 1):
                a, b = cos[pole - m], -sin[pole - m]
                for part, value in zip(parts, ((a, b), (b, -a), (-a, -b), (-b, a))[m % 4], strict=True):
                    part.append(value / math.factorial(m - 1))
            edges.append(edge := Edge(frequency, Polynomial.of(parts[0]), Polynomial.of(parts[1])))
            at_zero = [total - part.at(-frequency) for total, part in zip(at_zero, edge[1:], strict=True)]
        return Spectrum((*([Edge(ZERO, at_zero[0], at_zero[1])] if any(at_zero) else []), *edges))

    @property
    def mass(self) -> Exact:
        """2π times the transform at 0, of which the edges hold twice the value."""
        return sum((edge.real[0] * PI for edge in self.edges if not edge.frequency), ZERO)

    def _damping(self, edge: Edge) -> arb:
        exponent = self.variance * edge.frequency**2 / -2
        with working_precision(ctx.prec + max(0, exponent.log2())):
            return exponent.ball().exp()

    def _size(self, edge: Edge, shift: int, distance: arb) -> arb:
        """A bound on an edge's term with J_(n+shift) for J_n, wherever |x| ≥ distance."""
        v, total = self.variance.ball(), arb(0)
        least = ((v * edge.frequency.ball()) ** 2 + distance * distance).lower()
        for n, weight in edge.weights():
            above, bounds = arb(n + shift + 1), []
            if least > 0:
                bounds.append(above.gamma() * (2 / least) ** (above / 2))
            if v > 0:  # |J_n(z)| ≤ J_n(0)
                bounds.append((above / 2).gamma() * (2 / v) ** (above / 2) / 2)
            if not bounds:
                raise TooWide
            total += abs(weight) * min(bound.abs_upper() for bound in bounds)
        return (total * self._damping(edge)).abs_upper()

    def _integrals(self, edge: Edge, x: Exact, count: int) -> list[acb]:
        """J_n at the point, for n < count."""

        def argument() -> acb:
            return acb((self.variance * edge.frequency).ball(), -x.ball())

        if not self.variance:
            return [arb(n + 1).gamma() / argument() ** (n + 1) for n in range(count)]
        # By parts, v·J_(n+1) = n·J_(n−1) − z·J_n. Each step cancels about |z|²/v, which more bits make up for.
        lost = max(2, 2 * log2_above(abs(argument())) - self.variance.log2() + 3)
        with working_precision(ctx.prec + lost * (count + 1)):
            z, v = argument(), self.variance.ball()
            w = z / (2 * v).sqrt()
            values = [(arb.pi() / (2 * v)).sqrt() * (w * w).exp() * w.erfc()]
            for n in range(count - 1):
                values.append(((n * values[n - 1] if n else 1) - z * values[n]) / v)
        return values

    def oscillations(self, panel: Panel) -> list[Oscillation]:
        radius, terms = panel.radius.ball(), ctx.cap if panel.radius else 1
        distance = (abs(panel.centre.ball()) - radius).lower().max(arb(0)).lower()
        sizes = [self._size(edge, 0, distance) for edge in self.edges]
        found = []
        for edge, size in zip(self.edges, sizes, strict=True):
            # The derivative of J_n in x is i·J_(n+1), so Taylor's remainder is bounded as the term itself is.
            error = self._size(edge, terms, distance) * radius**terms / arb(terms + 1).gamma()
            if log2_above(size) < log2_above(max(sizes)) - ctx.prec or not error < size:
                found.append(Oscillation(ZERO, acb_poly(), size))
                continue
            weights = edge.weights()
            integrals, coefficients = self._integrals(edge, panel.centre, weights[-1][0] + terms), []
            phase = edge.frequency * panel.centre
            with working_precision(ctx.prec + max(0, phase.log2())):
                factor = acb(0, phase.ball()).exp() * self._damping(edge)
            for power in range(terms):
                coefficients.append(factor * sum((weight * integrals[n + power] for n, weight in weights), acb(0)))
                factor *= acb(0, radius) / (power + 1)
            found.append(Oscillation(edge.frequency * panel.radius, acb_poly(coefficients), error.abs_upper()))
        return found


class SpectrumProfile(Profile):
    """A band-limited function after smoothing."""

    def __init__(self, spectrum: Spectrum) -> None:
        self.spectrum = spectrum

    @cached_property
    def text(self) -> str:
        return f"spectrum({[tuple(edge) for edge in self.spectrum.edges]}, {self.spectrum.variance})"

    def model(self, panel: Panel) -> Model:
        return sum((wave.model() for wave in self.spectrum.oscillations(panel)), Model.zero())

    def envelope(self, start: Exact, side: int) -> Envelope:
        if (distance := start * side) <= 0:
            raise TooWide
        # The bound on J_n falls like |x|^(−n−1), so past the start it falls at least as that of the least n does.
        edges, root = self.spectrum.edges, arb(2).sqrt()
        least, factor = min(edge.weights()[0][0] for edge in edges), arb(0)
        for edge in edges:
            for n, weight in edge.weights():
                size = arb(n + 1).gamma() * root ** (n + 1) / distance.ball() ** (n - least)
                factor += abs(weight) * size * self.spectrum._damping(edge)
        return power_envelope(within(factor), Growth(ZERO, ZERO, exact(-least - 1)), distance)

    def exact_mass(self, factor: Polynomial, lo: End, hi: End) -> Exact | None:
        return self.spectrum.mass * factor[0] if lo is None and hi is None and factor.degree == 0 else None

    def smoothed(self, factor: Polynomial, variance: Exact) -> tuple[Polynomial, Profile] | None:
        if factor.degree > 0:
            return None
        return factor, SpectrumProfile(Spectrum(self.spectrum.edges, self.spectrum.variance + variance))

    def floats(self, x: Floats) -> Floats:
        return floats_by_balls(self, x, ONE)


def fast_waves(measure: Measure, panel: Panel) -> list[Oscillation] | None:
    """A density on a panel as oscillations, if it is one band-limited term that turns too often there for a model."""
    if (
        len(curves := measure.sharp.curves) != 1
        or measure.is_smoothed
        or measure.sharp.covering(panel.centre) != curves
    ):
        return None
    [curve] = curves
    spectrum: Spectrum | None = getattr(curve.profile, "spectrum", None)
    if spectrum is None or curve.path.degree > 1 or curve.factor.degree > 0:
        return None
    source = Panel(*(curve.parameter(x) for x in (panel.lo, panel.hi)[:: curve.direction]))
    if 8 * max(edge.frequency for edge in spectrum.edges) * source.radius < ctx.cap:
        return None
    scale = (curve.factor[0] / abs(curve.path[1]) ** curve.jacobians).ball()
    waves = [wave.times(scale) for wave in spectrum.oscillations(source)]
    return waves if curve.direction > 0 else [wave.mirrored() for wave in waves]
