"""Takes the README's picture of front.html: `python -m docs.scripts.front`. It needs Chromium."""

import io
import tempfile
from pathlib import Path

from PIL import Image

from moaco_core import load, solve
from tests.browser import offline_browser
from tests.support import ROOT, SAMPLE

with tempfile.TemporaryDirectory() as folder, offline_browser(1240, 700) as browser:
    solve(load("btsp", *SAMPLE), time=1, seed=1, out=folder)
    page = browser.new_page()
    page.goto(Path(folder, "front.html").as_uri())
    page.add_style_tag(content="#scatter { height: 220px }")
    page.get_by_label("Limit on").nth(1).fill("100000")
    picture = Image.open(io.BytesIO(page.locator("main").screenshot()))
picture.quantize(256, Image.Quantize.FASTOCTREE).save(ROOT / "docs/images/front.png", optimize=True)
