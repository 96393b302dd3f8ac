"""Writes a new plugin from the templates, in which `example` stands for its name."""

import re
import tempfile
from os import PathLike
from pathlib import Path

from moaco_core.base.errors import InputError, excerpt, unknown
from moaco_core.engine.registry import Registry

TEMPLATES = Path(__file__).parent / "templates"
# The registry's kind that each template fills, and a command that uses it.
KINDS = {
    "problem": ("problem", "moaco run example sample.csv --time 1"),
    "component": ("update", "moaco run PROBLEM INSTANCE --set update=example"),
    "local-search": ("local_search", "moaco run PROBLEM INSTANCE --set local_search=example"),
    "archive": ("archive", "moaco run PROBLEM INSTANCE --set archive=example"),
    "configurator": ("configurator", "moaco tune example PROBLEM --instances LIST --budget 100 --out DIR"),
    "algorithm": ("algorithm", "moaco run PROBLEM INSTANCE -a example"),
}


def new_plugin(
    name: str, kind: str = "problem", parent: str | PathLike[str] = ".", registry: Registry | None = None
) -> Path:
    """Write the folder moaco-NAME in `parent`, and return it."""
    kind, registry = re.sub(r"[ _]", "-", kind.lower()), registry or Registry()
    if kind not in KINDS:
        raise InputError(unknown("kind", kind, KINDS))
    if not re.fullmatch(r"[A-Za-z]([-_]?[A-Za-z0-9]){0,49}", name) or name in ("none", "default"):
        raise InputError(
            f"{excerpt(name)} cannot name a plugin; use letters, digits and hyphens, as in job-shop"
        )
    if name.lower() in registry.plugins or name in registry.names(KINDS[kind][0]):
        raise InputError(f"the name '{name}' is taken (see `moaco list`); choose another")
    folder = Path(parent) / f"moaco-{name}"
    if folder.exists():
        raise InputError("it exists already; remove it, or choose another name", folder)
    try:
        with tempfile.TemporaryDirectory(dir=parent, prefix=".") as drafts:
            for path, template in _files(kind).items():
                file = Path(drafts, "plugin", _named(path, name))
                file.parent.mkdir(parents=True, exist_ok=True)
                content = (TEMPLATES / template).read_text("utf-8").replace("COMMAND", KINDS[kind][1])
                file.write_bytes(_named(content, name).encode())
            Path(drafts, "plugin").rename(folder)
    except OSError as error:
        raise InputError(f"cannot write here ({error.strerror}); choose another folder", parent) from None
    return folder


def _files(kind: str) -> dict[str, str]:
    """Each path in the new folder, and its template."""
    files = {"pyproject.toml": "project.toml", "README.md": "readme.md", "tests/test_plugin.py": "tests.txt"}
    if kind == "algorithm":
        return files | {"moaco_example/example.toml": "algorithm.toml"}
    files["moaco_example/__init__.py"] = f"{kind.replace('-', '_')}.py"
    return files | (
        {"sample.csv": "sample.csv", "tests/test_values.py": "values.txt"} if kind == "problem" else {}
    )


def _named(text: str, name: str) -> str:
    words = re.split("[-_]", name)
    forms = {
        "moaco_example": "moaco_" + "_".join(words).lower(),
        "Example": "".join(word[0].upper() + word[1:] for word in words),
        "example": name,
    }
    return re.sub("|".join(forms), lambda found: forms[found[0]], text)
