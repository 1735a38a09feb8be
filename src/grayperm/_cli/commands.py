"""What each command does. A docstring here is the command's help."""

import time
from argparse import Namespace
from collections.abc import Iterable
from typing import Any

import numpy as np

from .. import plot as pictures
from .._api import counts as counting
from .._api import samples
from .._api.listing import Listing
from .._api.scan import Scan
from .._patterns.basis import format_basis, is_classical, parse_basis
from .._patterns.mesh import Mesh, format_cells, format_pattern
from .._patterns.notation.parser import parse_permutation
from .._patterns.permutations import piece_rows
from .._planner.jobs import Counts
from .._planner.methods import PLANNER
from .._planner.subjobs import counts_of
from .._runtime import checks
from .._runtime.checks import OutOfReach
from .._runtime.extras import load
from .._runtime.threads import cut
from .._runtime.types import Array
from .._sets.members import Members, restrictions_of
from .._sets.orders import fit_order, orders_of
from .._uses.export.locked import as_path, check_target
from . import advice, output
from .input.batch import Batch
from .options import (
    DTYPE,
    FORMAT,
    LENGTH,
    RANGE_OF_ROWS,
    SEPARATORS,
    SET,
    WITH,
    ZERO_BASED,
    basis_of,
    command,
    option,
    order,
    output_file,
)
from .printing import format_rows

_FIRST_COUNTS = 10


def open_listing(arguments: Namespace, n: int, dtype: str | None = None) -> Listing:
    return Listing(
        n,
        basis_of(arguments),
        only=arguments.only,
        order=arguments.order,
        dtype=dtype,
        zero_based=arguments.zero_based,
    )


def _print_rows(matrices: Iterable[Array], arguments: Namespace) -> None:
    for matrix in matrices:
        for first, end in cut(0, len(matrix), piece_rows(arguments.n)):
            entries, ends, _ = Batch.of_matrix(matrix[first:end])
            output.write(format_rows(entries, ends, SEPARATORS[arguments.format]).data)


def _check_format(arguments: Namespace) -> None:
    largest = arguments.n - arguments.zero_based
    if arguments.format == "compact" and largest > 9:
        raise ValueError(f"--format compact needs values of one digit, and these reach {largest}")


@command("list", "grayperm list 6 231", RANGE_OF_ROWS, FORMAT)
def list_rows(arguments: Namespace) -> None:
    """print the rows, one a line"""
    _check_format(arguments)
    listing = open_listing(arguments, arguments.n, "uint16")
    size = piece_rows(listing.n) // 4
    _print_rows(listing.chunks(size, arguments.start, arguments.stop), arguments)


@command("count", "grayperm count 100 1243 2143", LENGTH, SET)
def count(arguments: Namespace) -> None:
    """print the number of rows"""
    output.line(counting.count(arguments.n, basis_of(arguments), only=arguments.only))


