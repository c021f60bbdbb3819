"""The elementary constants that exact numbers are built from."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from flint import arb, fmpq

from lbtools.numerics import limits
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.monomial import Radicand, Symbol, radicands
from lbtools.numerics.exact.number import HALF, ONE, ZERO, Exact
from lbtools.numerics.exact.varying import MARK


class Pi(Symbol):
    text, positive = "pi", True

    def evaluate(self) -> arb:
        return arb.pi()

    def in_sympy(self, sympy: Any) -> Any:
        return sympy.pi


PI = Exact.of_symbol(Pi())


def _spare_bits(number: Exact) -> int:
    spares = (symbol.spare_bits for monomial in number.terms for symbol, _ in monomial.factors)
    return min(spares, default=limits.MAX_BITS)


class Bracket(Symbol):
    """A positive sum, kept whole because it is divided by or stands under a root."""

    positive = True

    def __init__(self, inside: Exact) -> None:
        self.inside, self.text, self.spare_bits = inside, f"({inside})", _spare_bits(inside)

    def evaluate(self) -> arb:
        return self.inside.ball()

    def in_sympy(self, sympy: Any) -> Any:
        return self.inside._sympy_()

    def rewrite(self, power: Fraction) -> tuple[Exact, Fraction] | None:
        return (self.inside ** math.floor(power), power % 1) if 1 <= power <= limits.MAX_DEGREE else None


class Call(Symbol):
    """The value of one of FLINT's real functions at an exact number."""

    def __init__(self, function: str, argument: Exact, positive: bool = False) -> None:
        self.function, self.argument, self.positive = function, argument, positive
        self.text = f"{function}({argument})"
        self.spare_bits = min(_spare_bits(argument), 4096 if function in ("gamma", "erf") else limits.MAX_BITS)

    def evaluate(self) -> arb:
        value: arb = getattr(self.argument.ball(), self.function)()
        return value

    def in_sympy(self, sympy: Any) -> Any:
        return getattr(sympy, self.function)(self.argument._sympy_())

    def rewrite(self, power: Fraction) -> tuple[Exact, Fraction] | None:
        if self.function == "sin" and power >= 2:
            return 1 - cos(self.argument) ** 2, power - 2
        return None


class Computed(Symbol):
    """A constant that only an algorithm gives, such as a quantile. `identity` must determine its value."""

    def __init__(self, identity: str, compute: Callable[[], arb], spare_bits: int) -> None:
        self.text = f"<computed {hashlib.sha256(identity.encode()).hexdigest()[:32]}{MARK * (MARK in identity)}>"
        self.compute, self.spare_bits = compute, spare_bits

    def evaluate(self) -> arb:
        return self.compute()


def computed(identity: str, compute: Callable[[], arb], spare_bits: int) -> Exact:
    return Exact.of_symbol(Computed(identity, compute, spare_bits))


def exp(x: Exact) -> Exact:
    """e^x, as a product over the terms of x, so that exp(a)·exp(b) and exp(a + b) are written alike."""
    if not x.varies and x.log2() > limits.MAX_BITS // 2:
        raise InputError(f"exp is limited to arguments below 2^{limits.MAX_BITS // 2} in size")
    value = ONE
    for monomial, weight in x.terms.items():
        power = Exact(weight)
        match monomial.factors:
            case [(Call(function="log", argument=argument), own)] if own == 1:
                value *= argument**power
            case _:
                unit = Exact.of_terms({monomial: fmpq(1)})
                value *= Exact.of_symbol(Call("exp", unit, positive=True), power.as_fraction())
    return value


def log(x: Exact) -> Exact:
    if x.sign() <= 0:
        raise InputError(f"log needs a positive number, not {x.brief()}")
    [(monomial, weight), *others] = x.terms.items()
    if others or not all(symbol.positive for symbol, _ in monomial.factors):
        return Exact.of_symbol(Call("log", x))
    if x.is_rational and HALF < x < 2 and weight.height_bits() > 32:
        return Exact.of_symbol(Call("log", x))  # split into primes, it would be a difference that cancels
    value = ZERO
    for symbol, power in [*radicands(weight), *monomial.factors]:
        if isinstance(symbol, Call) and symbol.function == "exp":
            value += symbol.argument * power
        elif symbol.logarithm is not None:
            value += symbol.logarithm * power
        else:
            base = Exact(fmpq(symbol.value)) if isinstance(symbol, Radicand) else Exact.of_symbol(symbol)
            value += Exact.of_symbol(Call("log", base)) * power
    return value


_COSINES = {0: (1, 1), 2: (3, 2), 3: (2, 2), 4: (1, 2), 6: (0, 1)}  # of n·π/12, as (a, b) for √a/b


def cos(x: Exact) -> Exact:
    twelfths = x * 12 / PI
    if twelfths.is_integer:
        turn = abs((int(twelfths) + 12) % 24 - 12)
        if (known := _COSINES.get(min(turn, 12 - turn))) is not None:
            return (ONE * known[0]) ** HALF / known[1] * (1 if turn <= 6 else -1)
    return Exact.of_symbol(Call("cos", abs(x)))


def sin(x: Exact) -> Exact:
    if (x * 12 / PI).is_integer:
        return cos(PI / 2 - x)
    return Exact.of_symbol(Call("sin", abs(x))) * x.sign()


def gamma(x: Exact) -> Exact:
    """Γ(x) for x > 0, reduced to (0, 1] so that ratios of neighbours are rational."""
    if not 0 < x < 10**7:
        raise InputError(f"gamma needs a positive number below 1e7, not {x.brief()}")
    if not x.is_rational or x > 2000 or x * x.height_bits() > 100_000:
        return Exact.of_symbol(Call("gamma", x, positive=True))
    steps = math.ceil(x) - 1
    base = x - steps
    start = ONE if base == 1 else PI**HALF if base == HALF else Exact.of_symbol(Call("gamma", base, positive=True))
    return math.prod((base + step for step in range(steps)), start=ONE) * start


def _odd(function: str) -> Callable[[Exact], Exact]:
    return lambda x: Exact.of_symbol(Call(function, abs(x))) * x.sign() if x else ZERO


# Constants that take more than one number to name. Each is entered by the module that knows it.
CONSTRUCTORS: dict[str, Callable[..., Exact]] = {}

FUNCTIONS: dict[str, Callable[[Exact], Exact]] = {
    "sqrt": lambda x: x**HALF,
    "exp": exp,
    "log": log,
    "cos": cos,
    "sin": sin,
    "gamma": gamma,
    "erf": _odd("erf"),
    "atan": _odd("atan"),
}
