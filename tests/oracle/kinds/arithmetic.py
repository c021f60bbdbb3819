"""Arithmetic on `Exact` and `Enclosure`, with an operand of every accepted type on either side."""

import itertools
import operator
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction as F

from oracle.calculus import context
from oracle.trials import Outcome, Trial

ctx = context(420)
_SLACK = ctx.mpf(10) ** -400
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "**": operator.pow}
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq}
_CONSTANTS = {"sqrt(2)": ctx.sqrt(2), "pi": +ctx.pi, "log(3)": ctx.log(3), "exp(-2)": ctx.exp(-2), "sin(1)": ctx.sin(1)}


@dataclass(frozen=True)
class Operand:
    """`points` are values that it may stand for: one for a number, several for an interval."""

    code: str
    points: tuple
    is_interval: bool = False
    certified: bool = True


def _real(fraction):
    return ctx.mpf(fraction.numerator) / fraction.denominator


def _fraction(rng, is_small):
    value = F(rng.randint(-9, 9), rng.choice((1, 1, 2, 3, 7)))
    return value if is_small else value * F(10) ** rng.choice((0, 0, 0, -150, -30, 40))


def _foreign(rng, is_small):
    whole, ratio, eighths = rng.randint(-5, 9), _fraction(rng, is_small), F(rng.randint(-20, 40), 8)
    typed, name = f"{rng.randint(-300, 500) / 100}", rng.choice(list(_CONSTANTS))
    top, bottom = ratio.numerator, ratio.denominator
    code, value = rng.choice(
        (
            (f"({whole})", F(whole)),
            (f"np.int64({whole})", F(whole)),
            (f"np.uint8({abs(whole)})", F(abs(whole))),
            (f"sp.Integer({whole})", F(whole)),
            (f"flint.fmpz({whole})", F(whole)),
            (f"F({top}, {bottom})", ratio),
            (f"R({top}, {bottom})", ratio),
            (f"flint.fmpq({top}, {bottom})", ratio),
            (f"'{ratio}'", ratio),
            (f"({typed})", F(typed)),
            (f"np.float64({typed})", F(typed)),
            (f"np.float32({typed})", F(typed)),
            (f"Decimal('{typed}')", F(typed)),
            (f"mpmath.mpf({float(eighths)})", eighths),
            (f"sp.Float({float(eighths)})", eighths),
            (name, None),
            (f"'{name}'", None),
        )
    )
    return Operand(code, (_CONSTANTS[name] if value is None else _real(value),))


def _exact(rng, is_small):
    ratio, name = _fraction(rng, is_small), rng.choice(list(_CONSTANTS))
    text, value = rng.choice(
        (
            (f"{ratio}", _real(ratio)),
            (f"({ratio})*{name}", _real(ratio) * _CONSTANTS[name]),
            (f"{name} + ({ratio})", _real(ratio) + _CONSTANTS[name]),
        )
    )
    return Operand(f"lb.exact('{text}')", (value,))


def _enclosure(rng, is_small):
    if rng.random() < 0.4:
        number = _exact(rng, is_small)
        return Operand(f"{number.code}.enclosure({rng.choice((3, 15, 60))})", number.points, True)
    lo, hi = sorted((_fraction(rng, is_small), _fraction(rng, is_small)))
    hi, certified = lo if rng.random() < 0.25 else hi, rng.random() < 0.8
    points = (lo, hi, (2 * lo + hi) / 3, *([F(0)] if lo < 0 < hi else []))
    return Operand(f"lb.Enclosure('{lo}', '{hi}', {certified})", tuple(map(_real, points)), True, certified)


def _own(rng, is_small=False):
    return rng.choice((_exact, _enclosure))(rng, is_small)


def _pair(rng, is_small):
    return rng.sample([_own(rng, is_small), rng.choice((_foreign, _foreign, _foreign, _own))(rng, is_small)], 2)


def _holds(truths, operands):
    """The judge of a result of any type. Only an enclosure can stand for an interval, or for a value not certified."""

    def judge(found):
        if not hasattr(found, "certified") and any(operand.is_interval for operand in operands):
            return Outcome("misses", f"the interval is lost: the result is the {type(found).__name__} {found!r}")
        if hasattr(found, "enclosure"):
            found = found.enclosure(60)
        if hasattr(found, "certified"):
            if found.certified and not all(operand.certified for operand in operands):
                return Outcome("misses", f"{found!r} is certified, but an operand is not")
            lower, upper, slack, status = ctx.mpf(found.lower), ctx.mpf(found.upper), _SLACK, "agrees"
        elif hasattr(found, "evalf"):  # a sympy expression, which is exact unless it holds a Float
            is_rounded = any(atom.is_Float for atom in found.atoms())
            lower = upper = ctx.mpf(found.evalf(70, maxn=500))
            slack, status = (1e-13, "uncertified") if is_rounded else (1e-60, "agrees")
        else:  # a float or an mpf claims nothing
            lower, upper, slack, status = ctx.mpf(found), ctx.mpf(found), 1e-12, "uncertified"
        for truth in truths:
            if not lower - (room := slack * abs(truth) + _SLACK) <= truth <= upper + room:
                return Outcome("misses", f"{ctx.nstr(truth, 25)} is not in {found!r}")
        return Outcome(status)

    return judge


