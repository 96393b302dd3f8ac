"""Tables and questions as practitioners have them. The right answers come from enumeration."""

import logging
import re

import pytest

from moaco_core import InputError, Instance, evaluate, load, solve
from tests.support import DATA, as_tuples, needs_data
from tests.tables.samples import D4, D5, FLOW, KM, NET, SPUR, TOLL, Q, below

GAPS = ",A,B,C,D,E / A,0,4,-1,7,3 / B,4,0,5,-1,8 / C,-1,5,0,6,-1 / D,7,-1,6,0,2 / E,3,8,-1,2,0"
RING = "from,to,km / A,B,4 / B,C,5 / C,D,6 / D,A,7"
MARKED = f"{RING} / A,C,-1 / B,D,-1"
IDS = "road_id,from,to,km / 101,A,B,4 / 102,B,C,5 / 103,C,D,6 / 104,D,A,7 / 105,A,C,9 / 106,B,D,11"
UNNAMED = "Unnamed: 0,from,to,km / 0,A,B,4 / 1,B,C,5 / 2,C,D,6 / 3,D,A,7"
OSM = "u,v,key,osmid,lanes,length / 1,2,0,901,2,40 / 2,4,0,902,2,50 / 1,3,0,903,1,70 / 3,4,0,904,1,60"
DOLLARS = re.sub(r",(\d+)( /|$)", r",$\1\2", NET)
METRES = "from,to,metres / A,B,1.200 / B,D,950 / A,C,800 / C,D,700 / B,C,400 / A,D,2.100"
QUOTED = METRES.replace("1.200", '"1,200"').replace("2.100", '"2,100"')
KINDS = 'src,dst,kind,cost / "A","B","ROAD",4 / "B","D","ROAD",5 / "A","C","RAIL",7 / "C","D","RAIL",6'
LINKS = (
    "link_id,name,from_node_id,to_node_id,length,lanes,toll / 1 2,,1,2,40,2, / 2 4,Mill Lane,2,4,50,2,"
    " / 1 3,,1,3,70,1, / 3 4,,3,4,60,1,"
)
REVERSE = "id,source,target,cost,reverse_cost / 1,1,2,4,4 / 2,3,2,5,2"
ONE_WAY = f"{REVERSE} / 3,3,4,1,-1 / 4,1,4,-1,3 / 5,2,4,9,9"
TERMS = "0 0 -3 / 1 1 -2 / 2 2 -4 / 3 3 1 / 0 1 4 / 1 2 1 / 2 3 -3 / 0 2 2"
ISING = "0 0 1 / 1 1 -2 / 0 1 3 / 1 2 -1 / 2 3 2 / 0 3 -1"
TOURS, PATHS = [(22, 5), (32, 4)], [(9, 4), (13, 1), (20, 0)]
DEMAND = ",A,B,C,D,demand / A,0,4,9,7,10 / B,4,0,5,11,20 / C,9,5,0,6,30 / D,7,11,6,0,40"
ENDS, TRIPS = (
    ("origin,destination", "source,target", "u,v"),
    [(20, 26), (21, 25), (22, 20), (28, 17), (36, 8)],
)
A_TO_D = "msp source=A target=D"


@pytest.fixture
def read(tmp_path, registry):
    def read(contents, call):
        contents, (name, *options) = [contents] if isinstance(contents, str) else contents, call.split()
        files = [tmp_path / f"t{k}.{'csv' if ',' in each else 'txt'}" for k, each in enumerate(contents)]
        for file, content in zip(files, contents, strict=True):
            file.write_text(content.replace(" / ", "\n") + "\n")
        return load(name, Instance.parse([*files, *options]), registry=registry)

    return read


