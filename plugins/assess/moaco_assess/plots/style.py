"""The look that all plots share."""

import contextlib
import io
import re
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

# Paul Tol's muted scheme, which the colour-blind can tell apart. Markers and dashes repeat the message.
COLOURS = ("#332288", "#CC6677", "#117733", "#88CCEE", "#882255", "#DDCC77", "#44AA99", "#AA4499", "#999933")
MARKERS = "os^DvPX<*"
DASHES = ("-", "--", "-.")

_SETTINGS = {
    "text.parse_math": False,  # A name may hold dollar signs.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": 10,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 7),
    "legend.frameon": False,
    "pdf.fonttype": 42,  # Publishers refuse type 3.
}


@contextlib.contextmanager
def applied() -> Iterator[None]:
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def panels(count: int = 1, size: tuple[float, float] = (8, 4.8), across: int = 3, **shared: Any) -> Any:
    """A figure and a list of axes, each of about this size."""
    columns, rows = min(count, across), -(-count // across)
    figure = Figure((size[0] * columns, size[1] * rows), layout="constrained")
    axes = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def look(index: int) -> dict[str, Any]:
    return {"color": COLOURS[index % 9], "marker": MARKERS[index % 9], "linestyle": DASHES[index % 3]}


def label(name: str, width: int = 30) -> str:
    """Lines may break after a comma, unless it groups the digits of a number."""
    return textwrap.fill(re.sub(r",(?!\d{3}\b)", ", ", name), width, max_lines=3, placeholder="…").replace(
        ",  ", ", "
    )


def legend(figure: Figure, looks: dict[str, dict[str, Any]], **changes: Any) -> None:
    handles = [Line2D([], [], **each | changes) for each in looks.values()]
    figure.legend(handles, list(map(label, looks)), loc="outside right upper", handlelength=3)


def axis_names(objectives: Sequence[str], maximise: Sequence[bool]) -> list[str]:
    return [
        f"{label(name)} ({'higher' if up else 'lower'} is better)"
        for name, up in zip(objectives, maximise, strict=True)
    ]


def render(figure: Figure, kind: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=kind, dpi=150, metadata={"CreationDate": None} if kind == "pdf" else None)
    figure.set_layout_engine("none")  # The next format can use this layout, which is half the work.
    return buffer.getvalue()
