"""The state of one proof: the conditions that ε₀ must meet, and the first step that could not be followed."""

from __future__ import annotations

import linecache
import math
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from types import CodeType, FrameType
from typing import Any, NoReturn

from flint import arb

from lbtools.asymptotics.sizes.expansion import Expansions, Form, form_of
from lbtools.asymptotics.sizes.interval import Interval
from lbtools.asymptotics.sizes.series import Series
from lbtools.asymptotics.sizes.size import BITS, CONSTANT, NOTHING, Domain, Size
from lbtools.numerics.enclosure import Enclosure
from lbtools.numerics.errors import NoProof, PrecisionError, TooWide
from lbtools.numerics.exact import varying
from lbtools.numerics.exact.number import ZERO, Exact, exact
from lbtools.numerics.precision import working_precision
from lbtools.numerics.watching import is_users, package_of, place_of

_ROUNDS = "float() or a function of math or numpy would round a number that depends on ε; use lb.sqrt, lb.log or lb.exp"
_MOST_TURNS, _SECONDS = 1000, 20
WIDE = "no bound holds uniformly as ε falls"


class Proof:
    def __init__(self) -> None:
        self.expansions = Expansions()
        self.conditions: list[Size] = []  # each must be positive
        self.refusal: str | None = None
        self.unsettled: list[tuple[Exact, str]] = []  # numbers that have no limit, and the steps that made them
        self._signs: dict[Form, int] = {}
        self._floors: dict[Form, Exact] = {}
        self._constants: dict[int, tuple[Enclosure, Exact]] = {}
        self._start: FrameType | None = None
        self._asked: Counter[tuple[CodeType, int]] = Counter()
        self._deadline = time.thread_time() + _SECONDS

    @contextmanager
    def running(self, start: FrameType) -> Iterator[None]:
        """`start` is the frame that will call the user's function."""
        self._start, tracer = start, sys.gettrace()
        try:
            with varying.answered_by(self):
                yield
        finally:
            if self._floors:
                sys.settrace(tracer)
            self._start = None

    @contextmanager
    def apart(self) -> Iterator[Proof]:
        """A proof within this one, in a variable of its own. It refuses any number that depends on this one's ε."""
        assert self._start is not None
        inner = Proof()
        with inner.running(self._start):
            yield inner
        if inner.refusal is not None:  # the user's code caught it
            raise NoProof(inner.refusal)

    def holds_on(self, domain: Domain) -> bool:
        """Whether the conditions are proved there."""
        try:
            return all(condition.band(domain).sign > 0 for condition in self.conditions)
        except TooWide:
            return False

    def _frames(self) -> Iterator[FrameType]:
        frame: FrameType | None = sys._getframe(1)
        while frame is not None and frame is not self._start:
            yield frame
            frame = frame.f_back

    def step(self) -> tuple[str, str]:
        """The toolkit's function that the user's code is in, and where it was called."""
        frames = list(self._frames())
        users = [frame for frame in frames if is_users(frame)]
        ours = [
            frame for frame in frames[: frames.index(users[0]) if users else None] if package_of(frame) == "lbtools"
        ]
        names = [frame.f_code.co_name for frame in ours if frame.f_globals["__name__"] != "lbtools.numerics.following"]
        places = dict.fromkeys(quoted(frame, frame.f_lineno) for frame in users[:1] + users[-1:])
        return "__float__" if "__float__" in names[-3:] else "".join(names[-1:]), ", called from ".join(places)

    def refuse(self, reason: str) -> NoReturn:
        if self.refusal is None:
            name, place = self.step()
            reason = reason or (_ROUNDS if name == "__float__" else "this step needs a value for ε, and has no rule")
            self.refusal = f"{reason}; at {place}" if place and place not in reason else reason
        raise NoProof(self.refusal)

    @contextmanager
    def answering(self, what: str = "") -> Iterator[None]:
        """Turn any failure of a rule into a refusal, since the true function need not fail there."""
        try:
            yield
        except Exception as error:
            self.refuse(what + varying.readable(str(error) or (WIDE if isinstance(error, TooWide) else repr(error))))

    def blame(self, x: Exact) -> str:
        steps = [step for number, step in self.unsettled if str(number) in str(x)]
        return f"; {steps[0]} matters here" if steps else ""

    def size(self, x: Exact) -> Size:
        if not x.varies:
            return Size.of(x)
        return self.expansions.until(x, _is_resolved).size

    def _watch_for_loops(self) -> None:
        """`while h > eps: h /= 2` ends at every ε, but never for all of them at once."""
        frame = sys._getframe(2)
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("lbtools.numerics.exact"):
            frame = frame.f_back
        if is_users(frame):
            self._asked[place := (frame.f_code, frame.f_lasti)] += 1
            if self._asked[place] > _MOST_TURNS:
                self.refuse("a loop runs for as long as a comparison with ε says so, and so has no end here")
        if time.thread_time() > self._deadline:
            self.refuse(f"no proof was found in {_SECONDS} s of processor time; does a loop run longer as ε falls?")

    def sign(self, number: Exact) -> int:
        self._watch_for_loops()
        if (key := form_of(number)) not in self._signs:
            with self.answering():
                self._signs[key] = _plain_sign(number) or self._eventual_sign(number)
        return self._signs[key]

    def _eventual_sign(self, number: Exact) -> int:
        if (size := self.size(number)) is NOTHING:
            return 0
        if not (sign := size.limit.sign):
            raise NoProof(f"the sign of {number.brief()[:80]} is not settled for small ε{self.blame(number)}")
        self.conditions.append(size if sign > 0 else -size)
        return sign

    def floor(self, number: Exact) -> Exact | int:
        with self.answering():
            if (size := self.size(number)).order >= CONSTANT:
                with working_precision(BITS + 64):
                    middle = size.limit.ball().mid() if size.order == CONSTANT else arb(0)
                    nearest = math.floor(exact(Enclosure.of_ball(middle, BITS).upper) + "1/2")
                if not nearest - 1 < number < nearest + 1:
                    raise NoProof("a floor does not settle")
                return nearest - (number < nearest)
        if (key := form_of(number)) not in self._floors:
            sys.settrace(self._trace)
            for frame in self._frames():
                frame.f_trace = self._trace(frame, "call", None)
            self._floors[key] = fraction = self.expansions.unknown("θ", Size.of(Interval(0, 1)))
            self.unsettled.append((fraction, f"the rounding to a whole number at {self.step()[1]}"))
        return number - self._floors[key]

    def _trace(self, frame: FrameType, event: str, raised: Any) -> Any:
        """A floor that grows is an int at each ε, but not here. So `Fraction(1, n)` fails here alone, and not in our
        code. If the user's code caught that error, it would go on along a path that it takes at no ε.
        """
        if event == "exception" and isinstance(error := raised[1], TypeError | AttributeError) and not self.refusal:
            place = quoted(frame, frame.f_lineno)
            self.refusal = varying.readable(
                f"a floor that grows is no one int, and then {error!r} is raised; at {place}"
            )
        return self._trace if is_users(frame) else None

    def remember(self, enclosure: Enclosure, number: Exact) -> None:
        self._constants[id(enclosure)] = enclosure, number

    def adopt(self, enclosure: Enclosure) -> Exact:
        if not enclosure.certified:
            self.refuse("a value that is not certified cannot enter a proof")
        if not (enclosure.lower > -math.inf and enclosure.upper < math.inf):
            self.refuse("an infinite value has no rate")
        if enclosure.lower == enclosure.upper:
            return exact(enclosure.lower)
        # By identity, since equal intervals need not hold equal values. The entry keeps the identity in use.
        if id(enclosure) not in self._constants:
            number = self.expansions.unknown(enclosure.format(4), size := size_of_enclosure(enclosure), enclosure > 0)
            self._constants[id(enclosure)] = enclosure, number
            if not size.is_sharp:
                self.unsettled.append((number, f"the width of the enclosure at {self.step()[1]}"))
        return self._constants[id(enclosure)][1]


