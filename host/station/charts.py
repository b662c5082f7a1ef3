"""Say what looks mistaken in the zones' files, for a zone that lies elsewhere guards nothing."""

import math

from literadar.host.station.core import Station
from literadar.host.station.part import Part

_AGAIN_S = 30.0


class Charts(Part):
    def __init__(self, station: Station) -> None:
        self._station = station
        self._noted_at = -math.inf
        self._placed_at: dict[str, float] = {}  # When each radar's place was last held against the zones.
        self.tick()

    def tick(self) -> None:
        station, now = self._station, self._station.clock.now
        zones, stale = station.tracker.limits.zones, now - _AGAIN_S
        if self._noted_at <= stale:
            self._noted_at = now
            for note in zones.notes:
                station.warn(f"{note}.")
        if not zones.need_position:
            return
        self._placed_at = {key: then for key, then in self._placed_at.items() if then > stale}
        for radar in station.radars.values():
            state = None if radar.key in self._placed_at else station.tracker.state_of(radar.identity)
            if state and state.position:
                self._placed_at[radar.key] = now
                for warning in zones.misplaced(state.position):
                    station.warn(f"Radar {radar}: {warning}.")
