"""What the live display shows, kept up by the receiving thread and read by the web server.

The receiver only files references to cells. Painting is done on request and outside the lock, and
nothing is queued for a browser, so a slow one merely gets fewer and larger updates.
"""

import itertools
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from literadar.host.analysis.batches import decoded
from literadar.host.analysis.identity import Identities, Identity
from literadar.host.analysis.picture import Picture
from literadar.host.analysis.turn import Painter, Scale
from literadar.host.asterix.byte_order import ByteOrderGuess
from literadar.host.messages import ByteOrder, Damage, Datagram, Radials, Summary, Target, Video
from literadar.host.sockets.udp import Receiver

MAX_BINS = 4096

Fed = Datagram | Damage | Sequence[Datagram]

_MAX_RADARS = 16  # Each holds a turn of video.
_PAUSE_S = 5
_SILENT_S = 10  # After which a radar gives up its place to a new one.


class _BitRate:
    """Over the last second of the stream's own time, which may be recorded or simulated."""

    _MARK_NS = 10_000_000

    def __init__(self) -> None:
        self._bytes = 0
        self._marks: deque[tuple[int, int]] = deque(maxlen=100)

    def add(self, time_ns: int | None, size: int) -> None:
        marks = self._marks
        if time_ns is not None:
            elapsed_ns = time_ns - marks[-1][0] if marks else self._MARK_NS
            if not 0 <= elapsed_ns < self._MARK_NS:
                if elapsed_ns < 0:
                    marks.clear()
                marks.append((time_ns, self._bytes))
                while len(marks) > 2 and time_ns - marks[0][0] > 1_000_000_000:
                    marks.popleft()
        self._bytes += size

    @property
    def value(self) -> float | None:
        if len(self._marks) < 2:
            return None
        (first_ns, first_bytes), (last_ns, last_bytes) = self._marks[0], self._marks[-1]
        return (last_bytes - first_bytes) * 8e9 / (last_ns - first_ns)


class _Watched(Picture):
    def __init__(self, identity: Identity, key: str, byte_order: ByteOrder) -> None:
        super().__init__(identity.source)
        self.identity = identity
        self.key = key
        self.guess = ByteOrderGuess(byte_order)
        self.videos = 0
        self.heard_at = self.video_at = time.monotonic()
        self.bit_rate = _BitRate()
        self.painter = Painter()
        self.scale: Scale | None = None
        self._datagram: Datagram | None = None
        self._time_ns: int | None = None
        self._video_ns: int | None = None
        self.resumed = 1  # The serial of the first radial since the video last paused.

    def add(self, message: Video | Radials | Summary) -> None:
        if not isinstance(message, Summary):
            self._note_pause(message.datagram.time_ns)
        super().add(message)
        self.heard_at = time.monotonic()
        if not isinstance(message, Summary):
            self.videos += 1 if isinstance(message, Video) else int(message.messages.sum())
            self.guess.add(message)
            self.video_at = self.heard_at
        if (datagram := message.datagram) is not self._datagram:
            self._datagram, self._time_ns = datagram, datagram.time_ns
            size = message.size if isinstance(message, Radials) else len(datagram.payload)
            self.bit_rate.add(datagram.time_ns, size)
        if isinstance(message, Radials) and message.time_ns is not None:
            self._time_ns = int(message.time_ns[-1])

    def _note_pause(self, time_ns: int | None) -> None:
        """What was swept before a pause would pass for live beside what follows it."""
        before_ns, self._video_ns = self._video_ns, time_ns
        if (
            before_ns is not None
            and time_ns is not None
            and (gap_s := (time_ns - before_ns) / 1e9) > _PAUSE_S
        ):
            rpm = self.turn.rotation.rpm
            if not rpm or gap_s * rpm > 60:  # Else it may be a silent sector.
                self.resumed = self.turn.serial + 1

    def status(self) -> dict[str, Any]:
        return {
            "key": self.key,
            "name": str(self.source),
            "radar": self.identity.key,
            "videos": self.videos,
            "silent_s": time.monotonic() - self.video_at,
            "stream_s": None if self._time_ns is None else self._time_ns / 1e9,
            "falling": self.turn.rotation.direction < 0,
            "hint": self.guess.hint,
            "rpm": self.turn.rotation.rpm,
            "radials_a_turn": self.turn.rotation.radials_a_turn,
            "bit_rate": self.bit_rate.value,
            "lost": self.sequence.lost,
            "summary": self.summary,
        }


