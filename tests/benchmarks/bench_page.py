"""front.html: its size, and the time to write and to open it."""

import tempfile
import time
from pathlib import Path

import attrs
import numpy as np

from moaco_assess.writer import FrontPage
from moaco_core import load, solve, write_result
from tests.benchmarks.common import main
from tests.browser import offline_browser
from tests.support import DATA


def measure(result):
    with tempfile.TemporaryDirectory() as folder:
        write_result(result, folder)
        file, start = Path(folder, "front.html"), time.perf_counter()
        FrontPage().write(result, file.parent)
        writing = time.perf_counter() - start
        with offline_browser() as browser:
            page = browser.new_page()
            page.screenshot()  # The browser has started.
            start = time.perf_counter()
            page.goto(file.as_uri())
            page.screenshot()
            seconds = f"written in {writing:.2f} s, shown in {time.perf_counter() - start:.2f} s"
            print(
                result.points.shape, f"{file.stat().st_size / 1e6:.1f} MB,", seconds, page.inner_text("#note")
            )


def kro():
    return solve(load("btsp", DATA / "btsp/kroA100.tsp", DATA / "btsp/kroB100.tsp"), time=4, seed=1)


def kroab100():
    measure(kro())


def huge_fronts():
    """Made-up points on a sphere, each with a random tour."""
    rng, result = np.random.default_rng(1), kro()
    tours = result.problem.encoding.random(rng, 50_000)
    for count in (2, 5):
        result.problem.objectives = [f"f{k + 1}" for k in range(count)]
        points = 1 - np.sqrt(rng.dirichlet(np.ones(count), len(tours)))
        measure(attrs.evolve(result, points=points, solutions=tours))


if __name__ == "__main__":
    main(kroab100, huge_fronts)
