"""Plugins that are less than a package with hooks: one Python file, or TOML files alone."""

import copy
import sys
from collections.abc import Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

import attrs

from moaco_core.base.errors import InputError
from moaco_core.engine.hooks import hookimpl
from moaco_core.model.problem import Problem

PREFIX = "_moaco_script_"


@attrs.frozen
class Script:
    """A plugin in one Python file. It carries its source, so workers need not see the file."""

    path: Path
    source: str = attrs.field(repr=False)

    def load(self) -> ModuleType:
        name = PREFIX + self.path.stem.replace(".", "_")
        if getattr(sys.modules.get(name), "_script", None) != self:
            module = sys.modules[name] = ModuleType(name)
            module.__file__ = str(self.path)
            try:
                exec(compile(self.source, self.path, "exec"), vars(module))
            except Exception as error:
                raise InputError(f"{type(error).__name__}: {error}", self.path, self._line(error)) from None
            vars(module)["_script"] = self
        return sys.modules[name]

    def _line(self, error: Exception) -> int | None:
        line, frame = getattr(error, "lineno", None), error.__traceback__
        while frame:
            if frame.tb_frame.f_code.co_filename == str(self.path):
                line = frame.tb_lineno
            frame = frame.tb_next
        return line


def add_implied_hooks(module: Any) -> None:
    """A module without hooks offers the problems that it has built, and its package's TOML files."""
    problems = {name: item for name, item in vars(module).items() if isinstance(item, Problem)}
    readers = [_reader(name, problem) for name, problem in problems.items()]
    folders = [folder for folder in getattr(module, "__path__", ()) if any(Path(folder).glob("*.toml"))]
    if not readers and not folders:
        name = getattr(module, "__name__", repr(module)).removeprefix(PREFIX)
        raise InputError(f"{name} offers nothing; give it a hook, or keep a Problem in a top-level variable")
    module.moaco_problems, module.moaco_algorithms = hookimpl(lambda: readers), hookimpl(lambda: folders)


def _reader(variable: str, problem: Problem) -> type:
    class Built:
        """A problem that its script builds; it takes no files."""

        name = variable if problem.name == Problem.name else problem.name
        needs_files = False

        def read(self, files: Sequence[Path]) -> Problem:
            if files:
                raise InputError(f"{self.name} is built in its script; name no files")
            return copy.copy(problem)

    return Built
