"""Uses the one plugin that is installed beside the core: it works, or names the plugin that it lacks."""

import importlib
import pkgutil
import sys
import tempfile

from moaco_core import InputError, Registry, generate, load, solve
from moaco_core.testing import SampleProblem, verify_configurator, verify_result

plugin, registry = sys.argv[1], Registry()
assert {name: known.errors for name, known in registry.plugins.items()} == {"core": [], plugin: []}
package = importlib.import_module(f"moaco_{plugin}")
for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
    importlib.import_module(module.name)


def offered(kind):
    return [name for name, owner, _ in registry.entries(kind) if owner == plugin]


folder = tempfile.TemporaryDirectory()
problem = SampleProblem()  # Components run on the plugin's own problem, if it has one.
for name in offered("problem"):
    problem = load(name, generate(name, folder.name, seed=1, n=9))
    verify_result(solve(problem, iterations=2, seed=1))
for kind in ("init", "finish", "update", "archive"):
    for name in offered(kind):
        if not getattr(registry.get(kind, name), "refuses", lambda _: None)(problem):
            verify_result(solve(problem, "macs", settings={kind: name}, iterations=4, seed=1))
for name in offered("configurator"):
    try:
        verify_configurator(name)
    except InputError as error:
        assert "moaco-" in str(error), error
        print(error)
print(f"{plugin} works alone")
