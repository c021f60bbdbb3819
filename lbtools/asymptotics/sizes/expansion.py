"""From an exact number that depends on ε to its series, symbol by symbol."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NoReturn

from flint import arb, fmpq, fmpz

from lbtools.asymptotics.sizes.series import Series, added
from lbtools.asymptotics.sizes.size import CONSTANT, NOTHING, Order, Size
from lbtools.numerics.errors import NoProof
from lbtools.numerics.exact.monomial import UNIT, Monomial, Symbol
from lbtools.numerics.exact.number import ONE, ZERO, Exact
from lbtools.numerics.exact.symbols import Bracket, Call
from lbtools.numerics.exact.varying import MARK, current

_LENGTHS = (1, 2, 4, 8, 16)
Form = frozenset[tuple[str, fmpz, fmpz]]
_serial = itertools.count()
FOREIGN = "a number is left over from another proof"


class Unknown(Symbol):
    """A function of ε that is known only by its size: ε itself, a distance, or what a floor takes off."""

    def __init__(self, name: str, size: Size, positive: bool) -> None:
        self.text, self.size, self.positive = f"{MARK}{next(_serial)}:{name}{MARK}", size, positive

    def evaluate(self) -> arb:
        current().refuse("")

    def __reduce__(self) -> NoReturn:
        current().refuse("a number that depends on ε cannot be pickled or deeply copied")


def form_of(x: Exact) -> Form:
    """A key for a dict. The number itself would be compared with others of its hash, which takes their series."""
    return frozenset((monomial.text, weight.p, weight.q) for monomial, weight in x.terms.items())


def parts_of(monomial: Monomial) -> tuple[Exact, Monomial]:
    """Its constant factor, and the part that varies."""
    if not monomial.varies:
        return Exact.of_terms({monomial: fmpq(1)}), UNIT
    if not (fixed := [factor for factor in monomial.factors if MARK not in factor[0].text]):
        return ONE, monomial
    varying = Monomial(factor for factor in monomial.factors if MARK in factor[0].text)
    return Exact.of_terms({Monomial(fixed): fmpq(1)}), varying


class Expansions:
    """The symbols of one proof, and the series found so far."""

    def __init__(self) -> None:
        self._epsilon = Unknown("ε", Size.of(1, Order(Fraction(1))), positive=True)
        self.eps = Exact.of_symbol(self._epsilon)
        self._log = Call("log", Exact.of_symbol(self._epsilon, Fraction(-1)), positive=True)  # a domain has ε < 1
        self._epsilon.logarithm = -Exact.of_symbol(self._log)
        self._own: set[str] = set()
        self._monomials: dict[tuple[Monomial, int], Series] = {}
        self._numbers: dict[tuple[Form, int], Series] = {}

    def unknown(self, name: str, size: Size, positive: bool = False) -> Exact:
        self._own.add((symbol := Unknown(name, size, positive)).text)
        return Exact.of_symbol(symbol)

    def of_order(self, order: Order) -> Exact:
        return Exact.of_symbol(self._epsilon, order.power) * Exact.of_symbol(self._log, -order.over_log)

    def until(self, x: Exact, enough: Callable[[Series], bool], start: int = 1) -> Series:
        """The first series of x that is enough, or else the longest that helps."""
        for series in self._lengthening(x, start):
            if series.rest is NOTHING or enough(series):
                break
        return series

    def _lengthening(self, x: Exact, start: int) -> Iterator[Series]:
        yield (series := self._series(x, start))
        if x.is_zero:
            yield Series([])
        for length in (length for length in _LENGTHS if length > start):
            if (longer := self._series(x, length)).rest.order <= series.rest.order and length > 2 * start:
                return
            yield (series := longer)

    def _series(self, x: Exact, length: int) -> Series:
        if (key := (form_of(x), length)) not in self._numbers:
            factors: dict[Monomial, Exact] = {}
            for monomial, weight in x.terms.items():
                fixed, varying = parts_of(monomial)
                factors[varying] = factors.get(varying, ZERO) + fixed * Exact(weight)
            parts = [self._monomial(monomial, length).scaled(CONSTANT, factor) for monomial, factor in factors.items()]
            self._numbers[key] = added(parts)
        return self._numbers[key]

    def _monomial(self, monomial: Monomial, length: int) -> Series:
        if (monomial, length) not in self._monomials:
            powers = {symbol.text: power for symbol, power in monomial.factors}
            order = Order(powers.get(self._epsilon.text, Fraction(0)), -powers.get(self._log.text, Fraction(0)))
            series, exponent = Series([(order, ONE)]), ZERO
            for symbol, power in monomial.factors:
                if isinstance(symbol, Call) and symbol.function == "exp":
                    exponent += symbol.argument * power  # each factor alone may be of no order, as in (1 + ε)^(1/ε)
                elif symbol.text not in (self._epsilon.text, self._log.text):
                    series = series.times(self._symbol(symbol, length).power(power, length), length)
            if exponent.terms:
                series = series.times(self.until(exponent, lambda s: s.rest.vanishes, length).exp(length), length)
            self._monomials[monomial, length] = series
        return self._monomials[monomial, length]

    def _symbol(self, symbol: Symbol, length: int) -> Series:
        if isinstance(symbol, Unknown):
            if symbol.text not in self._own:
                raise NoProof(FOREIGN)
            return Series([], symbol.size)
        if isinstance(symbol, Bracket):
            return self.until(symbol.inside, lambda series: bool(series.terms), length)
        if isinstance(symbol, Call) and symbol.function == "log":
            return self.until(symbol.argument, lambda series: bool(series.terms), length).log(length)
        what = f"{symbol.function} of a number" if isinstance(symbol, Call) else "a value that is found numerically and"
        raise NoProof(f"no expansion is known for {what} that depends on ε".replace("and that", "and"))
