"""Time lbtools beside an earlier release and beside the usual ways to get the same numbers, and how its cost scales.

    python benchmarks/speed.py [release] [peers] [wasserstein] [scaling] [--release CHECKOUT] [--write PAGE]

`release` needs a checkout of the earlier release, as from `git worktree add`; `wasserstein` needs the `benchmarks`
extra. With --write, each table replaces the one between its markers in the page.

A command's time is wall time. Every other is processor time on one core, on new laws with the package's caches emptied.
A peer is timed only at the cheapest of its settings that gives 15 digits.
"""

from __future__ import annotations

import argparse
import json
import math
import multiprocessing
import os
import re
import signal
import statistics
import subprocess
import sys
import tempfile
import time
import tomllib
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from pathlib import Path

import peers
from workloads import CASES, bump, cold, cubic, peak_megabytes, random_bins

import lbtools as lb

HERE = Path(__file__).resolve().parent
ROUNDS = 3  # the two checkouts take turns, and the least time counts, as other load only adds to it


class OutOfTime(BaseException):
    pass


def timed(function, limit=None):
    """Seconds and the result; the result is None past the limit."""

    def stop(*_):
        raise OutOfTime

    signal.signal(signal.SIGVTALRM, stop)
    start, result = time.process_time(), None
    with suppress(OutOfTime, SystemError):
        signal.setitimer(signal.ITIMER_VIRTUAL, limit or 0, 0.05)
        try:
            result = function()
        finally:
            signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return time.process_time() - start, result


def shown(seconds):
    return f"{seconds:.3g} s" if seconds >= 0.9995 else f"{1e3 * seconds:.3g} ms"


def python_in(checkout, *arguments):
    """The wall time and the output of Python on a checkout's own code."""
    with tempfile.TemporaryDirectory() as elsewhere:
        # The checkout's own entry points must hide those of the installed package.
        groups = tomllib.loads((checkout / "pyproject.toml").read_text(encoding="utf-8"))["project"]["entry-points"]
        lines = [line for group, own in groups.items() for line in (f"[{group}]", *map(" = ".join, own.items()))]
        (record := Path(elsewhere, "lbtools-0.dist-info")).mkdir()
        (record / "METADATA").write_text("Name: lbtools\nVersion: 0\n", encoding="utf-8")
        (record / "entry_points.txt").write_text("\n".join(lines), encoding="utf-8")
        environment = dict(os.environ, PYTHONPATH=os.pathsep.join([str(checkout), elsewhere]))
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled
        start = time.perf_counter()
        run = subprocess.run(
            [sys.executable, *arguments], cwd=elsewhere, env=environment, capture_output=True, text=True
        )
    if run.returncode:
        sys.exit(f"{' '.join(arguments)[:200]} failed in {checkout}:\n{run.stderr or run.stdout}")
    return time.perf_counter() - start, run.stdout


def side_by_side(release, names):
    """For each workload, its figures under the release and under this checkout. The two values must agree."""
    outputs = (python_in(checkout, str(HERE / "workloads.py"), *names)[1] for checkout in (release, HERE.parent))
    pairs = list(zip(*(map(json.loads, output.splitlines()) for output in outputs), strict=True))
    for name, pair in zip(names, pairs, strict=True):
        old, new = (lb.Enclosure.from_json(figures["value"]) for figures in pair)
        if not (new.certified and new.overlaps(old)):
            sys.exit(f"{name}: the value was {old!r}, and is now {new!r}")
    return pairs


def released_ids(release):
    return re.findall(r"(?m)^([a-z][\w-]*\.\S+)  ", python_in(release, "-m", "lbtools", "list")[1])


