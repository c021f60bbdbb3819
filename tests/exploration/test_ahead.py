import os
import sys
import threading

import pytest

from lbtools.exploration import ahead as module
from lbtools.exploration.ahead import ahead

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the work is done in place"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
]


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(module, "job_count", lambda _: 2)
    monkeypatch.setattr(threading, "active_count", lambda: 1)


def test_what_the_copy_cannot_deliver_is_computed_here():
    def work():
        yield os.getpid()
        yield lambda: "a closure does not pickle"
        yield os.getpid()
        raise KeyError("raised as it was")

    with ahead(work) as items:
        assert next(items) != os.getpid() and callable(next(items)) and next(items) == os.getpid()
        with pytest.raises(KeyError, match="as it was"):
            next(items)


def test_the_copy_ends_with_the_block():
    def work():
        yield os.getpid()
        threading.Event().wait()

    with ahead(work) as items:
        child = next(items)
    assert not os.path.exists(f"/proc/{child}")
