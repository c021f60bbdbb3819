"""Explore a family of pairs, with no exponent stated in advance."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from lbtools.bounds.families import Family
from lbtools.claims.plots import Plot
from lbtools.exploration.ahead import ahead
from lbtools.exploration.findings import Exploration, label
from lbtools.exploration.pictures import law_pictures, noise_picture
from lbtools.exploration.quantities import COSTLY_POINTS, Quantities, points_until_failure
from lbtools.exploration.survey import Survey
from lbtools.exploration.threshold import Thresholds
from lbtools.noise import Noise
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError, PrecisionError
from lbtools.numerics.exact.number import Number
from lbtools.rates.fitting.trends import read_rate
from lbtools.rates.rates import Point, Rate


def explore(
    family: Family,
    *,
    companions: Iterable[Family] = (),
    start: Number = "1/100",
    deepest: Number | None = None,
    plots: bool = True,
    progress: Callable[[str], None] = lambda _: None,
    noise: Noise | None = None,
) -> Exploration:
    """Find what a construction gives: its validity, matched moments, distances, noise threshold and lower bounds.

    Each rate is proved if `prove_rate` reaches it, and otherwise fitted. The bounds are on the draws and on the pulls
    that an estimator needs, for δ = 0.1 and an accuracy of just under half the gap.

    Args:
        family: A function from ε to a `Pair`.
        companions: Other families for the same functional, which enter the bounds on pulls at the same gap.
        start: The largest ε. If the pair does not exist there, the grid starts further down.
        deepest: The smallest ε of the grid; by default 1e-60.
        plots: Whether to compute the pictures.
        progress: Called with the name of each stage that ends.
        noise: How a draw or a pull is observed, in place of the pair's own noise. With neither, a draw is seen
            directly, and N(0, 1) is added to a pull.

    Raises:
        InputError: If there is no valid pair at any ε tried, an option is out of range, a companion is for another
            functional, or a law lies outside the noise's domain.

    Examples:
        >>> import constructions
        >>> found = explore(constructions.gaussian_shift, plots=False)
        >>> round(found.rates["samples"].exponent, 3), found.accuracy, found.warnings
        (-2.0, 'n^-0.500', ())
    """
    for stage, found in stages(family, tuple(companions), start, deepest, plots, noise):  # noqa: B007
        progress(stage)
    return found


def stages(
    family: Family,
    companions: tuple[Family, ...],
    start: Number,
    deepest: Number | None,
    plots: bool,
    noise: Noise | None,
    drawn: bool = False,
    second_core: bool = False,
) -> Iterator[tuple[str, Exploration]]:
    """The name of each stage as it ends, with all that is known so far. Proved rates get every point if `drawn`."""
    if not callable(family):
        raise InputError(f"explore needs a function of eps that returns a pair, not {shown(family)}")
    survey = Survey(family, companions, start, deepest, noise)
    search = partial(_against_sigma, survey, plots)
    with ahead(search) if second_core else nullcontext(search()) as searched:
        top, pictures = survey.grid[0], {}
        first = survey.pair(top)
        if plots and survey.differ:
            with survey.guarded("pictures"):
                pictures = law_pictures(first, top)
        name = first.name or getattr(family, "__name__", "the pair")
        found = Exploration(name, first, survey.grid, survey.memberships(), None, {}, pictures, (), survey.noise)
        yield "class", found
        found = replace(found, moments=survey.moments())
        yield "moments", found
        quantities = Quantities(survey, companions, drawn)
        for key, rate in quantities.rates(lambda: next(searched).threshold):
            if rate is not None:
                found = replace(found, rates={**found.rates, key: rate}, proofs=dict(quantities.proofs))
            yield key, found
        last = next(searched)
    for what, cause in last.failures:
        survey.fail(what, cause)
    yield "plots", replace(found, plots={**pictures, **last.pictures}, problems=survey.problems)


class _Searched(NamedTuple):
    threshold: Rate | None
    pictures: dict[str, Plot]
    failures: list[tuple[str, str]]


def _against_sigma(survey: Survey, plots: bool) -> Iterator[_Searched]:
    """The noise threshold, and then its picture too. They need nothing else, and change nothing in the survey."""
    thresholds, failures, pictures = Thresholds(), [], {}
    points = points_until_failure(
        survey.grid[-COSTLY_POINTS:] if survey.differ and survey.is_gaussian else (),
        lambda eps: Point(eps, thresholds(survey.pair(eps))),
        lambda cause: failures.append((label("threshold"), cause)),
    )
    rate = replace(read_rate(points), no_proof="it is found by a search in floats") if points else None
    yield _Searched(rate, {}, [])
    try:
        if plots and rate:
            pictures["noise"] = noise_picture(survey.pair, survey.grid, thresholds)
    except (InputError, PrecisionError) as error:
        failures.append(("pictures", f": {error}"))
    yield _Searched(rate, pictures, failures)
