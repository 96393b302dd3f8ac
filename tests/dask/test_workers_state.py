"""A long-lived worker must run what the client has, and nothing else."""

import pickle
import signal
import subprocess
import time
from importlib import metadata
from types import SimpleNamespace

import distributed
import numpy as np
import pytest

from moaco_core import InputError, read_result
from moaco_core.engine import workers
from moaco_core.experiments import Parcel, Workers
from moaco_dask.cluster import survey
from tests.dask.cluster import cluster
from tests.support import command, moaco_process

SCRIPT = """
import pathlib
import own_data
from moaco_core import CustomProblem, Order
read = int(pathlib.Path("w.txt").read_text())
def evaluate(order):
    pathlib.Path("called").touch()
    return order[0] + read + own_data.offset + {}
jobs = CustomProblem(Order(3), evaluate, 1)
"""


@pytest.fixture(scope="module")
def remote(tmp_path_factory):
    folder = tmp_path_factory.mktemp("remote") / "worker"
    with cluster(folder, workers=1, nanny=True) as (address, _):
        (folder / "w.txt").write_text("7000")
        (folder / "own_data.py").write_text("offset = 70000")
        yield SimpleNamespace(address=address, folder=folder)


def comparing(remote, folder, edit):
    (folder / "w.txt").write_text("10")
    (folder / "own_data.py").write_text("offset = 100")
    (folder / "jobs.py").write_text(SCRIPT.format(edit))
    words = (
        "compare",
        "jobs",
        "-a",
        "mmas",
        "--runs",
        1,
        "--seed",
        1,
        "--plots",
        0,
        "--out",
        "out",
        "--force",
    )
    return "--plugin", "jobs.py", *words, "--executor", "dask", "--scheduler", remote.address


def test_a_worker_runs_todays_script_on_the_clients_data(remote, tmp_path):
    for edit in (0, 1000):
        done = moaco_process(*comparing(remote, tmp_path, edit), "--iterations", 1, cwd=tmp_path)
        assert done.returncode == 0, done.stderr
        assert read_result(tmp_path / "out/runs/jobs/mmas/seed-1")[0].item() == 110 + edit


def test_ctrl_c_halts_the_runs_on_a_worker(remote, tmp_path, registry):
    (remote.folder / "called").unlink(missing_ok=True)
    with subprocess.Popen(command(*comparing(remote, tmp_path, 0), "--time", 3000), cwd=tmp_path) as process:
        while process.poll() is None and not (remote.folder / "called").exists():
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
    with distributed.Client(remote.address, set_as_default=False) as client:
        assert (process.returncode, client.submit(abs, -1).result(60)) == (130, 1)


def test_an_instance_is_sent_once(remote, registry):
    parcel = Parcel(np.ones(100_000))
    with Workers(registry, executor="dask", scheduler=remote.address) as pool:
        assert {value for _, value in pool.run([lambda _: parcel.value.sum()] * 5)} == {100_000}
        assert len(pool._pool._sent) == 1


def test_a_task_that_kills_its_worker_fails_alone(remote, registry):
    with Workers(registry, executor="dask", scheduler=remote.address) as pool:
        values = dict(pool.run([lambda _: 1, lambda _: __import__("os")._exit(1), lambda _: 3]))
    assert (values[0], type(values[1]), values[2]) == (1, RuntimeError, 3)


def test_another_version_of_a_plugin_is_refused(registry):
    answer = {"one": {"moaco-core": metadata.version("moaco-core"), "moaco-pls": "0.0.9"}}
    with pytest.raises(InputError, match=r"moaco-pls 0\.0\.9"):
        survey(SimpleNamespace(nthreads=lambda: {"one": 1}, run=lambda *_, **__: answer))
    with pytest.raises(InputError, match="moaco-pls"):  # For one that joins later.
        workers._registry(pickle.dumps(([], {"moaco-pls": "0.0.9"})))


def test_a_mistyped_address_makes_no_client(registry, monkeypatch):
    monkeypatch.setattr(
        distributed, "Client", lambda *_, **__: pytest.fail("it would take a minute to close")
    )
    with (
        pytest.raises(InputError, match="`dask scheduler`"),
        Workers(registry, 1, "dask", "tcp://127.0.0.1:8786/"),
    ):
        pass
