"""Parses the command line, runs a command, and turns its errors into messages and exit codes."""

import argparse
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from contextlib import nullcontext
from typing import NoReturn

from .. import __version__
from .._runtime.forecasts import ignore_forecasts
from .._runtime.progress import listening, showing_bars
from .._runtime.threads import usual_workers
from . import commands, output, statistics, surveys
from .advice import Adviser
from .options import FORCE, WORKERS, warn_if_swapped

_COMMANDS = [
    *(commands.list_rows, commands.count, commands.counts, commands.export, commands.table),
    *(commands.sample, commands.rank, commands.info, commands.plot),
    *(statistics.filter_rows, statistics.stat, statistics.distribution, statistics.heatmap),
    *(statistics.estimate, surveys.formula, surveys.classify),
]


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def _parser() -> argparse.ArgumentParser:
    parser: argparse.ArgumentParser = _Parser(
        prog="grayperm",
        description="List pattern-avoiding permutations in Gray-code order.",
        epilog="\n  ".join(["examples:", *(command.example for command in _COMMANDS)]),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"grayperm {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, example, parents, run in _COMMANDS:
        subparsers.add_parser(
            name,
            parents=[*parents, FORCE, WORKERS],
            help=run.__doc__,
            description=run.__doc__,
            epilog=f"example: {example}",
            allow_abbrev=False,  # an abbreviation would break when an option is added
        ).set_defaults(run=run, zero_based=False)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and return the exit code. With `argv`, Ctrl-C just returns 130."""
    output.open_if_closed()
    showwarning = warnings.showwarning  # not every Python's catch_warnings restores it
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", UserWarning)
            # Another library's may be a UserWarning too.
            warnings.simplefilter("ignore", DeprecationWarning)
            warnings.showwarning = lambda message, *_, **__: output.say(f"warning: {message}")
            arguments = _parser().parse_args(argv)
            warn_if_swapped(arguments)
            bars = showing_bars(output.is_a_terminal(sys.stderr), delay=0.2, leave=False)
            forcing = ignore_forecasts() if arguments.force else nullcontext()
            with bars, forcing, usual_workers(arguments.workers), listening(Adviser(arguments)):
                return arguments.run(arguments) or 0
    except BrokenPipeError:  # the reader, such as head, has what it wants
        output.discard()
    except KeyboardInterrupt:
        output.discard()
        if argv is None and os.name == "posix":
            # A shell leaves its loop only if the signal itself ended the process.
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            signal.raise_signal(signal.SIGINT)
        return 130
    except (ValueError, TypeError, IndexError, MemoryError, OSError, ImportError) as error:
        if isinstance(error, OSError) and error.strerror:
            output.say(f"error: {error.strerror}" + f": {error.filename}" * bool(error.filename))
        else:
            output.say(f"error: {error}")
        try:
            sys.stdout.flush()
        except OSError:
            output.discard()
        return 2
    finally:
        warnings.showwarning = showwarning
    return 0
