"""A real scheduler and workers that listen on loopback alone."""

import contextlib
import json
import os
import subprocess
import sys
import time

import distributed

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@contextlib.contextmanager
def cluster(folder, workers, nanny=False):
    """The address, and the processes with the scheduler first. They work in a folder of their own."""
    folder.mkdir()
    env = os.environ | {"DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES": str(3 * (not nanny))}
    with contextlib.ExitStack() as stack:

        def start(*words):
            words = [sys.executable, "-m", "dask", *words, *LOOPBACK]
            process = stack.enter_context(
                subprocess.Popen(words, cwd=folder, env=env, stderr=subprocess.DEVNULL)
            )
            stack.callback(process.terminate if nanny else process.kill)
            return process

        processes, address = [start("scheduler", "--port", "0", "--scheduler-file", "scheduler.json")], None
        while not address:
            assert processes[0].poll() is None
            time.sleep(0.05)
            with contextlib.suppress(OSError, ValueError):
                address = json.loads((folder / "scheduler.json").read_text())["address"]
        for _ in range(workers):
            processes.append(
                start(
                    "worker",
                    address,
                    "--nthreads",
                    "1",
                    "--nanny" if nanny else "--no-nanny",
                    "--local-directory",
                    ".",
                )
            )
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(workers, timeout=120)
        yield address, processes
