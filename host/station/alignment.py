"""What the station says of a radar's alignment, and when it warns."""

from literadar.host.ais.alignment import FEWEST_SHIPS, SLOWEST_KN, Aligner, Misalignment
from literadar.host.station.alarms import Cause, Kind
from literadar.host.station.core import Station
from literadar.host.station.radars import WatchedRadar
from literadar.host.station.store import Json
from literadar.host.terminal import count

TOLERANCE, TOLERANCE_M = 1.0, 50.0  # The alarm is for an error that is surely greater.

_JUDGE_S = 10.0
_MARK_M = 2000.0  # The range of the imagined echo by which a correction is given. Any would do.


class Alignment:
    """Of one radar."""

    def __init__(self, station: Station, radar: WatchedRadar) -> None:
        self.aligner = Aligner()
        self.hindrance: str | None = None  # Why its echoes have no places on the ground.
        self._station, self._radar = station, radar
        self._due = station.clock.now

    @property
    def verdict(self) -> str:
        if self.hindrance and not self.aligner.ships:
            return f"The alignment cannot be told, since {self.hindrance}."
        return _described(self.aligner)

    def tick(self) -> None:
        now, alarms, owner = self._station.clock.now, self._station.alarms, (Alignment, self._radar)
        if now < self._due:
            return
        self._due = now + _JUDGE_S
        found = self.aligner.judge(now)
        if found and _exceeds(found, surely=not alarms.of(owner)):
            text = f"Radar {self._radar} is out of line. {self.verdict}"
            alarms.report(owner, [Cause(Kind.ALIGNMENT, text, self._radar.key)])
        else:
            alarms.report(owner)

    def clear(self) -> None:
        """The picture has been moved, so what was seen of it no longer holds."""
        self.aligner = Aligner()
        self._station.alarms.report((Alignment, self._radar))

    def offer(self) -> Json:
        """For the set-up panel, with the arguments of its `align`."""
        found, correction = self.aligner.found, None
        bearing, range_m = significant(found) if found else (0, 0)
        if bearing or range_m:
            correction = {
                "seen": {"bearing": bearing % 360, "range_m": _MARK_M + range_m},
                "known": {"bearing": 0, "range_m": _MARK_M},
            }
        return as_json(self.aligner) | {"text": self.verdict, "correction": correction}


def significant(found: Misalignment) -> tuple[float, float]:
    """The errors in bearing and range that are to be corrected. What may be none is left as it is."""
    return (
        found.bearing if abs(found.bearing) > found.bearing_uncertainty else 0,
        found.range_m if abs(found.range_m) > found.range_uncertainty_m else 0,
    )


def _exceeds(found: Misalignment, surely: bool) -> bool:
    return (
        abs(found.bearing) - surely * found.bearing_uncertainty > TOLERANCE
        or abs(found.range_m) - surely * found.range_uncertainty_m > TOLERANCE_M
    )


def as_json(aligner: Aligner) -> Json:
    found = aligner.found
    return {
        "bearing_error": found and round(found.bearing, 2),
        "bearing_uncertainty": found and round(found.bearing_uncertainty, 2),
        "range_error_m": found and round(found.range_m, 1),
        "range_uncertainty_m": found and round(found.range_uncertainty_m, 1),
        "ships": aligner.ships,
    }


def _described(aligner: Aligner) -> str:
    if found := aligner.found:
        way = "clockwise" if found.bearing > 0 else "anticlockwise"
        return (
            f"By {found.ships} AIS ships, echoes are shown {abs(found.bearing):.1f}° ± "
            f"{found.bearing_uncertainty:.1f}° too far {way}, and {abs(found.range_m):.0f} ± "
            f"{found.range_uncertainty_m:.0f} m too {'far out' if found.range_m > 0 else 'near'}."
        )
    return (
        f"The alignment cannot be told yet. It takes {FEWEST_SHIPS} AIS ships that agree, each tracked for a "
        f"minute at over {SLOWEST_KN:g} kn. So far {count(aligner.ships, 'ship')} may have been tracked."
    )
