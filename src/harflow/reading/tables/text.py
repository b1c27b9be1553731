"""A text file in any encoding, as blocks of whole lines in UTF-8."""

import codecs
import re
from collections.abc import Iterator
from functools import partial
from typing import IO

from harflow.core.errors import HarflowError
from harflow.reading.tables.cells import NoSensorsError

HEAD_LINES, HEAD_BYTES = 1200, 1 << 20  # the first block ends at whichever comes first
BLOCK_BYTES = 2 << 20
MAX_LINE_CHARACTERS = 100_000
MOST_BREAKS_IN_QUOTES = 2
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# \n, or a run of \r with any \n after it. A search is fast only if it starts with a set of bytes.
_LINE_END = re.compile(rb"[\r\n](?:(?<=\n)|(?<!\r\r)\r*+(?:\n|(?=.)))")


def codec_of(name: str, start: bytes, encoding: str | None) -> str | None:
    """None where nothing tells it. Then it is UTF-8 if it can be, and else Windows-1252."""
    marked = next((codec for mark, codec in MARKS if start.startswith(mark)), None)
    even, odd = start[:400:2], start[1:400:2]
    if marked is None and abs(even.count(0) - odd.count(0)) > 0.8 * len(even):
        marked = "utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", start[:4096])) > 40 and not marked:
        raise NoSensorsError(f"{name} is not text. Export it as CSV with the device's software.")
    return marked or encoding


def decode(name: str, content: bytes, encoding: str | None) -> str:
    codec = codec_of(name, content, encoding)
    try:
        return content.decode(codec) if codec else in_utf8(content)[0].decode()
    except UnicodeError as error:
        raise _invalid(name, codec) from error


def in_utf8(block: bytes) -> tuple[bytes, bool]:
    """The block, and whether its encoding had to be guessed."""
    if block.isascii() or is_utf8(block):
        return block, False
    lines = block.splitlines(keepends=True)
    fixed = (x if is_utf8(x) else x.decode("cp1252", errors="replace").encode() for x in lines)
    return b"".join(fixed), True


def is_utf8(content: bytes) -> bool:
    try:
        content.decode()
    except UnicodeError:
        return False
    return True


def _invalid(name: str, codec: str | None) -> HarflowError:
    return HarflowError(f"{name} is not valid {codec}. Save it as UTF-8, or set `encoding`.")


def line_blocks(name: str, stream: IO[bytes], encoding: str | None) -> Iterator[bytes]:
    """The head, then the rest. They have yet to pass `in_utf8`."""
    chunks = _transcoded(name, stream, encoding)
    rest = next(chunks)
    ends = [
        match.end() for match, _ in zip(_LINE_END.finditer(rest), range(HEAD_LINES), strict=False)
    ]
    if len(ends) == HEAD_LINES:
        cut = _cut(rest[: ends[-1]]) or ends[-1]
        yield rest[:cut]
        rest = rest[cut:]
    for chunk in chunks:
        # A line that has no end in sight goes on as it is, to be refused for its length.
        cut = _cut(rest) or (len(rest) > 4 * MAX_LINE_CHARACTERS) * len(rest)
        if cut:
            yield rest[:cut]
        rest = rest[cut:] + chunk
    yield rest.rstrip(b"\x1a")


def _transcoded(name: str, stream: IO[bytes], encoding: str | None) -> Iterator[bytes]:
    start = stream.read(HEAD_BYTES)
    chunks = (c for part in ([start], iter(partial(stream.read, BLOCK_BYTES), b"")) for c in part)
    if (codec := codec_of(name, start, encoding)) is None:
        yield from chunks
        return
    decoder = codecs.getincrementaldecoder(codec)()
    try:
        yield from (decoder.decode(chunk).encode() for chunk in chunks)
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        raise _invalid(name, codec) from error


def _cut(text: bytes) -> int:
    """After the last line that is whole and leaves no quote open; 0 if there is none yet."""
    cuts: list[int] = []
    stop = len(text)
    while len(cuts) <= MOST_BREAKS_IN_QUOTES:
        end = text.rfind(b"\n", 0, stop)
        if end < 0:  # more of a line's end may follow a \r
            end = text.rfind(b"\r", 0, len(text[:stop].rstrip(b"\r")))
        if end < 0:
            return 0
        if b'"' not in text or text.count(b'"', 0, end) % 2 == 0:
            return end + 1
        cuts.append(end + 1)
        stop = end
    return cuts[0]
