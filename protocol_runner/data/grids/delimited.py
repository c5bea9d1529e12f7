"""Delimited text, in any common encoding and with any common separator."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from functools import partial

from protocol_runner.data.cells.text import Grid, Row, name_key
from protocol_runner.errors import refusal
from protocol_runner.protocol.model import Source
from protocol_runner.text import quoted, unicode_encoding

# ASCII's unit separator is in no real file, so cutting at it leaves each line whole.
ONE_COLUMN = "\x1f"
_DELIMITERS = {
    ONE_COLUMN: "One column of text",
    "\t": "Text separated by tabs",
    ";": "Text separated by semicolons",
    ",": "Text separated by commas",
    "|": "Text separated by vertical bars",
    " ": "Text separated by spaces",
}
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "iso8859-2", "iso8859-15"),
    *("mac-roman", "cp850", "cp852", "cp932", "gb18030", "cp950", "cp949"),
)
_SEPARATOR_LINE = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_SAMPLE_BYTES = 200_000


def grids(content: bytes, file: str, source: Source, expected: Collection[str]) -> list[Grid]:
    """One grid for each delimiter that the file might have."""
    encoding, how_known = _encoding(content, source, expected)
    try:
        text = content.decode(encoding).lstrip("\ufeff").rstrip("\x1a")
    except UnicodeError as error:
        at = getattr(error, "start", 0)
        line = content.count(b"\n", 0, at) + 1
        raise refusal(
            file, f"line {line} is not valid {encoding}; name the right one with `encoding`"
        ) from None
    if "\0" in text:
        raise refusal(file, "this is neither text nor a known workbook; export it as CSV or .xlsx")
    declared = _SEPARATOR_LINE.match(text)
    given = {"tab": "\t", "\\t": "\t"}.get(source.delimiter or "", source.delimiter)
    given = given or (declared[1] if declared else None)
    # UTF-8 in a byte stream takes a quarter of the memory of io.StringIO.
    stream = text.encode("utf-8", "replace")
    return [
        Grid(
            partial(_rows, stream, delimiter, file),
            (f"{_DELIMITERS.get(delimiter, f'Text separated by {quoted(delimiter)}')}, {how_known}.",),
            delimiter=delimiter,
            text=stream,
        )
        for delimiter in ([given] if given else _DELIMITERS)
    ]


def _rows(stream: bytes, delimiter: str, file: str) -> Iterator[Row]:
    lines: Iterator[str] = io.TextIOWrapper(io.BytesIO(stream), encoding="utf-8", newline="")
    if delimiter == " ":
        lines = map(str.strip, lines)
    elif b'"' in stream:
        lines = _without_padding(lines, delimiter)
    # Strict, because an unclosed quote would otherwise swallow the rows after it without a word.
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        yield from reader
    except csv.Error as error:
        raise refusal(
            file,
            f"line {reader.line_num} cannot be cut into cells ({error}); look for a stray quote up to there",
        ) from None


def _without_padding(lines: Iterator[str], delimiter: str) -> Iterator[str]:
    """Drop spaces after a closing quote, which a strict reader would refuse."""
    padding = re.compile(rf'" +(?={re.escape(delimiter)}|[\r\n]|$)')
    return (padding.sub('"', line) for line in lines)


def _encoding(content: bytes, source: Source, expected: Collection[str]) -> tuple[str, str]:
    if source.encoding:
        return source.encoding, f"in {source.encoding} as the protocol says"
    if encoding := unicode_encoding(content):
        return encoding, f"in {encoding.removesuffix('-sig').upper()}"
    sample = content[:_SAMPLE_BYTES]
    names = [name_key(name) for name in expected if not name.isascii()]
    readable = [page for page in _CODE_PAGES if _decodes(content, page)]
    for page in readable if names else []:
        text = name_key(sample.decode(page, "replace"))
        if all(name in text for name in names):
            return page, f"in code page {page}, in which the protocol's names are found"
    # Western text has its accents one or two at a time. Only longer runs are worth a statistical guess.
    if re.search(rb"[\x80-\xff]{4}", sample):
        from charset_normalizer import from_bytes

        if guess := from_bytes(sample, cp_isolation=readable).best():
            readable.insert(0, guess.encoding)
    return readable[0], f"in code page {readable[0]} (assumed; it affects no number, and `encoding` sets it)"


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True
