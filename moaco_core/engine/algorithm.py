"""An algorithm is data: flat keys that pick components and set their parameters."""

import json
import re
import tomllib
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import attrs

from moaco_core.base.errors import InputError, excerpt
from moaco_core.files.formats import FORMATS, upgraded
from moaco_core.files.text import Text, read_text

MAX_DEPTH = 8
PHASES = ("init", "exact", "search", "finish")


def flatten(nested: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """`{"update": {"name": "hcf", "rho": 0.1}}` as `{"update": "hcf", "update.rho": 0.1}`."""
    if prefix.count(".") > MAX_DEPTH:
        raise InputError(f"keys may nest at most {MAX_DEPTH} deep")
    flat: dict[str, Any] = {}
    for key, value in nested.items():
        full = f"{prefix}{key}".lower()
        if isinstance(value, Mapping):
            flat |= flatten(value, f"{full}.")
        else:
            flat[full.removesuffix(".name")] = value.item() if hasattr(value, "item") else value
    return flat


@attrs.frozen
class Algorithm:
    """Settings such as `{"update": "mmas", "update.rho": 0.05}`, on top of those it extends."""

    settings: dict[str, Any] = attrs.field(factory=dict, converter=flatten)
    name: str = "custom"
    extends: str = ""
    help: str = ""
    needs: tuple[str, ...] = ()
    source: Text | None = attrs.field(default=None, eq=False, repr=False)
    given: dict[str, Any] = attrs.field(factory=dict, eq=False, repr=False)
    """What the user wrote of these settings, and under "extends" the preset that they named."""
    defaults: dict[str, Any] = attrs.field(factory=dict, repr=False)
    """Stored defaults, by "KIND NAME" and parameter, that stand in for those declared today."""

    def changed(self, settings: Mapping[str, Any]) -> "Algorithm":
        """A copy with other settings. Choosing another component drops the old one's."""
        changes, kept = flatten(settings), dict(self.settings)
        for key, value in changes.items():
            if key == "search" and value != kept.get(key, "ants"):
                own = (*PHASES, "archive")
                kept = {old: kept[old] for old in kept if old.partition(".")[0] in own}
            elif value != kept.get(key):
                kept = {old: kept[old] for old in kept if not old.startswith(f"{key}.")}
        return attrs.evolve(self, settings=kept | changes, given=self.given | changes)

    def line_of(self, key: str) -> int | None:
        """Where the algorithm's file sets `key`."""
        rows = self.source.rows("#") if self.source else []
        last = re.compile(rf"(?<![\w-]){re.escape(key.rpartition('.')[2])}\"?\s*[=\]]", re.I)
        return next((number for number, line in rows if last.search(line)), None)

    def to_toml(self) -> str:
        lines = [f"format = {FORMATS['algorithm']}"]
        lines += [f"{key} = {_toml(getattr(self, key))}" for key in _ABOUT if getattr(self, key)]
        for key, value in self.settings.items():
            parent = any(other.startswith(f"{key}.") for other in self.settings)
            lines += [f"{key}{'.name' * parent} = {_toml(value)}"] * (value is not None)
        return "\n".join(lines) + "\n"


_ABOUT = ("help", "extends", "needs")


def _toml(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)


def read_toml(path: str | PathLike[str]) -> tuple[Text, dict[str, Any]]:
    text = read_text(path)
    try:
        return text, tomllib.loads("\n".join(text.lines))
    except (ValueError, RecursionError) as error:
        line = re.search(r"line (\d+)", str(error))
        reason = re.sub(r" \(at .*", "", str(error))
        cure = 'write lines such as ants = 25 or update = "mmas"'
        raise text.error(f"not valid TOML ({reason}); {cure}", line and int(line[1])) from None


def read_algorithm(path: str | PathLike[str]) -> Algorithm:
    text, nested = read_toml(path)
    return _parse(nested, text.path.stem, text)


def _parse(nested: Mapping[str, Any], name: str, source: Text | None = None) -> Algorithm:
    path = source.path if source else None
    data = upgraded("algorithm", {"format": 1} | flatten(nested), path)
    needs = data.pop("needs", [])
    if not isinstance(needs, list | tuple) or not all(isinstance(each, str) for each in needs):
        raise InputError(f'needs is {excerpt(needs)}; list plugins, as in needs = ["pls"]', path)
    own, extends, help, _ = (str(data.pop(key, "")) for key in ("name", "extends", "help", "format"))
    return Algorithm(data, own or name, extends, help, tuple(needs), source)


def complete(first: Any, preset: Callable[[str], Algorithm]) -> Algorithm:
    """A name, TOML file or dictionary as an algorithm that has taken in what it extends."""
    chain: list[Algorithm] = []
    given: dict[str, Any] = {}
    while first or not chain:
        folder = chain[-1].source.path.parent if chain and chain[-1].source else Path()
        if isinstance(first, str) and not first.lower().endswith((".toml", ".toml.gz")):
            given.setdefault("extends", first.lower())
            layer = preset(first)
        elif isinstance(first, Algorithm | Mapping):
            layer = first if isinstance(first, Algorithm) else _parse(first, "custom")
        else:
            layer = read_algorithm(folder / first)
        if "extends" not in given:
            given = (layer.given or layer.settings) | given
        chain.append(layer)
        if len(chain) > 32:
            raise InputError(f"the algorithm {chain[0].name} extends itself; break the circle")
        first = layer.extends
    given.setdefault("extends", "")
    whole = Algorithm()
    for layer in reversed(chain):
        whole = whole.changed(layer.settings)
    needs = tuple(sorted({name for layer in chain for name in layer.needs}))
    return attrs.evolve(chain[0], settings=whole.settings, extends="", needs=needs, given=given)
