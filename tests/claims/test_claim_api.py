import math

import pytest

import lbtools as lb
from lbtools.claims.cells import filled_tables
from lbtools.numerics.errors import Undecided

GOOD, BAD, UNDECIDED = lb.at_most(1, 2), lb.at_most(3, 2, "three"), lb.at_most(lb.Enclosure(1, 3), 2, "wide")
SAMPLED = lb.at_most(lb.Noisy(0.0, 0.1), 1)


def result_of(*checks, **options):
    return lb.verify(lb.claim("c", **options)(lambda: checks))["c"]


def test_rows_have_their_own_ids_exponents_and_records():
    @lb.rate_claim(
        "tail",
        params={"beta": ["1/2", 2.0], "side": ["left"]},
        exponent=lambda beta: 1 + beta / 2,
        expect=lambda beta: "holds" if beta < 1 else "refuted",
        falls="constant",
    )
    def tail(eps, beta, side):
        return eps ** min(1 + beta / 2, 1.5)

    run = lb.verify(tail)
    assert [(result.id, result.verdict_text, round(result.exponent, 6)) for result in run.results] == [
        ("tail/beta=1/2,side=left", "holds", 1.25),
        ("tail/beta=2,side=left", "refuted (constant)", 1.5),
    ]
    assert run.as_expected and tail(lb.exact(4), 0, "left") == 4


@pytest.mark.parametrize("expect", ["holds", "refuted", "inconclusive"])
def test_the_record_never_decides_the_verdict(expect):
    result = result_of(GOOD, expect=expect)
    assert (result.verdict, result.as_expected) == ("holds", expect == "holds")


@pytest.mark.parametrize(
    ("checks", "verdict", "evidence", "witness"),
    [
        ((GOOD, SAMPLED), "holds", "statistical", ""),
        ((GOOD, UNDECIDED), "inconclusive", "certified", "wide"),
        ((SAMPLED, UNDECIDED, BAD), "refuted", "exact", "three: 3 > 2"),
        ((lb.premise(SAMPLED), BAD), "refuted", "statistical", "three"),
        ((BAD, lb.premise(UNDECIDED)), "inconclusive", "certified", "a premise fails: wide"),
        ((GOOD, lb.premise(BAD)), "inconclusive", "exact", "a premise fails: three"),
    ],
)
def test_checks_combine(checks, verdict, evidence, witness):
    result = result_of(*checks)
    assert (result.verdict, result.evidence) == (verdict, evidence)
    assert result.witness.startswith(witness) and bool(result.witness) == bool(witness)


def test_confidence_levels_add_their_risks():
    assert result_of(SAMPLED, SAMPLED, SAMPLED).level == pytest.approx(0.997)


def test_a_rate_beside_side_conditions():
    result = result_of(BAD, lb.has_rate(lambda eps: eps**-3, -3))
    assert (result.verdict, result.exponent) == ("refuted", pytest.approx(-3))


@pytest.mark.parametrize(("returned", "message"), [((), "made no check"), (True, "not bool"), (None, "not NoneType")])
def test_a_claim_must_make_checks(returned, message):
    result = lb.verify(lb.claim("c", expect="inconclusive")(lambda: returned))["c"]
    assert message in result.witness and result.outcome == "error" and not result.as_expected


def test_seeds_depend_on_the_run_the_row_and_eps():
    def seeds(seed):
        seen = []

        @lb.rate_claim("s", exponent=1, params={"k": [1, 2]})
        def simulated(eps, k, seed):
            seen.append(seed)
            return float(eps), 0.01 * float(eps)

        assert lb.verify(simulated, seed=seed).as_expected
        return seen

    assert seeds(0) == seeds(0) and len(set(seeds(0) + seeds(1))) == 32


