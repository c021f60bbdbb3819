"""The decorators that turn a function into a claim, or into a figure of the report."""

from __future__ import annotations

import hashlib
import inspect
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, TypeAlias, TypedDict, TypeVar, Unpack

from lbtools.claims.check import Check
from lbtools.claims.orders import has_rate
from lbtools.claims.papers.paper import Citation, Paper, Weight
from lbtools.claims.parameters import Params, Row, for_row, named_by, row_text, rows_of, spelled
from lbtools.claims.plots import Plot
from lbtools.claims.results import Statement
from lbtools.claims.tables import Cell
from lbtools.numerics.errors import InputError
from lbtools.numerics.exact.number import Exact, Number
from lbtools.numerics.limits import shown
from lbtools.rates.rates import StatedRate
from lbtools.rates.verdicts import Falls, Verdict, word

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")
PerRow: TypeAlias = T | Callable[..., T]

DECLARED = "__lbtools_declared__"
"""The name under which a module, and a decorated function, list what was declared in them."""


class Options(TypedDict, total=False):
    """What every claim may say of itself; see `claim`."""

    source: PerRow[str]
    about: PerRow[Citation]
    params: Params
    expect: PerRow[str]
    falls: PerRow[str]
    weight: PerRow[str]
    repair: PerRow[str]
    reading: PerRow[str]
    latex: PerRow[str]
    pair: Callable[..., Any]
    fills: Callable[..., Any]
    cost: PerRow[float]
    time_limit: PerRow[float]


@dataclass(frozen=True)
class Claim:
    """One row of a claim, ready to run. `body` takes the row's seed."""

    statement: Statement
    body: Callable[[int], Check | Iterable[Check]]
    file: str
    line: int | None
    seeded: bool
    pair: Callable[[Exact], Any] | None
    cost: float
    time_limit: float | None
    paper: Paper | None

    @property
    def id(self) -> str:
        return self.statement.id


@dataclass(frozen=True)
class Figure:
    """A figure that is computed when a report covers a claim whose id starts with `about`."""

    id: str
    body: Callable[[], Plot]
    file: str
    line: int | None
    about: str


def claim(id: str, **options: Unpack[Options]) -> Callable[[F], F]:
    """Declare a claim. The function returns or yields checks, and its docstring is the statement.

    The claim holds if every check does, and is refuted by any one that fails. The first `has_rate` among them is the
    claim's stated and measured exponent. A function with a parameter `seed` gets an integer that depends only on the
    run's seed and the row's id.

    - `source`: where the claim is printed.
    - `params`: `{"beta": ["1/2", 2]}` or a list of rows. Each row is run alone, as `id/beta=2`, and passed by keyword:
      whole numbers as int, other numbers as `Exact`, names as they are. Every other option may be a function of the
      parameters that it names, as in `expect=lambda beta: "holds" if beta == 1 else "refuted"`.
    - `expect`: "holds", "refuted" or "inconclusive". It decides the exit status and never the verdict.
    - `falls`: what a refutation brings down: the "statement", the "construction" in its proof, or a "constant".
    - `reading`: the reading of the assumptions that the verdict is about.
    - `latex`: the statement for the report, with mathematics between dollar signs.
    - `pair`: the function `(eps, **params)` that builds the pair, for `explain` to show.
    - `fills`: `table.lower(row, column)` or `table.upper(row, column)`; see `Table`.
    - `cost`: the seconds that a row roughly takes, so that long ones start first.
    - `time_limit`: the seconds after which a row is stopped.
    """

    def decorate(function: F) -> F:
        def row_claim(row: Row) -> Claim:
            _require_arguments(function, row, leading=0)
            return _claim(id, function, row, None, options, lambda seed: function(**_arguments(function, row, seed)))

        return _declare(function, [row_claim(row) for row in rows_of(options.get("params"))])

    _require_options(id, options)
    return decorate


def rate_claim(
    id: str,
    *,
    exponent: PerRow[Number],
    order: PerRow[str] = "Theta",
    log_power: PerRow[Number] = 0,
    up_to_logs: PerRow[bool] = False,
    start: PerRow[Number] | None = None,
    deepest: PerRow[Number] | None = None,
    points: PerRow[int] | None = None,
    grid: PerRow[Iterable[Number]] | None = None,
    **options: Unpack[Options],
) -> Callable[[F], F]:
    """Declare that a function of `eps` is Θ, O or Ω of ε^exponent · log(1/ε)^log_power.

    `order` is "Theta", "O" or "Omega". The grid options are those of `fit_rate`, and the rest those of `claim`.
    A function with a parameter `seed` gets a different one at each ε. For side conditions, write a `claim` that yields
    `has_rate` beside them.
    """

    def decorate(function: F) -> F:
        def row_claim(row: Row) -> Claim:
            _require_arguments(function, row, leading=1)
            stated = StatedRate(*(for_row(option, row) for option in (exponent, order, log_power, up_to_logs)))

            def body(seed: int) -> Check:
                return has_rate(
                    lambda eps: function(eps, **_arguments(function, row, derived_seed(seed, str(eps)))),
                    stated.exponent,
                    order=stated.order,
                    log_power=stated.log_power,
                    up_to_logs=stated.up_to_logs,
                    start=for_row(start, row),
                    deepest=for_row(deepest, row),
                    points=for_row(points, row),
                    grid=for_row(grid, row),
                )

            return _claim(id, function, row, stated, options, body)

        return _declare(function, [row_claim(row) for row in rows_of(options.get("params"))])

    _require_options(id, options)
    return decorate


