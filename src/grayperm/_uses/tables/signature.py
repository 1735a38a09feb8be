"""What tells one table from another, so that a later call keeps only work that is its own."""

import contextlib
import hashlib
import json
from pathlib import Path
from typing import Any

from ..._runtime.caches import lazy
from ..._runtime.scopes import Lock
from ..._runtime.types import Array
from ..scans.checkpoint import encoded
from ..scans.readings import Readings
from ..scans.values import Chunk
from .source import TableSource, description

_PROBED_ROWS, _PROBED_IN_PLAIN_PYTHON = 4096, 256
_SPREAD_ROWS = 256


def _hash(record: object) -> str:
    return hashlib.sha256(json.dumps(record).encode()).hexdigest()[:16]


class Signature:
    """A table's digest, and a note on its functions that stands beside a draft."""

    def __init__(self, source: TableSource, readings: Readings, part_rows: int | None) -> None:
        self._source, self._readings, self._part_rows = source, readings, part_rows
        self._query = source.query(source.setup.start)
        self._noting = Lock()
        self.has_functions = bool(self._query.functions or source.setup.source.functions)

    @lazy
    def digest(self) -> str:
        """The hash in the parts' names, which must not change. It has a function's first values."""
        source, query, setup = self._source, self._query, self._source.setup
        values = list[Array](source.first_values or ())
        if query.functions:
            probed = _PROBED_IN_PLAIN_PYTHON if query.is_plain_python else _PROBED_ROWS
            end = min(setup.stop or 0, setup.start + probed)
            cuts = query.cuts(setup.source.length, setup.start, end)
            for _ in setup.source.first_pieces(query, cuts, values):
                pass
        return _hash(
            [
                setup.source.identity(),
                description(setup, source.wanted),
                source.schema.names,
                [str(each) for each in source.types],
                self._part_rows,
                [setup.dtype.name, encoded(values)] if query.functions else None,
            ]
        )

    def _spread(self, first: int, end: int) -> str:
        """Return a hash of the functions' values on rows from all over a range."""
        setup, values = self._source.setup, list[Array]()
        rows = setup.source.spread(first, end, _SPREAD_ROWS) if self._query.functions else None
        if rows is not None:
            chunk = Chunk.alone(rows, 0, setup.source.lowest, setup.dtype)
            chunk.log = values
            self._query.of(chunk)
        return _hash(encoded(values))

    def note(self, path: Path, finished: tuple[int, int] | None = None, **more: object) -> None:
        """Add a line to a note: the readings that are steady, and perhaps a finished range."""
        probes = [[*finished, self._spread(*finished)]] if finished else []
        with self._noting:
            self._readings.drop_unsteady()
            line = {"digest": self.digest, "readings": self._readings.steady, "probes": probes}
            with path.open("a") as file:
                file.write("\n" + json.dumps(line | more))

    def is_that_of(self, path: Path, **more: object) -> bool:
        lines: list[dict[str, Any]] = []
        for text in path.read_bytes().splitlines() if path.is_file() else ():
            with contextlib.suppress(ValueError):  # a kill may have cut a line short
                lines.append(json.loads(text))
        if not lines or not {"digest": self.digest, **more}.items() <= lines[-1].items():
            return False
        probes = (probe for line in lines for probe in line["probes"])
        is_changed = self._readings.changed_since(lines[-1]["readings"])
        return not is_changed and all(self._spread(a, b) == then for a, b, then in probes)
