import math
import socket
import sys
from pathlib import Path

import pytest
from command_line import SAMPLE, lbtools, refusal

from lbtools.claims.running.parallel import parallel_map

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def scheduler():
    options = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=1, threads_per_worker=2, processes=True, **options) as cluster:
        yield cluster.scheduler_address


def test_a_cluster_gives_the_same_bytes_and_needs_no_copy_of_the_file(scheduler, tmp_path):
    path = tmp_path / Path(SAMPLE).name
    path.write_text(
        f"{Path(SAMPLE).read_text('utf-8')}\nimport pathlib\npathlib.Path(__file__).unlink(True)\n", "utf-8"
    )
    assert lbtools("verify", path, "--json", tmp_path / "dask.json", "--scheduler", scheduler).status == 0
    assert not path.exists()
    lbtools("verify", SAMPLE, "--json", tmp_path / "here.json", "--jobs", 1)
    assert (tmp_path / "dask.json").read_bytes() == (tmp_path / "here.json").read_bytes()


def test_time_limits_and_crashes_on_a_cluster(scheduler, tmp_path):
    (tmp_path / "bad.py").write_text(
        "import os\nimport lbtools as lb\nlb.claim('dies')(lambda: os._exit(1))\n"
        "lb.claim('hangs', time_limit=0.3)(lambda: sum(range(10**15)))\nlb.claim('fine')(lambda: lb.equal(1, 1))\n"
    )
    status, out, _ = lbtools("verify", tmp_path / "bad.py", "--scheduler", scheduler)
    assert status == 1 and "3 claims: 1 holds, 1 timed out, 1 crashed" in out


def test_a_map_on_a_cluster(scheduler):
    assert parallel_map(math.factorial, range(5), scheduler=scheduler) == [1, 1, 2, 6, 24]


def test_a_scheduler_that_is_not_there(monkeypatch):
    monkeypatch.setattr("lbtools.claims.running.cluster.CONNECT_SECONDS", 0.2)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unanswered.getsockname()[1]}"
        assert f"cannot reach a Dask scheduler at {address}" in refusal("verify", SAMPLE, "--scheduler", address)


def test_without_dask(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install" in refusal("verify", SAMPLE, "--scheduler", "unused")
