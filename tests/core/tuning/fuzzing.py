"""Damaged files, for the parsers of every tuner."""

from hypothesis import strategies as st

from moaco_core import InputError


@st.composite
def damaged(draw, text):
    """The text with a few stretches replaced by its own pieces, or by what upsets parsers."""
    pieces = [
        *text.split(),
        *"()[]{}|,=\"'#\n\\-",
        "",
        "1e999",
        "nan",
        "-1",
        "0",
        "9" * 30,
        "é",
        "&&",
        "%in%",
    ]
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(text)))
        text = text[:at] + draw(st.sampled_from(pieces)) + text[at + draw(st.integers(0, 5)) :]
    return text


def read_or_refused(reader, path, text):
    """Nothing but an InputError that names a file may come out."""
    path.write_text(text)
    try:
        return reader(path)
    except InputError as error:
        assert path.parent.name in str(error)
        return None
