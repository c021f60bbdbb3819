"""A sympy formula without branches as a profile."""

from __future__ import annotations

import builtins
import contextlib
import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache, partial

import sympy
from flint import fmpq

from lbtools.measures.far import distance_of, far_density
from lbtools.measures.formulas.asymptotes import asymptote, log_asymptote
from lbtools.measures.formulas.integrals import by_antiderivative, by_canonical_form, is_short_in_exponentials
from lbtools.measures.formulas.leading import leading
from lbtools.measures.formulas.models import NotReal, germ_of, is_supported, model_of
from lbtools.measures.formulas.oscillating.spectra import Spectrum, SpectrumProfile
from lbtools.measures.formulas.oscillating.waves import as_waves
from lbtools.measures.formulas.probes import without_overflow
from lbtools.measures.formulas.syntax import (
    Formula,
    as_formula,
    constant,
    derivative,
    is_analytic_at,
    is_even,
    value_at,
    x,
)
from lbtools.measures.formulas.zeros import singular_points
from lbtools.measures.intervals import End
from lbtools.measures.shape import Floats, ball_at
from lbtools.measures.terms.curves import CurveTerm
from lbtools.measures.terms.profiles import Profile
from lbtools.measures.values import FLOAT_RANGE_BITS, floats_by_balls
from lbtools.numerics.errors import InputError, NoProof, TooWide, Undecided
from lbtools.numerics.exact.number import ONE, ZERO, Exact, exact
from lbtools.numerics.exact.polynomial import Polynomial
from lbtools.numerics.precision import working_precision
from lbtools.numerics.taylor.adaptive import resolution
from lbtools.numerics.taylor.decay import Decay, Envelope, Growth, power_envelope
from lbtools.numerics.taylor.germ import Germ
from lbtools.numerics.taylor.model import Model
from lbtools.numerics.taylor.panel import Panel


@lru_cache(maxsize=256)
def on_floats(formula: Formula) -> Callable[[Floats], Floats]:
    compiled: Callable[[Floats], Floats] = sympy.lambdify(x, formula, ["scipy", "numpy"])
    if unknown := {node.func.__name__ for node in formula.atoms(sympy.Function)} & _undefined_names(compiled):
        raise InputError(f"{min(unknown)} in a formula cannot be evaluated; give a callable in place of the formula")
    is_plain = all(node.func in (sympy.log, sympy.Abs, sympy.atan) for node in formula.atoms(sympy.Function))
    return partial(_past_overflow, formula, compiled) if is_plain else compiled


def _past_overflow(formula: Formula, compiled: Callable[[Floats], Floats], points: Floats) -> Floats:
    """x/log(1 + x²) is 0 in floats once x² overflows, and a sum over a heavy tail would seem to have settled."""
    import numpy as np

    values = np.array(np.broadcast_to(compiled(points), np.shape(points)))
    if (lost := (values == 0) & (np.abs(points) > 1e15) & np.isfinite(points)).any():
        values[lost] = [without_overflow(formula, point) for point in np.asarray(points)[lost]]
    return values


def _undefined_names(compiled: Callable[..., object]) -> set[str]:
    return set(compiled.__code__.co_names) - set(compiled.__globals__) - set(dir(builtins))


@lru_cache(maxsize=256)
def _inverted(formula: Formula, side: int) -> Formula:
    return formula.xreplace({x: side / x})


def _with_plain_exponents(formula: Formula) -> Formula:
    """With each rational exponent in partial fractions, which shows the polynomial that leads it."""
    return formula.replace(sympy.exp, lambda u: sympy.exp(sympy.apart(u, x) if u.is_rational_function(x) else u))


def _in_closed_form(*numbers: End) -> bool:
    return all(number is None or number.is_elementary for number in numbers)


