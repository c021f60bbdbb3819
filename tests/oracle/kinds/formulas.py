"""Formulas with branches, jumps and removable points. One text is read by sympy for lbtools, and by mpmath here."""

from fractions import Fraction as F
from itertools import pairwise

from oracle.calculus import Arithmetic, cells_between, context
from oracle.trials import Outcome, Trial, encloses, invalid

# All are positive on (0, 1), and analytic but at 0, 1/3, 1/2 and 2/3.
_SMOOTH = ("R(1)", "R(3, 2)", "1 + x", "2 - x**2", "exp(x)", "1/(1 + x)", "cos(x)", "sqrt(x)", "log(2 + x, 2)")
_REMOVABLE = (
    "(exp(x) - 1)/x",
    "sin(x)/x",
    "log(1 + x)/x",
    "(1 - cos(x))/x**2",
    "x/(exp(x) - 1)",
    "1 - x*log(x)",
    "(x**2 - R(1, 4))/(x - R(1, 2))",
    "sin(3*x - 1)/(3*x - 1)",
)
_KINKED = ("1 + Abs(x - R(1, 3))", "Max(x, R(1, 2))", "Min(1 + x, 2 - x)")
_JUMPING = (
    "2 + sign(x - R(1, 3))",
    "1 + Heaviside(x - R(2, 3))",
    "1 + floor(3*x)",
    "2 + atan(1/(x - R(1, 2)))",
    "2 + Abs(x - R(1, 2))/(x - R(1, 2))",
    "1 + 1/(1 + exp(1/(x - R(1, 3))))",
)
_CUTS = ("R(1, 5)", "exp(-1)", "R(3, 5)", "log(2)", "sqrt(2)/2", "pi/4")  # in order
_BELOW = ("x < {}", "{} > x", "~(x >= {})", "x**3 < ({})**3", "exp(x) < exp({})", "2*x - {0} < {0}", "Abs(x) < {}")
_AS_SET = "Contains(x, Interval.Ropen(-1, {}))"


def _read(text, ctx):
    names = {name: getattr(ctx, name) for name in ("exp", "log", "sin", "cos", "atan", "sqrt", "sign", "floor", "pi")}
    names |= {"R": lambda p, q=1: ctx.mpf(p) / q, "Abs": abs, "Max": max, "Min": min, "Heaviside": lambda t: t > 0}
    return eval(f"lambda x=None: {text}", names)


