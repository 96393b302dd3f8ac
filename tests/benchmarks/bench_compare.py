"""What a second job gains in `moaco compare`, and what a run costs beside its search."""

import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from tests.benchmarks.common import main, report
from tests.support import ROOT, command

INSTANCE = " ".join(f'"{ROOT}/instances/euclidean100{letter}-s1.tsp"' for letter in "AB")
REPEATS = 3


class Timing(NamedTuple):
    whole: float
    """Seconds of the command, with its start and its report."""
    pace: float
    """Seconds from one saved run to the next, once a tenth of them are saved."""
    search: float
    """Mean seconds of search in those runs."""


def timed(runs, iterations, jobs):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "list").write_text(INSTANCE)
        words = ["compare", "btsp", "--instances", folder / "list", "-a", "bicriterion-ant", "-a", "macs"]
        words += ["--runs", runs // 2, "--iterations", iterations, "--jobs", jobs, "--seed", 1, "--quiet"]
        begun = time.perf_counter()
        subprocess.run(command(*words, "--out", folder / "out"), check=True, stdout=subprocess.DEVNULL)
        whole = time.perf_counter() - begun
        records = sorted((file.stat().st_mtime, file) for file in folder.rglob("run.json"))[runs // 10 :]
        search = statistics.mean(json.loads(file.read_text())["seconds"] for _, file in records[1:])
        return Timing(whole, (records[-1][0] - records[0][0]) / (len(records) - 1), search)


def scaling():
    timed(4, 2, 1)  # Fills the compiler's cache.
    pairs = [(timed(100, 200, 1), timed(100, 200, 2)) for _ in range(REPEATS)]
    one, two = sorted(pairs, key=lambda pair: pair[0].pace / pair[1].pace)[REPEATS // 2]
    gain = one.pace / two.pace
    report(
        "two jobs",
        f"{gain:.2f} times: {1 / two.pace:.1f} against {1 / one.pace:.1f} runs/s",
        "1.8",
        gain >= 1.8,
    )
    print(
        f"      whole command: {one.whole / two.whole:.2f} times, {two.whole:.1f} s against {one.whole:.1f} s"
    )
    # These two tell a miss that is moaco's (idle jobs) from one that is the machine's (slower searches).
    print(f"      two jobs search {two.search / two.pace / 2:.0%} of the time")
    print(f"      a search takes {two.search / one.search:.2f} times as long beside another")


def overhead():
    timed(4, 2, 1)
    for jobs in (1, 2):
        timings = [timed(1000, 1, jobs) for _ in range(REPEATS)]
        extra = statistics.median(1000 * (jobs * each.pace - each.search) for each in timings)
        report(f"overhead, --jobs {jobs}", f"{extra:.1f} ms of a job's time a run", "under 10 ms", extra < 10)
        rest = statistics.median(each.whole - 1000 * each.pace for each in timings)
        print(f"      starting, and the report on 1,000 runs: {rest:.1f} s")


if __name__ == "__main__":
    main(scaling, overhead)
