"""Own ship's position and true heading from whole lines of one link. `host.nmea` does the reading."""

import math
from typing import NamedTuple

import pynmea2

from literadar.host.links.endpoint import Warn
from literadar.host.nmea import Instruments, Sentences
from literadar.host.tracking.compass import HEADING_LIFE_S
from literadar.host.tracking.geodesy import Position


class THS(pynmea2.TalkerSentence):
    """pynmea2 lacks this sentence, and learns it from being subclassed."""

    fields = (("Heading", "heading"), ("Mode", "mode"))


class Reading(NamedTuple):
    position: Position | None = None
    heading: float | None = None


class NmeaReader:
    """Keeps to one source of each thing, since two never quite agree. A gyro is preferred to HDG."""

    def __init__(self, warn: Warn) -> None:
        self._sentences, self._instruments = Sentences(), Instruments(warn)
        self._heading: float | None = None
        self._heard_s = -math.inf

    def read(self, line: str, time_s: float) -> Reading | None:
        found = None
        for sentence in self._sentences.feed(
            "the link", f"{line}\n".encode(errors="replace"), round(time_s * 1e9)
        ):
            reading = self._instruments.read(sentence)
            if reading and reading.heading is not None:
                self._heading, self._heard_s = reading.heading, time_s
            if reading and (reading.position or reading.heading is not None):
                found = Reading(reading.position, reading.heading)
        return found

    def heading(self, time_s: float) -> float | None:
        """The last one, unless it is stale."""
        return self._heading if time_s - self._heard_s < HEADING_LIFE_S else None
