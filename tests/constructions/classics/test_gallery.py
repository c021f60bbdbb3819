"""Each result of the gallery gives its known number, and fails at the right step when it is spoiled.

That each holds as it stands is tested with every other installed claim.
"""

import ast
import importlib
import pkgutil
from pathlib import Path

import pytest

import lbtools as lb
from constructions import classics
from lbtools.claims.declaring import DECLARED

NAMES = [module.name for module in pkgutil.iter_modules(classics.__path__)]
GALLERY = Path(classics.__file__).parents[2] / "docs" / "gallery"
NORMAL, exact = lb.GaussianNoise(1), lb.exact


def load(name):
    return importlib.import_module(f"constructions.classics.{name}")


def source(name):
    return Path(load(name).__file__).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", NAMES)
def test_a_file_is_short_stands_alone_and_has_its_page(name):
    tree, page = ast.parse(source(name)), name.replace("_", "-")
    imported = {alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names}
    imported |= {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    assert imported <= {"lbtools", "math", "sympy", "collections.abc", "functools"}
    assert len(source(name).splitlines()) <= 45
    assert not [node.attr for node in ast.walk(tree) if isinstance(node, ast.Attribute) and node.attr.startswith("_")]
    assert all(claim.id.partition("/")[0] == f"classic.{page}" for claim in getattr(load(name), DECLARED))
    assert f"pictures/{page}.svg" in (GALLERY / f"{page}.md").read_text(encoding="utf-8")
    assert (GALLERY / "pictures" / f"{page}.svg").exists()


def sparse(file):
    n = exact(10**6)
    return n * lb.hellinger2(file.means(n, exact("21/25"), exact("9/25")), file.NULL, noise=NORMAL)


def heavy(file):
    return lb.Mean().gap(*file.laws(exact(1000), exact("1/2"), exact("1/100"))) / 2


# Each was computed with mpmath alone. The cube's is for Assouad's lemma with the constant 1/8, which is half of ours.
NUMBERS = {
    "gaussian_mixtures": (lambda f: lb.chi2(*f.mixing_laws(exact(1024), 3, 1), noise=NORMAL), 3.8144976204862529e-8),
    "sparse_detection": (sparse, 0.055273423321632478),
    "heavy_tailed_mean": (heavy, 0.15181026793547465),
    "density_at_a_point": (lambda f: 10**5 * lb.kl(f.bumped(exact(10**5)), f.BASE), 0.0033716652894935860),
    "density_l2": (lambda f: f.risk(exact(10**5)) / 2, 7.2494891631625302e-7),
    "laplace_deconvolution": (lambda f: lb.chi2(f.bumped(exact(10**9)), f.BASE, noise=f.NOISE), 1.9262168109489501e-13),
    "gaussian_deconvolution": (lambda f: lb.chi2(f.rippled(lb.exp(9)), f.BASE, 1, digits=5), 4.1117432736694120e-15),
    "l1_norm": (lambda f: lb.chi2(*reversed(f.priors(10)), noise=NORMAL), 6.5297616404690494e-17),
    "support_size": (lambda f: lb.tv(*f.priors(6, 16), noise=lb.PoissonCounts("1/2")), 0.0050317169613646577),
    "binomial_populations": (lambda f: lb.kl(*f.biases(17), noise=lb.BinomialCounts(32)), 3.4821845534463925e-4),
}


@pytest.mark.parametrize("name", [name for name in NUMBERS if name in NAMES])
def test_the_known_number(name):
    compute, known = NUMBERS[name]
    value = compute(load(name))
    assert value.certified and value.overlaps(exact(known) * lb.Enclosure("1 - 1e-13", "1 + 1e-13"))


# The step that must fail first, and the change to the file's text.
SPOILS = [
    ("gaussian_mixtures", "class", "last = 2 * (k - k0) + 1", "last = 2 * (k - k0) + 3"),
    ("gaussian_mixtures", "gap", "lb.exact(2 * last)", "lb.exact(last)"),
    ("gaussian_mixtures", "distance", "range(last + 1)", "range(last)"),
    ("sparse_detection", "class", "[1 - n**-beta, n**-beta]", "[1 - 1 / n, 1 / n]"),
    ("sparse_detection", "gap", "lb.sqrt(2 * r * lb.log(n))", "lb.sqrt(r * lb.log(n))"),
    ("sparse_detection", "distance", 'beta - "1/2"', 'beta - "0.49"'),
    ("heavy_tailed_mean", "class", "[0, c]", '[0, c * "1.001"]'),
    ("heavy_tailed_mean", "gap", "lb.log(2 * delta) / n", "lb.log(2 * delta) / n**2"),
    ("heavy_tailed_mean", "risk", "lb.log(2 * delta)", "lb.log(delta)"),
    ("density_at_a_point", "class", "A * h**BETA", "A * h"),
    ("density_at_a_point", "gap", "A * h**BETA", "A * h**3"),
    ("density_l2", "class", "* m**-BETA", "/ m"),
    ("density_l2", "class", "for place in (1, 3)", "for place in (1, 5)"),
    ("density_l2", "gap", "* m**-BETA", "* m**-3"),
    ("density_sup_norm", "gap", "* m**-BETA", "* m**-3"),
    ("density_sup_norm", "class", "* m**-BETA", "* 2 * m**-BETA"),
    ("density_sup_norm", "risk", "(n / lb.log(n))", "(n / lb.log(n) / 20)"),
    ("laplace_deconvolution", "class", "** 5, ", "** 3, "),
    ("laplace_deconvolution", "distance", "lb.LaplaceNoise(1)", "None"),
    ("gaussian_deconvolution", "gap", "height=A * h**BETA", "height=A * h**3"),
    ("gaussian_deconvolution", "distance", "sympy.cos(2 * U)", "sympy.cos(5 * U / 4)"),
    ("l1_norm", "class", "SIZE, -1, 1", "SIZE, -2, 2"),
    ("l1_norm", "gap", "lb.approximation_pair(SIZE, -1, 1, degree=k)", "lb.gauss_pair(lb.Uniform(-1, 1), k + 1)"),
    ("l1_norm", "distance", "lb.GaussianNoise(1)", 'lb.GaussianNoise("1/4")'),
    ("l1_norm", "risk", "3 * lb.log(n)", "4 * lb.log(n)"),
    ("support_size", "class", "1 / X, 1, top", '1 / X, "0.99", top'),
    ("support_size", "gap", "1 / X, 1, top", "1 / X, 1, top // 2"),
    ("support_size", "distance", "degree=moments - 1", "degree=moments // 4"),
    ("binomial_populations", "class", "width: lb.Number = 1", "width: lb.Number = 2"),
    ("binomial_populations", "gap", "width: lb.Number = 1", 'width: lb.Number = "1/2"'),
    ("binomial_populations", "risk", "biases(t + 1)", "biases(t)"),
    ("binomial_populations", "distance", "lb.exact(s) / t) / 3", "lb.exact(s) / t)"),
]


def test_every_file_is_spoiled():
    assert {name for name, *_ in SPOILS} >= set(NAMES)


@pytest.mark.parametrize(("name", "step", "old", "new"), [spoil for spoil in SPOILS if spoil[0] in NAMES])
def test_a_spoiled_construction_is_refuted(name, step, old, new):
    assert source(name).count(old) == 1
    spoiled = {"__name__": "spoiled"}
    exec(source(name).replace(old, new), spoiled)
    failed = next(check for check in spoiled[DECLARED][0].body(0) if not check)
    assert failed.verdict == "refuted" and failed.label.startswith(step)
