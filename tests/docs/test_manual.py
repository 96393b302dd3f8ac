import re
import subprocess
import sys

import pytest

from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("plugins/*/README.md"))]
# The tutorial installs a package, so .ci/installs follows it in an environment of its own.
RUNNABLE = [
    page for page in PAGES if page.name != "tutorial.md" and re.search("```(sh|py)", page.read_text())
]


def name_of(page):
    return str(page.relative_to(ROOT))


def python(*words):
    done = subprocess.run([sys.executable, *words], capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("page", RUNNABLE, ids=name_of)
def test_every_code_block_runs(page):
    python(ROOT / "tests/docs/follow.py", page)


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]+)", page.read_text())
    assert not [link for link in links if not (page.parent / link).exists()]


def test_the_example_script_prints_a_front():
    assert python(ROOT / "docs/examples/knapsack.py").count("[") > 2


def test_the_reference_is_current():
    assert python(ROOT / "docs/scripts/reference.py") == (ROOT / "docs/reference.md").read_text(), "make docs"
