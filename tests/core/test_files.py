"""The layer through which every reader opens text."""

import contextlib
import gzip
import shutil

import pytest
from hypothesis import given
from hypothesis import strategies as st

from moaco_core import (
    InputError,
    format_csv,
    quote,
    read_instance_list,
    read_matrix,
    read_result,
    read_table,
    read_text,
    solve,
    split_words,
)
from moaco_core.files import text
from moaco_core.testing import SampleProblem
from tests.support import damaged

CLEAN = "name,cost\nZürich,1.5\nLe Mans,1200\n"
SAVED = {
    "a byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "a code page": CLEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "CR": CLEAN.replace("\n", "\r").encode(),
    "gzip": gzip.compress(CLEAN.encode(), mtime=0),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "capitals": CLEAN.replace("name,cost", "NAME, Cost").encode(),
    "decimal commas": "name;cost\nZürich;1,5\nLe Mans;1.200\n".encode(),
    "quotes": '"name","cost"\n"Zürich","1.5"\n"Le Mans","1,200"\n'.encode(),
    "other columns": "cost,note,name\n1.5,,Zürich\n1200,far,Le Mans\n".encode(),
    "a title and empty rows": "Costs,\n,\nname,cost\nZürich,1.5\n\n,\nLe Mans,1200".encode(),
}


@pytest.fixture
def saved(tmp_path):
    def save(content, name="mes données.txt"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save


@pytest.mark.parametrize("way", SAVED)
def test_a_table_as_people_save_it(saved, way):
    table = read_table(read_text(saved(SAVED[way])), ["name", "cost"])
    assert (table.names("name"), table.numbers("cost").tolist()) == (["Zürich", "Le Mans"], [1.5, 1200])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name;cost\na;1,200\n", "line 2: '1,200' may be a decimal or thousands"),
        ("name,cost\na,1\nb,NaN\n", "line 3: 'NaN' is not a finite number"),
        ("name,cost\na,1,5\n", "line 2: 3 cells under a header of 2"),
        ("name,cost\na,\n", "line 2: 'cost' is empty"),
        ("name,price\na,1\n", "line 1: the header lacks 'cost'"),
        ("name,cost\n", "no rows"),
        (" \n", "empty"),
        (b"PK\3\4\0\0\0", "not a text file"),
        (SAVED["gzip"][:-12], "damaged or cut short"),
    ],
)
def test_a_bad_table(saved, content, message):
    with pytest.raises(InputError, match=f"mes données.txt.*{message}"):
        read_table(read_text(saved(content)), ["name", "cost"]).numbers("cost")


def test_places_that_look_alike_draw_a_warning(saved, caplog):
    table = read_table(read_text(saved("from,to\nOslo,Göl\nGo\u0308l,Voss\nVOSS,Oslo\n")), ["from", "to"])
    ends, names = table.edges("from", "to")
    assert (ends.tolist(), names) == ([[0, 1], [1, 2], [3, 0]], ["Oslo", "Göl", "Voss", "VOSS"])
    assert "line 4: 'VOSS' and 'Voss' count as two places" in caplog.text


def test_labels_and_names_in_another_case(saved):
    matrix, labels = read_matrix(read_text(saved(",B,A\na,1,0\nb,0,2\n")))
    assert (matrix.tolist(), labels) == ([[0, 1], [2, 0]], ["a", "b"])
    algorithm = saved('EXTENDS = "MACS"\nUpdate = "ACS"\ninit = "None"', "a.toml")
    assert solve(SampleProblem(), algorithm, iterations=1).algorithm["update"] == "acs"


def test_a_matrix_that_lost_a_row_is_not_read_as_one_with_labels(saved):
    with pytest.raises(InputError, match="not square"):
        read_matrix(read_text(saved("0,3,4\n3,0,5\n")))


def test_gzip_that_unpacks_beyond_the_limit_is_refused(saved, monkeypatch):
    monkeypatch.setattr(text, "MAX_BYTES", 2**20)
    with pytest.raises(InputError, match="over 1 MB"):
        read_text(saved(gzip.compress(b"1" * 2**21)))


@given(st.lists(st.text(st.sampled_from('ab "=,'))))
def test_quoted_words_read_back(words):
    assert split_words(" ".join(map(quote, words))) == words


def test_text_in_csv_cannot_start_a_formula():
    assert format_csv([["=1+1", "-2", -3, "a,b"]]) == '\'=1+1,-2,-3,"a,b"\n'


def test_a_list_of_instances(saved, tmp_path):
    first, second = saved("1", "a b.gr"), saved("1", "c.gr")
    listed = saved('# roads\n"a b.gr" c.gr source="New York"\r\n\r\na b.gr\n'.encode("utf-16"))
    instances = read_instance_list(listed)
    assert [instance.files for instance in instances] == [(first, second), (first,)]
    assert instances[0].options == {"source": "New York"}
    with pytest.raises(InputError, match="line 2: there is no file"):
        read_instance_list(saved("c.gr\nd.gr\n"))


@given(damaged(CLEAN, SAVED["decimal commas"].decode(), ",a,b\na,0,1\nb,1,0\n") | st.binary())
def test_fuzzed_tables_and_lists(saved, content):
    for read in (
        lambda file: read_table(read_text(file), ["cost"]).numbers("cost"),
        lambda file: read_matrix(read_text(file)),
        read_instance_list,
    ):
        with contextlib.suppress(InputError):
            assert len(read(saved(content)))


@given(damaged('format = 1\nextends = "macs"\nq0 = 0.5\nbeta = "n / 4"\nupdate = { name = "acs", xi = 0 }\n'))
def test_fuzzed_algorithms(saved, registry, content):
    with contextlib.suppress(InputError):
        assert len(solve(SampleProblem(), saved(content, "a.toml"), iterations=1, registry=registry).points)


@pytest.fixture(scope="module")
def result_folder(tmp_path_factory):
    solve(SampleProblem(), iterations=2, seed=1, out=(folder := tmp_path_factory.mktemp("result")))
    return folder


@pytest.mark.parametrize("name", ["run.json", "front.csv"])
@given(data=st.data())
def test_fuzzed_results(result_folder, tmp_path, name, data):
    shutil.copytree(result_folder, tmp_path, dirs_exist_ok=True)
    (tmp_path / name).write_bytes(data.draw(damaged((result_folder / name).read_text())))
    with contextlib.suppress(InputError):
        assert read_result(tmp_path)[0].shape[1] == 2
