"""The drawer of a set, which is kept for the next call."""

from .._rows.samples import Drawer
from .._runtime import recent
from .._sets.members import Members
from .jobs import Draws
from .methods import PLANNER


def drawer_of(members: Members, n: int, size: int, replace: bool = True) -> Drawer:
    job = Draws(members, n, size, replace)
    if not job.members.is_worth_keeping(n):
        return PLANNER.solve(job)
    return recent.recall((Draws, n, job.members, job.size, replace), lambda: PLANNER.solve(job))
