"""The heading of the ship that carries the radar."""

import bisect
import math
from collections import deque
from typing import NamedTuple

import numpy as np

from literadar.host.tracking.geodesy import Floats, Vectors, short_way

HEADING_LIFE_S = 3.0

_MEMORY_S = 60.0
_LEAST_INTERVAL_S = 0.02  # Headings that come faster were sent in one batch, of which the last counts.
_RATE_S = 0.4  # Over at least which her rate of turn is measured.
_FASTEST = 40.0  # Degrees a second.

# How far a heading may be off: degrees, and more by her rate of turn, the time squared and others' errors.
_SLACK, _JITTER_S, _SWERVE, _ROUGH = 1.0, 0.3, 1.0, 3.0
_ROUGHNESS_RATE = 0.1
_GROWTH = 1.7  # A leap that has grown by this factor at the next heading was the beginning of a turn.
_CONFIRMING_S, _HELD_S = 0.5, 10.0  # One that stays for so long is a step, and for so long is believed.
_UNDONE, _SEAM = 3.0, 0.3  # Degrees.
_LEAPS, _DOUBT_S = 3, 10.0  # So many leaps there and back within so long are a reason for doubt.
_YAW = 5.0  # Degrees of swing that need not alter her course.


class _Leap(NamedTuple):
    time: float
    heading: float
    off: float


class Compass:
    """Her recent true headings. One that is far from her way waits for the next, which tells what it was.

    A stray is left out. A step that holds, or a change of instrument, is no turn: it corrects all earlier
    headings too.
    """

    def __init__(self) -> None:
        self.time = -math.inf  # Of the last heading that was believed.
        self.since = math.inf  # They have come without a pause from then on.
        self.slip = 0.0  # The sum of the steps that are believed,
        self._offset = self._earlier_offset = 0.0  # and of all, after and before the last.
        self._instrument = ""
        self._times: list[float] = []
        self._headings: list[float] = []  # Without steps, and running on through north.
        self._rate = self._roughness = 0.0
        self._heard = self._seam = -math.inf
        self._leap: _Leap | None = None
        self._step = _Leap(-math.inf, 0, 0)
        self._strays: deque[_Leap] = deque(maxlen=_LEAPS)

    @property
    def pending(self) -> bool:
        """Whether a heading waits for the next."""
        return self._leap is not None

    def add(self, time: float, heading: float, instrument: str = "") -> None:
        dt = time - self.time
        if dt < -_LEAST_INTERVAL_S:
            return
        expected = self._headings[-1] + self._rate * min(dt, HEADING_LIFE_S) if self._headings else heading
        off = short_way(heading - self._offset - expected)
        slack = _SLACK + _JITTER_S * abs(self._rate) + _SWERVE * dt**2 + _ROUGH * self._roughness
        leap = self._leap
        if time - self._heard >= HEADING_LIFE_S or dt >= 2 * HEADING_LIFE_S:
            self.since = time
            self._seam = time if self._times else self._seam
        elif instrument != self._instrument:
            self._offset, off = self._offset + off, 0
            self.slip = self._earlier_offset = self._offset
            self._seam = time
        elif leap and _stays(leap, time, off):
            # Across the step, her rate of turn was between those before and after it.
            swerve = (off - leap.off) / (time - leap.time) * (leap.time - self.time) / 2
            off -= self._take_step(leap._replace(off=leap.off - swerve))
        elif leap and off / leap.off > _GROWTH and abs(off) < _FASTEST * dt:
            self._store(leap.time, leap.heading)
        elif abs(off) > slack:
            if not leap or abs(off - leap.off) > abs(leap.off) / 2:
                self._leap = _Leap(time, expected + off, off)
            self._heard = time
            return
        elif leap:
            self._strays.append(leap)
        if time - self._step.time > _HELD_S:
            self.slip = self._offset
        self._roughness += _ROUGHNESS_RATE * (min(abs(off), slack) - self._roughness)
        self._heard, self._instrument = time, instrument
        self._store(time, expected + off)

    def known(self, now: float) -> bool:
        return now - self._heard < HEADING_LIFE_S

    def headings(self, times: Floats) -> Floats:
        return (self._turned(times) + self.slip) % 360

    def at(self, time: float) -> float:
        return float(self.headings(np.array(time)))

    def doubt(self, now: float) -> str | None:
        if len(self._strays) == _LEAPS and now - self._strays[0].time < _DOUBT_S:
            return (
                f"its heading leaps to and fro by {abs(self._strays[-1].off):.1f}°, as if two gyros gave it"
            )
        return (
            f"its heading has stepped by {self._step.off:+.1f}°"
            if now - self._step.time < _HELD_S + _DOUBT_S
            else None
        )

    def seam(self, start: float, end: float) -> float:
        """How far headings may be askew after a step or a pause between these times, or 0 without one."""
        return _SEAM + _ROUGH * self._roughness if start <= self._seam <= end else 0.0

    def covers(self, start: float, end: float) -> bool:
        return self.since <= start and self.known(end)

    def swings(self, start: float, times: Floats, yawing: bool = False) -> Vectors:
        """How she has turned since `start`, as factors for a vector. `yawing` leaves out what may be yaw."""
        turn = self._turned(times) - self._turned(np.array(start))
        if yawing:
            turn *= np.clip(np.abs(turn) / _YAW - 1, 0, 1)
        return np.exp(-1j * np.radians(turn))

    def _take_step(self, leap: _Leap) -> float:
        """Returns its size. One that undoes the last does so exactly, and is believed at once."""
        before, self._step, self._seam = self._offset, leap, leap.time
        if abs(short_way(before + leap.off - self._earlier_offset)) < min(abs(leap.off) / 2, _UNDONE):
            self.slip = self._offset = self._earlier_offset
        else:
            self._offset, self._earlier_offset = before + leap.off, before
        return leap.off + short_way(self._offset - before - leap.off)

    def _turned(self, times: Floats) -> Floats:
        """After the last heading she turns on, for as long as that lives."""
        first = max(bisect.bisect(self._times, times.min(initial=self.time)) - 1, 0)
        end = self._headings[-1] + self._rate * HEADING_LIFE_S
        return np.interp(
            times, [*self._times[first:], self.time + HEADING_LIFE_S], [*self._headings[first:], end]
        )

    def _store(self, time: float, heading: float) -> None:
        self._leap = None
        if time - self.time < _LEAST_INTERVAL_S:
            self._headings[-1] = heading
            return
        if self._times and self.time - self._times[0] > 2 * _MEMORY_S:
            old = bisect.bisect(self._times, self.time - _MEMORY_S)
            del self._times[:old], self._headings[:old]
        self._times.append(time)
        self._headings.append(heading)
        self.time, self._rate = time, 0.0
        earlier = bisect.bisect(self._times, time - _RATE_S) - 1
        if earlier >= 0 and self._times[earlier] >= self.since:
            self._rate = (heading - self._headings[earlier]) / (time - self._times[earlier])


def _stays(leap: _Leap, time: float, off: float) -> bool:
    return time - leap.time >= _CONFIRMING_S and 1 / _GROWTH < off / leap.off <= _GROWTH
