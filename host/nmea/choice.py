"""Keep to one of several instruments, and notice when the others disagree with it."""

import math
from collections.abc import Callable
from typing import NamedTuple

from literadar.host.nmea.readings import Reading

MAX_INSTRUMENTS = 256  # That are remembered.

_LOYALTY_PERIODS = 2.5  # An instrument that is silent for so long gives way to another.
_FIRST_LOYALTY_S = 2.5  # While its period is not known.
_DISPUTES = 3  # In a row, before they are believed.
_DOUBT_S = 10.0  # For which a dispute stands.
_QUIET_S = 600.0  # Without a dispute, after which the next is told again.

_GYROS_APART, _COMPASS_APART = 2.0, 5.0  # Degrees.
_FIXES_APART_M = 30.0
_DELAY_S = 0.5  # That one instrument may have more than another.
_METRES_A_DEGREE = 111_200


class Heard(NamedTuple):
    reading: Reading
    time_s: float
    magnetic: bool


class Quantity(NamedTuple):
    name: str
    unit: str
    apart: Callable[[Reading, Reading], float]
    tolerance: Callable[[bool], float]  # Given whether a magnetic compass is one of the two.
    loyalty_s: tuple[float, float]  # The least and the most.


def _degrees_apart(one: Reading, other: Reading) -> float:
    assert one.heading is not None and other.heading is not None
    return abs((one.heading - other.heading + 180) % 360 - 180)


def _metres_apart(one: Reading, other: Reading) -> float:
    assert one.position and other.position
    east = ((one.position[1] - other.position[1] + 180) % 360 - 180) * math.cos(math.radians(one.position[0]))
    return math.hypot(east, one.position[0] - other.position[0]) * _METRES_A_DEGREE


HEADING = Quantity(
    name="headings",
    unit="°",
    apart=_degrees_apart,
    tolerance=lambda magnetic: _COMPASS_APART if magnetic else _GYROS_APART,
    loyalty_s=(1.5, 2.5),
)
POSITION = Quantity(
    name="positions", unit=" m", apart=_metres_apart, tolerance=lambda _: _FIXES_APART_M, loyalty_s=(2.5, 10)
)


class Choice:
    """The first instrument that is heard is kept while it speaks, but a gyro displaces a magnetic compass."""

    def __init__(self, quantity: Quantity, warn: Callable[[str], None]) -> None:
        self.kept: Heard | None = None  # Its last reading.
        self._quantity, self._warn = quantity, warn
        self._earlier: Heard | None = None  # One from at least `_DELAY_S` before,
        self._rate = 0.0  # and how fast the quantity has changed since.
        self._loyalty_s = _FIRST_LOYALTY_S
        self._disputes: dict[str, int] = {}
        self._doubt, self._doubted_s = "", -math.inf

    def take(self, heard: Heard) -> Reading | None:
        """The reading, if it is the kept instrument's."""
        kept = self.kept
        if kept and heard.reading.instrument == kept.reading.instrument:
            self._learn(heard, kept)
        elif kept and abs(heard.time_s - kept.time_s) < self._loyalty_s and heard.magnetic >= kept.magnetic:
            self._compare(heard, kept)
            return None
        else:
            self._earlier, self._loyalty_s = heard, _FIRST_LOYALTY_S
        self.kept = heard
        doubted = abs(heard.time_s - self._doubted_s) < _DOUBT_S
        return heard.reading._replace(doubt=self._doubt) if doubted else heard.reading

    def _learn(self, heard: Heard, kept: Heard) -> None:
        least, most = self._quantity.loyalty_s
        needed = _LOYALTY_PERIODS * (heard.time_s - kept.time_s)
        self._loyalty_s = min(max(needed, 0.9 * self._loyalty_s, least), most)
        if self._earlier and (seconds := abs(heard.time_s - self._earlier.time_s)) >= _DELAY_S:
            self._rate = self._quantity.apart(heard.reading, self._earlier.reading) / seconds
            self._earlier = heard

    def _compare(self, heard: Heard, kept: Heard) -> None:
        quantity, other = self._quantity, heard.reading.instrument
        apart = quantity.apart(heard.reading, kept.reading)
        moved = self._rate * (abs(heard.time_s - kept.time_s) + _DELAY_S)
        disputes = self._disputes.pop(other, 0) + 1
        if apart <= quantity.tolerance(heard.magnetic) + moved or len(self._disputes) >= MAX_INSTRUMENTS:
            return
        self._disputes[other] = disputes
        if disputes >= _DISPUTES:
            self._doubt = (
                f"the {quantity.name} of {kept.reading.instrument} and {other} disagree by "
                f"{apart:,.0f}{quantity.unit}"
            )
            if abs(heard.time_s - self._doubted_s) > _QUIET_S:
                self._warn(f"NMEA: {self._doubt}. Only the first is used.")
            self._doubted_s = heard.time_s