class FormulaProfile(Profile):
    """`points` must hold every point of its range at which the formula is not analytic."""

    def __init__(self, formula: Formula, points: Sequence[Exact], is_nonnegative: bool = False) -> None:
        self.formula, self.points, self.is_nonnegative = formula, tuple(points), is_nonnegative

    @cached_property
    def text(self) -> str:
        return str(self.formula)

    @cached_property
    def special_points(self) -> tuple[Exact, ...]:
        return self.points

    @cached_property
    def oscillates(self) -> bool:
        """Whether it may go on turning far out. Only the choice of a method rests on it."""
        return any(wave.args[0].is_polynomial(x) for wave in self.formula.atoms(sympy.sin, sympy.cos) if wave.has(x))

    @cached_property
    def spectrum(self) -> Spectrum | None:
        """If it is band-limited."""
        return _spectrum(self.formula, Polynomial.of([1]))

    def model(self, panel: Panel) -> Model:
        try:
            return model_of(self.formula, panel)
        except NotReal as error:
            raise InputError(str(error)) from None

    def germ(self, panel: Panel, side: int) -> Germ:
        if panel.end(side) not in self.points:
            return Germ.regular(self.model(panel), side)
        return germ_of(self.formula, panel, side)

    def limit(self, t: Exact, side: int) -> Exact | None:
        try:
            if is_analytic_at(self.formula, t):
                return value_at(self.formula, t)
            return leading(self.formula, t, side).limit
        except (NoProof, Undecided):
            return None

    def inverted(self, point: Exact, side: int) -> tuple[Exact, Profile] | None:
        with contextlib.suppress(NoProof):
            if point.is_elementary and leading(self.formula, point, side).size.rate:
                formula = self.formula.xreplace({x: point._sympy_() + side / x})
                return ONE, FormulaProfile(_with_plain_exponents(formula), (), self.is_nonnegative)
        return None

    def has_pole(self, t: Exact, side: int) -> bool:
        try:
            return leading(self.formula, t, side).limit is None
        except (NoProof, Undecided):
            return False

    def envelope(self, start: Exact, side: int) -> Envelope:
        factor, growth = asymptote(self.formula, start * side, side)
        return power_envelope(factor, growth, start * side)

    def log_envelope(self, start: Exact, side: int) -> Decay:
        """An envelope above the size of its logarithm."""
        factor, growth = log_asymptote(self.formula, start * side, side)
        return power_envelope(factor, growth, start * side).upper

    def far_germ(self, start: Exact, side: int) -> Germ:
        distance = distance_of(start, side)
        with contextlib.suppress(NoProof):
            germ = germ_of(_inverted(self.formula, side), Panel(ZERO, 1 / distance), -1)
            return far_density(germ.power, germ.model, distance, germ.sharp)
        return super().far_germ(start, side)

    def growth(self, side: int) -> Growth:
        for octaves in (8, 64, 512):
            try:
                with resolution(64):
                    factor, growth = asymptote(self.formula, exact(2) ** octaves, side)
            except TooWide:
                continue
            if factor > 0:
                return growth
        return super().growth(side)

    def exact_mass(self, factor: Polynomial, lo: End, hi: End) -> Exact | None:
        if not _in_closed_form(lo, hi):
            return None
        if lo is None and hi is None and (spectrum := _spectrum(self.formula, factor)) is not None:
            return spectrum.mass
        if (waves := as_waves(self.formula)) is not None:
            return waves.times(factor).mass(lo, hi)
        if factor.degree == 0 and self.is_nonnegative and is_short_in_exponentials(self.formula):
            mass = by_antiderivative(self.formula, lo, hi)
            # Far out in a tail the antiderivative cancels, and quadrature does better.
            return mass * factor[0] if mass is not None and mass.sign_at(512) else None
        return None

    def settled_mass(self, factor: Polynomial, lo: End, hi: End) -> Exact | None:
        if not _in_closed_form(lo, hi, *factor.coefficients):
            return None
        if (waves := as_waves(self.formula)) and (mass := waves.times(factor).mass(lo, hi, with_erf=True)) is not None:
            return mass
        with contextlib.suppress(NoProof):
            return by_canonical_form(self.formula, factor, lo, hi, _moment)
        return by_antiderivative(self.formula * as_formula(factor), lo, hi)

    def smoothed(self, factor: Polynomial, variance: Exact) -> tuple[Polynomial, Profile] | None:
        """Only for a signed wave, whose smoothing by quadrature would cancel almost all digits."""
        if self.spectrum is not None and not self.is_nonnegative:
            return SpectrumProfile(self.spectrum).smoothed(factor, variance)
        waves = as_waves(self.formula)
        if waves is None or self.is_nonnegative or not waves.is_gaussian_and_oscillates:
            return None
        if not _in_closed_form(variance, *factor.coefficients):
            return None
        lead = factor.coefficients[-1]
        total = sympy.Add(*(wave.smoothed(variance).formula() for wave in waves.times(factor * (1 / lead)).parts))
        scale, rest = total.as_independent(x, as_Add=False)
        return Polynomial.of([lead * constant(scale)]), FormulaProfile(rest, ())

    def known_floats(self, points: Floats) -> Floats:
        """NaN where no value is known, which an estimate must not take for 0."""
        import numpy as np

        with np.errstate(all="ignore"):
            values = np.array(np.broadcast_to(on_floats(self.formula)(points), np.shape(points)), dtype=float)
        if (lost := np.isnan(values)).any() and is_supported(self.formula):  # ∞/∞ or 0·∞ on the way
            with working_precision(128):
                values[lost] = [self._by_ball(float(point)) for point in np.asarray(points)[lost]]
        return values

    def _by_ball(self, point: float) -> float:
        with contextlib.suppress(ArithmeticError, ValueError):
            ball = ball_at(self, Exact(fmpq(*point.as_integer_ratio())))
            if ball.rel_accuracy_bits() > 40 or not float(ball.abs_upper()):  # or else its middle is only rounding
                return float(ball)
        return math.nan

    def floats(self, points: Floats) -> Floats:
        import numpy as np

        values = self.known_floats(points)
        return np.where(np.isnan(values) & (np.abs(points) > 100), 0.0, values)  # far out in a tail that is bounded

    def floats_times(self, x: Floats, scale: Exact) -> Floats:
        if abs(scale.log2()) > FLOAT_RANGE_BITS and is_supported(self.formula):
            return floats_by_balls(self, x, scale)
        return super().floats_times(x, scale)

    def moved(self, scale: Exact, shift: Exact) -> tuple[Exact, Profile] | None:
        if scale != -1 or shift or not is_even(self.formula):
            return None
        return ONE, FormulaProfile(self.formula, [-point for point in self.points], self.is_nonnegative)

    def joined(self, others: Sequence[Profile]) -> Profile:
        profiles = [self, *others]
        points = dict.fromkeys(point for profile in profiles for point in profile.special_points)
        return FormulaProfile(self.formula, list(points), all(profile.is_nonnegative for profile in profiles))

    def derivative(self) -> tuple[Polynomial, Profile]:
        return Polynomial.of([1]), FormulaProfile(derivative(self.formula), self.points)


def _spectrum(formula: Formula, factor: Polynomial) -> Spectrum | None:
    """Of factor·formula, if that is a sum of sines and cosines over a power of x, integrable and without a pole."""
    if (waves := as_waves(formula)) is None or not waves.pole or not (parts := waves.times(factor).parts):
        return None
    if any(wave.carrier.a or wave.carrier.b or wave.degree > waves.pole - 2 for wave in parts):
        return None
    derivatives = list(parts)
    for _ in range(waves.pole):
        if not sum((wave.cos[0] for wave in derivatives), ZERO).is_zero:
            return None
        derivatives = [wave.derivative() for wave in derivatives]
    return Spectrum.of_fraction([(wave.carrier.frequency, wave.cos, wave.sin) for wave in parts], waves.pole)


def _moment(formula: Formula, power: Polynomial, lo: End, hi: End) -> Exact:
    if (closed := by_antiderivative(formula * as_formula(power), lo, hi)) is not None:
        return closed
    return CurveTerm(lo, hi, power, FormulaProfile(formula, singular_points(formula, lo, hi))).mass
