"""Searches, against backtracking by hand in Numba."""

import numpy as np

import grayperm as gp

from . import rivals
from .timing import cold, heading, line, medians, ratio

_QUEENS = """
def is_safe(p):
    return (abs(p[:, :-1] - p[:, -1:]) != np.arange(p.shape[1] - 1, 0, -1)).all(axis=1)
assert gp.search(12, [], is_safe).count() == 14200
"""


def tour_bound(p, distances, nearest):
    """The length so far, and for each city to come its distance to the nearest other."""
    total = nearest[-1] - nearest[p[0]]
    for i in range(1, len(p)):
        total += distances[p[i - 1], p[i]] - nearest[p[i]]
    return total


def tour_by_hand(distances, nearest, afresh):
    """The same bound: by the function `afresh`, or for None kept up to date.

    In a row that avoids 231, the next city is any from the least unused one up to the next used.
    """
    n = len(distances)
    row, bounds, best = np.full(n, -1), np.zeros(n + 1, np.int64), 1 << 60
    used, bounds[0], m = np.zeros(n + 1, np.bool_), nearest[-1], 0
    used[n] = True
    while m >= 0:
        if row[m] < 0:
            city = 0
            while used[city]:
                city += 1
        else:
            used[row[m]], city = False, row[m] + 1
            if used[city]:
                row[m], m = -1, m - 1
                continue
        row[m], used[city] = city, True
        if afresh is None:
            bound = bounds[m] - nearest[city] + (distances[row[m - 1], city] if m else 0)
        else:
            bound = afresh(row[: m + 1], distances, nearest)
        if bound < best:
            if m == n - 1:
                best = bound
            else:
                m += 1
                bounds[m] = bound
    return best


def schedule_bound(p, times, weights):
    """The weighted completion times so far, with every other job taken to end now."""
    clock, total, rest = 0, 0, weights[-1]
    for job in p:
        clock += times[job]
        total += weights[job] * clock
        rest -= weights[job]
    return total + rest * clock


def schedule_by_hand(times, weights, earlier):
    """The same bound. A job may come if no unused job would then end a 2413 or a 3142."""
    n = len(times)
    row, best, m = np.full(n, -1), 1 << 60, 0
    clocks, totals, rests = (
        np.zeros(n + 1, np.int64),
        np.zeros(n + 1, np.int64),
        np.zeros(n + 1, np.int64),
    )
    rests[0], unused = weights[-1], (1 << n) - 1
    while m >= 0:
        if row[m] >= 0:
            unused |= 1 << row[m]
        job = row[m] + 1
        while job < n and (not unused >> job & 1 or unused & earlier[job]):
            job += 1
        if job == n:
            row[m], m = -1, m - 1
            continue
        row[m], unused = job, unused ^ 1 << job
        clock, rest = clocks[m] + times[job], rests[m] - weights[job]
        total = totals[m] + weights[job] * clock
        if total + rest * clock >= best:
            continue
        ends, lowest, highest = 0, n, -1  # of the entries between the first and the new one
        for i in range(m - 1, -1, -1):
            first = row[i]
            if job < first < highest:
                ends |= (1 << highest) - (2 << first)
            if lowest < first < job:
                ends |= (1 << first) - (2 << lowest)
            lowest, highest = min(lowest, first), max(highest, first)
        if ends & unused:
            continue
        if m == n - 1:
            best = total
        else:
            m += 1
            clocks[m], totals[m], rests[m] = clock, total, rest
    return best


def _compare(title, ours, by_hand, mark, rounds):
    """Time `ours` on one thread and on two, and each rival. All must find the same cost."""
    costs = set()
    calls = [lambda: ours(1).value, lambda: ours(2).value, *by_hand.values()]
    one, two, *theirs = medians(
        *(lambda call=call: costs.add(call()) for call in calls), rounds=rounds
    )
    assert len(costs) == 1
    for how, seconds in zip(by_hand, theirs, strict=True):
        line(f"{title} ({one:.2f} s), over {how}", one / seconds, mark)
    return two / one


def run() -> None:
    import numba

    heading("Searches", "Ratio", "Mark")
    rng, n = np.random.default_rng(0), 22
    points = rng.random((n, 2))
    distances = (1000 * np.linalg.norm(points[:, None] - points, axis=2)).astype(np.int64)
    nearest = np.where(np.eye(n), 10**6, distances).min(axis=0)
    cities = distances, np.append(nearest, nearest.sum())
    bound, tour = gp.rowwise(tour_bound, args=cities), numba.njit(tour_by_hand)
    afresh, few = numba.njit(tour_bound), (distances[:3, :3].copy(), nearest[:4].copy())
    bound((0, 1)), tour(*few, None), tour(*few, afresh)  # compile them all
    threads = _compare(
        "the shortest tour in Av(231), n = 22",
        lambda workers: gp.minimize(n, "231", bound, zero_based=True, workers=workers),
        {
            "by hand, calling the same function": lambda: tour(*cities, afresh),
            "by hand, updating the bound": lambda: tour(*cities, None),
        },
        4,
        rounds=1,
    )
    line("the same on two threads, over one", threads, 0.7)

    (times, weights), order = rng.integers(1, 20, (2, 20)), gp.sample(20, "separable", rng=0) - 1
    before = np.zeros((20, 20), bool)
    before[np.ix_(order, order)] = np.triu(rng.random((20, 20)) < 0.08, 1)
    jobs, earlier = (times, np.append(weights, weights.sum())), (1 << np.arange(20)) @ before
    lateness, schedule = gp.rowwise(schedule_bound, args=jobs), numba.njit(schedule_by_hand)
    options = {"only": {"before": before}, "zero_based": True}
    _compare(
        "a separable schedule, n = 20",
        lambda workers: gp.minimize(20, "separable", lateness, workers=workers, **options),
        {"by hand, updating the bound": lambda: schedule(*jobs, earlier)},
        1,
        rounds=3,
    )

    line(
        "12 queens with NumPy in a new process, in units",
        cold(_QUEENS).seconds / rivals.unit(),
        0.5,
    )
    for length, basis in [(14, "231"), (11, "1324"), (10, [])]:
        search = gp.search(length, basis, _passes, workers=1)
        scan = gp.Listing(length, basis).scan(workers=1).where(_passes)
        title = f"keeping every prefix of Av({basis or ''}), n = {length}, over a scan"
        line(title, ratio(search.count, scan.count, 5), 6)
    few, many = (
        cold(f"gp.search(16, '231', lambda p: p[:, 0] {test}).count()").megabytes
        for test in ("== 2", "> 0")
    )
    line("peak memory with 13 times as many rows", many / few, 1.2)


def _passes(p):
    return p[:, 0] > 0