def figure(id: str, *, about: str = "") -> Callable[[F], F]:
    """Declare a function that returns a `Plot`, for reports that cover a claim whose id starts with `about`."""
    _require_options(id, {})
    return lambda function: _declare(function, [Figure(id, function, *_place_of(function), about)])


def derived_seed(seed: int, name: str) -> int:
    return int.from_bytes(hashlib.sha256(f"{seed}:{name}".encode()).digest()[:4])


def _require_options(id: object, options: Options) -> None:
    if not isinstance(id, str) or not re.fullmatch(r"\S+", id) or "::" in id:
        shown = repr(id) if isinstance(id, str) else f"a {type(id).__name__}"
        raise InputError(f'the first argument is an id without spaces or "::", such as "median.gap", not {shown}')
    if unknown := set(options) - set(Options.__annotations__):
        raise InputError(f"{id} has an unknown option {min(unknown)}; some are {', '.join(Options.__annotations__)}")


def _require_arguments(function: Callable[..., Any], row: Row, leading: int) -> None:
    try:
        inspect.signature(function).bind(*[None] * leading, **_arguments(function, row, 0))
    except TypeError as error:
        wanted = ", ".join(["eps"] * leading + list(row)) or "no arguments"
        raise InputError(f"the claim's function must take {wanted}: {error}") from None


def _is_seeded(function: Callable[..., Any]) -> bool:
    return "seed" in inspect.signature(function).parameters


def _arguments(function: Callable[..., Any], row: Row, seed: int) -> Row:
    return {**row, "seed": seed} if _is_seeded(function) else row


def _place_of(function: Callable[..., Any]) -> tuple[str, int | None]:
    code = getattr(inspect.unwrap(function), "__code__", None)
    return ("", None) if code is None else (code.co_filename, code.co_firstlineno)


def _claim(
    id: str,
    function: Callable[..., Any],
    row: Row,
    stated: StatedRate | None,
    options: Options,
    body: Callable[[int], Any],
) -> Claim:
    def option(name: str, default: Any) -> Any:
        return for_row(options.get(name, default), row)

    # `fills` is itself a function of the row, and so may be what a function of the row returns.
    cell = for_row(option("fills", None), row)
    if not isinstance(cell, Cell | None):
        raise InputError("fills must be table.lower(row, column) or table.upper(row, column)")
    about, weight = option("about", None), word(Weight, option("weight", "result"), "weight")
    if not isinstance(about, Citation | None):
        raise InputError(f'about must look like paper["Lemma 1"], where paper is an lb.Paper, not {shown(about)}')
    repair = str(option("repair", ""))
    if weight is Weight.ERRATUM and not repair:
        raise InputError(f"{id} is an erratum, so it needs repair=, which says in words what mends it")
    statement = Statement(
        f"{id}/{row_text(row)}" if row else id,
        str(option("source", "")),
        inspect.cleandoc(function.__doc__ or ""),
        str(option("latex", "")),
        spelled(row),
        word(Verdict, option("expect", "holds"), "expect"),
        word(Falls, option("falls", "statement"), "falls"),
        str(option("reading", "")),
        stated,
        cell,
        weight,
        repair,
        about.paper.title if about else "",
        about.names if about else (),
    )
    limit, build = option("time_limit", None), options.get("pair")
    if limit is not None and not (isinstance(limit, int | float) and limit > 0):
        raise InputError(f"time_limit must be a positive number of seconds, not {limit!r}")
    if build is not None and not callable(build):
        raise InputError("pair must be the function of eps that builds the pair, not a pair")
    pair = None if build is None else lambda eps: build(eps, **named_by(build, row))
    seeded = _is_seeded(function)
    cost = float(option("cost", 2 if seeded else 0.5))
    return Claim(statement, body, *_place_of(function), seeded, pair, cost, limit, about.paper if about else None)


def _declare(function: F, items: Iterable[Claim | Figure]) -> F:
    """List the items in the module being run, so that those made in a loop or by a helper are found too."""
    items = list(items)
    frame = inspect.currentframe()
    while frame is not None and frame.f_code.co_name != "<module>":
        frame = frame.f_back
    if frame is not None:
        frame.f_globals.setdefault(DECLARED, []).extend(items)
    vars(function).setdefault(DECLARED, []).extend(items)
    return function
