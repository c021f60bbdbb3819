"""Seeded random families, each an ordinary function of ε, and the check of a proof against the pointwise engine."""

import math
import random
from dataclasses import dataclass
from fractions import Fraction

import constructions
import lbtools as lb
from lbtools.asymptotics.following import following
from lbtools.asymptotics.sizes.size import BITS, Domain
from lbtools.numerics.errors import TooWide
from lbtools.numerics.precision import working_precision

DIGITS = 6
DIVERGENCES = (lb.kl, lb.chi2, lb.hellinger2)


@dataclass
class Family:
    """`source` is a Python expression in `e`, so that a failure can be pasted and run."""

    kind: str
    source: str

    def __call__(self, eps):
        return eval(self.source, NAMES, {"e": eps})


def bumped(base, centre, width, height, moments, parity, smoothness):
    bump = lb.bump(moments, parity, centre=centre, width=width, height=1, smoothness=smoothness)
    shape = lb.bump_profile(moments, parity, smoothness=smoothness)
    return base, base + bump * (height / max(map(abs, shape.range)).rounded())


NAMES = {**vars(lb.numerics), "lb": lb, "math": math, "c": constructions, "x": lb.exact, "bumped": bumped}
NAMES["pair"] = lambda pair, step=1: (pair.first, pair.second)[::step]
NAMES["L"] = lambda eps: lb.log(1 / eps)

# Each with a point inside its support, and the level of that point.
BASES = [
    ("lb.Uniform(-1, 1)", "0", "1/2"),
    ("lb.Uniform(1, 3)", "3/2", "1/4"),
    ("lb.Piecewise([(0, 1, [0, 2])])", "1/2", "1/4"),
    ("lb.Beta(2, 2)", "1/2", "1/2"),
    ("lb.Beta(3, 1)", "1/2", "1/8"),
    ("lb.Exponential(1)", "log(2)", "1/2"),
    ("lb.Exponential(3)", "log(4)/3", "3/4"),
    ("lb.Normal()", "0", "1/2"),
    ("lb.Normal(1, '1/2')", "1", "1/2"),
]


def number(rng, choices=("1/4", "1/2", "2/3", "1", "3/2", "2", "5")):
    return f"x('{rng.choice(choices)}')"


def power(rng, exponent, plain=False):
    """About ε^exponent, sometimes with a correction."""
    text = f"{number(rng)} * e ** x('{exponent}')"
    return text if plain else text + rng.choice(["", "", "", " * (1 + e)", " / (1 + sqrt(e))"])


def fraction(rng, choices=("1/4", "1/3", "1/2", "2/3", "1", "3/2")):
    return Fraction(rng.choice(choices))


def bump_pair(rng, width, at_quantile=False, is_tall=False):
    base, point, level = rng.choice(BASES)
    centre = f"x('{point}')" + rng.choice(["", "", f" + e ** x('{width + 1}')"])
    centre += "" if at_quantile else rng.choice(["", " + x('1/10')", f" - e ** x('{width / 2 or 1}') / 4"])
    height = number(rng, ("1/20", "1/10", "1/8")) if is_tall else power(rng, fraction(rng))
    spread = power(rng, width) if width else number(rng, ("1/8", "1/4"))
    shape = f"{rng.randrange(5)}, {rng.choice(['odd', 'even', None])!r}, {rng.choice([-1, 0, 0, 1])}"
    return f"bumped({base}, {centre}, {spread}, {height}, {shape})", level


def divergence(rng, laws, sigma):
    return f"lb.{rng.choice(DIVERGENCES).__name__}(*{laws}[::{rng.choice([1, -1])}], sigma={sigma}, digits={DIGITS})"


def numbers(rng):
    def small(depth):
        if not depth:
            return power(rng, fraction(rng))
        a, b = small(depth - 1), small(rng.randrange(depth))
        forms = ["({a} + {b})", "({a} * {b})", "log(1 + {a})", "(exp({a}) - 1)", "(sqrt(1 + {a}) - 1)", "max({a}, {b})"]
        forms += [
            "({a}) ** x('2/3')",
            "({a} * L(e))",
            "({a} / (1 + 30 * {b}))",
            "(exp({a}) - 1 - {a})",
            "({a} + exp(-1 / e))",
        ]
        forms += ["(1 / x(math.ceil(1 / {a})))", "({a} if e < 1e-5 else 1)"]
        return rng.choice(forms).format(a=f"({a})", b=f"({b})")

    return small(rng.choice([1, 2, 2, 3]))


def narrow_bump(rng):
    width = fraction(rng, ("1/3", "1/2", "1"))
    noises = [
        "0",
        power(rng, width * 3 / 2),
        power(rng, width),
        power(rng, width * rng.choice([Fraction(1, 2), Fraction(3, 4)])),
    ]
    sigma = rng.choice([*noises, number(rng, ("1/5", "1/2", "1")), f"e ** x('{width}') * L(e)"])
    return divergence(rng, bump_pair(rng, width, is_tall=rng.random() < 0.2)[0], sigma)


def wide_bump(rng):
    return divergence(rng, bump_pair(rng, Fraction(0))[0], rng.choice(["0", "x('1/4')", "1", power(rng, 1)]))


