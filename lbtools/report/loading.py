"""Read a saved run. The file is not trusted: every field is checked, and nothing in it is evaluated."""

import math
import re
from collections import Counter
from collections.abc import Callable
from enum import StrEnum
from fractions import Fraction
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

from lbtools.claims.check import Check
from lbtools.claims.paper import Finding, Paper, Weight
from lbtools.claims.results import Failure, Mishap, Result, Run, Statement
from lbtools.claims.tables import Cell, Side
from lbtools.numerics.arguments import shown
from lbtools.numerics.enclosure import Enclosure, exp
from lbtools.numerics.errors import InputError, PrecisionError
from lbtools.numerics.exact.number import Exact, exact
from lbtools.numerics.files import read_saved
from lbtools.rates.notation import Variable
from lbtools.rates.proof import RateProof
from lbtools.rates.rates import Fit, Point, Rate, StatedRate, Trend
from lbtools.rates.verdicts import Evidence, Falls, Verdict
from lbtools.report.saving import FORMAT

T = TypeVar("T")
Word = TypeVar("Word", bound=StrEnum)
Reader = Callable[[Any], T]

_REQUIRED: Any = object()


def load_run(path: str | Path) -> Run:
    document = read_saved(path, "run", FORMAT)
    try:
        return _run(document)
    except _Damaged as error:
        raise InputError(f"{path} is damaged at {error.place.lstrip('.') or 'the top'}: {error.reason}") from None


class _Damaged(Exception):
    def __init__(self, reason: str, place: str = "") -> None:
        self.reason, self.place = reason, place


def _at(place: str, read: Reader[T], value: Any) -> T:
    try:
        return read(value)
    except _Damaged as error:
        raise _Damaged(error.reason, place + error.place) from None
    except (InputError, PrecisionError) as error:
        raise _Damaged(str(error), place) from None


def _of_type(value: Any, kind: type[T], wanted: str) -> T:
    if type(value) is not kind:
        raise _Damaged(f"expected {wanted}, found {shown(value)}")
    return value


def _get(data: Any, key: str, read: Reader[T], default: T = _REQUIRED) -> T:
    """A field, or the default if it is absent or null. Fields that this version does not know are left alone."""
    value = _of_type(data, dict, "an object").get(key)
    if value is not None:
        return _at(f".{key}", read, value)
    if default is _REQUIRED:
        raise _Damaged(f'"{key}" is missing')
    return default


def _maybe(data: Any, key: str, read: Reader[T]) -> T | None:
    return _get(data, key, read, None)


def _list(read: Reader[T]) -> Reader[tuple[T, ...]]:
    return lambda value: tuple(_at(f"[{i}]", read, item) for i, item in enumerate(_of_type(value, list, "a list")))


def _text(value: Any) -> str:
    return _of_type(value, str, "text").encode(errors="replace").decode()


def _texts(value: Any) -> dict[str, str]:
    return {_text(key): _text(item) for key, item in _of_type(value, dict, "an object").items()}


def _flag(value: Any) -> bool:
    return _of_type(value, bool, "true or false")


def _whole(value: Any) -> int:
    if type(value) is float and value.is_integer():  # some tools write every number with a point
        return int(value)
    return _of_type(value, int, "a whole number")


def _number(value: Any) -> float:
    if type(value) not in (int, float) or not abs(value) <= 1e308:
        raise _Damaged(f"expected a finite number, found {shown(value)}")
    return float(value)


def _error(value: Any) -> float:
    if _number(value) < 0:
        raise _Damaged(f"expected a number that is not negative, found {shown(value)}")
    return float(value)


def _exact(value: Any) -> Exact:
    return exact(_text(value))


def _word(kind: type[Word]) -> Reader[Word]:
    def read(value: Any) -> Word:
        if _text(value) not in list(kind):
            raise _Damaged(f"expected one of {', '.join(kind)}, found {shown(value)}")
        return kind(value)

    return read


def _run(data: Any) -> Run:
    results = _get(data, "claims", _list(_result))
    if twice := [id for id, count in Counter(result.id for result in results).items() if count > 1]:
        raise _Damaged(f"the id {shown(twice[0])} appears twice", "claims")
    return Run(
        results,
        _get(data, "seed", _whole, 0),
        _get(data, "versions", _texts, {}),
        _get(data, "unfinished", _list(_text), ()),
        papers=_get(data, "papers", _list(_paper), ()),
        not_run=_get(data, "not_run", _list(_statement), ()),
    )


def _paper(data: Any) -> Paper:
    return Paper(
        _get(data, "title", _text),
        _get(data, "statements", _summaries),
        authors=_get(data, "authors", _text, ""),
        venue=_get(data, "venue", _text, ""),
        short=_get(data, "short", _text, ""),
        extras=_get(data, "extras", _summaries, {}),
        readings=_get(data, "readings", _summaries, {}),
        findings=_get(data, "findings", _list(_finding), ()),
    )


def _summaries(value: Any) -> dict[str, str]:
    return dict(_list(lambda item: (_get(item, "name", _text), _get(item, "summary", _text, "")))(value))


def _finding(data: Any) -> Finding:
    return Finding(_get(data, "headline", _text), _get(data, "text", _text, ""), _get(data, "claims", _list(_text)))


