"""Every check can fail: break what a claim rests on, and its verdict moves. No claim is left out."""

import math
import sys
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import constructions
import lbtools as lb
from constructions import (
    cubic_tail,
    dirac_shift,
    gaussian_shift,
    median_atoms,
    median_bump,
    paper_profile,
    shifted_tail,
    trimmed_bump,
    trimmed_even_bump,
    trimmed_hollow_bump,
    truncated_tail,
)
from constructions.beyond_the_best.paper import PAPER
from lbtools.claims.check import deciding
from lbtools.claims.running.discovery import select
from lbtools.estimators import elimination, multilevel_trimmed

ROWS = {id: claim for id, (claim, _) in select([]).claims.items() if claim.paper is not None and claim.paper == PAPER}


def rows(target):
    return [claim for id, claim in ROWS.items() if target in (id, id.partition("/")[0])]


def verdict(claim):
    """It stops at the check that takes the verdict from the recorded one for good."""
    checks, returned = [], claim.body(0)
    for check in [returned] if isinstance(returned, lb.Check) else returned:
        checks.append(check)
        if not check and (check.role or claim.statement.expect == "holds"):
            break
    return deciding(checks)[0]


# What is broken in the constructions.


def spoiled_bump(eps, k=2):
    """The median's pair with its first moment spoiled by one part in a thousand."""
    pair = median_bump(eps, k)
    width = lb.sqrt(constructions.printed_lipschitz(k) * eps)
    return replace(pair, second=pair.second + lb.bump(0, "odd", width=width, height=eps / width / 1000))


def one_moment_spoiled(eps, k):
    """The same with the moments of order 3 to 2k put right again, so that the first alone is wrong."""
    width = lb.sqrt(constructions.printed_lipschitz(k) * eps)
    profiles = [lb.bump_profile(2 * j, "odd", normalise="next-moment") for j in range(k)]
    weights = [lb.exact("1/1000")]
    for j in range(1, k):
        weights.append(-sum(w * h.moment(2 * j + 1) for w, h in zip(weights, profiles, strict=False)))
    right = [lb.exact(0)] * (k + 2)
    for weight, profile in zip(weights, profiles, strict=True):
        for power, a in enumerate(profile.pieces[1][2]):
            right[power] += weight * a
    left = [a * (-1) ** (power + 1) for power, a in enumerate(right)]
    pair = median_bump(eps, k)
    extra = lb.Perturbation([(-1, 0, left), (0, 1, right)], width=width, height=eps / width)
    return replace(pair, second=pair.second + extra)


def squared(family):
    return lambda eps, *args, **options: family(eps**2, *args, **options)


def reversed_cubic(eps, beta):
    pair = cubic_tail(eps, beta)
    return replace(pair, first=pair.second, second=pair.first)


def shifted_uniform(eps):
    return lb.Pair(lb.Uniform(-1, 1), lb.Uniform(eps - 1, eps + 1), lb.Median())


def wide_normals(functional):
    """A pair that is outside every class of the claims."""
    return lambda eps, **_: lb.Pair(lb.Normal(0, 3), lb.Normal(eps, 3), functional, eps)


def even_ends(piecewise, pieces):
    return lb.Uniform(1, 2)


def renamed(name, value):
    """Put something else in the place of a name, in the modules of the paper's claims."""

    def mutate(patch):
        modules = [
            module for key, module in sys.modules.items() if key.startswith("constructions.beyond_the_best.claims")
        ]
        for module in modules:
            if name in vars(module):
                patch.setattr(module, name, value)

    return mutate


def wrapped(owner, name, change):
    """Call `change` in the place of an attribute, with the original as its first argument."""

    def mutate(patch):
        original = getattr(owner, name)
        patch.setattr(owner, name, lambda *args, **options: change(original, *args, **options))

    return mutate


def wide_atoms(eps, radius=None):
    return median_atoms(eps, (radius or lb.sqrt(eps)) ** "3/4")


def wide_atoms_on_a_given_radius(eps, radius=None):
    return wide_atoms(eps, radius) if radius else median_atoms(eps)


def fewer_samples(factor):
    return renamed("math", SimpleNamespace(**vars(math) | {"ceil": lambda n: math.ceil(n / factor)}))


def gaussians(**options):
    return lambda eps, **_: gaussian_shift(eps, **options)


