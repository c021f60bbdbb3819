"""The manual as a site, opened from disk in Chromium."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from browser import probe, rendered

import lbtools as lb

pytestmark = pytest.mark.browser
DOCS = Path(__file__).parent.parent / "docs"


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    subprocess.run([sys.executable, DOCS / "site" / "build.py", folder], check=True)
    return folder


def test_every_page_and_name_is_there_and_nothing_comes_from_a_network(site):
    home, names = ((site / page).read_text(encoding="utf-8") for page in ("index.html", "reference/api.html"))
    assert all(f'"{page.relative_to(DOCS).with_suffix(".html").as_posix()}"' in home for page in DOCS.rglob("*.md"))
    assert all(f'#lb.{name}"' in names for name in lb.__all__)
    loads = re.compile(r"<(?:script|link|img)[^>]*(?:src|href)=.(?:https?:)?//")
    assert [page.name for page in site.rglob("*.html") if loads.search(page.read_text(encoding="utf-8"))] == []


def test_a_power_is_raised_in_prose_and_left_alone_in_code(site):
    page = (site / "tutorial.html").read_text(encoding="utf-8")
    assert "ε<sup>−22/9</sup> pulls" in page and "Θ(ε^(-22/9))" in page


def test_search_finds_a_name(site):
    assert "#lb.wasserstein" in rendered((site / "search.html").as_uri() + "?q=wasserstein", site)


def test_formulas_are_typeset_and_the_page_fits_a_phone(site):
    page = max(site.rglob("*.html"), key=lambda page: page.read_text(encoding="utf-8").count("<math"))
    measure = """page => [page.querySelector("math").getBoundingClientRect().width,
        page.documentElement.scrollWidth - page.documentElement.clientWidth]"""
    for width, overflow in probe(site, page.relative_to(site).as_posix(), measure):
        assert width > 0 and overflow == 0
