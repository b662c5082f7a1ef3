"""The numbers in an instrument's text export, and the rows above them, whatever its dialect."""

import codecs
import csv
import io
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice, zip_longest
from pathlib import Path

import numpy as np

from literadar.host.text import encoding_of
from literadar.sim.world.oscilloscope.notation import Notation, is_meant_as_value, notation_of, number

MOST_VALUES = 2**27

_SEPARATORS = "\t;|, "
_SAMPLE_LINES = 4000  # More than any preamble has.
_RUN = 8  # So many rows of numbers are the data, and no preamble.
_CHUNK_LINES = 2**16
_LONGEST_LINE = 2**16
_NO_TITLE = re.compile(r"^\W*$|\d[.,]\d|^(#?n/?a|null|none|#\S+[!?])$", re.IGNORECASE)


def _as_latin_1(error: UnicodeError) -> tuple[str, int]:
    """For what is not UTF-8. Of all that it could mean, only the µ of a unit matters."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("latin-1"), error.end


codecs.register_error("latin-1", _as_latin_1)


@dataclass(frozen=True)
class Table:
    """head    : the fields of each row above the data, without the empty rows
    beside  : the text to the left and right of the first rows of data, where Tektronix puts its preamble
    columns : each column of numbers, by its place in a row. An empty field is NaN
    notations : how each of those is written
    texts   : a field of each other column that has something in every row
    """

    head: list[list[str]]
    beside: list[list[str]]
    columns: dict[int, np.ndarray]
    notations: dict[int, Notation] = field(default_factory=dict)
    texts: dict[int, str] = field(default_factory=dict)


def read_table(path: Path) -> Table:
    """Raises `ValueError` with the cause, and with the line if one is to blame."""
    with path.open("rb") as file, io.TextIOWrapper(file, _encoding(file.peek(1024)), "latin-1") as stream:
        lines = _lines(stream)
        sample = list(islice(lines, _SAMPLE_LINES))
        separator, notations, texts = _dialect([line for _, line in sample if not _is_comment(line)])
        places = list(notations)
        rows = [_fields(line, separator) for _, line in sample]
        is_data = [_is_data(row, notations) for row in rows]
        first = next((n for n in range(len(rows)) if sum(is_data[n : n + _RUN]) == _RUN), None)
        # A faulty row among the first must not pass for the preamble's end.
        for (line, _), row in zip(sample[:first], rows, strict=False):
            if len(places) > 1 and len(row) > places[-1] and is_meant_as_value(row[places[0]]):
                _row(line, row, notations)
        while first and first > 1 and _has_only_its_time_wrong(rows[first - 1], places):
            first -= 1
        if first is None:
            raise ValueError(f"it has no {_RUN} rows of numbers in a row; is it a waveform's export?")
        data = (each for each in chain(sample[first:], lines) if not _is_comment(each[1]))
        values = _numbers(data, separator, notations)
    beside = [[text for n, text in enumerate(row) if text and n not in places] for row in rows[first:]]
    columns = dict(zip(places, values.T, strict=True))
    head = [row for row in rows[:first] if any(row)]
    return Table(head, [row for row in beside if row], columns, notations, texts)


def _encoding(start: bytes) -> str:
    start = start[:1024]
    encoding = encoding_of(start)
    if encoding != "utf-8-sig" and "\0" not in start.decode(encoding, errors="ignore"):
        return encoding
    if start.startswith((b"PK\x03\x04", b"\x1f\x8b")):
        raise ValueError("it is a packed file or a workbook, not text; unpack it, or save it as CSV")
    if 0 in start:
        raise ValueError("it is a binary file, not text; have the oscilloscope save the waveform as CSV")
    return "utf-8-sig"


def _lines(text: io.TextIOBase) -> Iterator[tuple[int, str]]:
    """Each line that is not empty, after its number."""
    for place, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE), ""), 1):
        if len(line) == _LONGEST_LINE:
            raise ValueError(f"line {place} is too long; each sample must have a row of its own")
        if line.strip('\t;|, \xa0\n\x1a\0"'):
            yield place, unicodedata.normalize("NFKC", line).lstrip("\ufeff ").rstrip("\n")


def _is_comment(line: str) -> bool:
    """A spreadsheet's errors, such as #REF!, are none."""
    return line.startswith("#") and not re.match(r"#(N/A|[A-Z/0]+[!?])", line)


