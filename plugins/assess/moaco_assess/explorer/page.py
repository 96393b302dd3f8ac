"""Joins the markup, the style, the scripts and the data into one file."""

import json
import string
from pathlib import Path

from moaco_assess.explorer.content import content, digest
from moaco_assess.explorer.source import Source
from moaco_core import InputError, Registry, log, write_file

NAME = "front.html"
ASSETS = Path(__file__).with_name("assets")
SCRIPTS = ("front", "words", "elements", "plots", "pictures", "choice", "controls", "main")


def write_page(source: Source, folder: Path, seconds: float) -> None:
    def asset(name: str) -> str:
        return (ASSETS / name).read_text("utf-8")

    page = string.Template(asset(NAME)).substitute(
        style=asset("front.css") + asset("pictures.css"),
        script="\n".join(asset(f"{name}.js") for name in SCRIPTS),
        # Without a < no name can end the element that holds the data.
        data=json.dumps(content(source, seconds), separators=(",", ":")).replace("<", "\\u003c"),
    )
    write_file(folder / NAME, page)


def explore(folder: Path, registry: Registry) -> Path:
    """Write the page of a stored run."""
    source, page = Source.of_folder(folder, registry), folder / NAME
    try:
        if source.picture is None:
            if page.is_file() and digest(source.record).encode() in page.read_bytes():
                return page  # It may have pictures that cannot be drawn again.
            if len(source.points):
                log.warning(
                    "the instance has changed or is gone, so solutions are shown as text; "
                    "for pictures, put it beside the folder, or name its script with --plugin"
                )
        write_page(source, folder, seconds=5)
    except OSError as error:
        raise InputError(f"cannot write here ({error.strerror}); copy the folder elsewhere", folder) from None
    return page
