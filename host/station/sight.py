"""Where a radar should show a ship, as far as the station can tell. Bearings are those of its video."""

import numpy as np

from literadar.host.ais.traffic import Mask
from literadar.host.detection import Chart
from literadar.host.messages import Plot, Radials, Video
from literadar.host.tracking import Ring, Zones
from literadar.host.tracking.geodesy import Floats, Position, positions, to_plane

_NEAREST_M, _EDGE = (
    100.0,
    0.97,
)  # The transmitter's pulse hides what is nearer, and the rim cuts echoes short.
_VIDEO_TURNS, _PLOTS_S = 3, 300.0  # For which a range that was reached is remembered, at the least.
_ASIDE = np.array([-1, 0, 1])  # Degrees. A beam is no line.
_STEPS = np.linspace(0, 1, 33)[1:]  # Along the way to her, at which a chart's land is looked for.


class Sight:
    """How far the radar reaches in each degree: as its video does, or else as its furthest plot."""

    def __init__(self, now: float) -> None:
        self._video_m, self._plots_m = np.zeros((2, 360)), np.zeros(2)  # Now, and before.
        self._video_since = self._plots_since = now

    def see(self, message: Video | Radials | Plot) -> None:
        if isinstance(message, Plot):
            self._plots_m[0] = max(self._plots_m[0], message.range_m)
            return
        cells = len(message.cells) if isinstance(message, Video) else message.cells.shape[1]
        degrees = np.asarray(message.start_az, int) % 360
        reach_m = (message.start_range + cells) * message.cell_m
        self._video_m[0, degrees] = np.maximum(self._video_m[0, degrees], reach_m)

    def age(self, now: float, period_s: float) -> None:
        if now - self._video_since >= _VIDEO_TURNS * period_s:
            self._video_m[1], self._video_m[0], self._video_since = self._video_m[0], 0, now
        if now - self._plots_since >= _PLOTS_S:
            self._plots_m[1], self._plots_m[0], self._plots_since = self._plots_m[0], 0, now

    def reaches(self, range_m: Floats, bearing: Floats) -> Mask:
        reach_m = self._video_m.max(0)[_rows(bearing)].max(1) if self._video_m.any() else self._plots_m.max()
        return (range_m > _NEAREST_M) & (range_m < _EDGE * reach_m)


def hidden(chart: Chart, range_m: Floats, bearing: Floats) -> Mask:
    """In clutter, or by land or behind it. Until the land is learnt, anything may be."""
    rows, bins = (
        _rows(bearing),
        np.minimum(range_m / chart.bin_m + 1, chart.land.shape[1] - 1).astype(int)[:, None],
    )
    beyond = np.arange(chart.land.shape[1]) * chart.bin_m > _NEAREST_M  # Own ship's echo casts no shadow.
    shadow = np.logical_or.accumulate(chart.land & beyond, axis=1)
    return (shadow[rows, bins] | chart.blind[rows, bins] | chart.blind[rows, bins - 1]).any(
        1
    ) | chart.learning


def excluded(zones: Zones, radar: Position, range_m: Floats, bearing: Floats, behind: bool = False) -> Mask:
    """In an excluded zone, or perhaps `behind` one from a chart. These bearings are true."""
    found = np.zeros(len(range_m), bool)
    for zone in zones.exclude if len(range_m) else ():
        steps = _STEPS if behind and not isinstance(zone, Ring) else _STEPS[-1:]
        ranges, bearings = np.outer(range_m, steps).ravel(), bearing.repeat(len(steps))
        held = zone.holds(ranges, bearings, positions(radar, to_plane(ranges, bearings)))
        found |= held.reshape(len(range_m), -1).any(1)
    return found


def _rows(bearing: Floats) -> np.ndarray:
    return (np.floor(bearing).astype(int)[:, None] + _ASIDE) % 360
