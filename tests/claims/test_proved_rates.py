import functools
import json
import math
from dataclasses import replace
from fractions import Fraction

import pytest

import lbtools as lb
from lbtools.claims.baselines import changes
from lbtools.claims.running.discovery import select
from lbtools.claims.running.runner import run_selection
from lbtools.rates import finding
from lbtools.report.loading import load_run
from lbtools.report.saving import save_run
from lbtools.testing import assert_big_o, assert_big_omega, assert_rate

VERDICTS = {"+": "holds", "-": "refuted"}


def run_of(function, exponent=2, **options):
    declared = lb.rate_claim("rate", exponent=exponent, variable=options.pop("variable", "eps"))(function)
    return run_selection(select([declared]), **options)


@pytest.mark.parametrize(
    ("function", "exponent", "options", "theta_o_omega"),
    [
        (lambda eps: eps**2 + "1e-4000" * eps, 2, {}, "--+"),
        (lambda eps: eps**2 + "1e-4000" * eps, 1, {}, "+++"),
        (lambda eps: eps**2, "2.000001", {}, "--+"),
        (lambda eps: eps**2, "sqrt(2)", {}, "-+-"),
        (lambda eps: eps**2 * lb.log(1 / eps) ** "1/1000", 2, {}, "--+"),
        (lambda eps: eps**2 * (1 + lb.log(1 / eps) / 10**30), 2, {"log_power": 1}, "+++"),
        (lambda eps: eps**2 / lb.log(1 / eps), 2, {}, "-+-"),
        (lambda eps: eps**2 / lb.log(1 / eps), 2, {"up_to_logs": True}, "+++"),
        (lambda n: math.ceil(n ** (1 / 5)) / n, "-4/5", {"variable": "n"}, "+++"),
        (lambda n: math.ceil(n ** (1 / 5)) / n, "-3/4", {"variable": "n"}, "-+-"),
        (lambda n: lb.log(n + 1) ** -1, 0, {"variable": "n", "log_power": -2}, "--+"),
    ],
)
def test_a_proof_decides_exactly(function, exponent, options, theta_o_omega):
    checks = [lb.has_rate(function, exponent, order=order, **options) for order in ("Theta", "O", "Omega")]
    assert [check.verdict for check in checks] == [VERDICTS[sign] for sign in theta_o_omega]
    assert all(check.rate.proof and check.evidence == "certified" and "proved for" in check.detail for check in checks)


def test_a_proved_rate_takes_two_points_unless_it_is_drawn():
    lean, drawn = (run_of(lambda eps: eps**2 + eps**3, drawn=flag)["rate"] for flag in (False, True))
    assert [len(result.main_rate.rate.points) for result in (lean, drawn)] == [2, 12]
    assert lean.proved and lean.proof == drawn.proof and lean.basis.startswith("proved for ε ≤ ")


def test_the_points_lie_in_the_proved_range_unless_that_is_forbidden():
    def late(eps):
        return eps**2 + "1e-200" * eps

    rate = lb.has_rate(late, 1).rate
    assert len(rate.points) == 2 and all(point.eps <= rate.proof.up_to for point in rate.points)
    assert lb.has_rate(late, 1, deepest="1e-20").rate.points[-1].eps == lb.exact("1e-20")


def test_a_proof_that_a_point_contradicts_is_discarded(monkeypatch):
    wrong = replace(lb.prove_rate(lambda eps: eps**2), exponent=Fraction(3))
    monkeypatch.setattr(finding, "prove_rate", lambda *_, **__: wrong)
    check = lb.has_rate(lambda eps: eps**2, 3)
    assert check.verdict == "refuted" and check.rate.proof is None and "outside its band" in check.rate.no_proof


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (lambda eps: float(eps) ** 2, "a float of an exact number at test_proved_rates.py"),
        (lambda eps: (float(eps) ** 2, 0.01 * float(eps) ** 2), "simulated"),
        (lambda eps: eps.as_fraction() ** 2, "test_proved_rates.py"),
    ],
)
def test_a_fit_says_why_it_is_no_proof(function, reason):
    result = run_of(function)["rate"]
    assert (result.verdict, result.basis, result.proof) == ("holds", "fitted", None) and reason in result.no_proof
    for form in (assert_rate, assert_big_o, assert_big_omega):
        with pytest.raises(AssertionError, match=f"inconclusive.*a proof was asked for.*{reason}"):
            form(function, 2, proved=True)
        assert form(lambda eps: eps**2, 2, proved=True).proof.exponent == 2


def test_a_claim_is_proved_only_if_each_of_its_rates_is():
    both = lb.claim("both")(lambda: [lb.has_rate(lambda eps: eps, 1), lb.has_rate(float, 1)])
    result = lb.verify(both)["both"]
    assert result.proof.exponent == 1 and not result.proved and result.basis == "partly proved"


@pytest.mark.parametrize(
    ("function", "options"),
    [
        (lambda eps: lb.sqrt(2) * eps**2 + eps**3, {}),
        (lambda eps: eps**2 * (1 + 10**6 / lb.log(1 / eps)), {}),
        (lambda n: n**2 + n, {"variable": "n"}),
    ],
)
def test_a_proof_is_saved_whole(function, options, tmp_path):
    run = run_of(function, **options)
    save_run(run, tmp_path / "run.json")
    document = json.loads((tmp_path / "run.json").read_text())
    assert document["format"] == 2
    assert set(document["claims"][0]["proof"]) == {"exponent", "log_power", "constant", "lower", "upper", "up_to"}
    assert (
        load_run(tmp_path / "run.json").results == run.results and changes(load_run(tmp_path / "run.json"), run) == []
    )


@pytest.mark.parametrize(
    ("later", "change"),
    [
        (lambda eps: eps.as_fraction() ** 2, "proof lost"),
        (lambda eps: eps**2 * (2 if eps < "1e-900" else 1), "proved constant moved"),
        (lambda eps: eps**2 * (eps ** "1e-9" if eps < "1e-900" else 1), "proved rate changed"),
    ],
)
def test_a_proof_that_is_lost_or_moves_departs_from_the_baseline(later, change):
    old = run_of(lambda eps: eps**2)
    assert any(found.what.startswith(change) for found in changes(old, run_of(later, baseline=old)))


def test_a_proof_that_is_gained_is_no_departure_and_the_old_points_are_still_compared():
    old = run_of(lambda eps: eps.as_fraction() ** 2)
    assert changes(old, run_of(lambda eps: eps**2, baseline=old)) == []
    [found] = changes(old, run_of(lambda eps: eps**2 * (2 if "1e-12" < eps < "1e-6" else 1), baseline=old))
    assert "no longer overlaps at ε = " in found.what


def test_a_loop_that_ends_only_for_a_number_costs_the_proof_and_not_the_verdict():
    def halved(eps):
        step = lb.exact(1)
        while step > eps:
            step /= 2
        return eps * (1 + step)

    check = lb.has_rate(halved, 1)
    assert check and "loop" in check.rate.no_proof


def test_a_cache_does_not_hide_that_a_function_rounds():
    cached = functools.cache(lambda eps: lb.exact(math.sqrt(eps)))
    assert [lb.has_rate(cached, "1/2").evidence for _ in range(2)] == ["numeric", "numeric"]


def test_drawing_a_rate_changes_nothing_in_the_saved_run(tmp_path):
    for drawn in (False, True):
        save_run(run_of(lambda eps: eps**2 + 1000 * eps**3, drawn=drawn), tmp_path / f"{drawn}.json")
    assert (tmp_path / "True.json").read_bytes() == (tmp_path / "False.json").read_bytes()
