"""Forecasts that a run corrects, and forecasts that the user overrules."""

import warnings

import pytest

import grayperm as gp
from grayperm._planner.jobs import Count
from grayperm._planner.methods import PLANNER
from grayperm._runtime import caches, costs, memory
from grayperm._sets.members import members_of

COUNT_18 = 3421888118907  # OEIS A061552


@pytest.mark.slow
def test_growth_that_stops_is_not_refused():
    members = members_of("1324", "inversions=40")
    assert gp.count(42, "1324", only="inversions=40") == 9035539
    assert 1e8 < PLANNER.summary(Count(members, 35)).cost.peak_bytes < 1e9


def test_a_forecast_can_be_overruled(monkeypatch, run):
    caches.forget()
    monkeypatch.setattr(Count, "limit", 1e6)
    monkeypatch.setattr(costs, "CLOSE_LOOK", 1e5)
    with pytest.raises(gp.OutOfReach, match=r"ignore_forecasts\(\).*--force"):
        gp.count(18, "1324")
    with gp.ignore_forecasts():
        assert gp.count(18, "1324") == COUNT_18
    caches.forget()
    assert "--force" in run("count 18 1324", code=2)[0]
    assert run("count 18 1324 --force --workers 1") == [str(COUNT_18)]


def test_the_memory_guard_stays(monkeypatch):
    monkeypatch.setattr(memory, "available", lambda: 2 * 10**7)
    with gp.ignore_forecasts(), pytest.raises(gp.OutOfReach, match="lacks memory") as refusal:
        gp.sample(90, "2413", only="inversions<=500")
    assert "--force" not in str(refusal.value)


@pytest.mark.parametrize("n", [251, 256])
@pytest.mark.slow
def test_a_limit_is_named_and_no_empty_length_suggested(n):
    with pytest.raises(gp.OutOfReach, match="at most 250") as refusal:
        gp.count(n, "123", only="inversions=10")
    assert refusal.value.reach is None
    assert "perhaps" not in str(refusal.value)


def test_long_simple_rows_start():
    rows = gp.Listing(120, "321", only="simple", order="lex").rows(0, 5)
    assert gp.avoids(rows, "321", only="simple").tolist() == [True] * 5
    short = gp.Listing(32, "321 3412", only="simple", order="lex")
    assert len(short.rows(0, 5)) == min(5, gp.count(32, "321 3412", only="simple"))


def test_long_work_is_announced():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        with pytest.raises(gp.LongWorkWarning, match=r"minutes|hours|days"):
            gp.distribution(22, "231", lambda p: p[:, 0])
