"""front.html, in a real browser."""

import csv
import io
import shutil

import numpy as np
import pytest

from moaco_assess.explorer import content, landmarks
from moaco_assess.writer import FrontPage
from moaco_core import Choices, CustomProblem, Listing, Map, Result, Timeline, write_result
from tests.browser import CHROMIUM, offline_browser
from tests.support import ROOT

OLD = ROOT / "tests/core/promised/format-1-problems"
FRONT = [[100, 1000], [104, 690], [130, 500], [200, 450]]
NAMES = ["</script><img src=x>", "=1+1", 'a"b', "$data <!--"]


@pytest.fixture(scope="module")
def browser():
    if CHROMIUM is None:
        pytest.skip("there is no Chromium or Chrome on the PATH")
    with offline_browser() as context:
        context.set_default_timeout(10_000)
        yield context


@pytest.fixture
def page(browser):
    """It fails the test if the page logs an error or asks for another file."""
    page, faults = browser.new_page(), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda request: request.url.endswith("/front.html") or faults.append(request.url))
    yield page
    page.close()
    assert not faults


@pytest.fixture
def show(page, tmp_path):
    """Opens the page of these points. The solution of row k is [k]."""

    def show(points, names=("length", "cost"), labels=None, **options):
        points, count = np.array(points), len(points)
        encoding = Choices([max(count, 2)])
        encoding._labels = labels
        problem = CustomProblem(encoding, lambda x: points[x[0]], names, **options)
        solutions = np.arange(count, dtype=np.int32)[:, None]
        result = Result(points, solutions, problem, "given", {}, 1, 0, 0, 0.5, "time", violation=2.5)
        write_result(result, tmp_path)
        FrontPage().write(result, tmp_path)
        page.goto((tmp_path / "front.html").as_uri())
        return result

    return show


def chosen(page):
    return int(page.inner_text("#heading").split()[-1]) - 1


def fill(page, label, value):
    page.get_by_label(label, exact=True).fill(str(value))


def saved(page):
    with page.expect_download() as download:
        page.click("#save")
    return download.value.path().read_text("utf-8")


def test_click_filter_compare_and_save(page, show):
    show(FRONT)
    assert chosen(page) == 2
    page.click("#scatter", position={"x": 75, "y": 40})
    assert chosen(page) == 0
    page.click("#compare")
    fill(page, "Limit on length", 110)
    assert chosen(page) == 1 and "2 of 4" in page.inner_text("#status")
    assert page.inner_text("#trade") == "Against row 1: cost 31% lower, at the price of length 4% higher."
    assert page.locator("#solutions mark").count() == 2
    assert saved(page).startswith("length,cost,solution\n104,690,")
    fill(page, "Limit on cost", 600)
    assert (
        chosen(page) == 1 and "No solution meets" in page.inner_text("#status") and page.is_disabled("#save")
    )
    page.click("#reset")
    assert chosen(page) == 2


def test_keys_on_a_narrow_screen(page, show):
    page.set_viewport_size({"width": 340, "height": 700})
    show(FRONT, names=["a very long name " * 5, "x" * 90])
    for key, row in [
        ("Tab", 2),
        ("ArrowLeft", 1),
        ("End", 3),
        ("ArrowRight", 3),
        ("ArrowUp", 2),
        ("Home", 0),
    ]:
        page.keyboard.press(key)
        assert chosen(page) == row
    assert page.evaluate("document.documentElement.scrollWidth") <= 340


@pytest.mark.parametrize("count", [2, 5])
def test_the_page_and_pick_choose_the_same_row(page, show, count):
    rng, names = np.random.default_rng(count), [*"abcde"[:count]]
    maximise = np.arange(count) % 2 == 1
    points = rng.dirichlet(np.ones(count), 300).round(2) * np.where(maximise, -3, 3)  # Ties, and 0.1 * 3.
    result = show(points, names, maximise=maximise)
    for row in rng.integers(300, size=6):
        weights = {"a": rng.integers(4) / 2, "b": rng.integers(1, 9)}
        limits = {"a": round(points[row, 0], 2), "b": round(points[row, 1], 2)}
        for name in "ab":
            fill(page, f"Weight of {name}", weights[name])
            fill(page, f"Limit on {name}", limits[name])
        assert chosen(page) == result.pick(weights, limits) and page.is_enabled("#save")


