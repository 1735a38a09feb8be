"""Every job answers or is refused within a budget of counted work, whichever plans are tried."""

import pickle
import random
from contextlib import suppress

import numpy as np
import pytest
from cases import as_typed, random_basis, random_meshes, tuples
from plans import asking_for, plans_run

import grayperm as gp
from grayperm._patterns.basis import parse_basis
from grayperm._planner import growth
from grayperm._planner.jobs import Count, Distribution, Sample
from grayperm._planner.methods import PLANNER
from grayperm._planner.planner import Planner
from grayperm._planner.plans import Cost, Plan
from grayperm._runtime import caches, costs, memory, work
from grayperm._runtime.work import Meter
from grayperm._sets.members import Members
from grayperm._sets.orders import orders_of
from grayperm._sets.statistics.parser import quantity_of

pytestmark = pytest.mark.usefixtures("afresh")
THIN = ["123 231", "123 132 231", "1-23 mesh(231,(0,1),(3,1)) 4-3-1-2-5", "123 3412 2143 4213"]


def swept_basis(seed):
    thin = random_basis(seed, [3, 4], [3, 2]) + random_basis(-seed, [3, 4], [1, 2])
    kinds = [random_basis(seed, [4, 5], [3, 1]), thin, random_meshes(seed)]
    return parse_basis(as_typed(kinds[seed % 3]))


@pytest.fixture
def small_limits(monkeypatch):
    """A machine with 200 MB, on which the hours are a tenth of a second."""
    monkeypatch.setattr(memory, "available", lambda: 200 * 10**6)
    monkeypatch.setattr(costs, "LONGEST_SEARCH", 3e7)
    monkeypatch.setattr(costs, "LONGEST_WAIT_FOR_A_ROW", 1e8)
    monkeypatch.setattr(costs, "SUGGESTED_WORK", 4e6)
    candidates = Planner.candidates
    monkeypatch.setattr(
        Planner, "candidates", lambda *asked: (p._replace(limit=1e8) for p in candidates(*asked))
    )


def answer_or_refusal(call, n):
    with plans_run() as methods, Meter(4e9):
        try:
            return call(n)
        except gp.OutOfReach as refusal:
            return refusal
    pytest.fail(f"at n = {n} the call overran its budget, by {methods}")


@pytest.mark.parametrize("seed", range(15))
@pytest.mark.sampled
def test_each_job_answers_or_names_a_length_that_works(seed, small_limits):
    rng, basis = random.Random(seed), swept_basis(seed)
    only = rng.choice([None, None, None, "involution", "derangement", "up_down", "cycles=2"])

    def deep_row(n, order):
        listing = gp.Listing(n, basis, only=only, order=order)
        with suppress(IndexError):
            rank = 10 ** rng.randrange(12)
            assert listing.index(listing[rank]) == rank

    calls = [
        lambda n: gp.count(n, basis, only=only),
        lambda n: gp.counts(n, basis),
        lambda n: gp.count(n, basis, only=only) and gp.sample(n, basis, 3, only=only),
        lambda n: gp.distribution(n, basis, "descents", only=only),
        lambda n: gp.distribution(n, basis, "cycles"),
        lambda n: gp.heatmap(n, basis),
    ]
    for order in ["lex"] if only else [order.name for order, *_ in orders_of(Members(basis))]:
        calls.append(lambda n, order=order: deep_row(n, order))
        calls.append(lambda n, order=order: gp.Listing(n, basis, only=only, order=order)[:50])
    for call in calls:
        n = rng.randint(10, 40)
        refusal = answer_or_refusal(call, n)
        if isinstance(refusal, gp.OutOfReach) and refusal.reach is not None:
            assert refusal.reach < n
            assert f"n = {refusal.reach} is in reach" in str(refusal)
            assert not isinstance(answer_or_refusal(call, refusal.reach), gp.OutOfReach)


@pytest.mark.parametrize("avoid", THIN)
def test_a_thin_class_comes_at_once_in_lex(avoid):
    n = 15 if "mesh" in avoid else 30
    with Meter(5e8) as meter:
        rows = gp.Listing(n, avoid, order="lex").rows()
        caches.forget()
        ranks = gp.Listing(n, avoid, order="lex").ranks(rows)
    assert not meter.overran
    assert ranks.tolist() == list(range(gp.count(n, avoid)))
    assert tuples(rows) == sorted(set(tuples(rows)))
    assert gp.avoids(rows, avoid).all()


