"""Which radar a message is from.

SAC and SIC do not tell, for many radars are left at 0/0. Nor does the sender's address: a radar's video,
plots and markers may each leave by a port of its own, and the whole may come twice, by two networks. So

- ports of one host with the same SAC and SIC are one radar, unless both send the same kind of message;
- hosts with the same SAC and SIC are one radar once they have sent the very same plot or radial.
"""

from collections import OrderedDict
from collections.abc import Hashable
from dataclasses import dataclass, field

from literadar.host.analysis.sources import MAX_SOURCES, Source
from literadar.host.messages import Crossing, Message, Plot, Radials, Summary, Track, Video

_MOST_SOURCES = 4 * MAX_SOURCES
_REMEMBERED = 8192  # Plots and radials, to know them when they come by the other network.

# The kinds of message, and for how long a port that has sent one is taken to be still sending them.
_KINDS = {Video: "video", Radials: "video", Summary: "summary", Plot: "plot", Track: "track"}
_LIVE_NS = {"video": 0.5e9, "summary": 12e9, "plot": 8e9, "track": 8e9, "marker": 8e9}


@dataclass(eq=False)
class Identity:
    """One radar."""

    key: str  # Names it in routes and in stored state.
    source: Source  # The first that it was heard from.
    gone: bool = False  # It has been forgotten, or has turned out to be another radar's second network.
    hosts: set[str] = field(default_factory=set, repr=False)
    senders: dict[str, tuple[Source, int]] = field(default_factory=dict, repr=False)  # By kind, and when.

    def __str__(self) -> str:
        return str(self.source)

    def rival(self, source: Source, kind: str, time_ns: int) -> Source | None:
        """Another source that is sending this radar's messages of that kind."""
        sender, then_ns = self.senders.get(kind, (source, 0))
        return sender if sender != source and abs(time_ns - then_ns) < _LIVE_NS[kind] else None


class Identities:
    def __init__(self) -> None:
        self.refused: Source | None = None  # The last for which there was no room.
        self._radars: dict[str, Identity] = {}  # The oldest first.
        self._sources: dict[Source, Identity] = {}
        self._contested: set[tuple[int, int]] = set()  # The SACs and SICs that several hosts use.
        self._seen: OrderedDict[Hashable, Source] = OrderedDict()
        self._last = Source(0, 0, None)  # Of the last message, since the next one seldom has another.

    def of(self, message: Message | Radials) -> Identity | None:
        """None for what has come by the other network already, and when there are too many radars."""
        if (key := (message.sac, message.sic, message.datagram.sender)) != (source := self._last):
            source = self._last = Source(*key)
        kind, time_ns = _KINDS.get(type(message), "marker"), message.datagram.time_ns or 0
        radar = self._sources.get(source)
        known = radar and (sent := radar.senders.get(kind)) and sent[0] is source
        if not known and (radar is None or _clashes(radar, source, kind, time_ns)):
            radar = self._place(source, kind, time_ns)
        if radar is None:
            return None
        if self._contested and source[:2] in self._contested:
            if self._is_repeat(message, source):
                return None
            if kind == "video" and radar.rival(source, kind, time_ns):
                return None  # Two networks' radials would come out of order.
        radar.senders[kind] = source, time_ns
        return radar

    def find(self, source: Source) -> Identity | None:
        return self._sources.get(source)

    def forget(self, radar: Identity) -> None:
        if not radar.gone:
            radar.gone = True
            del self._radars[radar.key]
            self._sources = {source: each for source, each in self._sources.items() if each is not radar}
            self._find_contested()

    def _place(self, source: Source, kind: str, time_ns: int) -> Identity | None:
        self._release(source)
        if len(self._sources) >= _MOST_SOURCES:
            sending = {each for radar in self._radars.values() for each, _ in radar.senders.values()}
            self._sources = {each: radar for each, radar in self._sources.items() if each in sending}
        there = [r for r in self._radars.values() if r.source[:2] == source[:2] and source.host in r.hosts]
        radar = next((each for each in there if not _clashes(each, source, kind, time_ns)), None)
        if radar is None:
            if len(self._radars) >= MAX_SOURCES:
                self.refused = source
                return None
            key = self._key_for(source)
            radar = self._radars[key] = Identity(key, source, hosts={source.host})
        self._sources[source] = radar
        self._find_contested()
        return radar

    def _release(self, source: Source) -> None:
        if radar := self._sources.pop(source, None):
            radar.senders = {kind: sent for kind, sent in radar.senders.items() if sent[0] != source}

    def _key_for(self, source: Source) -> str:
        key = f"{source.sac}/{source.sic} {source.host}"
        if key in self._radars and source.sender:
            key += f":{source.sender[1]}"
        while key in self._radars:
            key += "+"
        return key

    def _find_contested(self) -> None:
        hosts: dict[tuple[int, int], str] = {}
        self._contested = {s[:2] for s in self._sources if hosts.setdefault(s[:2], s.host) != s.host}

    def _is_repeat(self, message: Message | Radials, source: Source) -> bool:
        """Also joins two radars that prove to be one. Markers prove nothing, for all radars' are alike."""
        repeat = False
        for mark in _marks(message):
            first = self._seen.setdefault((source[:2], mark), source)
            if len(self._seen) > _REMEMBERED:
                self._seen.popitem(last=False)
            if first.host == source.host or first not in self._sources:
                continue
            if not isinstance(message, Crossing):
                self._join(self._sources[first], self._sources[source])
            repeat |= self._sources[first] is self._sources[source]
        return repeat

    def _join(self, *twins: Identity) -> None:
        if twins[0] is not twins[1]:
            older, younger = (radar for radar in self._radars.values() if radar in twins)
            older.hosts |= younger.hosts
            self._sources |= {source: older for source, each in self._sources.items() if each is younger}
            self.forget(younger)


def _clashes(radar: Identity, source: Source, kind: str, time_ns: int) -> bool:
    rival = radar.rival(source, kind, time_ns)
    return rival is not None and rival.host == source.host


def _marks(message: Message | Radials) -> list[Hashable]:
    """What no other message has. A blank radial has nothing of the kind."""
    match message.plot if isinstance(message, Track) else message:
        case Plot() as plot if plot.time_of_day is not None:
            return [(plot.time_of_day, plot.range_m, plot.bearing)]
        case Crossing() as crossing if crossing.time_of_day is not None:
            return [(crossing.time_of_day, getattr(crossing, "azimuth", None))]
        case Video() as video if total := int(video.cells.sum()):
            return [(video.index, video.start_az, total)]
        case Radials() as block:
            columns = block.index.tolist(), block.start_az.tolist(), block.cells.sum(1).tolist()
            return [mark for mark in zip(*columns, strict=True) if mark[2]]
    return []
