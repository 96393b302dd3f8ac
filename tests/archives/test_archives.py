"""Each archive beside a brute-force twin."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import moaco_archives
from moaco_archives.policies import Crowding, Epsilon, Grid, Hypervolume
from moaco_core import Archive, Batch, solve
from moaco_core.testing import SampleProblem, verify_plugin
from tests.support import as_tuples, pareto

SIZES = st.integers(3, 9)


@st.composite
def fronts(draw, objectives=(2, 3), most=25):
    """Nondominated points in a random order, in general position."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    return rng.dirichlet(np.ones(draw(st.sampled_from(objectives))), draw(st.integers(4, most))) ** 2 * 100


def scaled(points):
    return (points - points.min(axis=0)) / np.ptp(points, axis=0)


def volume(points, reference):
    """By inclusion and exclusion."""
    subsets = (s for k in range(len(points)) for s in itertools.combinations(points, k + 1))
    return sum((-1) ** (len(s) + 1) * np.prod(reference - np.max(s, axis=0)) for s in subsets)


def drop_least(rows, size, worth):
    while len(rows) > size:
        rows.remove(min(reversed(rows), key=lambda row: worth(row, rows)))
    return rows


@given(fronts(), SIZES)
def test_crowding(points, size):
    def crowding(row, rows):
        total = 0
        for column in scaled(points).T:
            others = column[rows] - column[row]
            total += others[others > 0].min(initial=np.inf) - others[others < 0].max(initial=-np.inf)
        return total

    assert Crowding(size).keep(points).tolist() == drop_least([*range(len(points))], size, crowding)


@given(fronts(most=8), st.integers(3, 5))
def test_hypervolume(points, size):
    unit = scaled(points)

    def contribution(row, rows):
        lost = volume(unit[rows], 1.1) - volume(unit[[other for other in rows if other != row]], 1.1)
        return lost + 10 * (row in points.argmin(axis=0))

    # With three objectives the points come in one at a time.
    rows = [*range(len(points))] if points.shape[1] == 2 else []
    for row in range(len(rows), len(points)):
        rows = drop_least([*rows, row], size, contribution)
    assert Hypervolume(size).keep(points).tolist() == drop_least(rows, size, contribution)


@given(fronts(), st.sampled_from([0.5, 4, 20]), SIZES)
def test_epsilon(points, epsilon, size):
    side = epsilon
    while len(boxes := pareto(points // side)) > size:
        side *= 2
    inside = [[row for row, point in enumerate(points) if tuple(point // side) == box] for box in boxes]
    twin = sorted(min(rows, key=lambda row: (points[row] % side).sum()) for rows in inside)
    kept = Epsilon(size, epsilon).keep(points)
    assert kept.tolist() == twin
    assert all((points[kept] <= point + side).all(axis=1).any() for point in points)


@given(fronts(objectives=[2]), SIZES)
def test_grid(points, size):
    tails, cells = points.argmin(axis=0).tolist(), {}
    for row in [*tails, *range(len(points))]:
        cells.setdefault(tuple(int(Fraction(v) * (size + 1) / 2) for v in scaled(points)[row]), row)
    twin, kept = sorted({*tails, *cells.values()}), Grid(size).keep(points).tolist()
    assert kept == twin if len(twin) <= size else len(kept) <= size
    assert set(tails) <= set(kept)


@pytest.mark.parametrize("policy", [Grid, Epsilon, Crowding, Hypervolume])
@given(fronts(most=40), SIZES)
def test_an_archive_applies_its_policy_to_the_points_oldest_first(policy, points, size):
    archive, held = Archive(points.shape[1], policy(size)), points[:0]
    for part in np.array_split(points, 4):
        archive.add(Batch(np.zeros((len(part), 1), np.int32), part))
        held = np.vstack([held, part])
        held = held[np.sort(policy(size).keep(held))]
        assert sorted(as_tuples(archive.costs)) == sorted(as_tuples(held))
        assert 0 < len(archive) <= size


@pytest.mark.parametrize("name", ["grid", "epsilon", "crowding", "hypervolume"])
def test_a_run_gives_a_front_of_the_size_asked_for(name):
    settings = {"archive": name, "archive.size": 10}
    assert 4 <= len(solve(SampleProblem(2, 25), settings=settings, iterations=150, seed=1).points) <= 10


def test_conformance():
    assert len(verify_plugin(moaco_archives)) == 4
