"""Follows a page of the manual in an empty folder: `python follow.py PAGE.md`.

A block whose first line is a comment with a file's name is saved under it. Other Python and
shell blocks run, in order.
"""

import contextlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

BLOCK = re.compile(r"^```(python|sh|toml)\n(.*?)^```", re.M | re.S)


def follow(page):
    names = {"__name__": "__main__"}
    for language, code in BLOCK.findall(page):
        print(code, flush=True)
        if named := re.match(r"# (\S+\.\w+)\n", code):
            Path(named[1]).write_text(code)
        elif language == "python":
            exec(code, names)
        elif language == "sh":
            said = subprocess.check_output(["bash", "-ec", f"{code}\necho; pwd"], text=True)
            os.chdir(said.splitlines()[-1])
            print(said)


if __name__ == "__main__":
    page, samples = Path(sys.argv[1]).read_text(), Path(__file__).resolve().parents[2] / "instances"
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        shutil.copytree(samples, "instances")
        follow(page)
