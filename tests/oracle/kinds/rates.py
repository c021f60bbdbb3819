"""Rates that are known by construction, against statements of them that are true or false."""

from dataclasses import dataclass
from fractions import Fraction as F

from oracle.trials import Outcome, Trial, decides
from oracle.writing import number


@dataclass(frozen=True)
class Known:
    """A function of `eps` of the order ε^exponent·log(1/ε)^log_power·(log log(1/ε))^slower."""

    variety: str
    code: str
    exponent: F
    log_power: F = F(0)
    slower: int = 0
    decoy: F | None = None  # the exponent that a careless look would give


def _powers(rng):
    a, b = F(rng.randint(-12, 16), rng.choice((1, 2, 3, 4))), F(rng.choice((0, 0, 0, 1, -1, 2, "1/2")))
    correction = rng.choice(("0", "5*eps", "-eps/2", "30*lb.sqrt(eps)", "eps*lb.log(1/eps)", "lb.exp(eps)"))
    constant = number(F(10) ** rng.choice((0, 0, -40, 25)) * rng.randint(1, 9))
    logarithm = f" * lb.log(1/eps)**{number(b)}" if b else ""
    return Known("powers", f"{constant} * eps**{number(a)}{logarithm} * (1 + {correction})", a, b)


def _cancelling(rng):
    code, exponent = rng.choice(
        (
            ("lb.exp(eps) - 1 - eps", 2),
            ("eps - lb.log(1 + eps)", 2),
            ("lb.sqrt(1 + eps) - 1", 1),
            ("1/(1 - eps) - 1 - eps - eps**2", 3),
            ("lb.sqrt(eps + eps**2) - lb.sqrt(eps)", "3/2"),
        )
    )
    return Known("cancelling", code, F(exponent))


def _crossover(rng):
    """The smaller power takes over only past the default grid, but already shows in the digits at its end."""
    a, gap = F(rng.randint(1, 6), 2), rng.choice((1, 2))
    depth = 150 * gap + rng.randint(-20, 13)
    return Known("crossovers", f"eps**{number(a + gap)} + eps**{number(a)} / 10**{depth}", a, decoy=a + gap)


def _log_log(rng):
    a, side = F(rng.randint(0, 6), 2), rng.choice((-1, 1))
    code = f"eps**{number(a)} * ({rng.choice((1, 5, 50))} + lb.log(lb.log(1/eps)))**{side}"
    return Known("log log", code, a, slower=side)


def _bins(rng):
    power = F(1, rng.choice((1, 2, 5)))
    return Known("whole numbers of bins", f"eps**2 * math.ceil(eps**{number(-power)})", 2 - power)


def _floats(rng):
    c = rng.randint(5, 30) / 10
    code, exponent = rng.choice(
        (
            (f"abs((math.exp({c}*eps) - math.exp(-{c}*eps))/(2*eps) - {c})", 2),
            (f"abs((math.sin({c} + eps) - math.sin({c}))/eps - math.cos({c}))", 1),
            (f"1 - math.cos({c}*eps)", 2),
            (f"np.log1p({c}*float(eps))**3", 3),
            (f"math.sqrt(eps) * {c}", "1/2"),
        )
    )
    return Known("floats", code, F(exponent))


def _laws(rng):
    a = F(rng.randint(1, 6), 2)
    code, factor = rng.choice(
        (
            ("lb.kl(lb.Normal(0, 1), lb.Normal({}, 1))", 2),
            ("lb.wasserstein(lb.Uniform(0, 1), lb.Uniform(0, 1 + {}))", 1),
            ("lb.hellinger2(lb.Uniform(0, 1), lb.Uniform(0, 1 + {}))", 1),
            ("lb.chi2(lb.Discrete([0, 1], [(1 - {0})/2, (1 + {0})/2]), lb.Discrete([0, 1], ['1/2', '1/2']))", 2),
            ("lb.Median().gap(lb.Beta(2, 1), lb.Beta(2, 1).scaled(1 + {}))", 1),
        )
    )
    return Known("laws", code.format(f"eps**{number(a)}"), a * factor)


def _remainder(rng):
    """ε·⌈1/ε⌉ − 1 is 0 where 1/ε is whole, and of the order ε elsewhere. So this is O(ε), and not O(ε²)."""
    exponent, extra = rng.choice((1, 2)), rng.choice((2, 3))
    code = f"lb.has_rate(lambda eps: eps * math.ceil(1/eps) - 1 + eps**{extra}, {exponent}, order='O')"
    return Trial("whole numbers of bins", code, decides(exponent == 1))


def trial(rng, index):
    makers = (_powers, _crossover, _floats, _powers, _log_log, _cancelling, _bins, _laws, _powers, _remainder)
    if isinstance(known := makers[index % len(makers)](rng), Trial):
        return known
    exponent, log_power = known.exponent, known.log_power
    if known.decoy is not None:
        exponent = rng.choice((exponent, known.decoy, known.decoy))
    elif not known.slower and (change := rng.random()) < 0.6:
        side = rng.choice((-1, 1))
        exponent += side * F(1, rng.choice((1, 4, 50))) * (change < 0.4)
        log_power += side * (change >= 0.4)
    order = rng.choice(("Theta", "O", "Omega"))
    size, stated = (-known.exponent, known.log_power, known.slower), (-exponent, log_power, 0)
    verdict = decides({"Theta": size == stated, "O": size <= stated, "Omega": size >= stated}[order])

    def judge(check):
        if known.variety == "floats" and check.evidence != "numeric":
            return Outcome("misses", f"a function that computes in floats has the evidence {check.evidence}")
        return verdict(check)

    code = f"lb.has_rate(lambda eps: {known.code}, {number(exponent)}, order='{order}', log_power={number(log_power)})"
    return Trial(known.variety, code, judge)
