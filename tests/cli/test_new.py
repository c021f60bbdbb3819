import pytest
from command_line import lbtools, refusal


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["heavy-tailed-mean", "heavy_tailed_mean.py", "classic.heavy-tailed-mean.gap"])
def test_a_copy_from_the_gallery_has_ids_of_its_own(name):
    assert lbtools("new", "mine.py", "--from", name).status == 0
    status, out, _ = lbtools("list", "mine.py")
    assert status == 0 and "mine.heavy-tailed-mean" in out and "classic." not in out


def test_a_name_that_the_gallery_lacks_writes_nothing(tmp_path):
    assert "did you mean heavy-tailed-mean?" in refusal("new", "mine.py", "--from", "heavy-tail-mean")
    assert "l1-norm" in refusal("new", "mine.py", "--from", "../x") and not list(tmp_path.iterdir())
