"""The tracks of one radar: how they begin, earn their numbers, coast and end.

Every plot that nobody claims begins a track, which at first has no number and is not reported. Its score is
the logarithm of the odds that it is a ship. A plot raises that by as much as it fits better than a false one
would, so tracks are confirmed sooner where false plots are few.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from literadar.host.tracking import extent, motion, verdict
from literadar.host.tracking.association import Claims, Indices, associate
from literadar.host.tracking.clutter import Clutter, spread
from literadar.host.tracking.geodesy import Floats
from literadar.host.tracking.kinship import kinship
from literadar.host.tracking.motion import Rows
from literadar.host.tracking.numbers import Numbers

TRACK = np.dtype(
    [
        *motion.FIELDS,
        *verdict.FIELDS,
        ("number", int),  # 0 while it is not reported.
        ("born", float),
        ("visited", float),  # When the beam last passed it,
        ("due", float),  # and when it will next.
        ("range", float),  # Of its last plot.
        ("score", float),
        ("first_score", float),
        ("detection", float),  # The share of recent turns in which it was seen.
        ("misses", int),
        ("spared", int),  # Plots that were kept out of the clutter's map, since it looked like a ship.
        ("confirmed", bool),  # With no number, it has been cancelled, and only keeps its echo from others.
        ("acquired", bool),  # By the operator.
        ("simulated", bool),  # As its last plot.
        ("ended", bool),
    ],
    align=True,
)

# Scores.
_TENTATIVE, _CONFIRMED, _LOST = 0.0, 3.0, -2.5
_MOST, _MOST_A_PLOT = 6.0, 1.6  # However sure a track was, it must end soon after its ship has gone.
_MOST_FIXED, _MOST_A_FIXED_PLOT = 18.0, 0.1  # But one that has long lain still can wait for its echo.
_PROMISING, _HOPELESS = 1.5, -2.5  # Counted from a track's first score.
_MOST_HIT = 1.6  # For a confirmed track, so that a false one cannot live on a few lucky plots.
_SHARING = -0.3  # For each turn in which a track only shares an older one's plot.

_FIRST_DETECTION, _DETECTION_RATE, _DETECTION_LIMITS = 0.8, 0.15, (0.4, 0.9)
_UNCONFIRMED_MISSES, _ACQUIRED_MISSES = 3, 6  # In a row, which end a track that is not confirmed.

_NEW_SHIPS = 0.007  # That a turn is expected to bring within each factor e of range.
_FIRST_ODDS = 0.5  # For a plot of the first turns, in which all ships are new.
_WARY = 2
_BUSY = 200  # Plots a turn. More are mostly of sea or rain, which are less random than the scores assume.
_NEIGHBOURS = 8  # That a track is compared with before it is numbered.
_HOPE = 0.75  # Of the variance that is assumed of a plot with no extent.
_SIZE_RATE = 0.2
_LEAST_STEP_S = 0.01
_AIM_M, _AIM = 30.0, 0.03  # How far off an operator may point, in metres and in parts of the range.
_FLOOD, _FLOOD_TURNS = 1000, 5  # False plots a turn, and for how long.


def joined(first: Rows, second: Rows) -> Rows:
    """As bytes, since NumPy would copy one field at a time."""
    return np.concatenate([first.view(np.uint8), second.view(np.uint8)]).view(first.dtype)


class Table:
    def __init__(self, numbers: Numbers, barred: Callable[[Floats, Floats], NDArray[np.bool_]]) -> None:
        """`barred` says of times and places whether no track may begin there."""
        self.rows: Rows = np.zeros(0, TRACK)
        self._numbers = numbers
        self._barred = barred
        self._extents = extent.Extents()
        self._clutter: Clutter | None = None

    @property
    def flood(self) -> str | None:
        """What to tell the user while false plots are so many that they hide ships."""
        clutter = self._clutter
        if clutter is None or clutter.turns < _FLOOD_TURNS or clutter.per_turn < _FLOOD:
            return None
        return (
            f"about {round(clutter.per_turn, -2):,.0f} plots a turn are false, and ships among them are "
            "found late or not at all. Raise its plot threshold (on a LiteRadar, `set plot_threshold auto` "
            "and `set interference on`), or track from its video with `--detect video`"
        )

    def step(self, plots: Rows, until: float, period_s: float) -> tuple[Rows, Rows]:
        """Settle what the beam passed up to `until`, which may be half a turn after the last.

        Later plots only compete, so that a ship near the edge fares as any other. Returns the tracks that
        have news, and the plots that are still open.
        """
        clutter = self._clutter = self._clutter or Clutter(until - period_s)
        rows = self.rows
        # New plots come after those that were left open.
        if len(new := plots[np.count_nonzero(plots["clutter"]) :]):
            self._extents.measure(new)
            new["clutter"], new["merit"] = clutter.survey(
                new["place"], new["range"], new["strength"], until, period_s
            )
        hit = np.zeros(0, np.intp)
        missed = rows["due"] <= until
        ripe = plots["time"] <= until
        unclaimed, false = ripe.copy(), ripe.copy()
        if len(rows) and len(plots):
            claims = associate(rows, plots, period_s)
            missed[claims.tracks] = False
            taken = ripe[claims.plots]
            claims = Claims._make(column[taken] for column in claims)
            unclaimed[claims.plots] = unclaimed[claims.seconds] = false[claims.seconds] = False
            ripe[claims.seconds] = True
            if len(hit := claims.tracks):
                false[claims.plots] = self._hit(claims, plots.take(claims.plots), period_s)
        self._miss(missed.nonzero()[0])
        visited = missed
        visited[hit] = True
        rows["due"][visited] = rows["visited"][visited] + period_s
        self._promote(hit, period_s)

        ended = rows["ended"]
        news = rows.compress((visited | ended) & (rows["number"] > 0))
        self._numbers.release(news["number"][news["ended"]].tolist())
        clutter.add(until, plots["place"][false], plots["strength"][false])
        if (failed := ended & (rows["spared"] > 0)).any():
            clutter.add(until, rows["last_plots"][failed][np.arange(3) < rows["spared"][failed, None]])
        born = plots.compress(unclaimed)
        born = self._begin(born.compress(~self._barred(born["time"], born["place"])), period_s)
        self.rows = joined(rows.compress(~ended), born)
        return news, plots.compress(~ripe)

    def end_all(self) -> Rows:
        ended = self._ended(self.rows["number"] > 0)
        self.rows, self._clutter = self.rows[:0], None
        return ended

    def renumber(self) -> Rows:
        """Let every track carry on under a new number. Returns the old ones, as ended."""
        ended = self._ended(numbered := self.rows["number"] > 0)
        self.rows["number"][numbered] = [self._numbers.take() for _ in range(len(ended))]
        return ended

    def put_on_probation(self) -> None:
        """End every track that is not seen again at once."""
        self.rows["score"] = np.minimum(self.rows["score"], _LOST + 2)

    def shift(self, time: float, offset: Floats, velocity: Floats) -> None:
        """Go over to a plane in which all is further by `offset` at `time`, and faster by `velocity`."""
        rows = self.rows
        motion.shift(rows, offset + velocity * (rows["time"] - time)[:, None], velocity)
        verdict.shift(rows, offset + velocity * (rows["berth_time"] - time)[:, None], velocity)
        if self._clutter:
            self._clutter.shift(offset)

    def acquire(self, time: float, place: Floats, range_m: float, period_s: float) -> Rows:
        """Begin a track on the echo at or near a place, also where that is barred, unless it has one.

        Returns the track, or nothing if no number is left.
        """
        rows, aim = self.rows, max(_AIM_M, _AIM * range_m)
        apart = np.hypot(*(motion.reported(rows, np.full(len(rows), time))[0] - place).T)
        near = apart < np.maximum(aim, rows["size"] / 2)
        if (known := near & (rows["confirmed"] | (rows["number"] > 0))).any():
            index = np.where(known, apart, np.inf).argmin()
            rows["number"][index] = rows["number"][index] or self._numbers.take()
            rows["acquired"][index] = True
            return rows[[index]].compress(rows["number"][[index]] > 0)
        row = np.zeros(1, TRACK)
        row["number"], row["acquired"] = self._numbers.take(), True
        if not row["number"][0]:
            return row[:0]
        motion.start(row, np.array([time - period_s / 2]), place[None], aim / 2 * np.eye(2)[None])
        row["born"], row["visited"], row["due"] = time, time, time + period_s
        row["plots"], row["range"], row["detection"] = 0, range_m, _FIRST_DETECTION
        self.rows = joined(rows.compress(~near), row)
        return row

    def cancel(self, number: int) -> Rows:
        """Report a track no more, and begin no other on its echo. Returns it as ended, if there is one."""
        rows = self.rows
        ended = self._ended(chosen := (rows["number"] == number) & (number > 0))
        rows["number"][chosen], rows["confirmed"][chosen], rows["acquired"][chosen] = 0, True, False
        return ended

    def _ended(self, chosen: NDArray[np.bool_]) -> Rows:
        ended = self.rows.compress(chosen)
        ended["ended"] = True
        self._numbers.release(ended["number"].tolist())
        return ended

    def _hit(self, claims: Claims, plots: Rows, period_s: float) -> NDArray[np.bool_]:
        """Returns which of the plots are still taken for false ones."""
        rows = self.rows.take(claims.tracks)
        dt = np.maximum(plots["time"] - rows["time"], _LEAST_STEP_S)
        motion.update(rows, plots["time"], claims.places, plots["error"], claims.blur)
        verdict.judge(rows, plots, dt)
        count, detection, confirmed = rows["plots"], rows["detection"], rows["confirmed"]
        evidence = np.log(1 - detection + detection * claims.odds)
        np.minimum(evidence, _MOST_HIT, out=evidence, where=confirmed)
        score = rows["score"] + np.where(claims.likelihood > 0, evidence, _SHARING)
        if (second := (count == 2) & (rows["number"] == 0)).any():
            # The map did not yet show the turn in which they began, which may have brought a flood.
            worse = (
                np.minimum(self._first_score(rows["born"], plots, period_s) - rows["first_score"], 0) * second
            )
            score += worse
            rows["first_score"] += worse
        most = np.minimum(_MOST_A_FIXED_PLOT * count, _MOST_FIXED) * (rows["motion"] == motion.FIXED)
        rows["score"] = np.minimum(score, np.maximum(np.minimum(_MOST_A_PLOT * count, _MOST), most))
        rows["detection"] = _averaged(detection, 1)
        rows["size"] += _SIZE_RATE * (plots["size"] - rows["size"])
        rows["visited"], rows["range"], rows["misses"] = plots["time"], plots["range"], 0
        rows["simulated"] = plots["simulated"]
        gained = score - rows["first_score"]
        rows["ended"] = np.where(confirmed, score < _LOST, gained < _HOPELESS)
        rows["spared"] += (spared := confirmed | (gained > _PROMISING))
        if (aimed := count == 1).any():  # The operator's place was no plot.
            found = self._begin(plots.compress(aimed), period_s)
            found["number"], found["acquired"] = rows["number"][aimed], rows["acquired"][aimed]
            found["confirmed"], found["score"] = confirmed[aimed], _TENTATIVE
            rows[aimed] = found
        self.rows.put(claims.tracks, rows)
        return ~spared

    def _miss(self, missed: Indices) -> None:
        rows = self.rows
        detection, misses = rows["detection"][missed], rows["misses"][missed] + 1
        score = rows["score"][missed] + np.log(1 - detection)
        rows["visited"][missed], rows["misses"][missed] = rows["due"][missed], misses
        rows["score"][missed], rows["detection"][missed] = score, _averaged(detection, 0)
        futile = (misses >= _UNCONFIRMED_MISSES) | (score < rows["first_score"][missed] + _HOPELESS)
        futile = np.where(rows["acquired"][missed], misses >= _ACQUIRED_MISSES, futile)
        rows["ended"][missed] = np.where(rows["confirmed"][missed], score < _LOST, futile)

    def _begin(self, plots: Rows, period_s: float) -> Rows:
        rows = np.zeros(len(plots), TRACK)
        motion.start(rows, plots["time"], plots["place"], plots["error"], _HOPE * (plots["size"] == 0))
        verdict.start(rows)
        rows["born"] = rows["visited"] = plots["time"]
        rows["due"], rows["simulated"] = plots["time"] + period_s, plots["simulated"]
        rows["range"], rows["size"], rows["detection"] = plots["range"], plots["size"], _FIRST_DETECTION
        rows["score"] = rows["first_score"] = self._first_score(plots["time"], plots, period_s)
        return rows

    def _first_score(self, born: Floats, plots: Rows, period_s: float) -> Floats:
        assert self._clutter
        score = np.log(spread(_NEW_SHIPS, plots["range"]) / plots["clutter"])
        score[born < self._clutter.began + 2 * period_s] = math.log(_FIRST_ODDS)
        return score - _WARY * math.log(max(self._clutter.per_turn / _BUSY, 1))

    def _promote(self, hit: Indices, period_s: float) -> None:
        rows = self.rows
        rising = hit[~rows["confirmed"][hit] & (rows["score"][hit] >= _TENTATIVE)]
        if not len(rising):
            return
        barred = self._barred(rows["time"][rising], rows["last_plots"][rising, 0])
        rising = rising[(rows["acquired"][rising] | ~barred) & ~rows["ended"][rising]]
        place, velocity = rows["state"][:, 0], rows["state"][:, 2]
        # Far off, a few plots cannot tell a ship from an aircraft, which the filters take for a ship.
        young = rows.take(rising)
        doubt = motion.ERROR_RAD * young["range"] / np.maximum(young["time"] - young["born"], period_s)
        rising = rising[np.hypot(*verdict.made_good(young).T) + doubt < motion.FASTEST]
        if not len(rising):
            return
        known = np.append(np.flatnonzero(rows["confirmed"]), rising)
        tree = KDTree(place[known], balanced_tree=False)
        near = known[tree.query(place[rising], range(1, min(_NEIGHBOURS, len(known)) + 1))[1]]
        kin = kinship(rows, place, velocity, rising, near, period_s)
        for index, others, apart, lost, twin in zip(rising.tolist(), near, *kin, strict=True):
            row = rows[index]
            there = rows["confirmed"][others] & ~rows["ended"][others] & ~row["acquired"]
            if (lost := lost & there).any():
                if row["score"] >= _CONFIRMED and row["plots"] > 2:
                    self._hand_over(row, rows[others[lost][apart[lost].argmin()]])
            elif not (twin & there).any():
                row["number"] = row["number"] or self._numbers.take()
                row["confirmed"] = row["number"] > 0 and row["score"] >= _CONFIRMED

    @staticmethod
    def _hand_over(new: np.void, old: np.void) -> None:
        new["number"], old["number"] = old["number"], new["number"]
        new["born"], new["acquired"], new["confirmed"] = old["born"], old["acquired"], True
        old["ended"], old["confirmed"] = True, False


def _averaged(detection: Floats, seen: int) -> Floats:
    least, most = _DETECTION_LIMITS
    return np.minimum(np.maximum(detection + _DETECTION_RATE * (seen - detection), least), most)