# The files, the call, the front, a pattern for its first solution, and words of the log.
CASES = [
    (GAPS, "btsp missing=-1", 20, "A B C D E|A E D C B", "6 cells that have no road"),
    (GAPS.replace("-1", "0"), "btsp missing=0", 20, "", ""),
    (GAPS.replace("-1", "0"), "btsp", 6, "", "add missing=0"),
    (GAPS.replace("-1", ""), "btsp", 20, "", ""),
    (GAPS.replace("-1", "inf"), "btsp", 20, "", ""),
    (MARKED, "btsp missing=-1", 22, "", "4 places, 4 two-way roads (from, to), costs km"),
    ("name,X (m),Y (m),Z (m),demand / a,0,0,0,1 / b,0,0,12,1 / c,3,4,0,2", "btsp", 30, "", "left out demand"),
    (below(KM, "0"), "btsp", 20, "", "one triangle"),
    (below(KM, ""), "btsp", 20, "", "a symmetric matrix of 5 places"),
    ([below(D4, "0"), FLOW], "bqap", 25, "L4 L3 L2 L1", "4 locations, 4 facilities"),
    ("X,Y,Z,W / 0,4,9,7 / 4,0,5,11 / 9,5,0,6 / 7,11,6,0", "btsp", 22, "X . Z .", ""),
    ("city,W,X,Y,Z / W,0,4,9,7 / X,4,0,5,11 / Y,9,5,0,6 / Z,7,11,6,0", "btsp", 22, "W . Y .", ""),
    (IDS, "btsp", 22, "", "left out road_id"),
    (IDS, "btsp costs=km", 22, "", ""),
    (UNNAMED, "btsp", 22, "", ""),
    (UNNAMED, A_TO_D, 15, "", ""),
    (OSM, "msp source=1 target=4", [(2, 130), (4, 90)], "", "(u, v), costs lanes, length; from 1 to 4"),
    (OSM, "msp source=1 target=4 costs=length", 90, "", ""),
    ("from,to,km,oneway / A,B,4,0 / D,B,5,0 / A,C,7,1 / C,D,6,1", A_TO_D, 13, "", "left out oneway"),
    (DOLLARS, "btsp", TOURS, "", ""),
    (DOLLARS, A_TO_D, PATHS, "", ""),
    ("from,to,km,time / A,B,4,0:10 / B,C,5,0:12 / C,D,6,1:05 / D,A,7,0:30", "btsp", 22, "", "left out time"),
    (re.sub(r"(\d+),", r"\1 km,", NET), "btsp", TOURS, "", ""),
    (METRES, f"{A_TO_D} decimal=comma", 1500, "A C D", ""),
    (METRES, "btsp decimal=comma", 3650, "", ""),
    (QUOTED, f"{A_TO_D} decimal=point", 1500, "", ""),
    (SPUR, "btsp", [], "", "add revisit=true"),
    (f"{REVERSE} / 3,3,4,1,1 / 4,2,4,9,9", "msp source=1 target=4", 7, "1 2 3 4", "reverse_cost"),
    ("i,j,q / 0,0,-3 / 0,1,4 / 1,1,-2", "ubqp", -3, "1 0", "2 variables"),
    ("stop,x,y / 10,0,0 / 20,3,0 / 30,3,4 / 40,0,4", "btsp", 14, "10 .0 30 .0", "x, y, straight lines"),
    ("name,x,y,start,end / a,0,0,8,9 / b,3,0,8,12 / c,3,4,9,17", "btsp", 12, "", ""),
    ("0,1,2,3 / ,4,9,7 / 4,,5,11 / 9,5,,6 / 7,11,6,", "btsp", 22, "0 . 2 .", ""),
    *[(re.sub(r",0\b", f",{cell}", KM), "btsp", 20, "", "") for cell in ("", "-", "inf")],
    ("A,0 / B,4,0 / C,9,5,0 / D,7,11,6,0", "btsp", 22, "", ""),
    (DEMAND, "btsp", 22, "", "demand"),
    ("id,zip,zone,city,A,B,C / 1,7,n,A,0,4,9 / 2,8,n,B,4,0,5 / 3,9,s,C,9,5,0", "btsp", 18, "", "zip, zone"),
    (",city,A,B,C,D / 0,A,0,4,9,7 / 1,B,4,0,5,11 / 2,C,9,5,0,6 / 3,D,7,11,6,0", "btsp", 22, "", ""),
    ("0,0 / 3,0 / 6,4 / 3,8 / 0,4", "btsp", 22, "1 2 3 4 5|1 5 4 3 2", ""),
    ("a,0,0 / b,3,0 / c,6,4 / d,3,8 / e,0,4", "btsp", 22, "a b c d e|a e d c b", ""),
    *[(NET.replace("from,to", ends), "btsp", TOURS, "", "") for ends in ENDS],
    (KINDS, A_TO_D, 9, "A B D", ""),
    (KINDS, "btsp", 22, "", ""),
    (LINKS, "msp source=1 target=4 costs=length", 90, "1 2 4", ""),
    (NET.replace("from,to", "here,there"), f"{A_TO_D} ends=here,there", PATHS, "", ""),
    (NET.replace("from,to", "here,there"), "btsp ends=here,there", TOURS, "", ""),
    (f"{RING} / B,A,4 / C,B,5 / D,C,6 / A,D,7", "btsp", 22, "", ""),
    (f"{RING} / A,B,9", "btsp", 22, "", ""),
    (KM, "msp source=B target=D", 9, "B A E D", ""),
    (below(KM, ""), "msp source=B target=D", 9, "B A E D", "directed=true"),
    (below(KM, ""), "msp source=B target=D directed=true", 11, "", ""),
    (below(Q, ""), "ubqp", -7, "0 1 1 1|1 0 1 1", ""),
    (KM, "btsp start=B", 20, "B .*", "a round trip from B"),
    (KM, "btsp start=B end=B", 20, "B .*", ""),
    (KM, "btsp open=true", 14, "C B A E D|D E A B C", "an open trip"),
    (KM, "btsp open=true start=A", 16, "A E D C B", ""),
    (KM, "btsp open=true end=B", 15, "C D E A B", ""),
    (KM, "btsp open=true start=B end=D", 19, "B C A E D", ""),
    ([KM, TOLL], "btsp open=true start=A end=C", TRIPS, "A .* C", ""),
    (SPUR, "btsp revisit=true", 19, "A B C D C A|A C D C B A", ""),
    (SPUR, "btsp open=true", 11, "A B C D|D C B A", ""),
    (NET, "msp source=B,C target=D", [(5, 3), (6, 1)], "B D", "from B or C to D"),
    (NET, "msp source=A target=B,C", [(4, 1), (7, 0)], "A B", ""),
    (ONE_WAY, "msp source=1 target=4", 7, "1 2 3 4", ""),
    (ONE_WAY, "msp source=4 target=3", 9, "4 1 2 3", ""),
    (ONE_WAY, "btsp", 10, "1 2 3 4", "one-way"),
    ("p sp 3 2 / a 0 1 4 / a 1 2 5", "msp source=0 target=2", 9, "0 1 2", ""),
    ("sp min 3 2 / 0 1 / 2 -1 / 0 1 4 / 1 2 5", "msp", 9, "0 1 2", ""),
    (TERMS, "ubqp", -7, "0 1 1 1|1 0 1 1", ""),
    (TERMS.replace(" / ", "|").replace(" ", ",").replace("|", " / "), "ubqp", -7, "", ""),
    ("c c -3 / c dog 4 / dog dog -2 / c remark on it", "ubqp", -3, "1 0", ""),
    ("0 0 -3 / 0 1 4 / 1 1 -2", "ubqp", -3, "1 0", "format=csv"),
    ("0,0,-3 / 0,1,4 / 1,1,-2", "ubqp", -4, "", "format=triples"),
    ("i,j,k / -1,2,3 / 0,-2,1 / 0,0,-4", "ubqp", -5, "0 1 1", "a CSV matrix"),
    ("x1,x2,value / 0,0,-3 / 0,1,4 / 1,1,-2", "ubqp", -3, "1 0", ""),
    (TERMS, "ubqp offset=10", 3, "", ""),
    (TERMS, "ubqp fixed=0:1,3:0", -5, "1 0 1 0", ""),
    (Q, "ubqp fixed=a:1,4:0 offset=0.5", -4.5, "1 0 1 0", ""),
    (Q, "ubqp fixed=a:1,b:1,c:0,d:0", -1, "1 1 0 0", ""),
    ("p qubo 0 2 2 0 / 0 0 5 / 1 1 7", "ubqp fixed=1:1", 7, "0 1", ""),
    (ISING, "ubqp format=ising", -10, "-1 1 1 -1", "4 spins"),
    (f"# vartype=SPIN / {ISING}", "ubqp", -10, "-1 1 1 -1", ""),
    ("2 1 / 1 2 5", "ubqp format=ising fixed=1:-1", -5, "-1 1", ""),
    ([D5, FLOW], "bqap", 25, "L4 L3 L2 L1", ""),
    ([D4, "from,to,tons / 3,4,2 / 1,2,5 / 1,3,1 / 2,3,3"], "bqap", 25, "L4 L3 L2 L1", "objectives tons"),
    ([D5, FLOW], "bqap fixed=2:5", 46, "L1 L5 L2 L3", "drill fixed at L5"),
    ([D4, FLOW], "bqap fixed=drill:L4", 33, "L3 L4 L2 L1", ""),
    ("0,0,0,0,0 / 0,0,2.5,7,6 / 0,4,0,3,8 / 0,6,3,0,1.5 / 0,9,7,5,0", "btsp", 7, "", ""),
    ("from,to,km / A,B,1 / B,C,1 / A,C,1 / D,A,0 / D,B,0 / D,C,0", "btsp", 2, "", ""),
    (SPUR, "btsp penalty=100", 111, "", ""),
    (SPUR, "btsp penalty=0", 36, "", ""),
    (re.sub(r"^,|(?<=/ )\w,", "", KM), "btsp", 20, "A .*", ""),
    (re.sub(r"(?<=/ )\w,", "", KM.replace(",A,B,C,D,E", "0,1,2,3,4")), "btsp", 20, "0 .*", ""),
    (Q, "ubqp", -7, "", ""),
    (["u,v,build,haul,mud / a,b,10,1,2", "origin,destination,volume / a,b,5"],
     "transport costs=build,haul,mud", [(15, 2)], "a b", "2 nodes, 1 roads (u, v, build, haul, mud)"),
]  # fmt: skip


