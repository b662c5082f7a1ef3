"""What the detector has learnt of a radar's surroundings, as the page draws it."""

import numpy as np
from numpy.typing import NDArray

from literadar.host.station.core import Station
from literadar.host.station.finding import Finding
from literadar.host.station.store import Json


def chart_in(station: Station, key: str) -> Json | None:
    """None unless the radar is tracked from its video."""
    radar, finding = station.radar(key), station.parts.find(Finding)
    if not (radar and finding and (chart := finding.chart(radar))):
        return None
    return {
        "rows": len(chart.land),
        "bin_m": chart.bin_m,
        "learning": bool(chart.learning),
        "land": _runs(chart.land),
        "blind": _runs(chart.blind),
    }


def _runs(mask: NDArray[np.bool_]) -> list[list[int]]:
    """Each is a row, its first bin, and the bin after its last."""
    rows, edges = np.nonzero(np.diff(mask, prepend=False, append=False))
    return np.stack([rows[::2], edges[::2], edges[1::2]], -1).tolist()
