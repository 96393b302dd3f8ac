import attrs
import numpy as np
import pytest

from moaco_core import Choices, CustomProblem, InputError, solve, write_result

# Shortfalls in cost and in gain: (0, 1), (0.1, 0.5), (0.4, 0.2), (1, 0).
FRONT = [(10, 0), (11, 50), (14, 80), (20, 100)]
NAMES = ["cost=€", "<gain>"]


@pytest.fixture(scope="module")
def result():
    labels = ["=1+1", 'a"b', "c", "</table>"]
    problem = CustomProblem(
        Choices([4], labels=labels), lambda x: FRONT[x[0]], NAMES, maximise=[False, True], compile=False
    )
    return solve(problem, "mmas", iterations=2, seed=1)


@pytest.mark.parametrize(
    ("weights", "limits", "row"),
    [
        (None, None, 2),
        ({"cost=€": 2}, None, 1),
        ({"cost=€": 0}, None, 3),
        (None, {"cost=€": 11}, 1),
        (None, {"<gain>": 81}, 3),
    ],
)
def test_a_pick_worked_by_hand(result, moaco, tmp_path, weights, limits, row):
    assert result.pick(weights, limits) == row
    write_result(result, tmp_path)
    flags = [
        f"--{flag}={name}={value}"
        for flag, given in (("weight", weights), ("limit", limits))
        for name, value in (given or {}).items()
    ]
    assert moaco("pick", tmp_path, *flags).stdout.splitlines()[1].startswith("{},{},".format(*FRONT[row]))


def test_a_shortlist_is_spread_and_its_text_stays_text(result, moaco, tmp_path):
    write_result(result, tmp_path)
    assert (
        moaco("pick", tmp_path, "--count", 3).stdout
        == "cost=€,<gain>,solution\n14,80,c\n10,0,'=1+1\n20,100,</table>\n"
    )
    assert result._repr_html_().count("</table>") == 1
    assert result.to_pandas().iloc[0].to_dict() == {"cost=€": 10, "<gain>": 0, "solution": "=1+1"}


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (
            {"limits": {"cost=€": 12, "<gain>": 60}},
            "closest, on row 2 of front.csv, has cost=€ 11, <gain> 50",
        ),
        ({"weights": {"cost": 1}}, "did you mean"),
        ({"weights": {"<gain>": -1}}, "not negative"),
        ({"limits": {"<gain>": "much"}}, "give a number"),
    ],
)
def test_a_pick_that_cannot_be_made_says_why(result, given, message):
    with pytest.raises(InputError, match=message):
        result.pick(**given)


def test_a_limit_follows_the_rule_for_reals(result):
    assert (
        attrs.evolve(result, points=np.array([[0.1 + 0.2, 1], [0.4, 2]])).pick({"cost=€": 0}, {"cost=€": 0.3})
        == 0
    )