@pytest.mark.parametrize(("contents", "call", "front", "first", "said"), CASES)
def test_the_right_answer(read, tmp_path, registry, caplog, contents, call, front, first, said):
    with caplog.at_level(logging.INFO, "moaco"):
        problem = read(contents, call)
    assert [record.levelname for record in caplog.records].count("INFO") == 1
    result = solve(problem, iterations=20, seed=1, registry=registry)
    assert as_tuples(result.points) == (front if isinstance(front, list) else [(front,)])
    assert said in caplog.text
    if len(result.points):
        assert re.fullmatch(first or ".*", problem.encoding.format(result.solutions[0]))
        (tmp_path / "solutions.txt").write_bytes(problem.encoding.write(result.solutions))
        assert evaluate(problem, tmp_path / "solutions.txt").tolist() == result.points.tolist()


@pytest.mark.parametrize(
    ("contents", "call", "message"),
    [
        (GAPS, "btsp", "line 2: the cost -1 is negative; add missing=-1"),
        (MARKED, "btsp", "line 6: .*missing=-1"),
        (METRES, A_TO_D, "line 2: .*decimal=point or decimal=comma"),
        (QUOTED, "btsp", "decimal=point or decimal=comma"),
        (NET.replace("from,to", "here,there"), "btsp", "ends="),
        (NET.replace("from,to", "here,there"), A_TO_D, "ends="),
        (f"{RING} / B,A,5", "btsp", "line 6: .*directed=true"),
        (f"{NET} / A,B,3,2", "btsp", "neither is better"),
        (NET, "btsp revisit=true", "one objective.*costs="),
        (KM, "btsp start=F", "start 'F' is an unknown"),
        (KM, "btsp open=true start=A end=A", "round trip"),
        (NET, "msp source=A,X target=D", "source 'X' is an unknown"),
        (TERMS, "ubqp fixed=0", "VARIABLE:VALUE"),
        (TERMS, "ubqp fixed=0:1,0:0", "both values"),
        (ISING, "ubqp format=ising fixed=0:0", "give -1 or 1"),
        ([D5, FLOW], "bqap fixed=1:2,3:2", "one location"),
        ([D4, D5], "bqap", "a location for every facility"),
        ([GAPS.replace("-1", ""), FLOW], "bqap", "line 2: .*fill it in"),
    ],
)
def test_a_refusal_names_the_cure(read, contents, call, message):
    with pytest.raises(InputError, match=message):
        read(contents, call)


@pytest.mark.parametrize(
    ("contents", "call", "line", "message"),
    [
        (KM, "btsp open=true start=B", "A B C D E", "must start at 'B'"),
        (TERMS, "ubqp fixed=0:1", "0 1 1 1", "'0' is fixed at 1"),
        ([D5, FLOW], "bqap fixed=2:5", "L4 L3 L2 L1", "'drill' is fixed at 'L5'"),
        ([D5, FLOW], "bqap", "L4 L4 L2 L1", "L4 appears twice"),
    ],
)
def test_a_solution_that_breaks_an_option_is_refused(read, tmp_path, contents, call, line, message):
    (tmp_path / "mine.txt").write_text(line)
    with pytest.raises(InputError, match=f"line 1: .*{message}"):
        evaluate(read(contents, call), tmp_path / "mine.txt")


@needs_data
def test_a_public_graph_that_counts_from_0():
    problem = load("msp", *DATA.glob("msp/netmaker/*.gr"), source=9999, target=5004)
    assert evaluate(problem, [9999, 5004]).tolist() == [[600, 290, 760]]