def test_a_method_that_overruns_hands_back_control(monkeypatch):
    def without_end():
        while True:
            work.spend(1e6)

    plans = [
        Plan("boasts", without_end, cost=lambda _, n: Cost(1e7), method="first"),
        Plan("works", lambda: 7, cost=lambda _, n: Cost(1e9), method="second"),
    ]
    monkeypatch.setattr(Planner, "candidates", lambda *_: iter(plans))
    with plans_run() as methods, Meter() as meter:
        assert PLANNER.solve(Count(Members(()), 20)) == 7
    assert (methods[0], methods[-1]) == ("first", "second")
    assert meter.work < 4e9


def test_a_choice_does_not_depend_on_earlier_trials():
    job = Sample(Members(parse_basis("1342 25314")), 19)
    growth.forget()
    first = PLANNER.summary(job)
    for n in (14, 24):
        PLANNER.summary(Sample(job.members, n))
    again = PLANNER.summary(job)
    assert (again.plan.action, again.cost) == (first.plan.action, first.cost)
    assert str(first).startswith("derives the rule of the ")


def test_the_length_that_a_refusal_names_is_accepted():
    with pytest.raises(gp.OutOfReach) as caught:
        gp.distribution(1000, "231", "inversions")
    refusal = pickle.loads(pickle.dumps(caught.value))
    assert isinstance(refusal, ValueError)
    job = Distribution(Members(((2, 3, 1),)), refusal.reach, None, (quantity_of("inversions"),))
    assert PLANNER.summary(job).cost.work < costs.LONGEST_WORK / 10
    assert refusal.reach > 40
    assert f"in a minute or so, about n = {refusal.reach} is" in str(refusal)


@pytest.mark.parametrize(
    ("n", "avoid", "only"),
    [
        (155, "123", "simple"),
        pytest.param(
            180,
            ["pop(5; 5<1, 1>3, 1>4)", "321", "(231, {0, 1}, {0})"],
            "indecomposable",
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_first_row_that_will_not_come_is_soon_refused(n, avoid, only):
    with Meter(2.2e9) as meter, pytest.raises(gp.OutOfReach):
        gp.Listing(n, avoid, only=only, order="lex").rows(0, 5)
    assert meter.work > costs.WAIT_FOR_A_FIRST_ROW


def test_a_first_row_that_is_forecast_to_come_is_waited_for(monkeypatch):
    monkeypatch.setattr(costs, "WAIT_FOR_A_FIRST_ROW", 1e6)
    monkeypatch.setattr(costs, "SECTION", 1e5)
    with asking_for("subtrees"):
        rows = gp.Listing(12, "123", only="simple", order="lex").rows(0, 1)
    assert gp.avoids(rows, "123", only="simple").tolist() == [True]


def test_a_class_of_one_row_is_measured_at_any_length():
    basis = ["413bar{2}", "consecutive(12)"]
    for n in (60, 300):
        assert gp.distribution(n, basis, "longest_decreasing") == [0] * n + [1]


def test_samples_show_progress(capsys):
    gp.sample(12, "1342", 10, progress=True)
    assert "rows" in capsys.readouterr().err
    gp.Listing(12, "231").sample(10, progress=True)
    assert "rows" in capsys.readouterr().err


def test_a_wider_mask_is_not_taken_for_exponential_growth():
    job = Sample(Members(parse_basis("1234")), 250)
    assert PLANNER.summary(job).plan.action == "derives the rule of the slot tree"


@pytest.mark.parametrize(
    ("n", "avoid", "order"), [(21, "1324 312", "tree"), (13, "35142 35412 4213", None)]
)
def test_a_whole_list_does_not_go_to_a_slow_walk(n, avoid, order):
    listing = gp.Listing(n, avoid, order=order)
    with plans_run() as methods:
        listing.rows(0, 10**7, out=np.empty((10**7, n), np.uint8), workers=1)
    assert methods[-1] == "rule"