def _statement(data: Any) -> Statement:
    return Statement(
        _get(data, "id", _text),
        source=_get(data, "source", _text, ""),
        text=_get(data, "statement", _text, ""),
        latex=_get(data, "latex", _text, ""),
        params=_get(data, "params", _texts, {}),
        expect=_get(data, "expected", _word(Verdict), Verdict.HOLDS),
        falls=_get(data, "falls", _word(Falls), Falls.STATEMENT),
        reading=_get(data, "reading", _text, ""),
        stated=_maybe(data, "stated", _stated),
        cell=_maybe(data, "cell", _cell),
        weight=_maybe(data, "weight", _word(Weight)),
        repair=_get(data, "repair", _text, ""),
        paper=_get(data, "paper", _text, ""),
        about=_get(data, "about", _list(_text), ()),
    )


def _result(data: Any) -> Result:
    return Result(
        _statement(data),
        _get(data, "verdict", _word(Verdict)),
        _maybe(data, "evidence", _word(Evidence)),
        _maybe(data, "level", _number),
        _get(data, "checks", _list(_check), ()),
        _fit(data),
        _get(data, "pair", _text, ""),
        _maybe(data, "seed", _whole),
        _maybe(data, "failure", _failure),
    )


def _failure(data: Any) -> Failure:
    return Failure(_get(data, "kind", _word(Mishap)), _get(data, "message", _text))


def _fit(data: Any) -> Fit | None:
    if (exponent := _maybe(data, "exponent", _number)) is None:
        return None
    log_power = _get(data, "log_power", _number, 0.0), _get(data, "log_power_error", _error, 0.0)
    return Fit(exponent, _get(data, "exponent_error", _error, 0.0), *log_power)


def _stated(data: Any) -> StatedRate:
    exponent, log_power = _get(data, "exponent", _exact), _get(data, "log_power", _exact)
    order, up_to_logs = _get(data, "order", _text), _get(data, "up_to_logs", _flag)
    return StatedRate(exponent, order, log_power, up_to_logs, _variable(data))


def _variable(data: Any) -> Variable:
    return _get(data, "variable", _word(Variable), Variable.EPS)


def _cell(data: Any) -> Cell:
    table, row, column, case = (_get(data, key, _text) for key in ("table", "row", "column", "case"))
    place, side = _get(data, "place", _whole), _get(data, "side", _word(Side))
    return Cell(table, row, column, case, place, _get(data, "printed", _stated), side)


def _check(data: Any) -> Check:
    return Check(
        _get(data, "label", _text),
        _get(data, "verdict", _word(Verdict)),
        _get(data, "evidence", _word(Evidence)),
        _get(data, "detail", _text),
        _get(data, "values", _list(Enclosure.from_json), ()),
        _maybe(data, "level", _number),
        _maybe(data, "stated", _stated),
        _maybe(data, "rate", _rate),
        _get(data, "premise", _flag, False),
        _get(data, "cross_check", _flag, False),
    )


def _rate(data: Any) -> Rate:
    points = _get(data, "points", _list(_point))
    if not points or any(a.eps <= b.eps for a, b in pairwise(points)):
        raise _Damaged("expected points in order of falling eps", ".points")
    return Rate(
        points,
        _get(data, "trend", _word(Trend)),
        _fit(data),
        _get(data, "bracket", _bracket),
        _get(data, "note", _text, ""),
        _variable(data),
        _maybe(data, "proof", partial(_proof, _variable(data))),
        _get(data, "no_proof", _text, ""),
    )


def _proof(variable: Variable, data: Any) -> RateProof:
    lower, upper, up_to = _get(data, "lower", _exact), _get(data, "upper", _exact), _get(data, "up_to", _end)
    if not (0 < lower <= upper and 0 < up_to <= 1):
        raise _Damaged("expected 0 < lower ≤ upper and 0 < up_to ≤ 1")
    exponent, log_power = (_get(data, key, _fraction) for key in ("exponent", "log_power"))
    return RateProof(exponent, log_power, _get(data, "constant", Enclosure.from_json), lower, upper, up_to, variable)


def _end(value: Any) -> Exact:
    """A ratio that converges slowly may be proved only on a range that is past the limit for typed numbers."""
    depth = re.fullmatch(r"exp\(1\)\^\((-\d{1,400})\)", _text(value))
    return exp(depth[1]) if depth else _exact(value)


def _fraction(value: Any) -> Fraction:
    if not (number := _exact(value)).is_rational:
        raise _Damaged(f"expected a rational number, found {shown(value)}")
    return number.as_fraction()


def _bracket(value: Any) -> tuple[float, float]:
    ends = _list(lambda end: {"inf": math.inf, "-inf": -math.inf}[end] if end in ("inf", "-inf") else _number(end))(
        value
    )
    if len(ends) != 2:
        raise _Damaged(f"expected two ends, found {len(ends)}")
    return ends[0], ends[1]


def _point(data: Any) -> Point:
    eps = _get(data, "eps", _exact)
    if not 0 < eps < 1:
        raise _Damaged("expected a number between 0 and 1", ".eps")
    return Point(eps, _get(data, "value", Enclosure.from_json), _maybe(data, "stderr", _error))