def test_parallel_coordinates_are_linked_to_a_pair(page, show):
    show([[0, 1, 2], [1, 2, 0], [2, 0, 1]], [*"abc"])
    width = page.locator("#parallel").bounding_box()["width"]
    page.click("#parallel", position={"x": width / 2, "y": 45})
    assert chosen(page) == 2
    page.select_option("#x", "c")
    page.press("#scatter", "Home")
    assert chosen(page) == 1


@pytest.mark.parametrize(
    "picture",
    [
        Listing(NAMES, [NAMES]),
        Timeline([(name, 0, 1, name) for name in NAMES]),
        Map(np.eye(4)[:, :2], [[0, 1, 2]], NAMES),
    ],
)
def test_names_stay_text(page, show, picture, moaco, tmp_path):
    show(np.eye(4, dtype=int) * (2**53 + 1), NAMES, labels=NAMES[1:] + NAMES[:1], picture=lambda x: picture)
    for name in NAMES:
        assert name in page.inner_text("#values") and name in page.text_content("#solutions")
    assert page.locator("img").count() == 0
    text = saved(page)
    assert [*csv.reader(io.StringIO(text))] == [
        [NAMES[0], "'=1+1", *NAMES[2:], "solution"],
        ["9007199254740993", "0", "0", "0", "'=1+1"],
    ]
    assert text == moaco("pick", tmp_path).stdout


def test_one_objective_and_nothing_feasible(page, show):
    show([[1234]], ["cost"])
    assert "1,234" in page.inner_text("#values") and page.is_hidden("#scatter")
    show(np.empty((0, 2)))
    assert "least violation found is 2.5" in page.inner_text("#nothing") and page.is_hidden("#save")


def test_a_page_says_what_it_leaves_out(page, show, monkeypatch):
    monkeypatch.setattr(content, "MAX_TEXT_BYTES", 0)
    monkeypatch.setattr(content, "MAX_PICTURE_BYTES", 0)
    show([[k, 99 - k] for k in range(100)], picture=lambda x: Listing(["item"], [x]))
    assert "draws 1 solution," in page.inner_text("#note") and "leaves out 92" in page.inner_text("#note")
    page.press("#scatter", "ArrowRight")
    assert "line 51 of solutions.txt" in page.inner_text("#solutions")


@pytest.mark.parametrize("picture", [lambda x: 1 / 0, lambda x: "a tour", lambda x: Map([[0, 0]], [[0, 1]])])
def test_a_faulty_picture_leaves_the_text(page, show, picture):
    show(FRONT, picture=picture)
    assert "row 3 failed" in page.inner_text("#note") and page.is_visible("#solutions .text")


@pytest.mark.parametrize(
    ("name", "drawing"),
    [
        ("btsp", ".map"),
        ("bqap", "table"),
        ("ubqp", "table"),
        ("msp", "table"),
        ("transport", "table"),
        ("jobs", ".text"),
    ],
)
def test_explore_opens_a_moved_folder_of_the_first_release(page, moaco, tmp_path, name, drawing):
    for part in (name, "data"):
        shutil.copytree(OLD / part, tmp_path / part)
    assert moaco("explore", tmp_path / name).exit_code == 0
    page.goto((tmp_path / name / "front.html").as_uri())
    assert page.is_visible(f"#solutions {drawing}") and saved(page) == moaco("pick", tmp_path / name).stdout


def test_explore_without_the_instance_loses_no_pictures(moaco, tmp_path):
    for part in ("btsp", "data"):
        shutil.copytree(OLD / part, tmp_path / part)
    file = tmp_path / "btsp/front.html"
    moaco("explore", file.parent)
    drawn = file.read_text("utf-8")
    shutil.rmtree(tmp_path / "data")
    assert moaco("explore", file.parent).exit_code == 0 and file.read_text("utf-8") == drawn
    file.unlink()
    assert moaco("explore", file.parent).exit_code == 0 and "shown as text" in file.read_text("utf-8")
    assert moaco("explore", tmp_path).exit_code == 2


def test_knees_are_bulges():
    along = np.linspace(0, 1, 11)
    assert landmarks.knees(np.c_[along, 1 - along]) == landmarks.knees(np.c_[along, 1 - along**2]) == []
    assert landmarks.knees(np.array([[0, 1], [0.05, 0.7], [0.1, 0.4], [0.3, 0.3], [0.55, 0.1], [1, 0]])) == [
        2,
        4,
    ]


def test_the_plot_keeps_numbers_whole_and_says_which_way_is_better():
    from moaco_assess.plots import style

    assert style.label("2,711 points") == "2,711 points" and style.label("a=1,b=2") == "a=1, b=2"
    assert style.axis_names(["time"], [False]) == ["time (lower is better)"]
