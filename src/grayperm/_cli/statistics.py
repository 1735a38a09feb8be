"""The commands that read rows or ask for statistics. A docstring here is the command's help."""

import os
from argparse import Namespace
from collections.abc import Iterator
from functools import cache, partial
from itertools import groupby
from pathlib import Path

import numpy as np

from .. import plot as pictures
from .._api import distributions, estimates
from .._api.on_rows import measure_all
from .._patterns.permutations import Permutations
from .._runtime import checks
from .._runtime.types import Array
from .._sets.members import members_to_test
from .._sets.statistics.parser import quantity_of
from .._sets.statistics.quantities import Quantity
from .._uses.estimates.estimate import Estimate, format_count
from . import output
from .input.batch import Batch
from .input.reader import files_of, read_rows
from .options import (
    BASIS,
    FORMAT,
    INPUT_ROWS,
    LENGTH,
    SEPARATORS,
    SET,
    WHICH,
    basis_of,
    command,
    opened_input,
    option,
    output_file,
)
from .printing import format_numbers, format_rows


def _batches(arguments: Namespace) -> Iterator[Batch]:
    take = None if arguments.take is None else checks.integer(arguments.take, "--take", least=1)
    if arguments.input == "-" or not os.path.isdir(arguments.input):
        with opened_input(arguments) as stream:
            yield from read_rows(stream, arguments.header, take)
        return
    for path in files_of(Path(arguments.input)):
        with path.open("rb") as stream:
            try:
                yield from read_rows(stream, arguments.header, take)
            except ValueError as error:
                raise ValueError(f"{path.name}: {error}") from error


@command(
    "filter",
    "grayperm filter 1324 -i rows.csv",
    SET,
    FORMAT,
    INPUT_ROWS,
    option("--invert", action="store_true", help="print the other rows instead"),
)
def filter_rows(arguments: Namespace) -> None:
    """print the rows of the input that avoid a basis"""
    members = members_to_test(basis_of(arguments), arguments.only)
    separator = SEPARATORS[arguments.format]
    tester_at = cache(members.tester_of_given)

    def avoids(matrix: Array) -> Array:
        return tester_at(matrix.shape[1])(Permutations(matrix))

    for batch in _batches(arguments):
        kept = batch.each(avoids) != arguments.invert
        wide = [] if separator else batch.each(lambda rows: rows.max(1, initial=0) > 9) & kept
        end = int(np.argmax(wide)) if np.any(wide) else len(kept)
        output.write(format_rows(batch.entries, batch.ends[:end], separator, kept).data)
        if end < len(kept):
            place = batch.name(end)
            raise ValueError(f"{place}: --format compact needs values of one digit")


def _quantities(words: list[str]) -> list[Quantity]:
    """Parse the words of `stat`. Those between two names are one pattern, or else one each."""
    quantities = []
    for are_names, group in groupby(words, lambda word: word.isidentifier() and word.islower()):
        apart = list(group)
        try:
            quantities += list(map(quantity_of, apart if are_names else [" ".join(apart)]))
        except ValueError:
            if are_names or not all(word.isdigit() and len(word) > 1 for word in apart):
                raise
            quantities += map(quantity_of, apart)
    return quantities


@command(
    "stat",
    "grayperm list 6 231 | grayperm stat descents",
    option("which", nargs="+", help=WHICH),
    INPUT_ROWS,
)
def stat(arguments: Namespace) -> None:
    """print statistics, or how often patterns occur, for each row of the input"""
    quantities = _quantities(arguments.which)
    for batch in _batches(arguments):
        values = np.ascontiguousarray(batch.each(partial(measure_all, quantities, workers=None)))
        if values.dtype == object:
            output.write("".join(" ".join(map(str, line)) + "\n" for line in values).encode())
        else:
            output.write(format_numbers(values).data)


@command(
    "distribution",
    "grayperm distribution 15 1324 --of inversions",
    LENGTH,
    SET,
    output_file(required=False),
    option("--of", nargs="+", required=True, metavar="WHICH", help=WHICH),
    option("--by", nargs="+", action="append", default=[], metavar="WHICH", help="a further one"),
)
def distribution(arguments: Namespace) -> None:
    """print how many rows have each value of a statistic, or of several, or draw that"""
    n, basis, only = arguments.n, basis_of(arguments), arguments.only
    of = [" ".join(words) for words in [arguments.of, *arguments.by]]
    if arguments.output is not None:
        draw = pictures.joint_distribution if arguments.by else pictures.distribution
        output.picture(lambda: draw(n, basis, of if arguments.by else of[0], only=only), arguments)
        return
    counts = distributions.joint_distribution(n, basis, of, only=only)
    for values, count in np.ndenumerate(counts):
        if count or not arguments.by:
            output.line(*values, count)


@command(
    "heatmap",
    "grayperm heatmap 15 1324 -o heat.png",
    LENGTH,
    SET,
    output_file(required=True),
    option("--samples", type=int, help="count among so many uniform rows"),
    option("--seed", type=int, help="for repeatable samples"),
)
def heatmap(arguments: Namespace) -> None:
    """draw how often each value stands at each position"""
    n, basis, samples, seed = arguments.n, basis_of(arguments), arguments.samples, arguments.seed
    output.picture(
        lambda: pictures.heatmap(n, basis, only=arguments.only, samples=samples, rng=seed),
        arguments,
    )


@command(
    "estimate",
    "grayperm estimate 50 1324 --seed 1",
    LENGTH,
    BASIS,
    output_file(required=False),
    option("--size", type=int, help="the number of members to grow"),
    option("--seed", type=int, help="for a repeatable estimate"),
)
def estimate(arguments: Namespace) -> None:
    """print an estimate of each count from n = 0, with its relative error; -o draws the heat map"""

    def printed() -> Estimate:
        found = estimates.estimate(
            arguments.n, basis_of(arguments), size=arguments.size, rng=arguments.seed
        )
        for n, (count, error) in enumerate(zip(found.counts, found.errors, strict=True)):
            output.line(n, format_count(count, 4) if count else 0, f"{error:.2g}")
        return found

    if arguments.output is None:
        printed()
    else:
        output.picture(lambda: pictures.estimate(printed()), arguments)