def _values(function, operands):
    """The function at every choice of points, or None if it is not a real number at one of them."""
    try:
        values = [function(*points) for points in itertools.product(*(operand.points for operand in operands))]
    except ZeroDivisionError:
        return None
    return values if all(isinstance(value, ctx.mpf) and ctx.isfinite(value) for value in values) else None


def _binary(rng):
    sign = rng.choice(list(_OPERATORS))
    while True:
        left, right = operands = _pair(rng, sign == "**")
        if sign == "**" and min(left.points) <= 0 and (len(set(right.points)) > 1 or right.points[0] <= 0):
            continue
        if truths := _values(_OPERATORS[sign], operands):
            return Trial(sign, f"{left.code} {sign} {right.code}", _holds(truths, operands))


def _unary(rng):
    functions = {
        "abs({})": abs,
        "-{}": operator.neg,
        "lb.sqrt({})": ctx.sqrt,
        "lb.log({})": ctx.log,
        "lb.exp({})": ctx.exp,
        "pickle.loads(pickle.dumps({}))": operator.pos,
        "copy.deepcopy({})": operator.pos,
    }
    while True:
        code = rng.choice(list(functions))
        operand = (_foreign if code.startswith("lb.") and rng.random() < 0.4 else _own)(rng, "exp" in code)
        if truths := _values(functions[code], [operand]):
            return Trial("functions", code.format(operand.code), _holds(truths, [operand]))


def _comparison(rng):
    """Between numbers the answer is the truth. With an interval, True must hold at every point."""
    sign, (left, right) = rng.choice(list(_ORDERS)), _pair(rng, False)
    if rng.random() < 0.4 and not right.is_interval:  # a near tie, or a tie
        step = rng.choice((-1, 0, 1)) * F(10) ** -rng.choice((17, 80, 300))
        left = Operand(f"(lb.exact({right.code}) + '{float(step)}')", (right.points[0] + _real(step),))
        left, right = rng.sample([left, right], 2)
    if sign == "==" and (left.code[0] == "'" or right.code[0] == "'" or (left.is_interval and right.is_interval)):
        sign = "<="  # a text equals no number, and two enclosures are equal if they are the same interval
    if sign == "==" and left.code.startswith("sp.Float"):
        sign = ">="  # sympy answers this itself, and by form: its Float(0.25) is not its own Rational(1, 4)
    truth = all(_ORDERS[sign](ctx.chop(a - b, _SLACK), 0) for a in left.points for b in right.points)

    def judge(found):
        is_right = bool(found) == truth or (not found and (left.is_interval or right.is_interval))
        return Outcome("agrees") if is_right else Outcome("misses", f"it is {found}")

    return Trial("comparisons", f"bool({left.code} {sign} {right.code})", judge)


def _printing(rng):
    """Every printed digit is true: the text is within one unit of its last place."""
    number, places = _exact(rng, False), rng.choice((3, 17, 30, 45))
    subject = number.code + rng.choice(("", ".enclosure(60)"))
    forms = [f"format({subject}, '.{places}{style}')" for style in "eg" + "f" * (abs(number.points[0]) < 100)]

    def judge(text):
        with localcontext(prec=500):
            unit = ctx.mpf(10) ** Decimal(text).as_tuple().exponent
        is_true = abs(ctx.mpf(text) - number.points[0]) <= unit
        return Outcome("agrees") if is_true else Outcome("misses", f"{text} is not {ctx.nstr(number.points[0], 50)}")

    return Trial("printing", rng.choice([*forms, f"{number.code}.enclosure({places}).format(60)"]), judge)


def _whole_part(rng):
    name, whole = rng.choice(list(_CONSTANTS)), rng.choice((0, 7, -3, 10**30))
    side, function = rng.choice((-1, 1)), rng.choice(("floor", "ceil"))
    truth = whole + (min(side, 0) if function == "floor" else max(side, 0))
    code = f"math.{function}(lb.exact('{whole} + ({side})*{name}*1e-{rng.choice((3, 20, 200))}'))"
    return Trial("floor", code, lambda found: Outcome("agrees") if found == truth else Outcome("misses", f"{found}"))


def trial(rng, _):
    return rng.choices((_binary, _comparison, _unary, _printing, _whole_part), (60, 20, 12, 6, 2))[0](rng)
