"""How the time and memory of reading grow with the file."""

import tempfile
import time
import tracemalloc

from moaco_core import Registry, generate, load
from tests.benchmarks.common import main, report

# A usual size, and one whose file is ten times as large.
SIZES = {
    "TSPLIB coordinates": ("btsp", {}, 10_000, 100_000),
    "TSPLIB matrices": ("btsp", {"kind": "random"}, 300, 950),
    "bqap": ("bqap", {}, 150, 475),
    "ubqp": ("ubqp", {}, 1000, 3160),
    "msp": ("msp", {"graph": "random"}, 10_000, 100_000),
    "transport": ("transport", {"sources": 25}, 2000, 20_000),
}


def reading(problem, **options):
    """The size of a generated instance's files, and the seconds and peak bytes of loading it."""
    registry, times = Registry(), []
    with tempfile.TemporaryDirectory() as folder:
        instance = generate(problem, folder, seed=1, **options)
        for _ in range(3):
            began = time.perf_counter()
            load(problem, instance, registry=registry)
            times.append(time.perf_counter() - began)
        tracemalloc.start()
        load(problem, instance, registry=registry)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return sum(file.stat().st_size for file in instance.files), min(times), peak


def growth():
    for name, (problem, options, *sizes) in SIZES.items():
        usual, large = (reading(problem, n=n, **options) for n in sizes)
        size, seconds, memory = (b / a for a, b in zip(usual, large, strict=True))
        figure = f"the file grows {size:.1f} times, the time {seconds:.1f} and the memory {memory:.1f}"
        report(name, figure, "1.5 times the file's growth", max(seconds, memory) <= 1.5 * size)


def million_arcs():
    _, seconds, _ = reading("msp", graph="random", n=100_000, degree=10)
    report("a million arcs", f"{seconds:.2f} s", "2 s", seconds <= 2)


if __name__ == "__main__":
    main(growth, million_arcs)
