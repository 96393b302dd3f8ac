"""The shape of the code. import-linter holds the layers; these hold what it cannot."""

import ast
import importlib
import tomllib

import networkx as nx
import pytest

import moaco_core
from tests.support import ROOT

PACKAGES = [ROOT / "moaco_core", *sorted(ROOT.glob("plugins/*/moaco_*"))]


def imports(file):
    """Each module and name that a file imports, wherever the statement stands."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((alias.name, "") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            yield from ((node.module, alias.name) for alias in node.names)


def circles(package):
    files = {
        ".".join(file.relative_to(package.parent).with_suffix("").parts).removesuffix(".__init__"): file
        for file in package.rglob("*.py")
        if "templates" not in file.parts
    }
    graph = nx.DiGraph(
        (importer, f"{module}.{name}" if f"{module}.{name}" in files else module)
        for importer, file in files.items()
        for module, name in imports(file)
    )
    return [sorted(part) for part in nx.strongly_connected_components(graph) if len(part) > 1]


@pytest.mark.parametrize("package", PACKAGES, ids=lambda package: package.name)
def test_no_files_import_each_other(package):
    assert circles(package) == []


@pytest.mark.parametrize(
    "back", ["if TYPE_CHECKING:\n from pack.a import A", "def late():\n from pack import a"]
)
def test_a_circle_is_found(tmp_path, back):
    (tmp_path / "pack").mkdir()
    (tmp_path / "pack/a.py").write_text("import pack.b")
    (tmp_path / "pack/b.py").write_text(back)
    assert circles(tmp_path / "pack") == [["pack.a", "pack.b"]]


def test_the_colony_uses_only_what_a_plugin_may():
    public = {
        name for part in ("", ".kernels") for name in importlib.import_module(f"moaco_core{part}").__all__
    }
    used = {
        name
        for file in (ROOT / "moaco_core/colony").glob("*.py")
        for module, name in imports(file)
        if module.startswith("moaco_core") and not module.startswith("moaco_core.colony")
    }
    assert len(used) > 10
    assert used - public == set()


@pytest.mark.parametrize(
    "plugin", [package.parent for package in PACKAGES[1:]], ids=lambda plugin: plugin.name
)
def test_a_plugin_has_the_cores_version_and_licence(plugin):
    project = tomllib.loads((plugin / "pyproject.toml").read_text())["project"]
    assert project["version"] == moaco_core.__version__
    assert f"moaco-core~={moaco_core.__version__}" in project["dependencies"]
    assert (plugin / "LICENSE").read_bytes() == (ROOT / "LICENSE").read_bytes()
