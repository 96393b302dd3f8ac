import pickle

import pytest
from hypothesis import HealthCheck, given, settings

from moaco_core import InputError, evaluate, load, solve
from tests.support import DATA, as_tuples, damaged, needs_data

# The depot and three stops are the corners of a rectangle of 3 by 4. A vehicle takes two stops.
VRPLIB = """NAME : corners
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 3 0
3 3 4
4 0 4
DEMAND_SECTION
1 0
2 5
3 5
4 5
DEPOT_SECTION
1
-1
EOF
"""
MATRIX = VRPLIB.replace("EUC_2D", "EXPLICIT\nEDGE_WEIGHT_FORMAT : LOWER_ROW").replace(
    "NODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n4 0 4", "EDGE_WEIGHT_SECTION\n3\n5 4\n4 5 3"
)
SOLOMON = """corners

VEHICLE
NUMBER CAPACITY
3 10

CUSTOMER
CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME
0 0 0 0 0 100 0
1 3 0 5 0 50 1
2 3 4 5 0 5 1
3 0 4 5 0 4 1
"""
TABLE = "name,x,y,demand\nA,3,0,5\nDepot,0,0,\nB,3,4,5\nC,0,4,5\n"
CLOCKED = """Stop;X;Y;Demand (kg);Time window;Service
Depot;0;0;0;8:00-17:00;0 h
A;3;0;5;;0,5 h
B;3;4;5;8:00 - 8:10;0,5 h
C;0;4;5;8am-8:08;0,5 h
"""


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "stops").write_bytes(content if isinstance(content, bytes) else content.encode())
        return load("vrp", tmp_path / "stops", **options)

    return read


@pytest.mark.parametrize(
    ("content", "options", "front"),
    [
        (VRPLIB, {}, [(18,)]),  # B with C, and A alone
        (MATRIX, {"objectives": "vehicles,longest"}, [(2, 12), (3, 10)]),
        (SOLOMON, {}, [(20,)]),  # B and C must each come first
        (
            TABLE,
            {"capacity": 15, "objectives": "distance,vehicles,longest"},
            [(14, 1, 14), (18, 2, 12), (24, 3, 10)],
        ),
        (TABLE, {"capacity": 15, "limit": 11}, [(24,)]),
        (CLOCKED, {"capacity": 10, "speed": 30}, [(20,)]),
        ("lat,lon\n0,179.5\n0,-179.5\n", {"rounding": "nearest"}, [(222,)]),
    ],
)
def test_fronts_worked_by_hand(read, content, options, front):
    problem = pickle.loads(pickle.dumps(read(content, **options)))
    assert as_tuples(solve(problem, iterations=20, seed=1).points) == front
    assert problem.compiled


def test_a_solution_shows_its_routes(read, tmp_path):
    problem = read(TABLE, capacity=10)
    solution = problem.encoding.tidy(problem.encoding.join([[], [2, 1], [0]])[None])[0]
    assert problem.encoding.format(solution) == "C B | A |"
    picture = problem.picture(solution)
    assert [[picture.labels[at] for at in line] for line in picture.lines] == [
        ["Depot", "C", "B", "Depot"],
        ["Depot", "A", "Depot"],
    ]
    assert problem.explain(problem.encoding.join([[0, 1, 2]])) == "the route A B C carries 5 too much"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (VRPLIB.replace("3 5\n", "3 11\n"), {}, "line 14: '3' needs 11, and a vehicle holds 10"),
        (VRPLIB, {"vehicles": 1}, "15 in all.*vehicles=2"),
        (VRPLIB, {"limit": 9}, "'3' alone passes the limit of 9"),
        (MATRIX, {"limit": 9}, "'3' alone passes the limit of 9"),
        (VRPLIB.replace("4 0 4", "3 0 4"), {}, "line 10: number the places"),
        (VRPLIB.replace("1\n-1", "1 2\n-1"), {}, "one depot"),
        (VRPLIB.replace("EOF", "PRIZE_SECTION"), {}, "line 19.*vrp lacks"),
        (VRPLIB.partition("DEMAND")[0], {}, "cut short"),
        (VRPLIB, {"objectives": "time"}, "unknown objective"),
        (SOLOMON.replace("0 4 1", "0 3 1"), {}, "line 12: a trip to '3' alone is late by 1"),
        (SOLOMON.replace("0 50", "60 50"), {}, "ends before it begins"),
        (TABLE, {}, "capacity=100"),
        (TABLE.replace("4,5\nC", "4,\nC"), {"capacity": 10}, "line 4: 'B' has no demand"),
        (TABLE.replace("A,3,0,5", "A,3,0,-5"), {"capacity": 10}, "negative"),
        (CLOCKED, {"capacity": 10}, "speed=40"),
        (CLOCKED, {"capacity": 10, "speed": 29}, "'B' alone is late"),
        (CLOCKED.replace("8:08", "noon"), {"capacity": 10, "speed": 30}, "line 5: 'noon'"),
        ("a,b\n1,2\n", {}, "columns x and y"),
    ],
)
def test_impossible_and_bad_instances_name_the_fault(read, content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


@settings(max_examples=100, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(content=damaged(VRPLIB, MATRIX, SOLOMON, TABLE, CLOCKED))
def test_damaged_files_are_read_or_refused(read, content):
    try:
        problem = read(content, capacity=10, speed=60)
    except InputError:
        return
    assert problem.evaluate(problem.encoding.join([range(problem.size)])[None]).item() >= 0


@needs_data
@pytest.mark.parametrize(
    ("name", "cost"),
    [("cvrp/A-n32-k5.vrp", 784), ("cvrp/X-n101-k25.vrp", 27591), ("solomon/R101.txt", 1637.7)],
)
def test_published_solutions_have_their_stated_costs(name, cost, caplog):
    file = DATA / "routing" / name
    assert evaluate(load("vrp", file), file.with_suffix(".sol")).item() == cost
    assert "not feasible" not in caplog.text


@needs_data
def test_it_reaches_a_published_optimum():
    problem = load("vrp", DATA / "routing/cvrp/A-n32-k5.vrp")
    assert solve(problem, evaluations=20_000, target=784, seed=1).points.item() == 784


@pytest.mark.parametrize(("last", "stops"), [("Total,6,8,15", 3), ("SUM:,0,0,15", 3), ("Total,1,1,5", 4)])
def test_a_row_of_totals_is_no_stop(read, last, stops, caplog):
    assert read(f"{TABLE}{last}\n", capacity=15).size == stops
    assert ("line 6: this row of totals" in caplog.text) == (stops == 3)
