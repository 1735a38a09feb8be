"""Lets a test ask the planner for a method, and see which ran."""

from contextlib import contextmanager
from itertools import count
from unittest import mock

from grayperm._planner.jobs import BeginListing
from grayperm._planner.planner import Planner
from grayperm._runtime import caches
from grayperm._runtime.progress import listening


@contextmanager
def plans_run():
    """The methods that began, in order."""
    methods = []
    with listening(lambda summary: methods.append(summary.plan.method)):
        yield methods


@contextmanager
def _narrowed(narrow):
    caches.forget()
    with mock.patch.object(Planner, "candidates", lambda self, job: iter(narrow(self, job))):
        yield
    caches.forget()


@contextmanager
def asking_for(*methods, place=None):
    """Only these may run, and one of them must. `place` picks one among their plans.

    A listing still begins in its usual way, if these cannot begin one.
    """

    def narrow(planner, job):
        plans = list(planner.plans(job))
        ours = [plan for plan in plans if plan.method in methods]
        if isinstance(job, BeginListing) and not ours:
            return plans
        return ours if place is None else [ours[place]]

    with _narrowed(narrow), plans_run() as ran:
        yield
    assert set(ran) & set(methods)


def by_every_plan(call):
    """What a call gives by each plan that is offered for its first job, with that plan."""
    offered = []
    for place in count():
        jobs = count()

        def narrow(planner, job, jobs=jobs, place=place):
            if next(jobs):
                return planner.plans(job)
            offered.extend(() if offered else planner.plans(job))
            return [offered[place]]

        with _narrowed(narrow):
            answer = call()
        yield offered[place], answer
        if place + 1 == len(offered):
            return