@dataclass(frozen=True)
class Sweep:
    """The rows of a picture that have changed."""

    cursor: str  # Asks for what changes after this.
    whole: bool  # Whether the rows that are not given are empty.
    bearing: float
    scale: Scale
    rows: list[int]
    empty: list[int]
    levels: NDArray[np.uint8]  # A line for each of `rows`.
    bits: int = 8  # Of the latest radial's cells.
    wide_bits: int = 8  # Those bits of a 16- or 32-bit cell that the levels span.


class Monitor:
    """`on_target` is given every plot, track, north marker, sector and summary, on the thread that feeds."""

    def __init__(
        self,
        name: str,
        receiver: Receiver | None = None,
        *,
        on_target: Callable[[Target | Summary], None] | None = None,
        byte_order: ByteOrder = "big",
    ) -> None:
        self._on_target = on_target
        self._byte_order = byte_order
        self._name = name
        self.receiver = receiver
        self._lock = threading.Lock()
        self._identities = Identities()  # For `feed`. A station has its own.
        self._radars: dict[Identity, _Watched] = {}
        # Unique across runs too, so that a page left open does not mix two runs' pictures.
        self._keys = map(hex, itertools.count(time.time_ns()))
        self._damaged = 0
        self._last_damage: str | None = None
        self._unwatched = 0
        self._ended: str | None = None

    def feed(self, found: Iterable[Fed]) -> None:
        """Take datagrams and damage. Batches, given whole, cost a fraction of the time."""
        for item in found:
            if isinstance(item, Damage):
                self.count_damage(item)
                continue
            for message in decoded([item] if isinstance(item, Datagram) else item, self._byte_order):
                if isinstance(message, Damage):
                    self.count_damage(message)
                if self._on_target and isinstance(message, Target | Summary):
                    self._on_target(message)
                if isinstance(message, Video | Radials | Summary) and (
                    identity := self._identities.of(message)
                ):
                    self.take(identity, message)

    def take(self, identity: Identity, message: Video | Radials | Summary) -> None:
        with self._lock:
            if radar := self._radars.get(identity) or self._admit(identity):
                radar.add(message)
            else:
                self._unwatched += int(message.messages.sum()) if isinstance(message, Radials) else 1

    def count_damage(self, damage: Damage) -> None:
        with self._lock:
            self._damaged += 1
            self._last_damage = str(damage)

    def forget(self, identity: Identity) -> None:
        with self._lock:
            self._radars.pop(identity, None)

    def end(self, why: str) -> None:
        self._ended = why

    def _admit(self, identity: Identity) -> _Watched | None:
        if len(self._radars) >= _MAX_RADARS:
            quietest = min(self._radars.values(), key=lambda radar: radar.heard_at)
            if time.monotonic() - quietest.heard_at < _SILENT_S:
                return None
            del self._radars[quietest.identity]
        radar = self._radars[identity] = _Watched(identity, next(self._keys), self._byte_order)
        return radar

    def status(self) -> dict[str, Any]:
        with self._lock:
            return {
                "input": self._name,
                "live": self.receiver is not None,
                "ended": self._ended,
                "dropped": self.receiver.dropped if self.receiver else None,
                "damaged": self._damaged,
                "last_damage": self._last_damage,
                "unwatched": self._unwatched,
                "sources": [radar.status() for radar in self._radars.values()],
            }

    def key_of(self, identity: Identity) -> str:
        """For `sweep`. It is empty while that radar has no picture."""
        radar = self._radars.get(identity)
        return radar.key if radar else ""

    def scale(self, identity: Identity) -> Scale | None:
        with self._lock:
            radar = self._radars.get(identity)
            return radar.turn.scale(MAX_BINS, radar.scale) if radar and radar.turn.latest else None

    def sweep(self, key: str, cursor: str = "") -> Sweep | None:
        """What has changed in a radar's picture since `cursor`. None if it has no picture."""
        with self._lock:
            radar = next((radar for radar in self._radars.values() if radar.key == key), None)
            if radar is None or radar.turn.latest is None:
                return None
            turn, latest = radar.turn, radar.turn.latest
            scale = radar.scale = turn.scale(MAX_BINS, radar.scale)

            # Rows painted to another scale or brightness are of no use to the browser.
            epoch = f"{key}-{scale.bin_fs}-{radar.painter.wide_bits}-{radar.resumed}"
            known_epoch, _, serial = cursor.partition(".")
            whole = known_epoch != epoch or not (serial.isdecimal() and len(serial) < 20)
            # The radial that was latest then may have grown since, so its rows come again.
            since = radar.resumed if whole else int(serial)
            rows, empty, video = turn.since(since)
            cursor = f"{epoch}.{turn.serial}"

        levels = radar.painter.paint(video, scale)
        return Sweep(
            cursor, whole, latest.azimuth, scale, rows, empty, levels, latest.bits, radar.painter.wide_bits
        )
