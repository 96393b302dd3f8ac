"""Everything that the core and its plugins offer, by kind and name."""

import importlib.metadata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import attrs
import pluggy

from moaco_core.base.errors import InputError, unknown
from moaco_core.base.version import __version__
from moaco_core.engine import hooks
from moaco_core.engine.algorithm import Algorithm, complete, read_algorithm
from moaco_core.engine.scripts import PREFIX, Script, add_implied_hooks
from moaco_core.files.text import read_text

CORE = ("moaco_core.builtin", "moaco_core.engine.workers", "moaco_core.cli")
"""Each layer offers its own parts. They are loaded by name, as an entry point is."""
SLOTS = ("init", "exact", "search", "finish", "weights", "aggregation", "selection", "update")
HOOKS = {
    "problem": "moaco_problems",
    "algorithm": "moaco_algorithms",
    **dict.fromkeys(SLOTS, "moaco_components"),
    "local_search": "moaco_local_searches",
    "archive": "moaco_archives",
    "configurator": "moaco_configurators",
    "executor": "moaco_executors",
    "writer": "moaco_writers",
    "command": "moaco_commands",
}


@attrs.define
class Plugin:
    name: str
    version: str = ""
    errors: list[str] = attrs.field(factory=list)


class Registry:
    """The core, the installed plugins, and any `plugins` given as modules or Python files.

    A plugin that fails is recorded in `plugins`, and the others go on working.
    """

    def __init__(self, plugins: Iterable[Any] = (), *, installed: bool = True) -> None:
        self.plugins: dict[str, Plugin] = {}
        self.extras: list[Any] = []
        self._manager = pluggy.PluginManager("moaco")
        self._manager.add_hookspecs(hooks)
        self._offers: dict[str, dict[str, dict[str, list[tuple[str, Any]]]]] = {}
        self.plugins["core"] = Plugin("core", __version__)
        for name in CORE:
            self._manager.register(importlib.import_module(name), name)
        for point in sorted(importlib.metadata.entry_points(group="moaco") if installed else ()):
            plugin = Plugin(point.name, point.dist.version if point.dist else "")
            try:
                self._register(point.load(), plugin)
            except (Exception, SystemExit) as error:
                plugin.errors.append(f"{type(error).__name__}: {error}")
                self.plugins[self._unused(plugin.name)] = plugin
        for extra in plugins:
            self.add(extra)

    def add(self, plugin: Any) -> None:
        """Add a module, an object with hooks, or the path of a Python file."""
        if isinstance(plugin, str | PathLike):
            plugin = Script(Path(plugin).resolve(), "\n".join(read_text(plugin).lines))
        self.extras.append(plugin)
        module = plugin.load() if isinstance(plugin, Script) else plugin
        name = getattr(module, "__name__", type(module).__name__)
        self._register(module, Plugin(name.removeprefix(PREFIX)))

    def name_of(self, module: Any) -> str:
        """The name under which a plugin's module is registered."""
        name = self._manager.get_name(module) or ""
        return "core" if name in CORE else name

    def names(self, kind: str) -> list[str]:
        return sorted(self._claims(kind))

    def get(self, kind: str, name: str) -> Any:
        claims = self._claims(kind).get(name) or self._claims(kind).get(name.lower(), [])
        if len(claims) > 1:
            owners = " and ".join(sorted(owner for owner, _ in claims))
            raise InputError(f"the {kind} '{name}' is claimed by {owners}; rename or remove one")
        if not claims:
            message = unknown(kind.replace("_", " "), name, self.names(kind))
            if kind in ("problem", "configurator") and not self.names(kind):
                example = "btsp" if kind == "problem" else "irace"
                message += f". Each is a plugin: in a checkout, run pip install ./plugins/{example}"
            if kind == "problem" and name.endswith(".py"):
                message += ". For a problem in a script, run moaco --plugin SCRIPT.py run NAME"
            if broken := [plugin.name for plugin in self.plugins.values() if plugin.errors]:
                message += f". Plugins with errors: {', '.join(broken)} (see `moaco plugins`)"
            raise InputError(message)
        return claims[0][1]

    def entries(self, kind: str) -> Iterator[tuple[str, str, Any]]:
        """The name, plugin and object of each offer of a kind, in the order of their names."""
        for name, claims in sorted(self._claims(kind).items()):
            for owner, item in sorted(claims, key=lambda claim: claim[0]):
                yield name, owner, item

    def algorithm(self, given: str | PathLike[str] | Mapping[str, Any] | Algorithm) -> Algorithm:
        """A name, TOML file or dictionary as an algorithm that has taken in what it extends."""
        return complete(given, lambda name: self.get("algorithm", name))

    def missing(self, algorithm: Algorithm) -> list[str]:
        """The plugins that an algorithm needs and that are not there."""
        return [name for name in algorithm.needs if name != "core" and not self._manager.has_plugin(name)]

    def versions(self) -> dict[str, str]:
        """Of every part that can bear on a result."""
        ours = {f"moaco-{plugin.name}": plugin.version for plugin in self.plugins.values()}
        return ours | {name: importlib.import_module(name).__version__ for name in ("numpy", "numba")}

    def _unused(self, name: str) -> str:
        return self._unused(f"{name}'") if name in self.plugins else name

    def _register(self, module: Any, plugin: Plugin) -> None:
        wanted = getattr(module, "MOACO_INTERFACE", hooks.INTERFACE)
        if wanted != hooks.INTERFACE:
            versions = f"version {wanted} of the plugin interface, and this core has {hooks.INTERFACE}"
            raise InputError(f"{plugin.name} is written for {versions}; upgrade the older one")
        implemented = False
        for name in dir(module):
            marks = self._manager.parse_hookimpl_opts(module, name)
            hook = marks and (marks.get("specname") or name)
            implemented |= bool(marks)
            if marks and hook not in HOOKS.values() and not marks.get("optionalhook"):
                raise InputError(f"{plugin.name}: " + unknown("hook", str(hook), set(HOOKS.values())))
            if not marks and name in HOOKS.values():
                raise InputError(f"{plugin.name}: {name} lacks the decorator @moaco_core.hookimpl")
        if not implemented:
            add_implied_hooks(module)
        plugin.name = self._unused(plugin.name)
        if not self._manager.is_registered(module):
            self._manager.register(module, plugin.name)
            self.plugins[plugin.name] = plugin
            self._offers.clear()

    def _claims(self, kind: str) -> dict[str, list[tuple[str, Any]]]:
        hook = HOOKS[kind]
        if hook not in self._offers:
            found = self._offers[hook] = defaultdict[str, dict[str, Any]](dict)
            for offer in getattr(self._manager.hook, hook).get_hookimpls():
                owner = "core" if offer.plugin_name in CORE else offer.plugin_name
                try:
                    offered = list(_unpack(kind, offer.function() or ()))
                except Exception as error:
                    self.plugins[owner].errors.append(f"{hook}: {type(error).__name__}: {error}")
                    continue
                for its_kind, item in offered:
                    found[its_kind].setdefault(item.name, []).append((owner, item))
        return self._offers[hook][kind]


def _unpack(kind: str, items: Iterable[Any]) -> Iterator[tuple[str, Any]]:
    for item in items:
        if kind == "algorithm" and isinstance(item, str | PathLike):
            files = sorted(Path(item).glob("*.toml")) if Path(item).is_dir() else [Path(item)]
            yield from ((kind, read_algorithm(file)) for file in files)
            continue
        if not isinstance(getattr(item, "name", None), str):
            raise InputError(f"{item!r} needs a class attribute `name`")
        if kind not in SLOTS:
            yield kind, item
            continue
        kinds = getattr(item, "kind", "")
        for its_kind in (kinds,) if isinstance(kinds, str) else kinds:
            if its_kind not in SLOTS:
                raise InputError(f"{item.name}: " + unknown("kind", its_kind, SLOTS))
            yield its_kind, item