def quoted(frame: FrameType, line: int) -> str:
    source = linecache.getline(frame.f_code.co_filename, line).strip()
    return place_of(frame, line) + (f" ({source[:100]})" if source else "")


def _is_resolved(series: Series) -> bool:
    return bool(series.terms) or series.rest.is_sharp


def _plain_sign(number: Exact) -> int:
    """The sign of terms that all have one sign by their form, or else 0."""
    if not all(symbol.positive for monomial in number.terms for symbol, _ in monomial.factors):
        return 0
    signs = {weight > 0 for weight in number.terms.values()}
    return 0 if len(signs) > 1 else 1 if signs.pop() else -1


def proof() -> Proof:
    found = varying.current()
    assert isinstance(found, Proof)
    return found


def size_of(x: Exact) -> Size:
    return proof().size(x)


def size_of_enclosure(value: Enclosure) -> Size:
    if not value.certified or not (value.lower > -math.inf and value.upper < math.inf):
        raise NoProof("it is infinite" if value.is_infinite else "its constant cannot be certified")
    with working_precision(BITS):
        return Size.of(Interval(exact(value.lower).ball(), exact(value.upper).ball()))


def limit_of(x: Exact) -> Exact:
    """The limit as ε falls, exactly."""
    if not x.varies:
        return x
    series = proof().expansions.until(x, lambda series: series.rest.vanishes)
    if not series.rest.vanishes or series.size.order < CONSTANT:
        raise NoProof(f"{x.brief()[:80]} has no exact limit as ε falls{proof().blame(x)}")
    return dict(series.terms).get(CONSTANT, ZERO)


def constant_of(x: Exact) -> Exact | None:
    """The number without ε, if ε only seems to be in it, as in (2 + 2ε)/(1 + ε)."""
    if not x.varies:
        return x
    terms = proof().expansions.until(x, lambda series: series.rest.vanishes).terms
    return value if (x - (value := dict(terms).get(CONSTANT, ZERO))).is_zero else None


def require_positive(size: Size, failure: str) -> None:
    """Make it a condition on ε₀."""
    if size.limit.sign <= 0:
        raise NoProof(failure)
    proof().conditions.append(size)


def named(name: str, size: Size) -> Exact:
    """An exact number for a value that is known by its size."""
    if size is NOTHING:
        return ZERO
    if is_positive := size.limit.sign > 0:
        proof().conditions.append(size)
    return proof().expansions.unknown(name, size, is_positive)


@contextmanager
def attempt(failures: list[str]) -> Iterator[None]:
    """Try a rule. If it fails, note why and go on. The conditions that it made stay, which only lowers ε₀."""
    before = proof().refusal
    try:
        yield
    except (PrecisionError, TooWide) as error:
        proof().refusal = before
        failures.append(str(error).partition("; at ")[0] or WIDE)
