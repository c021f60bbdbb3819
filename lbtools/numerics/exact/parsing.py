"""A small parser for numbers and for calls such as `Beta(1/2, 3)`. Nothing it reads is run as code."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

from flint import fmpq, fmpz

from lbtools.numerics import limits
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError, PrecisionError
from lbtools.numerics.exact import symbols
from lbtools.numerics.exact.number import ONE, Exact
from lbtools.numerics.precision import check_effort, log2_above, working_precision

_TOKEN = re.compile(r"\s*(?:([0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]([-+]?[0-9]+))?|([A-Za-z_]\w*)|(\*\*|[-+*/^()\[\],=]))")
_MAX_TERMS = 256
_MAX_WORK_BITS = 5 * limits.MAX_HEIGHT_BITS
_PAST_LIMIT = f"a number is past the limit of 1e±{limits.MAX_EXPONENT} in size"


def check_size(number: Exact) -> Exact:
    if number.rational is not None and number.rational.height_bits() < limits.MAX_EXPONENT:
        return number
    if number.height_bits() > limits.MAX_HEIGHT_BITS or len(number.terms) > _MAX_TERMS:
        raise InputError("a number is too long to be kept exactly")
    # Each term is judged by itself: whether they cancel can take long to find out.
    with working_precision(64):
        sizes = [log2_above(monomial.ball() * weight) for monomial, weight in number.terms.items()]
    if sizes and abs(max(sizes)) > limits.MAX_EXPONENT * 3.3220:
        raise InputError(_PAST_LIMIT)
    return number


@lru_cache(maxsize=256)
def parse_number(text: str) -> Exact:
    if re.fullmatch(r"\s*[-+]?[0-9.]*,[0-9,.]*([eE][-+]?[0-9]+)?\s*", text[:200]):
        raise InputError(f"{shown(text)} has a comma; write decimals with a point, and no thousands separator")
    value = parse(text, {})
    if not isinstance(value, Exact):
        raise InputError(f"{shown(text)} is a list, not a number")
    return value


def parse(text: str, calls: Mapping[str, Callable[..., Any]]) -> Any:
    """The value of an expression made of numbers, lists, and the functions named in `calls`."""
    if len(text) > limits.MAX_TEXT_LENGTH:
        raise InputError(f"the text is longer than the limit of {limits.MAX_TEXT_LENGTH} characters")
    parser = _Parser(text.replace("−", "-").rstrip(), calls)
    with working_precision(64):
        try:
            value = parser.sum(0)
        except PrecisionError as error:
            raise InputError(f"cannot read {shown(text)}: {error}") from None
    parser.expect("")
    return value


class _Parser:
    def __init__(self, text: str, calls: Mapping[str, Callable[..., Any]]) -> None:
        self.text, self.position, self.work = text, 0, 0
        self.calls: dict[str, Callable[..., Any]] = {**symbols.FUNCTIONS, **symbols.CONSTRUCTORS, **calls}
        self.advance()

    def advance(self) -> None:
        self.match = _TOKEN.match(self.text, self.position)
        if self.match is None and self.position < len(self.text):
            raise self.error(f"unexpected {self.text[self.position :].lstrip()[0]!r}")
        self.token = self.match.group().strip() if self.match else ""
        self.position = self.match.end() if self.match else self.position

    def error(self, cause: str) -> InputError:
        return InputError(f"cannot read {shown(self.text)}: {cause}")

    def take(self, *tokens: str) -> str | None:
        if (token := self.token) not in tokens:
            return None
        self.advance()
        return token

    def expect(self, token: str) -> None:
        if self.take(token) is None:
            raise self.error(f"unexpected {shown(self.token)}" if self.token else "it ends too early")

    def number(self, value: Any) -> Exact:
        """An operand or result of arithmetic, within the limits on size and on the total work."""
        if not isinstance(value, Exact):
            raise self.error("arithmetic is for numbers only")
        self.work += sum(weight.height_bits() + 50 * len(monomial.text) for monomial, weight in value.terms.items())
        if self.work > _MAX_WORK_BITS:
            raise self.error("it asks for too much arithmetic")
        check_effort()
        return check_size(value)

    def sum(self, depth: int) -> Any:
        value = self.product(depth)
        while operator := self.take("+", "-"):
            left, right = self.number(value), self.number(self.product(depth))
            value = self.number(left + right if operator == "+" else left - right)
        return value

    def product(self, depth: int) -> Any:
        value = self.power(depth)
        while operator := self.take("*", "/"):
            left, right = self.number(value), self.number(self.power(depth))
            value = self.number(left * right if operator == "*" else left / right)
        return value

    def power(self, depth: int) -> Any:
        if depth > limits.MAX_NESTING:
            raise self.error(f"it is nested more than {limits.MAX_NESTING} deep")
        if sign := self.take("+", "-"):
            return self.number(self.power(depth + 1)) * (1 if sign == "+" else -1)
        value = self.primary(depth)
        if not self.take("^", "**"):
            return value
        base, exponent = self.number(value), self.number(self.power(depth + 1))
        if exponent.log2() > 64:
            raise InputError(_PAST_LIMIT)
        if len(base.terms) > 1 and exponent.is_integer and exponent > 0:
            value = ONE
            for _ in range(min(int(exponent), limits.MAX_DEGREE + 1)):
                value = self.number(value * base)
            if exponent <= limits.MAX_DEGREE:
                return value
        return self.number(base**exponent)

    def primary(self, depth: int) -> Any:
        if bracket := self.take("(", "["):
            values, named = self.items(")" if bracket == "(" else "]", depth)
            if named:
                raise self.error("unexpected '='")
            return values[0] if bracket == "(" and len(values) == 1 else values
        if self.match is None or self.match[4]:
            raise self.error(f"unexpected {self.token!r}" if self.token else "a number is missing")
        digits, exponent, name = self.match.group(1, 2, 3)
        self.advance()
        return self.named(name, depth) if name else self.number(_decimal(digits, exponent or "0"))

    def named(self, name: str, depth: int) -> Any:
        if name.lower() in ("nan", "snan", "inf", "infinity"):
            raise InputError("NaN is not a number" if "nan" in name.lower() else "infinity is not allowed here")
        if name in ("pi", "e"):
            return symbols.PI if name == "pi" else symbols.exp(ONE)
        if name not in self.calls:
            near = difflib.get_close_matches(name[:40], self.calls, n=1)
            raise self.error(f"unknown name {shown(name)}" + (f"; did you mean {near[0]}?" if near else ""))
        self.expect("(")
        values, named = self.items(")", depth)
        if name in symbols.FUNCTIONS and not (len(values) == 1 and isinstance(values[0], Exact) and not named):
            raise self.error(f"{name} takes one number")
        try:
            value = self.calls[name](*values, **named)
        except TypeError:
            raise self.error(f"wrong arguments for {name}") from None
        return self.number(value) if isinstance(value, Exact) else value

    def items(self, closing: str, depth: int) -> tuple[list[Any], dict[str, Any]]:
        values, named = [], {}
        while not self.take(closing):
            if self.token.isidentifier() and self.text[self.position : self.position + 9].lstrip().startswith("="):
                name = self.token
                self.advance()
                self.expect("=")
                named[name] = self.sum(depth + 1)
            else:
                values.append(self.sum(depth + 1))
            if self.token != closing:
                self.expect(",")
        return values, named


def _decimal(digits: str, exponent: str) -> Exact:
    whole, _, fraction = digits.partition(".")
    size = exponent.lstrip("+-0") or "0"
    if len(size) > 7 or int(size) > 2 * limits.MAX_EXPONENT:
        raise InputError(_PAST_LIMIT)
    power = (-int(size) if exponent[0] == "-" else int(size)) - len(fraction)
    return Exact(fmpq(fmpz(whole + fraction)) * fmpq(10) ** power)
