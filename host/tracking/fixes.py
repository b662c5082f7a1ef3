"""How old own ship's fixes are, and how far they and her receiver's course and speed can be relied on."""

import math
import statistics
from collections import deque

import numpy as np

from literadar.host.messages import seconds_between
from literadar.host.nmea import Reading
from literadar.host.tracking.timing import Clock

_REMEMBERED = 16
_MOST_DELAY_S = 3.0  # A radar's clock that makes the promptest fix older than this is not on UTC.
_STUCK_S = 1.5  # Fixes that give whole seconds share a time for less.
_MOST_JITTER_S = 10.0  # Beyond which it is the receiver's time that has changed, or stopped.

_FIRST_ERROR_M, _LEAST_ERROR_M = 2.0, 1.5  # I034/120 comes in steps of 2.4 m.
_WANDER_M = 4.0  # Too slow for the fixes to show. It is allowed for if her course and speed can stand in.
_AGE_ERROR = 0.35  # Of a fix that does not tell its time, in parts of the time between the receiver's fixes.
_USUAL_S, _SLOW_S = 1.0, 2.0  # That time.
_LEAST_LAG_M, _ASTRAY = 5.0, 0.35  # Her way in the longer, and how far from that a skip may be, in parts.
_ASSUMED, _STRAY = 4, 6.0  # The weight of the first error, and the most variances that a fix can show.
_MOST_WAY_ERROR = 0.6  # m/s, beyond what the fixes' scatter explains.


class Ages:
    """A sentence is never early, so the promptest of the last few shows how late the others are."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._instrument = ""
        self._first = Reading(), -math.inf  # With the latest time, and its arrival.
        self._lags: deque[float] = deque(maxlen=_REMEMBERED)

    def time_of(self, fix: Reading, arrival: float) -> float | None:
        """The radar's time of a fix, given that of its arrival. None if its own time is absent, or stuck."""
        time_of_day, instrument = fix.time_of_day, fix.instrument
        first, since = self._first
        if time_of_day != first.time_of_day:
            self._first = fix, arrival
        elif fix.position != first.position and arrival - since > _STUCK_S:
            return None
        if time_of_day is None:
            return None
        lag = seconds_between(time_of_day, arrival)
        if instrument != self._instrument or abs(lag - min(self._lags, default=lag)) > _MOST_JITTER_S:
            self._instrument = instrument
            self._lags.clear()
        self._lags.append(lag)
        promptest = arrival - (lag - min(self._lags))
        delay = seconds_between(time_of_day, float(self._clock.times_of_day(np.array(promptest))))
        return promptest - delay if 0 < delay < _MOST_DELAY_S else promptest


class Errors:
    """Learnt from the fixes alone, so that no mistake of the filter's can feed on itself."""

    def __init__(self) -> None:
        self._variance, self._weight = _FIRST_ERROR_M**2, _ASSUMED
        self._steps: deque[tuple[float, complex]] = deque(maxlen=2)
        self._interval_s = _USUAL_S
        self._way: complex | None = None
        self._way_errors: deque[complex] = deque(maxlen=_REMEMBERED // 2 + 1)

    def add(self, dt: float, step: complex, way: complex | None) -> None:
        """Take the time and the step from the last fix to a new one, and the velocity given with it."""
        self._steps.append((dt, step))
        if len(self._steps) == 2:
            early, late = (self._steps[n][0] / (self._steps[0][0] + dt) for n in (0, 1))
            bend = (
                late * self._steps[0][1] - early * step
            )  # The middle fix, from the line through the others.
            sample = abs(bend) ** 2 / 2 / (1 + early**2 + late**2)
            most = _STRAY * max(self._variance, _LEAST_ERROR_M**2)
            self._weight = min(self._weight + 1, _REMEMBERED)
            self._variance += (min(sample, most) - self._variance) / self._weight
            if self._skips_a_fix():
                self._interval_s = _SLOW_S
        if way is not None:
            self._way_errors.append((way + (way if self._way is None else self._way)) / 2 - step / dt)
        self._way = way

    def variance(self, speed: float, timed: bool) -> float:
        least = _WANDER_M if self._way is not None and self.way_is_sound else _LEAST_ERROR_M
        return max(self._variance, least**2, 0 if timed else (_AGE_ERROR * self._interval_s * speed) ** 2)

    @property
    def way_is_sound(self) -> bool:
        """Whether the fixes bear out the course and speed that come with them."""
        errors = self._way_errors or [0j]
        error = complex(statistics.median(e.real for e in errors), statistics.median(e.imag for e in errors))
        scatter = math.sqrt(self._variance) / self._steps[-1][0] if self._steps else 0
        return abs(error) < _MOST_WAY_ERROR + scatter

    def _skips_a_fix(self) -> bool:
        """Markers that outpace or trail a slow receiver now and then gain or lose a whole fix."""
        (early_s, early), (late_s, late) = self._steps
        lag, miss = (early + late) / (early_s + late_s) * _SLOW_S, late - early * late_s / early_s
        return abs(lag) > _LEAST_LAG_M and min(abs(miss - lag), abs(miss + lag)) < _ASTRAY * abs(lag)
