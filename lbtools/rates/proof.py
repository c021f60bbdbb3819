"""A proved rate, and how it is stated."""

from __future__ import annotations

import re
from dataclasses import dataclass
from fractions import Fraction

from lbtools.numerics.enclosure import Enclosure, log
from lbtools.numerics.exact.number import Exact
from lbtools.rates.notation import Variable, power_law


@dataclass(frozen=True, repr=False)
class RateProof:
    """lower ≤ value / (ε^exponent · log(1/ε)^log_power) ≤ upper, for every ε in (0, up_to]. It is always certified.

    `prove_rate` returns one. `sentence` and `latex` state it for a paper.

    Attributes:
        exponent: The exact power of ε, a `Fraction`.
        log_power: The exact power of log(1/ε), a `Fraction`.
        constant: An `Enclosure` of the ratio's limit, to six digits or more.
        lower: An exact lower bound on the ratio.
        upper: An exact upper bound on the ratio.
        up_to: The exact end of the proved range.
        variable: "eps" or "n". For "n", the ratio is to n^exponent · log(n)^log_power, for every n ≥ 1/up_to.

    Examples:
        >>> import lbtools as lb
        >>> proof = lb.prove_rate(lambda eps: lb.sqrt(1 + eps) - 1)
        >>> proof.sentence("f(ε)")
        'For every ε in (0, 0.5], 0.4494 ε ≤ f(ε) ≤ 0.5 ε, and f(ε) ~ 0.500000 ε as ε → 0.'
    """

    exponent: Fraction
    log_power: Fraction
    constant: Enclosure
    lower: Exact
    upper: Exact
    up_to: Exact
    variable: Variable = Variable.EPS

    def sentence(self, name: str = "the value") -> str:
        """The statement in plain text, for a quantity called `name`."""
        law = power_law(str(self.exponent), str(self.log_power), self.variable)
        low, high, limit = (_product(text, law) for text in self._constants)
        where, end = (f"n ≥ {self._end}", "n → ∞") if self._is_in_n else (f"ε in (0, {self._end}]", "ε → 0")
        return f"For every {where}, {low} ≤ {name} ≤ {high}, and {name} ~ {limit} as {end}."

    def latex(self, name: str = "") -> str:
        """The statement in LaTeX. `name` is a formula without dollars; by default f of the variable."""
        x, logarithm = ("n", "n") if self._is_in_n else (r"\varepsilon", r"(1/\varepsilon)")
        name = name or f"f({x})"
        powers = [(x, self.exponent, ""), (r"\log", self.log_power, f" {logarithm}")]
        law = "".join(rf"\,{base}{f'^{{{power}}}' * (power != 1)}{rest}" for base, power, rest in powers if power)
        low, high, limit = (law[2:] if law and text == "1" else _in_latex(text) + law for text in self._constants)
        end = _in_latex(self._end)
        where, to = (rf"n \geq {end}", r"\infty") if self._is_in_n else (rf"0 < {x} \leq {end}", "0")
        return rf"For every ${where}$, ${low} \leq {name} \leq {high}$, and ${name} \sim {limit}$ as ${x} \to {to}$."

    def __str__(self) -> str:
        return self.sentence()

    def __repr__(self) -> str:
        law = power_law(str(self.exponent), str(self.log_power), self.variable)
        where = f"n ≥ {self._end}" if self._is_in_n else f"ε ≤ {self._end}"
        return f"<RateProof: {_product(self._constants[2], law)}, proved for {where}>"

    @property
    def _is_in_n(self) -> bool:
        return self.variable == Variable.N

    @property
    def _constants(self) -> tuple[str, str, str]:
        return _decimal(self.lower), _decimal(self.upper), self.constant.format(6)

    @property
    def _end(self) -> str:
        end = 1 / self.up_to if self._is_in_n else self.up_to
        return _decimal(end) if end.is_rational else f"exp({log(end)})"


def _product(*factors: str) -> str:
    return " ".join(factor for factor in factors if factor != "1") or "1"


def _decimal(number: Exact) -> str:
    """A short decimal, with all its digits."""
    digits, _, exponent = number.enclosure(70).format(60).partition("e")
    return (digits.rstrip("0").rstrip(".") if "." in digits else digits) + (exponent and f"e{int(exponent)}")


def _in_latex(text: str) -> str:
    text = re.sub(r"e\+?(-?\d+)", r" \\cdot 10^{\1}", text).replace("exp", r"\exp")
    return text.removeprefix(r"1 \cdot ")
