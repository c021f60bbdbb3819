import json
from pathlib import Path

import pytest
import sympy

import lbtools as lb
from constructions import PAIRS

FORMAT_1 = Path(__file__).with_name("pair-format-1.json")
LAWS = lb.Uniform(0, 1), lb.Beta(2, 1)


@pytest.mark.parametrize("name", PAIRS)
def test_a_pair_comes_back_exactly(name, tmp_path):
    pair = PAIRS[name]("3e-40")
    pair.save(tmp_path / "pair.json")
    assert lb.Pair.load(tmp_path / "pair.json") == pair


@pytest.mark.parametrize(
    "functional",
    [
        lb.Quantile("1/3"),
        lb.Minimum(),
        lb.QuantileMean(0, "1/3"),
        lb.QuantileUnionMean([(0, "1/4"), ("1/2", 1)]),
        lb.ConditionalMean([0, 0, 1], [("1/2", 1)]),
        lb.ConditionalMean(sympy.exp(sympy.Symbol("x"))),
    ],
    ids=repr,
)
def test_so_does_its_functional(functional, tmp_path):
    pair = lb.Pair(*LAWS, functional)
    pair.save(tmp_path / "pair.json")
    loaded = lb.Pair.load(tmp_path / "pair.json")
    assert (repr(loaded.functional), loaded.gap()) == (repr(functional), pair.gap())


@pytest.mark.parametrize(
    ("noise", "format"), [(None, 1), (lb.LaplaceNoise("sqrt(2)"), 2), (lb.BinomialCounts(3), 2)], ids=repr
)
def test_only_a_noise_needs_the_newer_format(noise, format, tmp_path):
    pair, path = lb.Pair(*LAWS, lb.Mean(), noise=noise), tmp_path / "pair.json"
    pair.save(path)
    assert lb.Pair.load(path) == pair and json.loads(path.read_text())["format"] == format


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_format_1_still_reads_however_it_was_saved_again(encoding, tmp_path):
    path = tmp_path / "pair.json"
    path.write_text(json.dumps(json.loads(FORMAT_1.read_text()), indent=2), encoding=encoding, newline="\r\n")
    pair = lb.Pair.load(path)
    assert (pair.eps, pair.functional, pair.gap().format(4)) == (lb.exact("1/100"), lb.Median(), "0.02001")
    assert pair.assumption.check(pair.second)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 3}, "newer than this lbtools reads"),
        ({"format": 2, "noise": {"kind": "eval", "arguments": ["1"]}}, 'damaged at "noise"'),
        ({"format": 2, "noise": {"kind": "BinomialCounts", "arguments": ["1"]}}, "is damaged: BinomialCounts"),
        ({"format": 2}, 'lacks "noise"'),
        ({"second": None}, 'lacks "second"'),
        ({"first": {"kind": "Piecewise", "arguments": [[[0, 1, [2]]]]}}, 'damaged at "first": the mass must be 1'),
        ({"functional": {"kind": "eval", "arguments": ["1"]}}, "not of a kind"),
        ({"functional": {"kind": "Median", "arguments": [1]}}, "wrong arguments"),
        ({"assumption": {"kind": "RegularTail", "arguments": {"gamma": "1"}}}, "wrong arguments"),
        ({"assumption": []}, "not of a kind"),
        ({"eps": "__import__('os')"}, 'damaged at "eps"'),
        ({"eps": "-1"}, "eps must be positive"),
        ({"name": 3}, "name must be a text"),
    ],
)
def test_a_damaged_file_is_refused(change, message, tmp_path):
    path = tmp_path / "pair.json"
    path.write_text(json.dumps(json.loads(FORMAT_1.read_text()) | change))
    with pytest.raises(lb.InputError, match=message):
        lb.Pair.load(path)


def test_a_truncated_file_says_so(tmp_path):
    (tmp_path / "pair.json").write_text(FORMAT_1.read_text()[:700])
    with pytest.raises(lb.InputError, match="truncated"):
        lb.Pair.load(tmp_path / "pair.json")


def test_a_pair_that_cannot_be_saved_leaves_the_old_file(tmp_path):
    class Range(lb.Functional):
        pass

    path = tmp_path / "pair.json"
    path.write_text("old")
    with pytest.raises(lb.InputError, match="functional of your own"):
        lb.Pair(*LAWS, Range()).save(path)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((LAWS[0], 1, lb.Mean()), "second must be a law"),
        ((*LAWS, lb.Median), r"such as lb.Median\(\)"),
        ((*LAWS, lb.Mean(), 0), "eps must be positive"),
        ((*LAWS, lb.Mean(), 1, "regular"), "assumption must be"),
    ],
)
def test_a_pair_checks_its_parts(arguments, message):
    with pytest.raises(lb.InputError, match=message):
        lb.Pair(*arguments)