class Branches:
    """A function on [0, 1]: bodies[k] from cuts[k − 1] on. `depth` is the number of digits that tell its cuts apart."""

    def __init__(self, rng, bodies, cuts=(), depth=0):
        self.bodies, self.cuts, self.depth = bodies, cuts, depth
        tests = [rng.choice((*_BELOW, _AS_SET)).format(f"({cut})") for cut in cuts]
        branches = ", ".join(f"({body}, {test})" for body, test in zip(bodies, [*tests, "True"], strict=True))
        self.code = f"Piecewise({branches})" if cuts else bodies[0]

    def attempts(self, digits):
        return [Arithmetic(40 + extra + 2 * self.depth, digits + 4, samples) for extra, samples in ((0, 8), (40, 24))]

    def at(self, ctx, x):
        """At a removable point, the limit from the right."""
        body = self.bodies[sum(x >= _read(cut, ctx)() for cut in self.cuts)]
        return _read(body, ctx)(x + ctx.mpf(10) ** -(ctx.dps // 3))

    def integral(self, a, f, hi=1):
        """∫ f(x, the function at x) from 0 to hi."""
        ends, cells = [0 * a.one, *(_read(cut, a.ctx)() for cut in self.cuts), a.one], []
        for text, (start, stop) in zip(self.bodies, pairwise(ends), strict=True):
            inner = [a.one * k / 6 for k in (2, 3, 4)] if text not in _SMOOTH else []
            points = sorted({x for x in (start, stop, hi, *inner) if start <= x <= min(stop, hi)})

            def weighted(x, slope, body=_read(text, a.ctx)):  # noqa: B008
                return f(x, body(x)) * slope

            is_rough = "sqrt" in text or "log(x)" in text
            cells += [c for lo, up in pairwise(points) for c in cells_between(weighted, lo, up, is_rough and not lo)]
        return a.integral(cells) if cells else 0


def _random_branches(rng, pool):
    cuts = sorted(rng.sample(_CUTS, rng.choice((0, 0, 1, 1, 2))), key=_CUTS.index)
    bodies = [rng.choice(pool), *(rng.choice(_SMOOTH) for _ in cuts)]
    return Branches(rng, rng.sample(bodies, len(bodies)), cuts)


def _expectation(rng, digits):
    variety, pool = rng.choice((("branches", _SMOOTH + _KINKED), ("removable", _REMOVABLE), ("jumps", _JUMPING)))
    h, power = _random_branches(rng, pool), rng.choice((0, 0, 1))
    code = f"{'lb.Beta(2, 1)' if power else 'lb.Uniform(0, 1)'}.expect({h.code}, digits={digits})"
    judge = encloses(lambda a: h.integral(a, lambda x, y: y * (2 * x) ** power), digits, h.attempts(digits))
    return Trial(variety, code, judge)


def _at_atoms(rng, digits):
    """Atoms at removable points, and on both sides of a cut."""
    cut, depth = rng.choice(("R(1, 5)", "R(3, 5)")), rng.choice((1, 30, 150))
    h = Branches(rng, [rng.choice(_REMOVABLE), rng.choice(_REMOVABLE + _SMOOTH)], [cut], depth)
    points = ["R(0)", "R(1, 3)", "R(1, 2)", cut, f"{cut} - R(1, 10**{depth})"]
    code = f"lb.Discrete([{', '.join(points)}], [F(1, 5)] * 5).expect({h.code}, digits={digits})"

    def truth(_):
        ctx = context(600)
        return sum(h.at(ctx, _read(point, ctx)()) for point in points) / 5

    return Trial("at atoms", code, encloses(truth, digits))


def _density(rng, digits):
    f, t = _random_branches(rng, _SMOOTH + _REMOVABLE + _KINKED + _JUMPING), F(rng.randint(1, 10), 11)
    law = f"lb.Density({f.code}, 0, 1, normalize=True)"
    code, share = rng.choice(
        (
            (f"{law}.cdf('{t}', {digits})", lambda a, _: f.integral(a, lambda x, y: y, a.number(t))),
            (f"{law}.mean({digits})", lambda a, _: f.integral(a, lambda x, y: x * y)),
            (
                f"lb.chi2({law}, lb.Uniform(0, 1), digits={digits})",
                lambda a, mass: f.integral(a, lambda x, y: (y - mass) ** 2 / mass),
            ),
        )
    )

    def truth(a):
        mass = f.integral(a, lambda x, y: y)
        return share(a, mass) / mass

    return Trial("densities", code, encloses(truth, digits, f.attempts(digits)))


def _notch(rng, digits):
    """The flat density, raised and then lowered by `height` on two very narrow branches."""
    centre, depth, height = rng.choice(_CUTS), rng.choice((10, 70, 120, 300)), F(rng.choice(("1/2", "1/7", 2)))
    cuts = [f"{centre} - R(1, 10**{depth})", centre, f"{centre} + R(1, 10**{depth})"]
    bodies = ["1", f"1 + R('{height}')", f"1 - R('{height}')", "1"]
    law = f"lb.Density({Branches(rng, bodies, cuts).code}, 0, 1)"
    if height > 1:
        return invalid("narrow branches", law)
    name, value = rng.choice((("tv", height), ("chi2", 2 * height**2)))
    judge = encloses(lambda a: a.number(value / 10**depth), digits, [Arithmetic(40, digits)])
    return Trial("narrow branches", f"lb.{name}({law}, lb.Uniform(0, 1), digits={digits})", judge)


def _slope(rng, digits):
    """A perturbation that is odd and 0 at its ends. Its slope is bounded only if it has no jump at the centre."""
    size = f"R(1, 10**{rng.choice((0, 20, 80, 200))})"
    jump = rng.choice(("sign(x)", "4*atan(1/x)/pi", "(2*Heaviside(x) - 1)", "Piecewise((-1, x < 0), (1, True))", "x"))
    code = f"lb.Perturbation([(-1, 1, sin(pi*x) + {size}*({jump} - x))]).lipschitz({digits})"
    judge = encloses(lambda a: a.pi if jump == "x" else a.ctx.inf, digits)
    return Trial("hidden jumps", code, lambda found: judge(found) if found.certified else Outcome("uncertified"))


def trial(rng, index):
    makers = (_expectation, _density, _expectation, _notch, _expectation, _at_atoms, _density, _slope)
    return makers[index % len(makers)](rng, rng.choice((4, 8, 12)))
