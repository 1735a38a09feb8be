"""The command that writes tables. Its docstring is its help."""

from argparse import Namespace
from typing import Any

from . import output
from .commands import open_listing
from .options import DTYPE, RANGE_OF_ROWS, WITH, command, option, output_file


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
