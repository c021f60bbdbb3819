"""What laws and perturbations share: a measure, and the call that made it, which prints and saves."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from lbtools.measures.caching import Cached
from lbtools.measures.formulas.reading import is_formula
from lbtools.measures.measure import Measure
from lbtools.numerics import limits
from lbtools.numerics.arguments import shown, whole_number
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact, Number, exact
from lbtools.numerics.exact.polynomial import Polynomial

if TYPE_CHECKING:
    from lbtools.measures.floating.floats import FloatView

# All that a text or a saved law may name. Reading one calls these and nothing else.
KINDS: dict[str, Callable[..., Any]] = {}

# Each gives the law that an object of another package stands for, or None. Those modules are above this one.
READERS: list[Callable[[Any], Any]] = []


def as_operand(value: Any) -> Any:
    """The other side of + or −, as one of our laws if a reader knows it."""
    found = () if isinstance(value, Described) else (read(value) for read in READERS)
    return next((law for law in found if law is not None), value)


class Described(Cached):
    _measure: Measure
    certified: bool  # False if anything about it is unproved; then no value computed from it is certified

    def __init_subclass__(cls, is_saved: bool = True) -> None:
        # Only the package's own kinds: what a file can make must not depend on what else a program has imported.
        is_ours = cls.__module__.startswith("lbtools.") and not cls.__name__.startswith("_")
        if is_saved and is_ours and "__init__" in vars(cls):
            KINDS[cls.__name__] = cls

    def _define(self, name: str, arguments: tuple[Any, ...], measure: Measure, certified: bool = True) -> None:
        self._name, self._arguments, self._measure, self.certified = name, arguments, measure, certified

    @property
    def knots(self) -> tuple[Exact, ...]:
        """The atoms, and the points where the density changes its formula, before any smoothing."""
        return tuple(self._measure.knots)

    @cached_property
    def floats(self) -> FloatView:
        """`pdf`, `cdf`, `sf` and `ppf` on numpy arrays: fast, and not certified."""
        from lbtools.measures.floating.floats import FloatView

        return FloatView(self._measure)

    def to_json(self) -> dict[str, Any]:
        """An exact description, made of dicts, lists and strings."""
        described: dict[str, Any] = to_json(self)
        return described

    def __eq__(self, other: object) -> bool:
        """Whether the two are the same measure, term for term, however they were made."""
        return isinstance(other, Described) and (self is other or not self._measure - other._measure)

    def __hash__(self) -> int:
        return hash(len(self._measure.knots))

    def __repr__(self) -> str:
        text = f"{self._name}({', '.join(map(_argument_text, self._arguments))})"
        return text if len(text) <= 300 else f"{text[:280]}... <{len(self.knots)} knots>)"

    @staticmethod
    def _power(k: int, about: Number) -> Polynomial:
        return Polynomial.of([-exact(about, "about"), 1]) ** whole_number(k, "k", 0, limits.MAX_DEGREE)

    def _refuse_negative_floats(self) -> None:
        """The check that is left when the sign of a density cannot be proved."""
        if (x := self.floats._estimates.negative_point()) is not None:
            raise InputError(f"the density is negative at x = {x:.6g}")


def _argument_text(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ("[{}]" if isinstance(value, list) else "({})").format(", ".join(map(_argument_text, value[:100])))
    return getattr(value, "__name__", None) or repr(value)


def to_json(value: Any) -> Any:
    if isinstance(value, Described):
        return {"kind": value._name, "arguments": to_json(value._arguments)}
    if isinstance(value, list | tuple):
        return [to_json(item) for item in value]
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, Exact):
        if not value.is_elementary:
            raise InputError("a law with a number that has no closed form cannot be saved exactly")
        return str(value)
    if is_formula(value):
        from lbtools.measures.formulas.trees import formula_to_json

        return {"formula": formula_to_json(value)}
    raise InputError("a law that is given by a callable cannot be saved")


def from_json(data: Any, depth: int = 0) -> Any:
    if depth > limits.MAX_NESTING:
        raise InputError(f"a saved law is nested more than {limits.MAX_NESTING} deep")
    if isinstance(data, list):
        return [from_json(item, depth + 1) for item in data]
    if not isinstance(data, dict):
        return data
    if "formula" in data:
        from lbtools.measures.formulas.trees import formula_from_json

        return formula_from_json(data["formula"], depth)
    kind, arguments = data.get("kind"), data.get("arguments")
    if not isinstance(kind, str) or (make := _maker(kind)) is None or not isinstance(arguments, list):
        raise InputError(f"{shown(data)} is not a saved law of a kind that this version knows")
    try:
        return make(*(from_json(argument, depth + 1) for argument in arguments))
    except TypeError:
        raise InputError(f"a saved {kind} has the wrong arguments") from None


def _maker(kind: str) -> Callable[..., Any] | None:
    return getattr(KINDS["Perturbation"], "_combination", None) if kind == "Combination" else KINDS.get(kind)