def run_release(release):
    def row(work, old, new):
        return f"| {work} | {shown(old)} | {shown(new)} | {old / new:.1f} |"

    def workload(work, name):
        rounds = [side_by_side(release, [name])[0] for _ in range(ROUNDS)]
        measured[name] = pair = [min(runs, key=lambda run: run["seconds"]) for runs in zip(*rounds, strict=True)]
        return row(work, *(figures["seconds"] for figures in pair))

    def command(work, *arguments):
        checkouts = release, HERE.parent
        rounds = [[python_in(where, "-m", "lbtools", *arguments)[0] for where in checkouts] for _ in range(ROUNDS)]
        return row(work, *map(min, zip(*rounds, strict=True)))

    measured = {}
    yield "| Work | Release | Now | Times as fast |\n|---|---|---|---|"
    cases = list(zip(*(side_by_side(release, list(CASES)) for _ in range(ROUNDS)), strict=True))
    means = (
        statistics.geometric_mean(min(pair[side]["seconds"] for pair in case) for case in cases) for side in (0, 1)
    )
    yield row("`lb.kl`, cold: the geometric mean of the next table's ten cases", *means)
    yield workload('KL of `cubic_tail("1e-2", beta="1/2")` at σ = 1e-4', "singular cubic tail")
    yield workload("W₂ between the logistic and Laplace densities, as formulas", "formulas")
    yield workload("W₁ between 2,000 normal draws and `Normal()`", "2000 draws")
    yield workload("the same with 10,000 draws", "10000 draws")
    yield workload("KL between a 300-piece histogram and the uniform law at σ = 1/300", "300 pieces")
    yield workload("the same with 3,000 pieces, at σ = 1/3000", "3000 pieces")
    for unit in ("seconds", "megabytes"):
        old, new = (
            large[unit] / small[unit]
            for small, large in zip(measured["300 pieces"], measured["3000 pieces"], strict=True)
        )
        yield f"| 3,000 pieces over 300, in {'time' if unit == 'seconds' else 'memory'} | {old:.1f} | {new:.1f} | |"
    yield command("`lbtools explore median_bump`", "explore", "median_bump")
    ids = released_ids(release)
    yield command(f"`lbtools verify` on the release's {len(ids)} claims", "verify", *ids)


def as_problem(p, q, sigma):
    """The same two laws as plain lists, which is all that the peers take from lbtools."""
    base, difference = q._measure.sharp, (p - q)._measure.sharp
    pieces = [[(t.lo, t.hi, t.around(t.lo).coefficients) for t in layer.pieces] for layer in (base, difference)]
    images = [(curve.stop, curve.factor.coefficients, curve.path.coefficients) for curve in difference.curves]
    return peers.Problem(*pieces, sigma, *images)


def true_digits(value, truth):
    if value is None or not math.isfinite(float(value)):
        return 0
    error = float(abs(lb.Enclosure.of(value) / truth - 1).upper)
    return max(0, min(30, math.floor(-math.log10(error)))) if error else 30


def cheapest(attempt, precisions, is_right, limit):
    """The time at the first precision that gets 15 digits, or None; the search itself is not counted."""
    for digits in precisions:
        seconds, value = timed(partial(attempt, digits), limit)
        if value is None:
            return None, digits
        if is_right(value):
            return seconds, digits
    return None, precisions[-1]


def compare(make, limit):
    seconds, _ = cold(make)
    truth, problem = lb.kl(*make(), digits=25), as_problem(*make())

    def is_right(value):
        return true_digits(value, truth) >= 15

    # Find the precision that the integrand needs with the quick setting, then start every search there.
    ladder = [17, *range(20, 60, 5), *range(60, 400, 10)]
    rough = (
        d
        for d in ladder
        if true_digits(timed(partial(peers.with_mpmath, problem, d, "gauss-legendre", 6), limit)[1], truth) >= 5
    )
    ladder = ladder[ladder.index(next(rough)) :]
    split = cheapest(lambda digits: peers.with_mpmath(problem, digits, "gauss-legendre", 16), ladder, is_right, limit)
    ladder = ladder[max(0, ladder.index(split[1]) - 1) :]
    plain = cheapest(lambda digits: peers.with_mpmath(problem, digits, "gauss-legendre"), ladder, is_right, limit)
    flint = cheapest(
        partial(peers.with_acb, problem),
        [split[1] + more for more in (5, 25, 60, 120)],
        lambda ball: ball.rel_accuracy_bits() >= 50,
        limit,
    )
    nested = timed(partial(peers.with_scipy, problem), limit)
    return seconds, plain, split, flint, (nested[0], true_digits(nested[1], truth))


def run_peers(limit):
    yield "| Case | `lb.kl` | `mpmath.quad` | mpmath, two precisions | `acb.integral` | `scipy` (digits right) |"
    yield "|---" * 6 + "|"
    ratios = []
    for name, make in CASES.items():
        seconds, *others, nested = compare(make, limit)
        cells = [shown(t) if t else f"over {limit:g} s" for t, _ in others]
        ratios.append([(t or limit) / seconds for t, _ in others])
        yield f"| {name} | {shown(seconds)} | {' | '.join(cells)} | {shown(nested[0])} ({nested[1]}) |"
    for name, summary in (("geometric mean", statistics.geometric_mean), ("least", min)):
        cells = (f"**{summary(column):.0f}**" for column in zip(*ratios, strict=True))
        yield f"| **times as long as `lb.kl`: {name}** | | {' | '.join(cells)} | |"