LESS_NOISE = wrapped(lb.Law, "smoothed", lambda smoothed, law, sigma: smoothed(law, sigma * lb.exact("1e-3")))
CLOSER = wrapped(lb, "wasserstein", lambda distance, *laws, **options: distance(*laws, **options) / 2)
NO_SCREENING = wrapped(lb, "TwoStagePolicy", lambda policy, m1, m, **window: policy(m, m, **window))
MORE_PULLS = wrapped(lb, "offline_bound", lambda bound, pair, eps: bound(dirac_shift(eps / 9), eps / 10))

BREAKS = [
    ("mean.w2", renamed("dirac_shift", lambda eps: dirac_shift(eps * "1.000001")), "refuted"),
    ("mean.winf", renamed("dirac_shift", squared(dirac_shift)), "refuted"),
    ("mean.offline-lower", renamed("dirac_shift", wide_normals(lb.Mean())), "inconclusive"),
    ("mean.online-lower", renamed("dirac_shift", wide_normals(lb.Mean())), "inconclusive"),
    ("w2.kl-bound", CLOSER, "refuted"),
    ("winf.kl-bound", CLOSER, "refuted"),
    ("le-cam.gap", MORE_PULLS, "refuted"),
    ("max.cubic-w2", renamed("cubic_tail", shifted_tail), "refuted"),
    ("max.cubic-constant/beta=5", renamed("cubic_tail", lambda eps, beta: cubic_tail(eps / 2, beta)), "holds"),
    ("max.cubic-constant/beta=1", renamed("cubic_tail", shifted_tail), "refuted"),
    ("max.cubic-class", renamed("cubic_tail", lambda eps, beta: truncated_tail(eps, 5)), "refuted"),
    ("max.cubic-kl/beta=2", renamed("cubic_tail", reversed_cubic), "refuted"),
    ("max.shift-winf", renamed("shifted_tail", squared(shifted_tail)), "refuted"),
    ("max.truncated-kl/beta=2", renamed("truncated_tail", cubic_tail), "refuted"),
    ("max.truncated-class/beta=2", renamed("truncated_tail", shifted_tail), "holds"),
    (
        "max.offline-lower/beta=1",
        renamed("cubic_tail", lambda eps, beta: replace(dirac_shift(eps), functional=lb.Maximum())),
        "refuted",
    ),
    ("max.online-lower/beta=3", renamed("cubic_tail", shifted_tail), "refuted"),
    ("median.gap", renamed("median_bump", lambda eps: median_bump(eps / 2)), "refuted"),
    ("median.two-eps", renamed("median_bump", lambda eps: median_bump(eps / 2)), "refuted"),
    ("median.class", renamed("median_bump", lambda eps, k: median_bump(eps, k, c2=1000)), "refuted"),
    ("median.w2", renamed("median_bump", shifted_uniform), "refuted"),
    ("median.winf", renamed("median_bump", trimmed_even_bump), "refuted"),
    ("median.gaussian-kl", renamed("gaussian_shift", dirac_shift), "refuted"),
    ("median.plateau", renamed("median_bump", gaussian_shift), "refuted"),
    ("median.noiseless-kl", renamed("median_bump", gaussian_shift), "refuted"),
    ("median.threshold", renamed("median_bump", one_moment_spoiled), "refuted"),
    ("median.threshold-sharp", renamed("median_bump", spoiled_bump), "refuted"),
    ("median.log-ratio/theta=1/8,k=1", renamed("median_bump", spoiled_bump), "refuted"),
    ("median.offline-lower", renamed("median_bump", gaussians()), "refuted"),
    ("median.offline-limit/k=1", renamed("median_bump", gaussians()), "refuted"),
    ("median.online-le-cam", renamed("gaussian_shift", wide_normals(lb.Median())), "inconclusive"),
    ("median.offline-upper", renamed("SKEWED", lb.Normal(0, 1)), "refuted"),  # noise leaves this median where it is
    ("max.online-upper/beta=3", renamed("power_tail", lambda beta: lb.Beta(1, 1)), "refuted"),
    ("median.online-kl/k=2", NO_SCREENING, "holds"),
    ("bump.moments", renamed("paper_profile", lambda k: paper_profile(1)), "refuted"),
    (
        "bump.pointwise",
        wrapped(lb, "bump_profile", lambda profile, k, *rest, **options: profile(0, "odd", **options)),
        "refuted",
    ),
    (
        "bump.log-sum",
        wrapped(lb, "weighted_kl", lambda kl, p, q, weight, **options: kl(p, q, weight.shifted(5), **options)),
        "refuted",
    ),
    ("trimmed.gap", renamed("trimmed_bump", trimmed_even_bump), "holds"),
    ("trimmed.class", renamed("trimmed_bump", trimmed_hollow_bump), "refuted"),
    ("trimmed.gaussian-kl", renamed("trimmed_gaussians", dirac_shift), "refuted"),
    ("trimmed.plateau", renamed("trimmed_bump", trimmed_even_bump), "refuted"),
    ("trimmed.threshold", renamed("trimmed_bump", lambda eps, k: trimmed_bump(eps, 1)), "refuted"),
    ("trimmed.even-gap", renamed("trimmed_even_bump", trimmed_bump), "refuted"),
    ("trimmed.hollow-gap", renamed("trimmed_hollow_bump", trimmed_even_bump), "refuted"),
    ("trimmed.offline-lower", renamed("trimmed_bump", wide_normals(lb.TrimmedMean("1/4"))), "inconclusive"),
    ("trimmed.offline-lower-even", renamed("trimmed_even_bump", gaussians(alpha="1/4")), "refuted"),
    ("trimmed.offline-lower-hollow", renamed("trimmed_hollow_bump", gaussians(alpha="1/4")), "refuted"),
    ("trimmed.offline-limit/bump=even,k=1", renamed("trimmed_even_bump", gaussians(alpha="1/4")), "refuted"),
    ("trimmed.online-le-cam", renamed("trimmed_even_bump", trimmed_hollow_bump), "inconclusive"),
    ("trimmed.online-kl", NO_SCREENING, "holds"),
    ("literal.median-online-lower", renamed("median_atoms", wide_atoms), "refuted"),
    ("literal.median-online-lower", renamed("median_atoms", wide_atoms_on_a_given_radius), "refuted"),
    (
        "literal.max-online-lower/beta=2",
        renamed("crowded_tail", lambda eps, beta, top=0: lb.Uniform(top - eps, top)),
        "refuted",
    ),
    ("median.cdf-bias", renamed("SKEWED", lb.Piecewise([(-2, 0, ["1/4"]), (0, 1, ["1/2"])])), "refuted"),
    ("trimmed.bias", renamed("SKEWED", lb.Piecewise([(0, 1, ["1/4"]), (1, 2, ["3/4"])])), "refuted"),
    (
        "smoothing.density",
        wrapped(lb.Law, "smoothed", lambda smoothed, law, sigma: smoothed(law, 20 * sigma)),
        "refuted",
    ),
    ("smoothing.largest-noise", wrapped(lb, "Normal", lambda normal, mean, sd: normal(mean, sd / 2)), "holds"),
    ("smoothing.cdf-radius", wrapped(lb, "Uniform", lambda uniform, lo, hi: uniform(lo / 9, hi / 9)), "inconclusive"),
    ("smoothing.cdf-lipschitz", LESS_NOISE, "holds"),
    ("smoothing.mean-term", wrapped(lb, "Piecewise", even_ends), "holds"),
    ("smoothing.noise-term", wrapped(lb, "Piecewise", even_ends), "holds"),
    *(
        (f"sampling.{name}", fewer_samples(30), "refuted")
        for name in ("largest-level", "largest", "quantile-level", "quantile")
    ),
    ("sampling.truncated-sum", fewer_samples(3), "refuted"),
]


