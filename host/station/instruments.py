"""Own ship's instruments: NMEA from links, from the device and from recordings goes to the tracker."""

import contextlib
from collections import deque
from collections.abc import Iterable

from literadar.host.links.endpoint import NMEA_PORT, Endpoint
from literadar.host.links.listener import RawListener
from literadar.host.messages import Datagram
from literadar.host.nmea import Instruments, Sentences
from literadar.host.station.core import Station
from literadar.host.station.part import Part
from literadar.host.tracking.compass import HEADING_LIFE_S

_MOST_WAITING = 10_000  # Pieces.
_MOST_LINKS = 256
_NOWHERE = "0.0.0.0"


class OwnShip(Part):
    """What a link brings enters the station as a datagram, with a port for each link, so it is recorded too.

    A `patient` station starts although a link is not there yet.
    """

    def __init__(self, station: Station, links: Iterable[Endpoint] = (), patient: bool = False) -> None:
        self._station = station
        self._sentences, self._instruments = Sentences(), Instruments(station.warn)
        self._waiting: deque[tuple[str, bytes, int]] = deque(maxlen=_MOST_WAITING)
        self._links: list[str] = []
        self._listeners: list[RawListener] = []
        self._heard = False
        self._heading: tuple[float, float] | None = None  # And the station's time.
        with contextlib.ExitStack() as opened:
            for endpoint in links:
                listener = RawListener(
                    endpoint, lambda *piece: self._waiting.append(piece), station.warn, patient
                )
                self._listeners.append(listener)
                opened.callback(listener.close)
            self._opened = opened.pop_all()

    @property
    def heading(self) -> float | None:
        fresh = self._heading and self._station.clock.now - self._heading[1] < HEADING_LIFE_S
        return self._heading[0] if self._heading and fresh else None

    def tick(self) -> None:
        for _ in range(len(self._waiting)):
            link, data, time_ns = self._waiting.popleft()
            if link not in self._links:
                if len(self._links) == _MOST_LINKS:
                    self._links.clear()
                self._links.append(link)
            address = _NOWHERE, NMEA_PORT + self._links.index(link)
            self._station.feed(Datagram(data, None, time_ns, address, address, nmea=True))
        if self._listeners or self._heard:
            lacks, instruments = self._station.tracker.lacks, self._instruments
            failures = "".join(f", and {each.failure}" for each in self._listeners if each.failure)
            lacks.heading = instruments.why_no_heading + failures
            lacks.position = instruments.why_no_position + failures

    def on_nmea(self, datagram: Datagram) -> None:
        station = self._station
        time_ns = round(station.clock.now * 1e9) if datagram.time_ns is None else datagram.time_ns
        for sentence in self._sentences.feed(self._link_of(datagram), datagram.payload, time_ns):
            self._heard = True
            station.counts["sentences"] += 1
            station.parts.call("on_sentence", sentence)
            if reading := self._instruments.read(sentence):
                if reading.heading is not None:
                    self._heading = reading.heading, station.clock.now
                station.tracker.read(reading._replace(time_ns=None) if datagram.time_ns is None else reading)

    def close(self) -> None:
        self._opened.close()

    def _link_of(self, datagram: Datagram) -> str:
        """Not by the sender's port, which some programs change with every sentence."""
        host, port = (datagram.sender or (_NOWHERE, 0))[0], (datagram.destination or (_NOWHERE, 0))[1]
        if host == _NOWHERE and 0 <= port - NMEA_PORT < len(self._links):
            return self._links[port - NMEA_PORT]
        return f"UDP port {port} from {host}"
