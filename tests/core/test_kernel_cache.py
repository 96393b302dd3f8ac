"""The cache never runs old code, and never takes a process down."""

import os
import subprocess
import sys

import pytest

MODULE = """
import os
import numpy as np
from moaco_core.kernels import helper, kernel

K = int(os.environ["K"])
large = np.zeros(2000)
large[1000] = K
TABLES = (large, large)

@helper
def add(x, k=K):
    return x + k

@kernel
def by_default(x):
    return add(x)

@kernel
def by_tuple(at):
    return TABLES[0][at]

@kernel
def edited(x):
    return x + 1
"""


@pytest.fixture
def python(tmp_path):
    (tmp_path / "made.py").write_text(MODULE)

    def run(code, k=1):
        words, env = [sys.executable, "-Bc", code], os.environ | {"K": str(k)}
        env.pop("NUMBA_CACHE_DIR", None)
        done = subprocess.run(words, cwd=tmp_path, env=env, capture_output=True, text=True, check=True)
        return done.stdout.strip() + done.stderr

    return run


def test_changed_data_behind_a_default_or_a_tuple_is_seen(python):
    code = "from made import *; print(by_default(0), by_tuple(1000))"
    assert [python(code, k) for k in (1, 2)] == ["1 1.0", "2 2.0"]


def test_a_file_edited_after_its_import_is_seen(python):
    edit = (
        "import made; old = open('made.py').read(); open('made.py', 'w').write(old.replace('x + 1', 'x + 2'))"
    )
    assert [python(f"{first}; print(made.edited(0))") for first in (edit, "import made")] == ["1", "2"]


def test_a_damaged_entry_is_compiled_again_and_another_pythons_stays(python, tmp_path):
    call = "import made; print(made.edited(0))"
    python(f"import sys; sys.implementation.cache_tag = 'another'; {call}")
    python(call)
    other, own = sorted(tmp_path.rglob("*.nbc"))
    content = bytearray(own.read_bytes())
    for at in (len(content) // 10, len(content) // 5, len(content) // 2):
        content[at : at + 64] = bytes(64)
    own.write_bytes(content)
    assert (python(call), other.exists(), own.read_bytes() == content) == ("1", True, False)


def test_a_change_inside_numba_costs_only_the_cache(python):
    change = "from numba.core import caching; caching.Cache.__init__ = lambda *_: None"
    assert python(f"{change}; import made; print(made.edited(0))").startswith("1numba")
