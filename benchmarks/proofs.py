"""Proofs of seeded random families, each checked against the pointwise engine at three values of ε.

python benchmarks/proofs.py [--families 1000] [--first 0] [--jobs 2]
"""

import argparse
import statistics
import sys
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from asymptotics.families import family, outside

import lbtools as lb


def run(seed: int) -> tuple[str, str, float, str]:
    """The kind, the outcome, the processor time of the proof, and what a reader needs to repeat a failure."""
    function, start = family(seed), time.process_time()
    try:
        proof = lb.prove_rate(function, factor=(2, 10, "1.1")[seed % 3])
    except lb.NoProof as reason:
        outcome = "no rate" if "is 0 for all" in str(reason) or "is infinite" in str(reason) else "refused"
        return function.kind, outcome, time.process_time() - start, f"{function.source}: {str(reason).split('; at')[0]}"
    seconds = time.process_time() - start
    try:
        missed = outside(function, proof)
    except (lb.PrecisionError, lb.InputError) as error:
        outcome = "FALSE" if isinstance(error, lb.EpsilonTooLarge) or "negative" in str(error) else "unchecked"
        return function.kind, outcome, seconds, f"{function.source}: {proof!r}: {error}"
    return function.kind, "FALSE" if missed else "in band", seconds, f"{function.source}: {proof}: {missed}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("families", 1000), ("first", 0), ("jobs", 2)):
        parser.add_argument(f"--{name}", type=int, default=default)
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.families)
    counts: dict[str, Counter[str]] = {}
    times = []
    with ProcessPoolExecutor(options.jobs) as pool:
        for seed, (kind, outcome, seconds, detail) in zip(seeds, pool.map(run, seeds), strict=True):
            counts.setdefault(kind, Counter())[outcome] += 1
            times.append(seconds)
            if outcome not in ("in band", "no rate") or seconds > 2:
                print(f"seed {seed}, {outcome}, {seconds:.1f} s: {detail}", flush=True)
    for kind, count in (*counts.items(), ("all", total := sum(counts.values(), Counter()))):
        print(f"{kind:12}", ", ".join(f"{number} {outcome}" for outcome, number in count.most_common()))
    print(f"a proof takes {statistics.median(times):.2f} s in the median, and {max(times):.1f} s at most")
    return int(total["FALSE"] > 0)


if __name__ == "__main__":
    sys.exit(main())
