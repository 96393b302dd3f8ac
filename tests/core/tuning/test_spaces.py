import contextlib
import re
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings

from moaco_core import InputError
from moaco_core.tuning import Space, Variable, parse_expression, read_pcs
from moaco_core.tuning.space_file import read_space_file
from tests.core.tuning.fuzzing import damaged, read_or_refused
from tests.support import DATA, needs_data

NEW_PCS = """
rho    real        [0.01, 0.9] [0.1] log
ants   integer     [2, 200] [20]
update categorical {best, front} [best]
depth  ordinal     {low, mid, high} [mid]
rho | update == best && ants > 5 || depth in {mid, high}
{update=front, depth=low}
{ (ants < 4) && (update == front) }
"""
OLD_PCS = "ants [2, 200] [20]il\nkeep {1, 2} [1]\nupdate {a, b} [a]\nConditionals:\nkeep | update in {b}\n"
TOML = """format = 1
forbidden = ["ants < 4 and alpha > 2"]
[fixed]
beta = 3
[vary]
ants = { low = 2, high = 50, integer = true, log = true }
alpha = { low = 0, high = "ants / 2", digits = 1 }
update = { values = ["mmas", "acs"] }
"update.xi" = { low = 0.1, high = 0.5, when = "update == 'acs'" }
"""


def written(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


def samples(space, count=300):
    rng = np.random.default_rng(1)
    return [space.sample(rng) for _ in range(count)]


def test_rounding_keeps_a_value_within_its_bounds():
    variable = Variable("x", "real", low=0.00001, high=1, log=True, digits=4)
    values = [variable.at(position, {}) for position in np.linspace(0, 1, 101)]
    assert (min(values), max(values)) == (0.00001, 1)


def test_integers_are_equally_likely_and_a_log_scale_is_even_in_logarithms():
    whole = Variable("k", "integer", low=1, high=4)
    assert Counter(whole.at((step + 0.5) / 100, {}) for step in range(100)) == {1: 25, 2: 25, 3: 25, 4: 25}
    assert Variable("x", "real", low=1, high=100, log=True).at(0.5, {}) == 10


def test_a_cycle_and_an_empty_space_are_refused():
    with pytest.raises(InputError, match="depend on each other"):
        Space([Variable("a", "real", high=1, parents=["b"]), Variable("b", "real", high=1, parents=["a"])])
    with pytest.raises(InputError, match="all forbidden"):
        samples(Space([Variable("a", "real", high=1)], [lambda _: True]))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a == 1", True), ('a %in% c("2", "3")', False), ("off > 1", None), ("off %in% c(1)", False),
        ("off > 1 | a == 1", True), ("off > 1 && a == 2", False), ("!(off > 1)", None),
        ("-x ^ 2 + 7 %% 4 * 2", -10), ("min(x, 3) + ceiling(0.2)", 4), ("a == 2 & x > 9 || x == 4", True),
    ],
)  # fmt: skip
def test_expressions_mean_what_they_do_in_r(text, expected):
    assert parse_expression(text, ["a", "x", "off"])[0]({"a": "1", "x": 4}) == expected


@pytest.mark.parametrize("text", ['system("ls")', "a <- 1; b", "(" * 500, "a ==", "__import__('os')"])
def test_anything_else_is_refused(text):
    with pytest.raises(InputError):
        parse_expression(text, ["a"])


def test_the_new_pcs_syntax(tmp_path):
    space = read_pcs(written(tmp_path, "new.pcs", NEW_PCS))
    assert space.central() == {"rho": 0.1, "ants": 20, "update": "best", "depth": "mid"}
    for c in samples(space):
        assert ("rho" in c) == ((c["update"] == "best" and c["ants"] > 5) or c["depth"] != "low")
        assert c["update"] == "best" or (c["depth"] != "low" and c["ants"] >= 4)


def test_the_old_pcs_syntax(tmp_path):
    space = read_pcs(written(tmp_path, "old.pcs", OLD_PCS))
    assert (space.named["ants"].type, space.named["ants"].log) == ("integer", True)
    assert {(c["update"], "keep" in c) for c in samples(space)} == {("a", False), ("b", True)}


@needs_data
def test_every_published_space_of_paramils_and_smac_parses():
    files = [*(DATA / "tuning").rglob("*.pcs"), *(DATA / "tuning/paramils").glob("*-params.txt")]
    assert len(files) == 12
    for file in files:
        lines = [line.partition("#")[0] for line in file.read_text().splitlines()]
        declared = {re.split(r"[\s{\[]", line.strip())[0] for line in lines if "[" in line}
        space = read_pcs(file)
        assert set(space.named) == declared, file
        assert all(map(space.allows, [space.complete(), *samples(space, 5)])), file


def test_a_space_in_toml(tmp_path):
    space, fixed = read_space_file(written(tmp_path, "space.toml", TOML))
    assert fixed == {"beta": 3}
    for c in samples(space):
        assert c["alpha"] <= c["ants"] / 2 and ("update.xi" in c) == (c["update"] == "acs")
        assert c["ants"] >= 4 or c["alpha"] <= 2


@pytest.mark.parametrize(
    ("name", "text", "reader"),
    [
        ("a.pcs", NEW_PCS, read_pcs),
        ("a.txt", OLD_PCS, read_pcs),
        ("a.toml", TOML, lambda p: read_space_file(p)[0]),
    ],
    ids=["new", "old", "toml"],
)
def test_a_damaged_space_is_read_or_refused(tmp_path, name, text, reader):
    @settings(max_examples=200)
    @given(damaged(text))
    def check(changed):
        if space := read_or_refused(reader, tmp_path / name, changed):
            with contextlib.suppress(InputError):
                assert all(map(space.allows, samples(space, 3)))

    check()