def _fields(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [text.strip('"') for text in re.split(r"\s+(?![\s(\[])", line.strip())]
    return [text.strip() for text in next(csv.reader([line], delimiter=separator, skipinitialspace=True))]


def _dialect(lines: list[str]) -> tuple[str, dict[int, Notation], dict[int, str]]:
    """The separator, the columns that hold values and those that hold text, as the later lines have them."""
    later = lines[len(lines) // 2 :][-64:]
    for separator in _SEPARATORS:
        rows = [_fields(line, separator) for line in later]
        if sum(len(row) > 1 for row in rows) * 2 > len(rows) or separator == _SEPARATORS[-1]:
            columns = [list(filter(None, column)) for column in zip_longest(*rows)]
            notations = {
                place: notation_of(fields)
                for place, fields in enumerate(columns)
                if sum(map(is_meant_as_value, fields)) * 4 > len(rows)
            }
            texts = {
                n: each[-1] for n, each in enumerate(columns) if len(each) == len(rows) and n not in notations
            }
            split_in_two = (
                any(re.search(r"\d\s+[-+]?\d+(?![\d:])", text) for text in rows[-1]) if rows else False
            )
            if notations and not (separator == "," and split_in_two):
                return separator, notations, texts
    raise ValueError("it has no rows of numbers; is it a waveform's export?")


def _is_data(row: list[str], notations: dict[int, Notation]) -> bool:
    fields = [(row[n], read) for n, read in notations.items() if n < len(row)]
    return bool(fields and fields[0][0]) and all(not text or read(text) is not None for text, read in fields)


def _has_only_its_time_wrong(row: list[str], places: list[int]) -> bool:
    """Such a row among the first must not pass for the columns' titles."""
    return (
        len(places) > 1
        and len(row) > places[-1]
        and all(is_meant_as_value(row[place]) for place in places[1:])
        and _NO_TITLE.search(row[places[0]]) is not None
    )


def _numbers(lines: Iterable[tuple[int, str]], separator: str, notations: dict[int, Notation]) -> np.ndarray:
    places = list(notations)
    others: dict[int | str, Callable[[str], float]] = {
        place: _strictly(read) for place, read in notations.items() if read is not number
    }
    parts: list[np.ndarray] = []
    while chunk := list(islice(lines, _CHUNK_LINES)):
        if (len(parts) * _CHUNK_LINES + len(chunk)) * len(places) > MOST_VALUES:
            raise ValueError(f"it holds more than {MOST_VALUES:,} numbers; export a shorter time")
        texts = [line if separator == "," else line.replace(",", ".") for _, line in chunk]
        try:
            delimiter = separator.strip(" ") or None
            parts.append(
                np.loadtxt(
                    texts, comments=None, delimiter=delimiter, usecols=places, ndmin=2, converters=others
                )
            )
        except ValueError:  # That is ten times as fast, but takes only plain numbers.
            parts.append(
                np.array([_row(place, _fields(line, separator), notations) for place, line in chunk])
            )
    return np.concatenate(parts)


def _strictly(read: Notation) -> Callable[[str], float]:
    def convert(text: str) -> float:
        if (value := read(text.strip())) is None:
            raise ValueError(text)
        return value

    return convert


def _row(line: int, fields: list[str], notations: dict[int, Notation]) -> list[float]:
    values = []
    for place, read in notations.items():
        text = fields[place] if place < len(fields) else ""
        if (value := read(text) if text else math.nan) is None:
            kind = "a plain number" if read is number else "written as the rest of its column is"
            raise ValueError(f"line {line}: {text!r} is not {kind}")
        values.append(value)
    return values
