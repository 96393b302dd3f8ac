import os
import socket
import subprocess
import time

import dask
import psutil
import pytest

import moaco_dask
from moaco_core import InputError
from moaco_core.experiments import Workers
from moaco_core.testing import verify_plugin
from tests.assess.studies import fronts_of, stamps_of
from tests.dask.cluster import cluster
from tests.support import ROOT, command

KNAPSACK = ["--plugin", ROOT / "docs" / "examples" / "knapsack.py"]
COMPARE = [*KNAPSACK, "compare", "knapsack", "-a", "macs", "-a", "p-aco", "--runs", 20, "--iterations", 4]
COMPARE += ["--seed", 1, "--plots", 0]


def test_a_cluster_from_its_start_to_its_loss(moaco, registry, tmp_path):
    with cluster(tmp_path / "cluster", workers=2) as (address, (scheduler, *workers)):
        sockets = [
            each
            for process in (scheduler, *workers)
            for each in psutil.Process(process.pid).net_connections()
        ]
        assert {each.laddr.ip for each in sockets} == {"127.0.0.1"}
        assert verify_plugin(moaco_dask, scheduler=address) == ["executor dask"]

        words = command(*COMPARE, "--executor", "dask", "--scheduler", address, "--out", tmp_path / "dask")
        with subprocess.Popen(words) as process:
            while len(stamps_of(tmp_path / "dask")) < 4 and process.poll() is None:
                time.sleep(0.002)
            workers[0].kill()
            assert len(stamps_of(tmp_path / "dask")) < 40
        assert process.returncode == 0
        for jobs in (1, 2):
            assert moaco(*COMPARE, "--jobs", jobs, "--out", tmp_path / str(jobs)).exit_code == 0
            assert fronts_of(tmp_path / str(jobs)) == fronts_of(tmp_path / "dask")
        assert len(fronts_of(tmp_path / "dask")) == 80

        with (
            dask.config.set({"distributed.comm.timeouts.connect": "2s"}),
            Workers(registry, executor="dask", scheduler=address) as pool,
        ):
            values = dict(pool.run([lambda _: 1 / 0, lambda _: os.getpid()]))
            assert isinstance(values[0], ZeroDivisionError) and values[1] == workers[1].pid
            outcomes = pool.run([lambda _: 1, *[lambda _: time.sleep(0.3)] * 20])
            next(outcomes)
            scheduler.kill()
            with pytest.raises(InputError, match="--resume"):
                list(outcomes)


def test_a_missing_scheduler_is_bad_input(moaco, tmp_path):
    with socket.socket() as deaf, dask.config.set({"distributed.comm.timeouts.connect": "0.2s"}):
        deaf.bind(("127.0.0.1", 0))
        port = deaf.getsockname()[1]
        for words in ([], ["--scheduler", f"127.0.0.1:{port}"], ["--scheduler", f"odd://127.0.0.1:{port}"]):
            result = moaco(*COMPARE, "--executor", "dask", *words, "--out", tmp_path)
            assert result.exit_code == 2 and "`dask scheduler`" in result.stderr
