"""report.html: one file that needs no network and runs no script."""

import base64
from pathlib import Path
from typing import NamedTuple

import jinja2

from moaco_assess.table import Table
from moaco_assess.words import shown

MAX_ROWS = 300


class Picture(NamedTuple):
    name: str
    section: str
    caption: str
    png: bytes
    pdf: bytes
    width: int
    """On the page, in pixels, so that all plots have one size of text."""


def render(conclusion: list[str], notes: list[str], tables: list[Table], pictures: list[Picture]) -> str:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    environment.filters |= {"shown": shown, "base64": lambda data: base64.b64encode(data).decode()}
    template = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8"))
    return template.render(
        conclusion=conclusion, notes=notes, tables=tables, pictures=pictures, most=MAX_ROWS
    )