@command("counts", "grayperm counts 16 1324", LENGTH, SET)
def counts(arguments: Namespace) -> None:
    """print the count of each length from 0, as in an OEIS b-file"""
    last, basis = checks.length(arguments.n), parse_basis(basis_of(arguments))
    done, stride, seconds = 0, 1, 0.0
    while done <= last:
        began = time.monotonic()
        try:
            found = counting.counts(min(done + stride - 1, last), basis, only=arguments.only)
        except OutOfReach:
            if stride == 1:
                raise
            stride = 1
            continue
        for n in range(done, len(found)):
            output.line(n, found[n])
        # Each pass starts again from 0, so it should take about twice as long as the last.
        done, before, seconds = len(found), seconds, time.monotonic() - began
        if seconds < max(0.05, 1.5 * before):
            stride += 1 + stride // 4
        elif seconds > 3 * before:
            stride -= 1
        stride = max(1, min(stride, done // 5))


@command(
    "export", "grayperm export 18 231 -o av18.npy", RANGE_OF_ROWS, DTYPE, output_file(required=True)
)
def export(arguments: Namespace) -> None:
    """write the rows to a .npy file; run it again to carry on after an interruption"""
    listing = open_listing(arguments, arguments.n, arguments.dtype)
    listing.save(arguments.output, arguments.start, arguments.stop, overwrite=arguments.overwrite)


@command(
    "sample",
    "grayperm sample 500 321 --size 3 --seed 1",
    LENGTH,
    SET,
    order("any"),
    ZERO_BASED,
    FORMAT,
    option("--size", type=int, default=1, help="the number of rows; default: 1"),
    option("--seed", type=int, help="for a repeatable sample"),
    option("--distinct", action="store_true", help="draw no row twice"),
    output_file(required=False),
    WITH,
)
def sample(arguments: Namespace) -> None:
    """print rows drawn uniformly; with -o or --with, write them as `table` does"""
    _check_format(arguments)
    is_a_table = arguments.output is not None or bool(arguments.columns)
    if is_a_table:
        _check_table(arguments)
    n, size, seed, replace = arguments.n, arguments.size, arguments.seed, not arguments.distinct
    rows = None
    # A seed's rows depend on the order, as in Listing.sample.
    in_order = seed is not None or arguments.order is not None
    if in_order and arguments.order != "any":
        try:
            rows = open_listing(arguments, n, "uint16").sample(size, rng=seed, replace=replace)
        except OutOfReach:
            if arguments.order is not None:
                raise
    if rows is None:
        options = {"rng": seed, "replace": replace, "zero_based": arguments.zero_based}
        rows = samples.sample(
            n, basis_of(arguments), size, only=arguments.only, dtype="uint16", **options
        )
    if is_a_table:
        narrow = checks.dtype_for(None, n - arguments.zero_based)
        output.table(Scan(rows.astype(narrow)), arguments)
    else:
        _print_rows([rows], arguments)


def _check_table(arguments: Namespace) -> None:
    """Refuse a bad name or column before the rows are drawn, which may take long."""
    if arguments.format != "plain" and (arguments.output, arguments.format) != (None, "csv"):
        raise ValueError("--format is for plain rows; a table's format follows from -o, or is CSV")
    Scan(np.empty((0, checks.length(arguments.n)), np.uint8)).table(arguments.columns)
    if arguments.output is not None:
        load("grayperm._uses.tables.formats").format_of(arguments.output)
        check_target(as_path(arguments.output), arguments.overwrite)


@command(
    "rank",
    "grayperm rank 231 --of 612345",
    SET,
    order(),
    option("--of", nargs="+", required=True, metavar="PERM", help="in either base"),
)
def rank(arguments: Namespace) -> None:
    """print the rank of a permutation, counted from 0"""
    text = " ".join(arguments.of)
    output.line(open_listing(arguments, len(parse_permutation(text))).index(text))


@command(
    "info",
    "grayperm info 1324 --at 20",
    SET,
    option("--at", type=int, metavar="N", help="say how the work would go at a length"),
)
def info(arguments: Namespace) -> None:
    """show the orders that apply to a basis, its first counts, and with --at its reach"""
    basis = parse_basis(basis_of(arguments))
    members = Members(basis, restrictions_of(arguments.only))
    n = None if arguments.at is None else checks.length(arguments.at)
    default = fit_order(members, None).order
    output.line(f"basis: {format_basis(basis)}")
    for pattern in () if is_classical(basis) else basis:
        reading = format_cells(pattern) if isinstance(pattern, Mesh) else "classical"
        output.line(f"pattern {format_pattern(pattern)}: {reading}")
    output.line(f"{'order':<20} {'symmetry':<27} distance")
    for fit in orders_of(members):
        name = fit.order.name + " (default)" * (fit.order == default)
        moves = f"; {fit.order.max_moves} moves" if fit.order.max_moves else ""
        distance = f"{fit.max_distance or 'no bound'}{moves}{', circular' * fit.order.circular}"
        output.line(f"{name:<20} {fit.symmetry.name:<27} {distance}")
    if not members.has_one_length:
        counts = counts_of(Counts(members, _FIRST_COUNTS), PLANNER)[1:]
        output.line(f"counts for n = 1..{_FIRST_COUNTS}:", ", ".join(map(str, counts)))
    if n is not None:
        members.check_rows(n)
        output.line(f"at n = {n}:")
        for summary in advice.reach_at(n, members):
            output.line(f"  {summary}")


@command("plot", "grayperm plot 5 231 -o d5.png", RANGE_OF_ROWS, output_file(required=True))
def plot(arguments: Namespace) -> None:
    """draw the rows as a picture, in the format of the file's extension"""
    listing = open_listing(arguments, arguments.n)
    output.picture(lambda: pictures.listing(listing, arguments.start, arguments.stop), arguments)


@command(
    "table",
    "grayperm table 12 231 --with descents --with 21 -o av12.parquet",
    RANGE_OF_ROWS,
    DTYPE,
    output_file(required=False),
    WITH,
    option("--rank", action="store_true", help="add a first column of ranks"),
    option("--list", action="store_true", help="one column of lists, in place of p1 to pn"),
    option(
        "--part-rows", type=int, metavar="K", help="write a folder, with a file for each K ranks"
    ),
)
def table(arguments: Namespace) -> None:
    """write the rows and their statistics as Parquet, CSV or Arrow; without -o, print CSV"""
    if arguments.output is None and arguments.part_rows is not None:
        raise ValueError("--part-rows needs -o, the name of the folder")
    scan = open_listing(arguments, arguments.n, arguments.dtype).scan(
        arguments.start, arguments.stop
    )
    options: dict[str, Any] = {"rank": arguments.rank}
    options["permutation"] = "list" if arguments.list else "columns"
    if arguments.output is not None:
        options["part_rows"] = arguments.part_rows
    output.table(scan, arguments, **options)
