import gc
import os
import signal

import pytest
from click.testing import CliRunner
from hypothesis import HealthCheck, settings

from moaco_core import Registry
from moaco_core.cli.main import main

# A background job ignores Ctrl-C, and so would the processes that its tests start.
signal.signal(signal.SIGINT, signal.default_int_handler)
os.environ.setdefault("MPLBACKEND", "agg")
# The workers fill the cores already, and idle threads of linear algebra spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
gc.set_threshold(50_000)  # Compiling makes millions of objects.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def registry():
    return Registry()


@pytest.fixture
def moaco():
    """Run the command line in this process; the result has exit_code, stdout and stderr."""
    return lambda *words: CliRunner().invoke(main, list(map(str, words)), catch_exceptions=False)
