from command_line import SAMPLE, lbtools, refusal


def test_cells_are_filled_by_running_or_from_a_saved_run(tmp_path):
    status, out, _ = lbtools("table", SAMPLE, "--latex", tmp_path / "table.tex", "-j", 1)
    assert status == 0
    assert "closed, as printed" in out and "1 of 1 cells closed, up to logarithms." in out and "Open: none." in out
    assert "mean & offline & " in (tmp_path / "table.tex").read_text()
    lbtools("verify", SAMPLE, "--json", tmp_path / "run.json", "-j", 1)
    assert lbtools("table", "--from", tmp_path / "run.json") == (0, out, "")


def test_claims_that_fill_no_cell():
    assert "fills a cell" in refusal("table", f"{SAMPLE}::sample.wrong")
