"""Own ship among the others. A transponder marks its own reports, but a separate receiver cannot."""

import numpy as np

from literadar.host.ais.traffic import Traffic
from literadar.host.tracking.geodesy import KNOT

_NEAR_M = 50.0  # From the radar, beyond half her length.
_WITH_US = 2 * KNOT


class Aboard:
    """She is the one that lies where the radar is when she is first heard, or that sails there with it."""

    def __init__(self) -> None:
        self._heard: set[int] = set()
        self._aboard: set[int] = set()

    def among(self, traffic: Traffic) -> set[int]:
        """The MMSIs that seem to be own ship's."""
        own, before, self._aboard = traffic.own, self._aboard, set()
        limit_m = _NEAR_M + np.array([ship.length_m or 0 for ship in traffic.ships]) / 2
        turned_m = abs(traffic.relative * (own.time - traffic.fixed_at))  # Since her last report.
        for n in np.flatnonzero(abs(traffic.place) < 2 * limit_m + turned_m):
            ship = traffic.ships[n]
            here = abs(traffic.place[n]) < limit_m[n] and abs(traffic.relative[n]) < _WITH_US and not ship.aid
            if ship.mmsi in before or (
                here and (ship.mmsi not in self._heard or abs(own.velocity) > _WITH_US)
            ):
                self._aboard.add(ship.mmsi)
        self._heard = {ship.mmsi for ship in traffic.ships}
        return self._aboard
