"""Every distribution in scipy.stats, against its own closed-form moments, quantiles and entropy.

    python benchmarks/scipy_laws.py [NAME ...] [--jobs 1] [--all]

It lists each value that is wrong, disputed or a crash; `--all` lists the refusals too. The exit status is 1 if any is
wrong or a crash. docs/reference/scipy.md says what the outcomes mean.
"""

import argparse
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from oracle import catalogue, running


def run(entry: catalogue.Entry) -> tuple[list[tuple[str, str, str, str]], float]:
    start = time.process_time()
    law = running.result(entry.trial)
    if isinstance(law, Exception):
        outcome = running.outcome(entry.trial, law)
        return [("the law itself", entry.trial.code, outcome.status, outcome.detail)], time.process_time() - start
    rows = []
    for trial in catalogue.trials(entry):
        outcome = running.outcome(trial, running.result(trial, law=law))
        rows.append((trial.variety, f"{trial.code} for {entry.trial.code}", outcome.status, outcome.detail))
    return rows, time.process_time() - start


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="*", help="only these distributions")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--all", action="store_true", help="also list the values that are refused")
    options = parser.parse_args()
    entries = [entry for entry in catalogue.entries() if not options.names or entry.name in options.names]
    if unknown := set(options.names) - {entry.name for entry in entries}:
        parser.error(f"scipy.stats has no distribution named {', '.join(sorted(unknown))}")

    counts: dict[str, Counter[str]] = {}
    with ProcessPoolExecutor(options.jobs) as pool:
        for entry, (rows, seconds) in zip(entries, (pool.map if options.jobs > 1 else map)(run, entries), strict=True):
            for variety, code, status, detail in rows:
                word = catalogue.WORDS[status]
                for group in (variety, "all"):
                    counts.setdefault(group, Counter())[word] += 1
                if word in ("wrong", "crash", "scipy's fault", *["refused"] * options.all):
                    print(f"{word}: {code}\n    {detail}", flush=True)
            if seconds > 5:
                print(f"slow: {entry.trial.code} took {seconds:.0f} s", flush=True)

    words = list(dict.fromkeys(catalogue.WORDS.values()))
    print(f"\n{len({entry.name for entry in entries})} distributions, with {len(entries)} sets of parameters")
    print(f"{'':16}", *words, sep="  ")
    for group in sorted(counts, key=lambda name: name == "all"):
        print(f"{group:16}", *(f"{counts[group][word]:{len(word)}}" for word in words), sep="  ")
    return int(counts["all"]["wrong"] + counts["all"]["crash"] > 0)


if __name__ == "__main__":
    sys.exit(main())
