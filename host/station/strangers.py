"""Say what has come instead, when nothing that can be tracked has."""

from collections.abc import Sequence

from literadar.host.files.unread import Unread
from literadar.host.messages import Datagram
from literadar.host.station.core import Station
from literadar.host.station.part import Part
from literadar.host.terminal import count


class Strangers(Part):
    def __init__(self, station: Station) -> None:
        self.video_searched = False  # The detector has been through a part of a turn.
        self._station, self._counts = station, station.counts
        self._unread = Unread()

    def on_datagrams(self, batch: Sequence[Datagram]) -> None:
        if not (self._counts["video"] or self._counts["plots"]):
            for datagram in batch:
                self._unread.add(datagram)

    def tick(self) -> None:
        self.video_searched |= any(
            radar.from_video and radar.reports for radar in self._station.radars.values()
        )

    finish = tick

    def why_nothing(self) -> str:
        """A clause."""
        counts, unread = self._counts, self._unread.describe()
        kinds = {"video": "video message", "markers": "marker", "sentences": "NMEA sentence"}
        found = ", ".join(count(counts[kind], noun) for kind, noun in kinds.items() if counts[kind])
        if any(radar.from_video for radar in self._station.radars.values()):
            return f"it has only {found}, which is too little of a turn to find ships in"
        if counts["video"]:
            return f"no CAT 048 plot was found, only {found}; use --detect video, or a LiteRadar's `plots on`"
        if counts["datagrams"] and not (found or unread):
            found = f"{count(counts['datagrams'], 'datagram')} without them"
        return "; ".join(
            filter(None, ["no plot and no video was found", found and f"it has {found}", unread])
        )
