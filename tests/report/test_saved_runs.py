import json
import random
from dataclasses import replace
from pathlib import Path

import pytest
import sample_claims

import lbtools as lb
from lbtools.claims.baselines import changes
from lbtools.claims.cells import filled_tables
from lbtools.report.loading import load_run
from lbtools.report.saving import save_run

FORMAT_1 = Path(__file__).with_name("format-1.json")
TEXT = FORMAT_1.read_text()


@pytest.fixture
def load(tmp_path):
    def loaded(content):
        (tmp_path / "run.json").write_bytes(content.encode() if isinstance(content, str) else content)
        return load_run(tmp_path / "run.json")

    return loaded


def test_nothing_is_lost(tmp_path):
    run = lb.verify(sample_claims, lb.claim("fails")(lambda: 1 / 0))
    save_run(run, tmp_path / "run.json")
    loaded = load_run(tmp_path / "run.json")
    assert [replace(result, claim=None) for result in loaded.results] == [replace(r, claim=None) for r in run.results]
    assert loaded.results[:6] == run.results[:6] and loaded.versions["lbtools"] == lb.__version__
    assert loaded["sample.tiny/k=1"].checks[0].rate.points[-1].value.contains(lb.sqrt(3) * "1e-400")


def test_a_file_of_format_1_still_reads_and_agrees_with_today():
    old = load_run(FORMAT_1)
    assert old["sample.wrong"].verdict_text == "refuted (construction)"
    assert old["sample.tiny/k=1"].checks[0].rate.points[-1].value.contains(lb.sqrt(3) * "1e-400")
    assert filled_tables(old.results)["Table 9"][0].readings[-1].text.endswith("no lower bound")
    assert changes(old, lb.verify(sample_claims)) == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_a_file_saved_again_reads_the_same(load, encoding):
    assert load(TEXT.replace("\n", "\r\n").encode(encoding)) == load_run(FORMAT_1)


def test_whole_numbers_may_have_a_point(load):
    assert load(json.dumps(json.loads(TEXT, parse_int=float))) == load_run(FORMAT_1)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_file_cut_anywhere_is_called_truncated(load, encoding):
    data = json.dumps(json.loads(TEXT), ensure_ascii=encoding == "utf-16", indent=1).encode(encoding)
    for length in [0, *range(4, 900, 3), *random.Random(0).sample(range(len(data)), 100), len(data) - 1]:
        with pytest.raises(lb.InputError, match="truncated"):
            load(data[:length])


def claim(**fields):
    return json.dumps({"format": 1, "claims": [{"id": "a", "verdict": "holds", **fields}]})


def stated(exponent):
    return claim(stated={"exponent": exponent, "log_power": "0", "order": "O", "up_to_logs": False})


BAD = {
    "newer than this lbtools reads": '{"format": 3, "claims": "anything"}',
    "unknown format": '{"format": true, "claims": []}',
    "not a run saved": "[1, 2]",
    "not valid JSON": TEXT + TEXT,
    "not text": b"\x89PNG\r\n\x1a\n\xff",
    "nested too deeply": "[" * 100_000,
    "number too long": '{"format": ' + "9" * 100_000 + "}",
    r"claims\[0\].exponent: expected a finite number": claim(exponent=float("nan")),
    "found 1000": claim(exponent=10**400),
    "expected one of holds": claim(verdict="true"),
    "expected a list": claim(checks={}),
    "appears twice": json.dumps({"format": 1, "claims": [{"id": "a", "verdict": "holds"}] * 2}),
    r"stated\.exponent: ": stated("9^9^9"),
    r"damaged at claims\[0\]\.stated": stated("__import__('os').getpid()"),
}


@pytest.mark.parametrize("message", BAD)
def test_a_bad_file_gets_its_cause(load, message):
    with pytest.raises(lb.InputError, match=message):
        load(BAD[message])


def test_any_field_may_be_spoiled_without_a_crash(load):
    def places(node):
        for key in node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ():
            yield node, key
            yield from places(node[key])

    rng, old, refused = random.Random(3), load_run(FORMAT_1), 0
    junk = [None, True, -1, 1e308, "", "inf", "1e-999999999", "0x1p99999999999", "\ud800", [], [[]], {}, {"a": 1}]
    for _ in range(250):
        document = json.loads(TEXT)
        node, key = rng.choice(list(places(document)))
        node[key] = rng.choice(junk)
        try:
            spoiled = load(json.dumps(document))
        except lb.InputError as error:
            refused += "\n" not in str(error)
        else:
            str(changes(spoiled, old) + list(filled_tables(spoiled.results))).encode()
    assert refused > 100
