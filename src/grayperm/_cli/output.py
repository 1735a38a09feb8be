"""Standard output, standard error, pictures and tables, as the commands use them."""

import errno
import io
import os
import sys
from argparse import Namespace
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TextIO, cast

from .._api.scan import Scan
from .._runtime.extras import load, require_extra

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


def write(text: bytes | memoryview) -> None:
    """Send bytes to the reader at once. If it has gone, raise BrokenPipeError on every system."""
    try:
        while text:  # with python -u the stream is raw, and may take only a part
            text = text[sys.stdout.buffer.write(text) :]
        sys.stdout.buffer.flush()
    except OSError as error:
        if sys.platform == "win32" and error.errno == errno.EINVAL:
            raise BrokenPipeError from error
        raise


def line(*words: object) -> None:
    write((" ".join(map(str, words)) + "\n").encode())


def is_a_terminal(stream: TextIO) -> bool:
    """Return whether a stream is a terminal. On Windows, isatty() says so of NUL too."""
    if sys.platform == "win32" and stream.isatty():
        import ctypes
        import msvcrt

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))
    return stream.isatty()


def open_if_closed() -> None:
    """Reopen a closed stdout or stderr, or the next file opened would take its descriptor."""
    if sys.stdout is None:  # opened for reading, so that writes still fail
        sys.stdout = open(os.open(os.devnull, os.O_RDONLY), "w")  # noqa: SIM115
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w")  # noqa: SIM115


def say(message: object) -> None:
    """Print a message to standard error. The work goes on even if that fails."""
    try:
        print("grayperm:", *str(message).split(), file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def discard(stream: TextIO | None = None) -> None:
    """Point stdout, or a stream, at the null device, so that the last flush cannot fail or wait."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), (stream or sys.stdout).fileno())


def picture(draw: "Callable[[], Axes]", arguments: Namespace) -> None:
    """Draw a picture, and save it to the file of -o in the format of its extension."""
    require_extra("matplotlib", "plot").use("Agg")
    from matplotlib.backend_bases import FigureCanvasBase

    # Drawing may take long, so check the file first.
    path, formats = arguments.output, FigureCanvasBase.get_supported_filetypes()
    extension = os.path.splitext(path)[1][1:].lower() or "png"
    if extension not in formats:
        raise ValueError(f"the format {extension!r} is not one of {', '.join(formats)}")
    if os.path.lexists(path) and not arguments.overwrite:
        raise FileExistsError(errno.EEXIST, "the file exists, and overwrite is off", path)
    os.stat(os.path.dirname(path) or ".")
    drawn = io.BytesIO()  # so that a failure leaves an existing file as it was
    figure = cast("Figure", draw().figure)
    try:
        figure.savefig(drawn, format=extension, dpi=150)
    except Exception as error:  # a format's own program, such as TeX, fails in its own way
        raise ValueError(f"the picture cannot be saved as {extension}: {error}") from error
    with open(path, "wb" if arguments.overwrite else "xb") as file:
        file.write(drawn.getvalue())


def table(scan: Scan, arguments: Namespace, **options: Any) -> None:
    """Save a scan with the columns of --with to the file of -o, or else print it as CSV."""
    if arguments.output is not None:
        scan.save(arguments.output, arguments.columns, overwrite=arguments.overwrite, **options)
        return
    source = scan.table(arguments.columns, **options)._source
    formats = load("grayperm._uses.tables.formats")
    for block in formats.csv_blocks(source.schema, source.batches(int)):
        write(memoryview(block))
