"""The first stage of reading: from bytes to text whose lines all end in a line feed."""

import codecs
import io
import json
from collections.abc import Iterator

MAX_LINE = 4_000_000  # characters, which hold the longest permutation as np.savetxt writes it
# A spreadsheet's error value starts with #, but is no comment.
ERROR_CELL = r"#(?:[A-Z/0]{3,}[!?]|[A-Z0]/[A-Z/0]+)"
COMMENT = rf"(?!{ERROR_CELL})#"
_BLOCK_BYTES = 1 << 19

Text = Iterator[str]  # blocks, which may be cut anywhere


def decoded(head: bytes, stream: io.BufferedReader) -> Text:
    """Yield the text as it arrives. `head` is the first bytes, which are already read."""
    by_encoding = codecs.getincrementaldecoder(json.detect_encoding(head))("replace")
    decoder, block = io.IncrementalNewlineDecoder(by_encoding, translate=True), head
    while block:
        yield decoder.decode(block)
        block = stream.read1(_BLOCK_BYTES)
    yield decoder.decode(b"", final=True)


def whole_lines(text: Text, *, quoted: bool = False) -> Text:
    """Cut the text only at the ends of lines. With `quoted`, a line goes on within quotes."""
    rest = ""
    for block in text:
        rest += block
        end = rest.rfind("\n") + 1
        if end and not (quoted and rest.count('"', 0, end) % 2):
            yield rest[:end]
            rest = rest[end:]
        if len(rest) > MAX_LINE:
            raise ValueError(f"a line is longer than {MAX_LINE:,} bytes")
    yield rest + "\n" * bool(rest)


def lines_in(block: str) -> list[str]:
    """Split a block of whole lines. str.splitlines would also split at a form feed."""
    return block.split("\n")[:-1]