def shifts(rng):
    step, sigma = power(rng, fraction(rng)), number(rng, ("1/2", "1", "2"))
    laws = rng.choice(
        [
            f"(lb.Dirac({step}), lb.Dirac(0))",
            f"(lb.Normal({step}, 2), lb.Normal(0, 2))",
            f"(lb.Normal(e, 1 + {step}), lb.Normal())",
            f"(lb.Discrete([{step}, 2], ['1/3', '2/3']), lb.Discrete([0, 2], ['1/3', '2/3']))",
            f"(lb.Discrete([0, 1], [x('1/2') - {step}, x('1/2') + {step}]), lb.Discrete([0, 1], ['1/2', '1/2']))",
            f"(lb.Uniform({step}, 1 + {step}), lb.Uniform(0, 1))",
            f"(lb.Mixture([(1 - {step}, lb.Normal()), ({step}, lb.Normal(1, 1))]), lb.Normal())",
        ]
    )
    return divergence(rng, laws, sigma)


def matched(rng):
    nodes, scale = sorted(rng.sample(range(-4, 5), rng.randrange(3, 7))), power(rng, fraction(rng), plain=True)
    laws = f"list(map(lambda law, s={scale}: law.scaled(s), lb.matched_pair({nodes})))"
    return divergence(rng, laws, number(rng, ("1/2", "1", "3")))


def tails(rng):
    beta, order = number(rng, ("1/2", "1", "3/2", "2", "7/3", "3")), rng.choice(["1", "2", "math.inf"])
    name = rng.choice(["cubic_tail", "shifted_tail", "truncated_tail"])
    pair = f"c.{name}({power(rng, fraction(rng), plain=True)}, {beta})"
    kl = f"lb.kl(*pair({pair}, {-1 if name == 'cubic_tail' else 1}), digits={DIGITS})"
    others = [f"lb.wasserstein(*pair({pair}), order={order}, digits={DIGITS})", f"{pair}.gap()"]
    return rng.choice(others if name == "shifted_tail" else [kl, *others])


def transport(rng):
    laws = bump_pair(rng, fraction(rng, ("1/3", "1/2", "1")))[0]
    if rng.random() < 0.4:
        source = rng.choice(
            ["lb.Discrete([0, 1, 3])", "lb.Beta(2, 1)", "lb.Mixture([(0.5, lb.Dirac(0)), (0.5, lb.Uniform(0, 1))])"]
        )
        maps = [f"[{power(rng, fraction(rng))}, 1 + {power(rng, fraction(rng))}]", "[0, 1]"]
        order = rng.choice(["1", "2", "3", "math.inf"])
        return f"lb.wasserstein({source}.image({maps[0]}), {source}.image({maps[1]}), order={order}, digits={DIGITS})"
    distance = rng.choice(
        ["wasserstein(*{}, order=2", "wasserstein(*{}, order=math.inf", "wasserstein(*{}, order=1", "tv(*{}"]
    )
    return f"lb.{distance.format(laws)}, digits={DIGITS})"


def log_ratio(rng):
    width = fraction(rng, ("1/2", "1"))
    sigma = rng.choice(["0", power(rng, width / 2)])
    return (
        f"lb.max_log_ratio(*{bump_pair(rng, width)[0]}, sigma={sigma}, absolute={rng.random() < 0.5}, digits={DIGITS})"
    )


def gaps(rng):
    laws, level = bump_pair(rng, fraction(rng, ("0", "1/3", "1/2", "1")), at_quantile=True)
    functional = rng.choice(
        [f"Quantile('{level}')", f"QuantileMean('{level}', '9/10')", f"QuantileMean('1/100', '{level}')"]
    )
    return f"lb.{functional}.gap(*{laws})"


def le_cam(rng):
    bump = f"lambda t: c.median_bump(t, {rng.choice([1, 2])}, lipschitz='true')"
    families = rng.choice(["c.dirac_shift", "c.gaussian_shift", bump, f"[c.gaussian_shift, {bump}]"])
    accuracy, delta = power(rng, fraction(rng, ("1/2", "1"))), rng.choice([0.1, 0.01])
    call = rng.choice(["online_bound({}, {}, {})", "offline_bound({}, {}, {}, factor=10)"])
    return f"lb.{call.format(families, accuracy, delta)}.pulls"


KINDS = [
    numbers,
    numbers,
    *[narrow_bump] * 8,
    wide_bump,
    shifts,
    shifts,
    matched,
    tails,
    transport,
    log_ratio,
    gaps,
    gaps,
    le_cam,
]


def family(seed):
    kind = KINDS[seed % len(KINDS)]
    return Family(kind.__name__, kind(random.Random(seed)))


def ratio(function, eps, exponent, log_power):
    return lb.Enclosure.of(function(eps)) / (eps ** lb.exact(exponent) * lb.log(1 / eps) ** lb.exact(log_power))


def outside(function, proof):
    """The points, of up_to itself, one just below and one far below, at which the certified value misses the band."""
    points = [
        proof.up_to,
        proof.up_to * "0.97",
        proof.up_to * min(max(proof.up_to, lb.exact("1e-30")), lb.exact("1e-12")),
    ]
    values = [(eps, ratio(function, eps, proof.exponent, proof.log_power)) for eps in points]
    assert all(value.certified for _, value in values)
    return [(eps, value) for eps, value in values if not value.overlaps(lb.Enclosure(proof.lower, proof.upper))]


def raw_bands(function, points):
    """The order, and the band at each point that it covers, however wide. Remainders matter most in wide bands."""
    found = {}
    with following() as state, working_precision(BITS):
        size = state.size(function(state.expansions.eps))
        for eps in map(lb.exact, points):
            try:
                if state.holds_on(domain := Domain(-eps.ball().log())):
                    ends = (lb.Enclosure.of_ball(end, BITS) for end in (size.band(domain).lo, size.band(domain).hi))
                    found[eps] = lb.Enclosure(next(ends).lower, next(ends).upper)
            except TooWide:
                continue
    return (size.order.power, -size.order.over_log), found
