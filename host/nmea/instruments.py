"""From the sentences of all of a ship's instruments to one heading and one position."""

import datetime
import re
from collections.abc import Callable
from typing import TypeVar

import pynmea2

from literadar.host.messages import DAY_S
from literadar.host.nmea.choice import HEADING, MAX_INSTRUMENTS, POSITION, Choice, Heard
from literadar.host.nmea.readings import FIXES, HEADINGS, KINDS, Reading, Void, interpret
from literadar.host.nmea.sentences import Sentence
from literadar.host.terminal import count, printable

_ADDRESS = re.compile(r"\$(?P<talker>[A-OQ-Z][A-Z0-9])(?P<kind>[A-Z]{3}),")  # P begins a maker's own.
_TAG_SOURCE = re.compile(r"(?:^|,)s:(\w{1,15})", re.ASCII)
_BARE_S = 10.0  # A kind of sentence that has had no checksum for so long is taken never to have one.
_GNSS_EPOCH_DAYS = 1024 * 7  # After which an old receiver's date rolls over.
_FIRST_YEAR = 2000  # Earlier dates are those of a receiver that does not know.

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


class Instruments:
    """An instrument is known by its link and its talker. One gives the heading and one the position."""

    def __init__(self, warn: Callable[[str], None]) -> None:
        self.damaged = 0
        self._warn = warn
        self._headings, self._positions = Choice(HEADING, warn), Choice(POSITION, warn)
        self._variation: float | None = None
        self._link: str | None = None  # Of the last sentence.
        self._no_heading: str | None = None
        self._no_position: str | None = None
        self._unfixed: dict[str, bool] = {}  # Whether a receiver says that it has no fix.
        self._checksums: dict[str, bool] = {}  # The instruments that send them.
        self._bare_since: dict[tuple[str, str], float] = {}

    @property
    def why_no_heading(self) -> str:
        """What has come instead, for when there is none."""
        return self._no_heading or self._silence(self._headings, "HDT, THS or HDG")

    @property
    def why_no_position(self) -> str:
        return self._no_position or self._silence(self._positions, "RMC, GGA, GNS or GLL")

    def read(self, sentence: Sentence) -> Reading | None:
        """None for a sentence that is damaged, void, of another kind, or from an instrument not in use."""
        self._link = sentence.link
        if not (address := _ADDRESS.match(sentence.text)):
            return None
        kind, time_s = address["kind"], sentence.time_ns / 1e9
        source = _TAG_SOURCE.search(sentence.tag)
        talker = f"{address['talker']}{f' ({source[1]})' if source else ''} on {sentence.link}"
        try:
            fields = self._checked(sentence.text, talker, kind, time_s)
            if kind == "HDM":
                raise Void("is magnetic")
            if kind not in KINDS:
                return None
            reading = interpret(kind, fields, self._variation)
        except Void as why:
            self._note_lack(talker, kind, str(why))
            return None
        except ValueError:
            self._note_lack(talker, kind, "is damaged")
            self._count_damage(sentence)
            return None
        reading = reading._replace(
            time_ns=sentence.time_ns, instrument=talker, date=_believed(reading.date, time_s)
        )
        return self._chosen(reading, kind, time_s)

    def _checked(self, text: str, talker: str, kind: str, time_s: float) -> list[str]:
        """The fields. A checksum may be absent only where there never is one."""
        body, star, checksum = text[1:].partition("*")
        if star:
            if checksum.upper() != f"{pynmea2.NMEASentence.checksum(body):02X}":
                raise ValueError(text)
            _remember(self._checksums, talker, True)
            self._bare_since.pop((talker, kind), None)
        elif talker in self._checksums:
            since = self._bare_since.get((talker, kind), time_s)
            _remember(self._bare_since, (talker, kind), since)
            if abs(time_s - since) < _BARE_S:
                raise ValueError(text)
        if not (body.isascii() and body.isprintable()):
            raise ValueError(text)
        return body.split(",")[1:]

    def _chosen(self, reading: Reading, kind: str, time_s: float) -> Reading | None:
        if kind in HEADINGS:
            self._no_heading = None
            if magnetic := kind == "HDG":
                reading = reading._replace(instrument=f"the compass {reading.instrument}")
            return self._headings.take(Heard(reading, time_s, magnetic))
        if kind in FIXES:
            self._no_position = None
            self._unfixed.pop(reading.instrument, None)
            if reading.variation is not None:
                self._variation = reading.variation
            return self._positions.take(Heard(reading, time_s, magnetic=False))
        if kind == "ZDA":  # Without a fix, a receiver gives the time since it was switched on.
            return None if reading.instrument in self._unfixed else reading
        kept = self._positions.kept
        return reading if kept and kept.reading.instrument == reading.instrument else None

    def _note_lack(self, talker: str, kind: str, why: str) -> None:
        text = printable(f"the {kind} of {talker} {why}")
        if kind in HEADINGS or (kind == "HDM" and not self._no_heading and not self._headings.kept):
            self._no_heading = text
        elif kind in FIXES:
            self._no_position = text
            _remember(self._unfixed, talker, True)

    def _count_damage(self, sentence: Sentence) -> None:
        self.damaged += 1
        if self.damaged.bit_count() == 1:  # Ever more rarely.
            self._warn(
                f"{count(self.damaged, 'NMEA sentence')} damaged so far; "
                f"the last, on {sentence.link}: {printable(sentence.text[:82])}"
            )

    def _silence(self, choice: Choice, kinds: str) -> str:
        if choice.kept:
            return f"{choice.kept.reading.instrument} has fallen silent"
        return f"NMEA comes on {self._link}, but no {kinds}" if self._link else "no NMEA sentence has come"


def _remember(memory: dict[_Key, _Value], key: _Key, value: _Value) -> None:
    memory.pop(key, None)
    if len(memory) >= MAX_INSTRUMENTS:
        del memory[next(iter(memory))]
    memory[key] = value


def _believed(date: datetime.date | None, arrival_s: float) -> datetime.date | None:
    """A date that lies whole GNSS epochs before the day of its arrival has rolled over."""
    if date is None:
        return None
    behind = arrival_s / DAY_S - (date - datetime.date(1970, 1, 1)).days
    epochs = round(behind / _GNSS_EPOCH_DAYS)
    if epochs in (1, 2) and abs(behind - epochs * _GNSS_EPOCH_DAYS) < 2:
        return date + datetime.timedelta(epochs * _GNSS_EPOCH_DAYS)
    return date if date.year >= _FIRST_YEAR else None