def run_wasserstein():
    yield "| Case | `lb.wasserstein`, 15 digits | POT (digits right) |\n|---|---|---|"
    cases = {
        "bump: k = 2, ε = 1e-6": partial(bump, "1e-6", 2, 0),
        "bump: k = 2, ε = 1e-12": partial(bump, "1e-12", 2, 0),
        "`cubic_tail`: β = 2, ε = 1e-3": partial(cubic, "1e-3", 0),
        "Beta(2, 3) and Beta(3, 2)": lambda: (lb.Beta(2, 3), lb.Beta(3, 2), 0),
    }
    for name, make in cases.items():
        seconds, truth = cold(make, lb.wasserstein)
        other, value = timed(peers.with_pot(*make()[:2], 2_000_000))
        yield f"| {name} | {shown(seconds)} | {shown(other)} ({true_digits(value, truth)}) |"


def time_and_memory(count, kind, noise):
    """Seconds and the growth of the peak resident size in MB, for a process that has done nothing else."""

    def laws(n):
        return random_bins(n, kind, 0), random_bins(n, kind, 1), lb.exact(noise.replace("n", str(n)))

    lb.kl(*laws(2))
    before = peak_megabytes()
    seconds, _ = timed(partial(lb.kl, *laws(count)))
    return seconds, peak_megabytes() - before


def in_new_processes(function, *arguments):
    """The median of each figure that the function returns."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver"), max_tasks_per_child=1) as pool:
        runs = [pool.submit(function, *arguments).result() for _ in range(3)]
    return [statistics.median(figures) for figures in zip(*runs, strict=True)]


def run_scaling():
    def row(name, before, after):
        return f"| {name} | {shown(before)} | {shown(after)} | {after / before:.1f} |"

    yield "| Change | Before | After | Ratio |\n|---|---|---|---|"
    start = cold(partial(bump, "1e-6", 2, "1e-4"))[0]
    yield row("plateau, ε from 1e-6 to 1e-60", start, cold(partial(bump, "1e-60", 2, "1e-31"))[0])
    yield row("plateau, σ from 1e-4 to 1e-10", start, cold(partial(bump, "1e-6", 2, "1e-10"))[0])
    for name in list(CASES)[:8:2]:
        yield row(f"15 to 100 digits, {name}", cold(CASES[name])[0], cold(CASES[name], digits=100)[0])
    for kind in ("pieces", "atoms"):
        for noise in ("1/50", "1/n"):
            small, large = (in_new_processes(time_and_memory, count, kind, noise) for count in (100, 1000))
            cells = [f"{shown(seconds)}, {megabytes:.0f} MB" for seconds, megabytes in (small, large)]
            yield f"| n = 100 to 1,000 {kind}, σ = {noise} | {' | '.join(cells)} | {large[0] / small[0]:.1f} |"


def write_table(page, part, table):
    text, marked = page.read_text(encoding="utf-8"), re.compile(rf"(?s)(<!-- {part} -->\n).*?(<!-- end -->)")
    if not marked.search(text):
        sys.exit(f"{page} has no table between <!-- {part} --> and <!-- end -->")
    page.write_text(marked.sub(lambda found: f"{found[1]}\n{table}\n\n{found[2]}", text), encoding="utf-8")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", help="by default, all that the options allow")
    parser.add_argument("--release", type=lambda path: Path(path).resolve(), help="a checkout of an earlier release")
    parser.add_argument("--limit", type=float, default=15, help="seconds that a peer gets for one attempt")
    parser.add_argument("--write", type=Path, help="a page whose tables to replace")
    options = parser.parse_args()
    parts = {"release": partial(run_release, options.release)} if options.release else {}
    parts |= {"peers": partial(run_peers, options.limit), "wasserstein": run_wasserstein, "scaling": run_scaling}
    if unknown := set(options.parts) - set(parts):
        parser.error(f"cannot run {', '.join(sorted(unknown))}: choose from {', '.join(parts)}, or give --release")
    for part in options.parts or parts:
        lines = []
        for line in parts[part]():
            print(line, flush=True)
            lines.append(line)
        print()
        if options.write:
            write_table(options.write, part, "\n".join(lines))


if __name__ == "__main__":
    main()