@pytest.mark.parametrize(("target", "mutate", "expected"), [pytest.param(*case, id=case[0]) for case in BREAKS])
def test_the_verdict_follows_the_construction(monkeypatch, target, mutate, expected):
    mutate(monkeypatch)
    for claim in rows(target):
        assert verdict(claim) == expected != claim.statement.expect


def test_the_spoiled_bump_has_just_one_wrong_moment():
    pair = one_moment_spoiled(lb.exact("1e-60"), 10)
    assert [j for j in range(21) if (pair.second - pair.first).exact_moment(j) != 0] == [1]


# What is broken in the estimators.


def constant(patch):
    """It pulls as before, so only a check on the answer can notice."""
    wrapped(lb.Estimator, "__call__", lambda run, *args, **options: replace(run(*args, **options), value=7.0))(patch)


def pilot_alone(kind):
    return lambda patch: patch.setattr(kind, "_run", lambda self, bandit: self._run_pilot(bandit)[0])


def secant_without(*levels):
    return wrapped(lb.SecantQuantile, "_changes", lambda step, self, *args: step(self, *args) * (args[2] not in levels))


def hinge_without(*levels):
    return wrapped(
        lb.HingeTrimmedMean, "_terms", lambda terms, self, *args: terms(self, *args) * (args[2] not in levels)
    )


def replaced(owner, name, value):
    return lambda patch: patch.setattr(owner, name, value)


def keeping_every_arm(step, self, *args):
    return step(SimpleNamespace(m=self.m, _window=math.inf), *args)


