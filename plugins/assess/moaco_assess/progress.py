"""How far a comparison is, and the time left: a bar on a terminal, else a line now and then."""

import contextlib
import datetime
import sys
import time
from collections.abc import Callable, Iterator

LINE_SECONDS = 10


class Count:
    def __init__(self, done: int, total: int) -> None:
        self.done, self.total = done, total
        self._begun = time.monotonic()
        self._ends: list[float] = []

    def advance(self) -> None:
        self.done += 1
        self._ends.append(time.monotonic())

    def __str__(self) -> str:
        text, ends = f"{self.done:,} of {self.total:,} runs", self._ends
        if not ends or self.done == self.total:
            return text
        # The first run waits for compilation, so it is left out once there are enough others.
        pace = (
            (ends[-1] - ends[0]) / (len(ends) - 1) if len(ends) > 8 else (ends[-1] - self._begun) / len(ends)
        )
        return f"{text}, about {datetime.timedelta(seconds=round(pace * (self.total - self.done)))} left"


@contextlib.contextmanager
def counting(done: int, total: int, shown: bool) -> Iterator[Callable[[], None]]:
    """Gives the function to call as each run ends."""
    count, due = Count(done, total), time.monotonic() + LINE_SECONDS

    def line() -> None:
        nonlocal due
        count.advance()
        if time.monotonic() >= due or count.done == total:
            print(f"moaco: {count}", file=sys.stderr, flush=True)
            due = time.monotonic() + LINE_SECONDS

    def bar() -> None:
        count.advance()
        display.update(task, completed=count.done, description=str(count))

    if not shown or not sys.stderr.isatty():
        if shown:
            print(f"moaco: {count}", file=sys.stderr, flush=True)
        yield line if shown else count.advance
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    columns = BarColumn(), TextColumn("{task.description}")
    with Progress(*columns, console=Console(stderr=True), transient=True, refresh_per_second=2) as display:
        task = display.add_task(str(count), total=total, completed=done)
        yield bar
