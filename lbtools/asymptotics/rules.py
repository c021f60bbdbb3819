"""Which rule stands in for which of the toolkit's functions, when an argument depends on ε."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from functools import partial
from typing import Any

from lbtools.asymptotics import samples
from lbtools.asymptotics.distances import divergences, kinds, log_ratio, transport
from lbtools.asymptotics.laws import integrals, patterns, perturbations, quantiles, ranges
from lbtools.asymptotics.pulls import pairs, routes
from lbtools.bounds import Pair, assouad, le_cam, offline_bound, online_bound, separating_pair
from lbtools.distances import max_log_ratio, tv, wasserstein
from lbtools.estimands import ConditionalMean, Functional
from lbtools.laws.described import Described
from lbtools.laws.perturbation import Perturbation
from lbtools.laws.reading import read_end
from lbtools.measures.analysis import expectations, signs
from lbtools.measures.analysis.holder import holder_constant
from lbtools.measures.analysis.masses import require_mass
from lbtools.measures.analysis.quantiles import quantile
from lbtools.measures.measure import Measure
from lbtools.noise import Noise
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact import roots
from lbtools.numerics.exact.number import Exact
from lbtools.numerics.exact.polynomial import Polynomial


def varies(value: Any) -> bool:
    """A number that this misses is still refused where it is evaluated."""
    if isinstance(value, Exact | Polynomial | Measure):
        return patterns.varies(value)
    if isinstance(value, Described):
        return patterns.varies(value._measure)
    if isinstance(value, Pair | Noise):
        return varies(list(vars(value).values()))
    return isinstance(value, list | tuple) and any(map(varies, value))


def _measures(p: Any, q: Any, sigma: Any, noise: Noise | None) -> tuple[Measure, Measure, Exact]:
    first, second, variance = divergences.observed(p, q, sigma, noise)
    return first._measure, second._measure, variance


def _divergence(kind: kinds.Kind, _: Any, digits: int, **laws: Any) -> Exact:
    return divergences.divergence(kind, *_measures(**laws))


def _order(order: Any) -> int | None:
    if (power := read_end(order, "order", 1)) is not None and not (power.is_integer and 1 <= power <= 16):
        raise NoProof("the order must be a whole number from 1 to 16, or math.inf")
    return None if power is None else int(power)


def _wasserstein(_: Any, order: Any, digits: int, **laws: Any) -> Exact:
    first, second, variance = divergences.observed(**laws)
    return transport.wasserstein(first, second, _order(order), variance)


def _log_ratio(_: Any, digits: int, absolute: bool, **laws: Any) -> Exact:
    p, q, variance = _measures(**laws)
    return log_ratio.largest(divergences.Compared.of(p, q, variance), absolute)


def _no_rule(_: Any, **arguments: Any) -> Exact:
    raise NoProof("no rule bounds it for all small ε at once")


# Each rule gets the function itself, and then its arguments by name.
_RULES: dict[Any, Callable[..., Any]] = {
    roots.real_roots: ranges.real_roots,
    roots.negative_point: ranges.negative_point,
    signs.prove_nonnegative: lambda _, measure: ranges.prove_nonnegative(measure),
    quantile: lambda _, measure, level: quantiles.quantile(measure, level),
    expectations.expectation: integrals.expectation,
    **{kind.function: partial(_divergence, kind) for kind in (kinds.KL, kinds.CHI2, kinds.HELLINGER)},
    tv: lambda _, digits, **laws: divergences.total_variation(*_measures(**laws)),
    wasserstein: _wasserstein,
    max_log_ratio: _log_ratio,
    Functional.gap: lambda _, self, first, second, digits: integrals.gap(self, first, second),
    ConditionalMean.gap: integrals.gap_of_conditional_mean,
    require_mass: perturbations.require_mass,
    Perturbation.density: lambda _, self, x, digits: perturbations.density(self, x),
    Perturbation.norm: lambda _, self, order, digits: perturbations.norm(self, _order(order)),
    Perturbation.height_bound: lambda _, self, digits: perturbations.norm(self, None),
    holder_constant: lambda native, digits, **arguments: perturbations.holder(native, **arguments),
    le_cam: lambda _, digits, **arguments: samples.le_cam(**arguments),
    assouad: lambda _, digits, **arguments: samples.assouad(**arguments),
    separating_pair: lambda _, family, eps: pairs.separating_pair(family, eps),
    Pair.separates: lambda _, self, eps: pairs.separates(self, eps),
    offline_bound: lambda _, **arguments: routes.offline_bound(**arguments),
    online_bound: lambda _, **arguments: routes.online_bound(**arguments),
}
RULES = {inspect.unwrap(followed): rule for followed, rule in _RULES.items()}


def rule_for(function: Callable[..., Any]) -> Callable[..., Any]:
    return RULES.get(function, _no_rule)
