"""The decorators that turn a function into a claim, or into a figure of the report."""

from __future__ import annotations

import hashlib
import inspect
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias, TypedDict, TypeVar, Unpack

from lbtools.claims.check import Check
from lbtools.claims.orders import has_rate
from lbtools.claims.paper import Citation, Paper, Weight
from lbtools.claims.parameters import Params, Row, for_row, named_by, row_text, rows_of, spelled
from lbtools.claims.plots import Plot
from lbtools.claims.results import Statement
from lbtools.claims.tables import Cell
from lbtools.numerics.arguments import shown
from lbtools.numerics.errors import InputError, NoProof
from lbtools.numerics.exact.number import Exact, Number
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
    claim's stated and measured exponent. Its evidence is the weakest of its checks'; a check that comes after the
    function has turned an exact number or an enclosure into a float is "numeric". A function with a parameter `seed`
    gets an integer that depends only on the run's seed and the row's id.

    Args:
        id: A name without spaces, such as "median.gap".
        **options: Those below. Each but `params` may be a function of the parameters that it names, as in
            `expect=lambda beta: "holds" if beta == 1 else "refuted"`.

    Keyword Args:
        source: Where the claim is printed; by default, the statements in `about`.
        about: The statements that it tests, as `paper["Lemma 1"]`; see `Paper`.
        params: `{"beta": ["1/2", 2]}` or a list of rows. Each row is run alone, as `id/beta=2`, and passed by keyword:
            whole numbers as int, other numbers as `Exact`, names as they are.
        expect: "holds", "refuted" or "inconclusive". It decides the exit status and never the verdict.
        falls: What a refutation brings down: the "statement", the "construction" in its proof, or a "constant".
        weight: How much a refutation matters: it changes a "result", is an "erratum", or is a "remark".
        repair: What mends the statement. An erratum needs one.
        reading: The reading of the assumptions that the verdict is about.
        latex: The statement for the report, with mathematics between dollar signs.
        pair: The function `(eps, **params)` that builds the pair, for `explain` to show.
        fills: `table.lower(row, column)` or `table.upper(row, column)`; see `Table`.
        cost: The seconds that a row roughly takes, so that long ones start first.
        time_limit: The seconds after which a row is stopped.

    Raises:
        InputError: If the id or an option is malformed, or the function does not take the parameters.

    Examples:
        >>> import lbtools as lb
        >>> @claim("shift.kl", params={"shift": [1, "1/2"]})
        ... def shift_kl(shift):
        ...     "A shift costs at most its square."
        ...     return lb.at_most(lb.kl(lb.Normal(0, 1), lb.Normal(shift, 1)), shift**2)
        >>> lb.verify(shift_kl)
        <Run: 2 claims: 2 hold; all as recorded>
    """

    def decorate(function: F) -> F:
        def row_claim(row: Row) -> Claim:
            _require_arguments(function, row)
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
    variable: PerRow[str] = "eps",
    proved: PerRow[bool] = False,
    start: PerRow[Number] | None = None,
    deepest: PerRow[Number] | None = None,
    points: PerRow[int] | None = None,
    grid: PerRow[Iterable[Number]] | None = None,
    **options: Unpack[Options],
) -> Callable[[F], F]:
    """Declare that a function of ε, or of n, has a rate. It is a `claim` whose one check is `has_rate`.

    A function with a parameter `seed` gets a different one at each point. For side conditions, write a `claim` that
    yields `has_rate` beside them. Every argument but the id may be a function of the parameters that it names.

    Args:
        id: A name without spaces, such as "median.gap".
        exponent: The stated power of the variable.
        order: "Theta", "O" or "Omega".
        log_power: The stated power of the logarithm.
        up_to_logs: Whether any power of the logarithm will do.
        variable: "eps", for ε → 0, or "n", for whole n → ∞.
        proved: Whether only a proof will do. A fit that agrees is then inconclusive.
        start: The first point of the grid, as for `fit_rate`.
        deepest: The last point allowed.
        points: How many points the first pass has.
        grid: Every point, in place of the three options above.
        **options: Those of `claim`.

    Raises:
        InputError: If the id or an option is malformed, or the function does not take the variable and the parameters.

    Examples:
        >>> import lbtools as lb
        >>> @rate_claim("coin.kl", exponent=-1, variable="n")
        ... def coin(n):
        ...     return lb.kl(lb.Normal(0, 1), lb.Normal(1 / lb.sqrt(n), 1))
        >>> lb.verify(coin)["coin.kl"]
        <Result coin.kl: holds>
    """

    def decorate(function: F) -> F:
        def row_claim(row: Row) -> Claim:
            parts = exponent, order, log_power, up_to_logs, variable
            stated = StatedRate(*(for_row(option, row) for option in parts))
            _require_arguments(function, row, stated.variable)
            seeded = _is_seeded(function)

            def value(at: Exact, seed: int) -> Any:
                if seeded and at.varies:
                    raise NoProof("the function takes a seed")
                return function(at, **row, seed=derived_seed(seed, str(at))) if seeded else function(at, **row)

            def body(seed: int) -> Check:
                return has_rate(
                    partial(value, seed=seed),
                    stated.exponent,
                    order=stated.order,
                    log_power=stated.log_power,
                    up_to_logs=stated.up_to_logs,
                    variable=stated.variable,
                    proved=for_row(proved, row),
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
    """Declare a function that returns a `Plot`. It is called only when a report or the figures are asked for.

    Args:
        id: A name without spaces, which also names the figure's file.
        about: The figure goes into each report that covers a claim whose id starts with this.

    Raises:
        InputError: If the id is malformed.

    Examples:
        >>> import lbtools as lb
        >>> @figure("square", about="shift.")
        ... def square():
        ...     return lb.Plot("KL", "shift", "KL", [lb.Curve("", [1, 10], ["1/2", 50])])
    """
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


def _require_arguments(function: Callable[..., Any], row: Row, *leading: str) -> None:
    try:
        inspect.signature(function).bind(*leading, **_arguments(function, row, 0))
    except TypeError as error:
        wanted = ", ".join([*leading, *row]) or "no arguments"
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
        str(option("source", ", ".join(about.names) if about else "")),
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
