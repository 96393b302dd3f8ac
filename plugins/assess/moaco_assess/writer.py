"""The plot and the page in a single run's folder."""

from pathlib import Path
from typing import ClassVar

from moaco_core import Result, write_file


class FrontPlot:
    """front.png: the front, with the compromise marked."""

    name: ClassVar[str] = "front-plot"

    def write(self, result: Result, folder: Path) -> None:
        from moaco_assess.plots import fronts, style

        (folder / "front.png").unlink(missing_ok=True)  # It would show an earlier result.
        with style.applied():
            write_file(folder / "front.png", style.render(fronts.single(result), "png"))


class FrontPage:
    """front.html: a page on which to see the front and choose from it."""

    name: ClassVar[str] = "front-page"

    def write(self, result: Result, folder: Path) -> None:
        from moaco_assess.explorer import page, source

        (folder / page.NAME).unlink(missing_ok=True)
        page.write_page(source.Source.of_result(result), folder, seconds=0.3)