def test_the_pair_is_shown_where_it_exists():
    def build(eps, k):
        if eps > 1e-5:
            raise lb.EpsilonTooLarge("too large", lb.exact(1e-5))
        return lb.Pair(lb.Dirac(0), lb.Dirac(k * eps), lb.Mean(), name="atoms")

    claim = lb.claim("p", pair=build, params=[{"k": 3, "theta": "1/8"}])(lambda k, theta: GOOD)
    assert lb.verify(claim).results[0].pair.startswith("atoms at ε = 1e-6\nfirst: Dirac(0)")


@pytest.mark.parametrize(
    ("declare", "message"),
    [
        (lambda: lb.claim(abs), "first argument is an id"),
        (lambda: lb.claim("two words"), "first argument is an id"),
        (lambda: lb.claim("c", expected="holds"), "unknown option expected"),
        (lambda: lb.claim("c", expect="true")(lambda: GOOD), "expect must be one of"),
        (lambda: lb.claim("c", params={"k": [1]})(lambda: GOOD), "must take k"),
        (lambda: lb.claim("c", params={"k": []})(lambda k: GOOD), "at least one row"),
        (lambda: lb.claim("c", params={"eps": [0.1]})(lambda eps: GOOD), "cannot be one of its params"),
        (lambda: lb.claim("c", time_limit=0)(lambda: GOOD), "positive"),
        (lambda: lb.rate_claim("c", exponent=1)(lambda: 1), "must take eps"),
        (lambda: lb.rate_claim("c", exponent="1,5")(lambda eps: 1), "exponent"),
        (lambda: TABLE.lower("mean", "sideways"), "no cell mean/sideways"),
    ],
)
def test_bad_declarations(declare, message):
    with pytest.raises(lb.InputError, match=message):
        declare()


TABLE = lb.Table("T", {"mean": {"online": lb.StatedRate(-3)}, "max": {"online": lambda beta: lb.StatedRate(-beta)}})


def test_a_cell_splits_by_the_parameters_that_its_printed_rate_names():
    @lb.rate_claim("m", exponent=0, params={"beta": [1, 2], "k": [1, 2]}, fills=TABLE.lower("max", "online"))
    def lower(eps, beta, k):
        return eps ** (1 / k - beta - 0.5)

    cells = filled_tables(lb.verify(lower).results)["T"]
    assert [(cell.row, cell.printed.exponent, cell.lower[0].id) for cell in cells] == [
        ("max, beta=1", -1, "m/beta=1,k=2"),
        ("max, beta=2", -2, "m/beta=2,k=2"),
    ]


def test_results_show_in_a_notebook_and_text_stays_text():
    run = lb.verify(lb.rate_claim("<i>", exponent=2, source="<b>")(lambda eps: eps**3))
    for shown in (run, run["<i>"], run["<i>"].checks[0].rate):
        html = shown._repr_html_()
        assert "<table>" in html and "3.000" in html and "<i>" not in html and "<b>" not in html


def test_a_float_that_turns_exact_again_weakens_every_later_check():
    @lb.claim("laundered")
    def laundered():
        eps = lb.exact("1e-20")
        yield lb.at_most(eps, 1)
        ratio = (math.exp(eps) - 1) / eps
        yield lb.at_least(ratio, 0)
        yield lb.at_least(ratio, 1)

    @lb.claim("in-the-open")
    def in_the_open():
        yield lb.at_most(float(lb.sqrt(2)), 2)
        yield lb.at_most(lb.sqrt(2), 1.25, f"a label with {float(lb.sqrt(3)):.3g}")

    run = lb.verify(laundered, in_the_open)
    assert [check.evidence for check in run["laundered"].checks] == ["exact", "numeric", "numeric"]
    assert run["in-the-open"].evidence == "exact"


def test_a_membership_is_no_better_than_its_own_word():
    class Guess(lb.Assumption):
        def check(self, law):
            return lb.Membership(True, certified=False)

    class Tie(lb.Assumption):
        def check(self, law):
            raise Undecided("the constant ties with its limit")

    assert lb.belongs(lb.Uniform(0, 1), Guess()).evidence == "numeric"
    assert lb.belongs(lb.Uniform(0, 1), Tie()).verdict == "inconclusive"
