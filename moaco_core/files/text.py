"""Opens text as people save it, and reports errors by file and line."""

import codecs
import gzip
import io
import re
import tarfile
import zlib
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import attrs
import numpy as np

from moaco_core.base.arrays import Array
from moaco_core.base.errors import InputError, excerpt, log

MAX_BYTES = 2**29
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORD = re.compile(r'"((?:[^"]|"")*)"|(\S+)')

Row = tuple[int, str]


@attrs.frozen
class Text:
    """A decoded file. Lines are numbered from 1."""

    path: Path
    lines: list[str] = attrs.field(repr=False)

    def error(self, message: str, line: int | None = None) -> InputError:
        return InputError(message, self.path, line)

    def rows(self, comments: str | tuple[str, ...] = ()) -> list[Row]:
        """The numbered, stripped lines that are not blank and do not start with a comment mark."""
        stripped = enumerate(map(str.strip, self.lines), 1)
        return [row for row in stripped if row[1] and not row[1].startswith(comments)]

    def numbers(self, rows: Iterable[Row]) -> "Numbers":
        """All the words of `rows` as one stream of finite numbers."""
        lines: list[int] = []
        counts: list[int] = []
        blocks: list[Array] = []
        words: list[str] = []
        first = 0

        def convert() -> None:
            try:
                blocks.append(_parse(words))
            except (ValueError, OverflowError):
                raise self._bad_number(words, np.repeat(lines[first:], counts[first:])) from None
            words.clear()

        for number, line in rows:
            parts = line.split()
            lines.append(number)
            counts.append(len(parts))
            words += parts
            if len(words) > 50_000:  # Words as Python strings take ten times the memory.
                convert()
                first = len(lines)
        convert()
        return Numbers(self, np.concatenate(blocks), np.array(lines, int), np.array(counts, int))

    def number(self, word: str, line: int) -> int | float:
        return self.numbers([(line, word or "''")]).exactly(1, "one number").item()

    def integer(self, word: str, line: int, what: str, low: int, high: int) -> int:
        """`word` as a whole number in a range: use it on any size before allocating."""
        value = self.number(word, line)
        if value != int(value) or not low <= value <= high:
            raise self.error(f"{what} is {word}; give a whole number from {low} to {high}", line)
        return int(value)

    def _bad_number(self, words: list[str], lines: Array) -> InputError:
        for word, line in zip(words, lines, strict=True):
            try:
                _parse([word])
            except (ValueError, OverflowError):
                cure = "write decimals with a point" if "," in word else "correct or remove it"
                return self.error(f"{excerpt(word)} is not a finite number; {cure}", int(line))
        raise AssertionError("a block failed to parse, but each of its words did")


@attrs.frozen(eq=False)
class Numbers:
    """A stream of numbers that remembers its lines: int64 if all are whole, else float64."""

    text: Text
    values: Array
    lines: Array
    counts: Array

    def error(self, index: int, message: str) -> InputError:
        """An error on the line of `values[index]`."""
        if not len(self.lines):
            return self.text.error(message)
        row = min(int(np.searchsorted(self.counts.cumsum(), index, "right")), len(self.lines) - 1)
        return self.text.error(message, int(self.lines[row]))

    def exactly(self, count: int, what: str) -> Array:
        found = len(self.values)
        if found != count:
            cure = "is the file cut short?" if found < count else "check the stated size"
            raise self.error(count, f"expected {count} numbers ({what}), found {found}; {cure}")
        return self.values

    def table(self, width: int, what: str) -> Array:
        """One row a line, each of which must hold `width` numbers."""
        for row in np.flatnonzero(self.counts != width)[:1]:
            message = f"expected {width} numbers ({what}), found {self.counts[row]}"
            raise self.text.error(message, int(self.lines[row]))
        return self.values.reshape(-1, width)


def _parse(words: list[str]) -> Array:
    values = np.array(words, dtype=np.float64)
    if not np.isfinite(values).all() or "_" in "".join(words):
        raise ValueError
    if (values != np.rint(values)).any():
        return values
    if np.abs(values).max(initial=0) < 2**53:
        return values.astype(np.int64)
    try:
        return np.array([int(word) for word in words], dtype=np.int64)
    except (ValueError, OverflowError):
        return values


def read_text(path: str | PathLike[str]) -> Text:
    """Read a file in any usual encoding and line ending, plain, gzipped or alone in a tar."""
    path = Path(path)
    try:
        content = _decode(_unpack(path), path)
    except (EOFError, zlib.error, gzip.BadGzipFile, tarfile.TarError):
        raise InputError("the compressed file is damaged or cut short; fetch it again", path) from None
    except OSError as error:
        raise InputError(f"cannot read it ({error.strerror}); check the path", path) from None
    content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Joined files carry a byte-order mark in the middle; DOS editors end with Ctrl-Z.
    content = content.replace("\ufeff", "").rstrip("\x1a")
    if not content or content.isspace():
        raise InputError("the file is empty; check that it was saved", path)
    return Text(path, content.replace("\u2212", "-").split("\n"))


def _unpack(path: Path) -> bytes:
    too_large = InputError(f"it holds over {MAX_BYTES >> 20} MB of text, which is the limit", path)
    if "\0" in str(path):
        raise InputError(f"{excerpt(path)} is not a file name")
    if path.stat().st_size > MAX_BYTES:
        raise too_large
    with path.open("rb") as file:
        data = file.read(MAX_BYTES + 1) if not path.is_file() else file.read()
    if len(data) > MAX_BYTES:
        raise too_large
    if data[:2] == b"\x1f\x8b":
        with gzip.open(io.BytesIO(data)) as unpacked:
            unpacked.seek(MAX_BYTES)  # Measures the content without holding it.
            if unpacked.read(1):
                raise too_large
            unpacked.seek(0)
            data = unpacked.read()
    if data[257:262] == b"ustar":
        with tarfile.open(fileobj=io.BytesIO(data)) as tar:
            members = [member for member in tar if member.isfile() and not member.issparse()]
            if len(members) != 1:
                raise InputError(f"it holds {len(members)} files; unpack it and name one", path)
            data = data[members[0].offset_data :][: members[0].size]
    return data


def _decode(data: bytes, path: Path) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and data[:2].count(0) == 1:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        content = data.decode(encoding)
    except UnicodeDecodeError:
        content = data.decode("cp1252", "replace") if encoding == "utf-8" else "\0"
        if "\0" not in content:
            log.warning("%s is not UTF-8; reading it as Windows-1252", path)
    if "\0" in content:
        raise InputError("this is not a text file; export it as plain text or CSV", path)
    return content


def split_words(line: str) -> list[str]:
    """Words between spaces. Double quotes hold a word with spaces, and "" is a quote in it."""
    if '"' not in line:
        return line.split()
    return [bare or quoted.replace('""', '"') for quoted, bare in _WORD.findall(line)]


def quote(word: str) -> str:
    """`word` as `split_words` reads it back."""
    return word if re.fullmatch(r'[^\s"]+', word) else '"' + word.replace('"', '""') + '"'
