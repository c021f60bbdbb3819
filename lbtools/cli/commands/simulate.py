"""lbtools simulate"""

from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Any

import typer

from lbtools.cli.options import Jobs, Scheduler, Seed

if TYPE_CHECKING:
    from lbtools.estimands import Functional
    from lbtools.estimators import Arms, Estimator, Simulation
    from lbtools.laws import Law

_LONG = 10**9  # arms drawn in all
_NOISES = {"bernoulli": "BinomialCounts(1)", "gaussian": "GaussianNoise(1)"}


class Goal(StrEnum):
    MEAN = "mean"
    MEDIAN = "median"
    QUANTILE = "quantile"
    MAX = "max"
    MIN = "min"
    TRIMMED = "trimmed"


class Method(StrEnum):
    UNIFORM = "uniform"
    CHEAPEST = "cheapest"
    ELIMINATION = "elimination"
    PRINTED = "printed"
    MULTILEVEL = "multilevel"
    SECANT = "secant"
    HINGE = "hinge"
    DEBIASED = "debiased"


def _number(help: str, *names: str) -> Any:
    return typer.Option(*names, metavar="NUMBER", help=help)


def command(
    functional: Annotated[Goal, typer.Argument(metavar="FUNCTIONAL", help="What to estimate.")],
    law: Annotated[str, typer.Argument(metavar="LAW", help='The law of the arms\' means, such as "Exponential(1)".')],
    eps: Annotated[str, _number("A run fails if it errs by more than this.")],
    delta: Annotated[str, _number("The failure probability to plan for.")] = "0.1",
    estimator: Annotated[
        Method,
        typer.Option(
            metavar="NAME",
            help="uniform (Propositions 1-4), cheapest (uniform, tuned to the law), elimination (Algorithm 1, "
            "repaired), printed (Algorithm 1 as printed), multilevel, or one with a guarantee: secant (quantiles), "
            "hinge or debiased (trimmed means).",
        ),
    ] = Method.UNIFORM,
    alpha: Annotated[str | None, _number("The level of a quantile, or the part trimmed from each end.")] = None,
    n: Annotated[str | None, _number("Arms, set by hand together with --m.", "--n")] = None,
    m: Annotated[str | None, _number("The most pulls of one arm, set by hand together with --n.", "--m")] = None,
    noise: Annotated[
        str | None,
        typer.Option(
            "--noise", metavar="NOISE", help='bernoulli, or "BinomialCounts(1)"; by default a pull adds N(0, 1).'
        ),
    ] = None,
    trials: Annotated[str, _number("Independent runs.")] = "100",
    confidence: Annotated[str, _number("The level of the interval for the failure rate.")] = "0.95",
    seed: Seed = 0,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Run an estimator on a law, for seeded trials.

    Reports the error, the failure rate with its confidence interval, and the pulls, beside the computed ones.
    """
    from lbtools.claims.running.parallel import job_count, parallel_map
    from lbtools.cli.functionals import functional_named
    from lbtools.estimators import simulate
    from lbtools.estimators.arms import as_arms
    from lbtools.estimators.planning.sizes import count, memory_allowed, short
    from lbtools.estimators.planning.targets import between_0_and_1
    from lbtools.laws import parse_law
    from lbtools.noise.reading import parse_noise
    from lbtools.numerics.errors import InputError

    between_0_and_1(delta, "delta")
    level, source = float(between_0_and_1(confidence, "confidence")), parse_law(law)
    if (n is None) != (m is None):
        raise InputError("give both --n and --m, or neither")
    by_hand = None if n is None or m is None else (count(n, "n"), count(m, "m"))
    arms = as_arms(source, None if noise is None else parse_noise(_NOISES.get(noise.lower(), noise)))
    plan = _plan(estimator, functional_named(functional, alpha), source, arms, eps, delta, by_hand)
    if scheduler is None:
        jobs = min(job_count(jobs), max(1, memory_allowed() // plan.memory))
    runs = count(trials, "trials")

    def mapper(function: Callable[[range], Any], batches: Sequence[range]) -> list[Any]:
        if runs * plan.arms > _LONG:
            note = f"{runs} runs of {short(plan.arms)} arms will take minutes or more; see --trials and --estimator"
            typer.echo(note, err=True)
        return parallel_map(function, batches, jobs, scheduler)

    run = simulate(plan, arms, eps, runs, seed, mapper=mapper)
    _report(estimator, plan, source, arms, eps, run, level)


def _plan(
    method: Method,
    functional: "Functional",
    law: "Law",
    arms: "Arms",
    eps: str,
    delta: str,
    by_hand: tuple[int, int] | None,
) -> "Estimator":
    from lbtools import estimators
    from lbtools.estimators.guaranteed.hinge import bound_for
    from lbtools.estimators.planning.targets import Kind, kind_of
    from lbtools.numerics.errors import InputError

    if method is Method.CHEAPEST:
        if by_hand:
            raise InputError("cheapest chooses n and m itself; use --estimator uniform to set them by hand")
        return estimators.UniformEstimator.cheapest(functional, eps, delta, law=arms)
    if method in (Method.ELIMINATION, Method.PRINTED):
        printed = method is Method.PRINTED
        if by_hand is None:
            return estimators.EliminationEstimator.for_accuracy(functional, eps, delta, law=law, printed=printed)
        return estimators.EliminationEstimator(functional, *by_hand, delta, printed)
    if method is Method.HINGE and by_hand:
        return estimators.HingeTrimmedMean(functional, *by_hand, bound_for(functional, law))
    if method is Method.MULTILEVEL and kind_of(functional) not in (Kind.QUANTILE, Kind.TRIMMED):
        raise InputError(f"multilevel estimates median, quantile and trimmed, not the {functional.name}")
    is_quantile = kind_of(functional) is Kind.QUANTILE
    kinds: dict[Method, Any] = {
        Method.UNIFORM: estimators.UniformEstimator,
        Method.MULTILEVEL: estimators.MultilevelQuantile if is_quantile else estimators.MultilevelTrimmedMean,
        Method.SECANT: estimators.SecantQuantile,
        Method.HINGE: estimators.HingeTrimmedMean,
        Method.DEBIASED: estimators.DebiasedTrimmedMean,
    }
    kind = kinds[method]
    plan: Estimator = kind(functional, *by_hand) if by_hand else kind.for_accuracy(functional, eps, delta, law=law)
    return plan


def _report(
    method: Method, plan: "Estimator", law: "Law", arms: "Arms", eps: str, run: "Simulation", level: float
) -> None:
    from lbtools.estimators.planning.sizes import short
    from lbtools.numerics.errors import InputError, PrecisionError
    from lbtools.report.terminal import say

    low, high = run.failure_interval(level)
    say(f"{plan.functional.name} of {law}: {run.truth:.6g}", "bold")
    say(f"estimator  {method}, n = {short(plan.n)}, m = {short(plan.m)}")
    say(f"error      bias {run.bias:.3g}, root mean square {run.rmse:.3g}, largest {max(map(abs, run.errors)):.3g}")
    say(
        f"failures   {run.failures} of {run.trials} beyond ε = {eps}: rate {run.failure_rate:.3g}, "
        f"{100 * level:g}% interval [{low:.3g}, {high:.3g}]"
    )
    say(f"pulls      {run.mean_pulls:.4g} a run")
    try:
        failure, pulls = float(plan.failure_probability(arms, eps)), float(plan.expected_pulls(arms))
        say(f"computed   failure probability {failure:.3g}, pulls {pulls:.4g} (not certified)")
    except (InputError, PrecisionError) as error:
        say(f"computed   nothing: {error}")
