import re
import shlex

import pytest

from lbtools.cli import main

MEDIAN = 'median "Exponential(1)" --eps 0.05 --estimator multilevel --n 2000 --m 32 --trials 40'


def run(capsys, arguments):
    status = main(["simulate", *shlex.split(arguments)])
    return status, *capsys.readouterr()


@pytest.mark.parametrize(
    ("arguments", "truth"),
    [
        ('mean "Normal(3, 1)" --eps 0.1', "3"),
        ('quantile "Uniform(0, 2)" --alpha 1/4 --eps 0.1 --estimator printed --n 5000 --m 5000', "0.5"),
        ('max "Beta(1, 2)" --eps 0.2 --estimator elimination', "1"),
        ('min "Exponential(1)" --eps 0.1', "0"),
        ('trimmed "Uniform(1, 3)" --alpha 1/4 --eps 0.1 --estimator multilevel', "2"),
        ('median "Exponential(1)" --eps 0.1 --delta 1e-4 --estimator cheapest', "0.693147"),
        ('median "Uniform(0, 2)" --eps 0.1 --estimator secant --n 20000 --m 64', "1"),
        ('trimmed "Dirac(1)" --alpha 1/4 --eps 0.1 --estimator hinge --n 20000 --m 64', "1"),
        ('trimmed "Uniform(1, 3)" --alpha 1/4 --eps 0.1 --estimator debiased --n 2000 --m 8', "2"),
    ],
)
def test_each_functional_and_estimator(capsys, arguments, truth):
    status, out, _ = run(capsys, f"{arguments} --trials 10 --jobs 1")
    assert status == 0
    assert out.splitlines()[0].endswith(f": {truth}")
    assert re.search(r"failures +0 of 10 .* 95% interval \[0, 0.308\]", out)
    simulated, computed = map(float, re.findall(r"pulls +([\d.e+]+)", out))
    assert simulated == pytest.approx(computed, rel=0.1)


def test_bernoulli_arms_are_run_and_nothing_is_computed_for_them(capsys):
    status, out, _ = run(
        capsys, 'median "Beta(2, 5)" --eps 0.05 --n 2000 --m 100 --noise bernoulli --trials 10 --jobs 1'
    )
    assert status == 0 and "0 of 10" in out and "needs Gaussian noise" in out


def test_output_depends_on_the_seed_and_not_on_the_jobs(capsys):
    alone = run(capsys, f"{MEDIAN} --jobs 1")
    assert alone[0] == 0
    assert run(capsys, f"{MEDIAN} --jobs 2") == alone
    assert run(capsys, f"{MEDIAN} --jobs 1 --seed 1") != alone


def test_a_cluster_gives_the_same_output(capsys):
    distributed = pytest.importorskip("distributed")
    alone = run(capsys, f"{MEDIAN} --jobs 1")
    options = {"n_workers": 1, "processes": False, "protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(**options) as cluster:
        assert run(capsys, f"{MEDIAN} --scheduler {cluster.scheduler_address}")[:2] == alone[:2]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ('median "Exponential(1)" --eps 0', "eps must be"),
        ('median "Exponential(1)" --eps 0,1', "eps"),
        ('median "Exponential(1)" --eps 0.1 --delta 1 --n 5 --m 5', "delta must be"),
        ('median "Exponential(1)" --eps 0.1 --confidence 95', "confidence must be"),
        ('median "Dirac(0)" --eps 0.1', "outside RegularQuantile"),
        ('max "Normal(0, 1)" --eps 0.1', "infinite"),
        ('median "Exponential(1)" --eps 1e-6', "GB of memory"),
        ('median "Exponential(1)" --eps 0.1 --n 100', "both --n and --m"),
        ('median "Exponential(1)" --eps 0.1 --n 5 --m 5 --estimator cheapest', "chooses n and m itself"),
        ('median "Exponential(1)" --eps 0.1 --alpha 0.2', "--alpha goes with"),
        ('trimmed "Exponential(1)" --eps 0.1', "needs --alpha"),
        ('mean "Exponential(1)" --eps 0.1 --estimator multilevel', "not the mean"),
        ('mean "Exponential(1)" --eps 0.1 --estimator printed', "log 0"),
        ('mean "Exponential(1)" --eps 0.1 --noise bernoulli', "needs X ≤ 1"),
        ('mean "Beta(2, 2)" --eps 0.1 --noise bernoulli --estimator cheapest', "needs Gaussian noise"),
        ('mean "Beta(2, 2)" --eps 0.1 --noise "LaplaceNoise(1)"', "simulated arms have the noise"),
    ],
)
def test_bad_input_is_one_line(capsys, arguments, message):
    status, out, err = run(capsys, arguments)
    assert (status, out) == (2, "")
    assert message in err
    assert len(err.strip().splitlines()) == 1
