"""INSTANCE and LIST, as the command line spells them."""

import re
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import attrs

from moaco_core.base.errors import InputError, excerpt
from moaco_core.files.text import quote, read_text, split_words

_OPTION = re.compile(r"([A-Za-z_][\w.-]*)=(.*)", re.DOTALL)


@attrs.frozen
class Instance:
    """One or more files, then `key=value` options."""

    files: tuple[Path, ...]
    options: dict[str, object] = attrs.field(factory=dict)

    @classmethod
    def parse(cls, words: Iterable[str | PathLike[str]], folder: Path = Path()) -> "Instance":
        files, options = [], {}
        for word in words:
            option = _OPTION.fullmatch(word) if isinstance(word, str) else None
            if option and not _exists(folder / word):
                options[option[1]] = option[2]
            else:
                files.append(folder / word)
        return cls(tuple(files), dict(options))

    @property
    def words(self) -> list[str]:
        return [*map(str, self.files), *(f"{key}={value}" for key, value in self.options.items())]

    @property
    def name(self) -> str:
        """A short name for tables: the files without their folders and suffixes."""
        stems = [Path(file.name.removesuffix(".gz") or "_").stem for file in self.files]
        return " ".join(filter(None, ["+".join(stems), *self.words[len(stems) :]]))

    def __str__(self) -> str:
        return " ".join(map(quote, self.words))


def parse_settings(words: Iterable[str]) -> dict[str, object]:
    settings: dict[str, object] = {}
    for word in words:
        key, equals, value = word.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{excerpt(word)} is not a setting; write KEY=VALUE")
        settings[key.strip()] = value.strip()
    return settings


def read_instance_list(path: str | PathLike[str]) -> list[Instance]:
    """A text file of one instance a line, relative to it, or a folder of one-file instances."""
    path = Path(path)
    if path.is_dir():
        files = [file for file in sorted(path.iterdir()) if not file.name.startswith(".")]
        instances = [Instance((file,)) for file in files if file.is_file()]
    else:
        text, instances = read_text(path), []
        for number, line in text.rows("#"):
            words = [line] if _exists(path.parent / line) else split_words(line)
            glued = re.sub(r'(\w+)="', r'"\1=', line)  # source="New York"
            if glued != line and words != [line]:
                words = split_words(glued)
            words = [word if _OPTION.match(word) else word.replace("\\", "/") for word in words]
            instances.append(Instance.parse(words, path.parent))
            for file in instances[-1].files:
                if not _exists(file):
                    cure = "paths are relative to this list; quote one that holds a space"
                    raise text.error(f"there is no file {excerpt(file)}; {cure}", number)
    if not instances:
        raise InputError("it lists no instance", path)
    return instances


def _exists(path: Path) -> bool:
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False
