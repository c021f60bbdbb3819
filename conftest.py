"""Tests and the examples in docstrings run as a user's program would, whatever started pytest."""

import os

import pytest


@pytest.fixture(autouse=True)
def _no_width_is_inherited(monkeypatch):
    monkeypatch.delenv("COLUMNS", raising=False)
    os.unsetenv("COLUMNS")  # readline exports it behind Python's back


@pytest.fixture(autouse=True, scope="session")
def _examples_are_not_the_toolkits_own_code(doctest_namespace):
    doctest_namespace["__name__"] = "__main__"
