"""Seeded random trials of lbtools against a separate method, the oracle in tests/oracle.

    python benchmarks/soundness.py [--cases 10000] [--seed 1] [--jobs 1] [--kind KIND] [--first 0] [--seconds 5]

Each trial that misses, fails or cannot be judged is listed with its code; `--all` lists those that are refused too.
`--kind KIND --first N --cases 1` repeats one. The exit status is 1 if any misses. docs/explanation/soundness.md says
what the outcomes mean.
"""

import argparse
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

import oracle
from oracle import kinds, running

from lbtools.numerics import limits


class Row(NamedTuple):
    kind: str
    number: int
    variety: str
    code: str
    outcome: oracle.Outcome
    seconds: float
    oracle_seconds: float


def run(seed: int, seconds: float, place: tuple[str, int]) -> Row:
    limits.EFFORT_SECONDS = seconds
    trial, start = oracle.random_trial(place[0], seed, place[1]), time.process_time()
    found, middle = running.result(trial), time.process_time()
    outcome = running.outcome(trial, found)
    return Row(*place, trial.variety, trial.code, outcome, middle - start, time.process_time() - middle)


def print_counts(groups: dict[str, list[Row]]) -> None:
    titles = ("cases", *oracle.STATUSES, "lbtools, s", "oracle, s")
    print(f"\n{'':24}", *titles, sep="  ")
    for name, rows in groups.items():
        counts = Counter(row.outcome.status for row in rows)
        seconds = round(sum(row.seconds for row in rows)), round(sum(row.oracle_seconds for row in rows))
        cells = len(rows), *(counts[status] for status in oracle.STATUSES), *seconds
        print(f"{name:24}", *(f"{cell:{len(title)}}" for cell, title in zip(cells, titles, strict=True)), sep="  ")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--cases", type=int, default=10_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--kind", choices=list(oracle.KINDS), help="only this kind, with counts by its varieties")
    parser.add_argument("--first", type=int, default=0, help="the number of the first case")
    parser.add_argument("--seconds", type=float, default=5, help="of processor time that lbtools gets for one value")
    parser.add_argument("--all", action="store_true", help="also list the cases that are refused")
    options = parser.parse_args()
    if options.cases < 1 or options.jobs < 1:
        parser.error("--cases and --jobs must be at least 1")

    indices, rows = range(options.first, options.first + options.cases), []
    places = [(options.kind, index) if options.kind else kinds.place_of(index) for index in indices]
    listed = ("misses", "fails", "unjudged", *["refused"] * options.all)
    with ProcessPoolExecutor(options.jobs) as pool:
        mapped = partial(pool.map, chunksize=10) if options.jobs > 1 else map
        for row in mapped(partial(run, options.seed, options.seconds), places):
            rows.append(row)
            if row.outcome.status in listed or options.cases == 1:
                print(f"{row.kind} {row.number} {row.outcome.status}: {row.outcome.detail}\n    {row.code}", flush=True)

    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(row.variety if options.kind else row.kind, []).append(row)
    print_counts(groups | {"all": rows})
    return int(any(row.outcome.status == "misses" for row in rows))


if __name__ == "__main__":
    sys.exit(main())