def last_level_alone(descend, *args):
    means, sums = descend(*args)
    return means, np.zeros(len(sums))


NO_DEBIASING = replaced(lb.DebiasedTrimmedMean, "_extrapolated", staticmethod(lambda fine, coarse: fine))
NO_ELIMINATION = wrapped(
    elimination,
    "_pull_more",
    lambda more, pull, arms, times, means, counts: more(pull, np.arange(len(means)), times, means, counts),
)
NO_TRIMMING = wrapped(
    lb.UniformEstimator, "_run", lambda run, self, bandit: run(replace(self, functional=lb.Mean()), bandit)
)
ONE_PULL = wrapped(
    lb.UniformEstimator, "_run", lambda run, self, bandit: run(replace(self, n=self.n * self.m, m=1), bandit)
)
SHORT_ROUNDS = replaced(lb.EliminationEstimator, "schedule", property(lambda self: (2, 8, self.m)))

ANSWERS = [
    *(f"{name}.{kind}-upper" for name in ("mean", "median", "max", "trimmed") for kind in ("offline", "online")),
    *(f"literal.{name}" for name in ("median-pac", "online-cost", "trimmed-online-upper")),
    *(f"trimmed.{name}" for name in ("online-lower", "offline-debiased", "offline-corollary")),
    *(f"elimination.{name}" for name in ("fresh-pull", "threshold", "cost-bound", "cost-bound-uniformly")),
    *(f"algorithm.{name}" for name in ("first-round-defined", "ranks-defined", "hidden-ranks", "same-arms")),
    "median.online-lower",
    "sampling.trimmed-sum",
    "uniform.whole-class",
]
FAULTS = [
    *((target, "constant", constant) for target in ANSWERS),
    ("median.online-lower", "pilot alone", pilot_alone(lb.SecantQuantile)),
    ("median.online-lower", "no correction", secant_without(*range(1, 10))),
    *(("median.online-lower", f"no level {level}", secant_without(level)) for level in range(4)),
    ("median.online-lower", "no arm dropped", wrapped(lb.SecantQuantile, "_changes", keeping_every_arm)),
    ("median.online-lower", "the other's pilot alone", pilot_alone(lb.MultilevelQuantile)),
    ("median.online-lower", "the other's last level", wrapped(lb.MultilevelQuantile, "_descend", last_level_alone)),
    *(
        (target, f"no level {levels}", hinge_without(*levels))
        for target in ("trimmed.online-lower", "literal.trimmed-online-upper")
        for levels in ([0], [1], [2], [3], range(1, 7))
    ),
    ("trimmed.online-lower", "the other's first level", replaced(multilevel_trimmed, "_totals", lambda m: [1])),
    ("trimmed.offline-debiased", "no debiasing", NO_DEBIASING),
    ("trimmed.offline-corollary", "no debiasing", NO_DEBIASING),
    ("median.offline-upper", "one pull an arm", ONE_PULL),
    ("trimmed.offline-upper", "no trimming", NO_TRIMMING),
    *(
        (target, "no arm dropped", NO_ELIMINATION)
        for target in ("median.online-upper", "max.online-upper", "trimmed.online-upper", "elimination.cost-bound")
    ),
    ("elimination.pulls-per-arm", "no arm dropped", NO_ELIMINATION),
    ("algorithm.no-return", "no arm dropped", NO_ELIMINATION),
    (
        "algorithm.same-arms-repaired",
        "no window",
        replaced(lb.EliminationEstimator, "_windows", property(lambda self: [0] * (len(self.schedule) - 1))),
    ),
    ("elimination.confidence", "short rounds", SHORT_ROUNDS),
    ("algorithm.late-gain", "short rounds", SHORT_ROUNDS),
]


@pytest.mark.parametrize(
    ("target", "mutate"), [pytest.param(id, fault, id=f"{id}, {name}") for id, name, fault in FAULTS]
)
def test_the_verdict_follows_the_estimator(monkeypatch, target, mutate):
    # The rates and the searches for a design run no estimator, and would take most of the time.
    monkeypatch.setattr(
        lb, "has_rate", lambda *args, **options: lb.is_true(claim.statement.expect == "holds", "", evidence="exact")
    )
    renamed("pac_costs", lambda *args: (None, ()))(monkeypatch)
    mutate(monkeypatch)
    for claim in rows(target):
        assert verdict(claim) != claim.statement.expect


def test_no_claim_is_left_out():
    tried = [case[0] for case in BREAKS + FAULTS]
    assert all(map(rows, tried))
    assert {id.partition("/")[0] for id in tried} == {id.partition("/")[0] for id in ROWS}
