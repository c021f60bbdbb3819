from importlib.metadata import EntryPoint

import pytest

import lbtools as lb
from lbtools.claims.running import discovery
from lbtools.claims.running.discovery import select
from lbtools.claims.running.userfiles import load_user_file

HEAD = "import lbtools as lb\n"


def declared(id):
    return f'@lb.rate_claim("{id}", exponent=1)\ndef _(eps):\n    return eps\n'


@pytest.fixture
def write(tmp_path):
    def written(text, name="mine.py", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return str(tmp_path / name)

    return written


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("1 / 0\n", "mine.py, line 5: ZeroDivisionError"),
        ("import no_such_module\n", "line 5: ModuleNotFoundError"),
        ("raise SystemExit(0)\n", "line 5: SystemExit"),
        ("def f(:\n    pass\n", "line 5: SyntaxError"),
        ('@lb.claim("x")\ndef f():\n    return (1,\n', "line 7: SyntaxError"),
        ("def f():\n    return lb.exact('0,5')\nf()\n", "line 6: "),
        ('@lb.rate_claim("x", exponent="two")\ndef f(eps): ...\n', "line 5: exponent"),
        (declared("before"), "two claims have the id before"),
    ],
)
def test_a_fault_is_named_and_the_claims_around_it_survive(write, fault, message):
    selection = select([write(HEAD + declared("before") + fault + declared("after"))])
    assert list(selection.claims) == ["before", "after"]
    (error,) = selection.errors.values()
    assert message in error.witness and not error.as_expected


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_as_windows_saves_them(write, encoding):
    path = write((HEAD + declared("ε")).replace("\n", "\r\n"), encoding=encoding)
    assert list(select([path]).claims) == ["ε"]


def test_a_file_is_a_module_like_any_other(write):
    write("K = 3\n", "beside_the_claims.py")
    module = load_user_file(
        write(
            "from __future__ import annotations\nfrom dataclasses import dataclass\nfrom beside_the_claims import K\n"
            "@dataclass\nclass Thing:\n    part: NotYetDefined\nif __name__ == '__main__':\n    K = 0\n"
        )
    )
    assert module.Thing(module.K).part == 3


def test_loading_for_another_use_raises_the_first_error(write):
    with pytest.raises(lb.InputError, match=r"mine\.py, line 2: NameError"):
        load_user_file(write("a = 1\nb = c\nd = e\n"))


@pytest.mark.parametrize(
    ("text", "message"), [("x = 1\n", "declares no claim"), ("x = = 1\n", "line 1: SyntaxError"), ("\0", "not text")]
)
def test_a_file_without_claims_is_refused(write, text, message):
    with pytest.raises(lb.InputError, match=message):
        select([write(text)])


def test_prefixes(write):
    rows = '@lb.claim("w2", params={"beta": [1, "1/2", 10]})\ndef _(beta): ...\n'
    path = write(HEAD + rows + declared("w2-sharp") + declared("median.gap"))

    def ids(prefix, **options):
        return list(select([f"{path}::{prefix}"], **options).claims)

    assert len(ids("w2")) == 4 and len(ids("w2", whole_ids=True)) == 3
    assert ids("w2/beta=1") == ["w2/beta=1"]
    with pytest.raises(lb.InputError, match=r"did you mean median\.gap"):
        ids("medain.gap")


def test_every_module_of_an_installed_package_is_read(write, tmp_path, monkeypatch):
    (tmp_path / "some_paper").mkdir()
    write("", "some_paper/__init__.py")
    write("broken\n", "some_paper/a.py")
    write(HEAD + "for name in 'xy':\n    lb.claim(name)(lambda: lb.equal(1, 1))\n", "some_paper/b.py")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(discovery, "entry_points", lambda group: [EntryPoint("paper", "some_paper", group)])
    run = lb.verify(jobs=1)
    assert [result.outcome for result in run.results] == ["holds", "holds", "error"]
    assert "a.py, line 1: NameError" in run["some_paper.a"].witness
