"""Delete each remainder of the prover in turn, in a copy of the source, and see whether a test fails.

python benchmarks/remainders.py [WORD...]    only the remainders whose name has one of the words
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]

# The name of a remainder: its file under lbtools/asymptotics, its text there, and the text without it.
REMAINDERS = {
    "Taylor's": (
        "sizes/series.py",
        "self.size.through(lambda values: values.monotone(quotient))",
        "coefficient(length)",
    ),
    "product of series": ("sizes/series.py", " + self.head * other.rest", ""),
    "log log": ("sizes/series.py", " - _LOG_LOG * order.over_log", ""),
    "negligible exponential": (
        "sizes/series.py",
        "Interval(0, (-spare.min(arb(1)) * domain.depth).exp())",
        "Interval(0)",
    ),
    "late peak": ("sizes/size.py", " else b / a", " else self.depth"),
    "floor": ("sizes/proving.py", "Size.of(Interval(0, 1))", "NOTHING"),
    "smaller shapes": ("laws/patterns.py", " + rest.within()", ""),
    "slope of a polynomial base": ("laws/ranges.py", "steps = _places(lo, hi, origin)", "steps = NOTHING"),
    "slope of an exponential base": ("laws/ranges.py", "rate) * _places(lo, hi))", "rate * limit_of(lo)))"),
    "slope of a normal base": ("laws/ranges.py", "_places(lo, hi, a.x)", "size_of(limit_of(lo) - a.x)"),
    "second order at a quantile": ("laws/quantiles.py", "if not self.mass:", "if True:"),
    "mean M": ("distances/kinds.py", "1 / p.lo.max(q.lo / 4)", "1 / q.lo"),
    "tall bump's base": ("distances/tall.py", " / Interval(1 - change, 1 + change)", ""),
    "tall bump's noise": ("distances/tall.py", "flat(most).lo", "flat(least).lo"),
    "slope under a tall bump": ("distances/tall.py", " * over_change(change)", ""),
    "base of a tall bump at an edge": ("distances/tall_at_edges.py", ".clipped() * scaled", ".clipped()"),
    "noise on a tall bump at an edge": ("distances/tall_at_edges.py", "modelled(most).lo", "modelled(least).lo"),
    "base that is cut off": ("distances/tall_at_edges.py", ".lo - lost", ".lo"),
    "power out of reach": ("distances/edges.py", " + beyond * reach.escape.sqrt()", ""),
    "drift of the noise": ("distances/divergences.py", "between(*(other, at_limit)[:: side or 1])", "at_limit"),
    "noise below the width": ("distances/norms.py", "self.at(max(noises.hi, _FAINTEST))", "self.at(_FAINTEST)"),
    "moment expansion": ("distances/norms.py", " + rest.within()", ""),
    "outside the windows": ("distances/vanishing.py", ", outside * reach.escape", ", NOTHING"),
    "leak of the norm": ("distances/vanishing.py", "own + leak.within()", "own"),
    "mass that the noise takes": ("distances/vanishing.py", " * (1 - self.escape.up_to())", ""),
    "mass that the noise brings": ("distances/vanishing.py", "(self.escape / self.sigma).up_to()", "0"),
    "margin of a long cell": ("distances/vanishing.py", "2 * size_of(reach.length)", "NOTHING"),
    "sliver of a long cell": ("distances/unsmoothed.py", "Interval(-lost, 0)", "Interval(0)"),
    "panel's difference": ("distances/panels.py", "slack = error * part.mass.sqrt()", "slack = arb(0)"),
    "panel's base": ("distances/panels.py", "Interval(1 - error, 1 + error)", "Interval(1)"),
    "panel's step": ("distances/panels.py", "q + Interval(-step, step)", "q"),
    "Hermite expansion": ("distances/fixed_noise.py", "Part(expansion.remainder,", "Part(0 * expansion.remainder,"),
    "tail of a narrow normal law": ("distances/fixed_noise.py", 'exact("8/7")', "ONE"),
    "Gaussian tail": ("distances/fixed_noise.py", "value.hi + self._beyond(count, domain)", "value.hi"),
    "erf": ("distances/divergences.py", " - x**3 * Fraction(1, 3)", ""),
    "logarithm of a ratio": ("distances/log_ratio.py", "excess - excess**2 / 2", "excess"),
    "peak of a hidden bump": (
        "distances/log_ratio.py",
        "_derivative_peak(k, sign) + rest",
        "_derivative_peak(k, sign)",
    ),
    "stretch of a power law": ("distances/power_laws.py", "stretch = 1 / (1 - mass)", "stretch = Size.of(1)"),
    "tip of a power law": ("distances/power_laws.py", " - size_of(cut**kappa / kappa).up_to()", ""),
    "constant beside a logarithm": ("distances/power_laws.py", " - Size.of(order).up_to()", ""),
}
TESTS = ["tests/asymptotics/test_remainders.py", "tests/rates/test_prove_rate.py"]


def is_caught(copy: Path, file: str, old: str, new: str) -> bool:
    path = copy / "lbtools" / "asymptotics" / file
    if old not in (text := path.read_text()):
        raise SystemExit(f"{file} no longer has {old!r}")
    path.write_text(text.replace(old, new, 1))
    environment = {**os.environ, "PYTHONPATH": str(copy), "PYTHONDONTWRITEBYTECODE": "1"}
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-xq", *TESTS], cwd=copy, env=environment, capture_output=True
    )
    path.write_text(text)
    return run.returncode == 1


def main() -> int:
    names = [name for name in REMAINDERS if any(word in name for word in sys.argv[1:] or [""])]
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for part in ("lbtools", "constructions", "tests"):
            shutil.copytree(ROOT / part, copy / part)
        shutil.copy(ROOT / "pyproject.toml", copy)
        if is_caught(copy, "band.py", "", ""):
            raise SystemExit("the tests fail as they are")
        missed = [name for name in names if not is_caught(copy, *REMAINDERS[name])]
    print(f"{len(names) - len(missed)} of {len(names)} deletions fail a test", *missed, sep="\n  not caught: ")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
