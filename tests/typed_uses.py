"""Calls as users write them. test_typing.py runs `right`, and has mypy check both functions.

Under --strict, a line in `wrong` that mypy accepts fails for its unused comment.
"""

from pathlib import Path
from typing import Any, assert_type

import numpy as np

import grayperm as gp
from grayperm.typing import BasisLike, Matrix, OnlyLike, Order, Row, StatisticName

Verdicts = np.ndarray[tuple[int], np.dtype[np.bool_]]


def passed_on(avoid: BasisLike, only: OnlyLike, order: Order, name: StatisticName) -> list[int]:
    rows = gp.generate(4, avoid, only=only, order=order)
    return [int(value) for value in gp.statistic(rows, name)]


def right(folder: Path) -> None:
    listing = gp.Listing(np.int64(5), (2, 3, 1), dtype=np.int16, zero_based=np.True_)
    rows = gp.generate(5, ["231", (4, 3, 2, 1)], only={"descents": 1}, order="lex")
    assert_type(rows, Matrix)
    assert_type(gp.avoids((2, 1, 3), "231"), bool)
    assert_type(gp.avoids([np.uint8(2), np.uint8(1)], 231), bool)
    assert_type(gp.avoids("213", gp.consecutive("12"), only=["even", {"21": range(2)}]), bool)
    assert_type(gp.avoids(listing[3], {1243, 2143}), bool)
    assert_type(gp.avoids(rows, np.array([2, 3, 1])), Verdicts)
    assert_type(gp.avoids([[1, 2], [2, 1]], []), Verdicts)
    assert_type(gp.avoids(listing, "Baxter"), Verdicts)
    assert_type(gp.statistic(range(4), "descents"), int)
    assert_type(gp.statistic(rows, "descents"), Row)
    assert_type(gp.statistic((1, 2), ["descents", "cycles"]), Row)
    assert_type(gp.statistic(listing[2:4], ("descents", "cycles")), Matrix)
    assert_type(gp.occurrences((1, 3, 2), (1, 2)), int)
    assert_type(gp.occurrences(rows, gp.Mesh("12", [(0, 0)])), Row)
    assert_type(gp.inverse((2, 3, 1)), Row)
    assert_type(gp.inverse(rows), Matrix)
    assert_type(gp.sample(5, "231", rng=np.random.default_rng(0)), Row)
    assert_type(gp.sample(5, "231", np.int32(2), rng=[1, 2]), Matrix)
    assert_type(gp.count(5, gp.Succession(lambda i, k: 2), workers=np.int8(1)), int)
    assert_type(gp.distribution(5, gp.families.a(3), lambda p: p[:, 0]), list[int])
    assert_type(listing.index(listing.sample(rng=0)), int)
    assert_type(listing.ranks(listing[[0, 1]]), Row)
    gp.avoids(np.array([[1, 2]]), "12")
    gp.Listing(listing.n, listing.basis or [], only=listing.only, order=listing.order)
    gp.wilf_classes(gp.symmetries("132"), 4)
    listing.save(folder / "rows.npy", stop=np.uint64(3))
    passed_on("231", "even", "lex", "peaks")

    scan = listing.scan(dtype="int8").where(lambda p: p[:, 0] > 0).where({"descents": 1})
    assert_type(scan.first(), gp.Found | None)
    assert_type(scan.min("descents"), gp.Best | None)
    assert_type(scan.max(["descents", "132"], k=2), list[gp.Best])
    assert_type(scan.tally(gp.rowwise(len, jit=False)), dict[Any, int])
    if best := scan.min("descents"):
        assert_type(best.rank, int)
    assert_type(gp.Scan(listing.rows(), workers=2).where("p3<p1").count(), int)
    assert_type(
        gp.search(4, "231", lambda p: p[:, 0] > 1, only={"allowed": [[1] * 4] * 4}), gp.Scan
    )
    assert_type(gp.minimize(4, [], lambda p: p[:, 0], k=2), "list[gp.Best[None]]")
    if cheapest := gp.minimize(4, [], gp.rowwise(max, args=(), jit=False)):
        assert_type(cheapest.rank, None)
    with gp.ignore_forecasts():
        gp.count(4, gp.find_basis(lambda p: p[:, 0] > 0, up_to=3))
    scan.sample(3, rng=0).tolist()


def wrong(listing: gp.Listing) -> None:
    gp.generate(4, "231", order="grey")  # type: ignore[arg-type]
    gp.generate(4, "231", layout="columns")  # type: ignore[arg-type]
    gp.count(4, 2.5)  # type: ignore[arg-type]
    gp.count(4.0, "231")  # type: ignore[arg-type]
    gp.count("231", 4)  # type: ignore[arg-type]
    gp.count(4, None)  # type: ignore[arg-type]
    gp.count(4, "231", only=3)  # type: ignore[arg-type]
    gp.count(4, "231", only=lambda p: p)  # type: ignore[arg-type]
    gp.avoids(231, "12")  # type: ignore[call-overload]
    gp.avoids((1, 2), "12").all()  # type: ignore[attr-defined]
    gp.sample(4, "231", rng="seed")  # type: ignore[arg-type]
    print(listing.scan().min("descents").rank)  # type: ignore[union-attr]
    print(listing.scan().first().row)  # type: ignore[union-attr]
    listing.scan().table(permutation="rows")  # type: ignore[arg-type]
    listing[1.5]  # type: ignore[call-overload]
