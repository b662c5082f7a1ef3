"""The tracks of one radar: how they begin, earn their numbers, coast and end.

Every plot that nobody claims begins a track, which at first has no number and is not reported. Its score is
the logarithm of the odds that it is a ship. A plot raises that by as much as it fits better than a false one
would, so tracks are confirmed sooner where false plots are few.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from literadar.host.tracking import motion
from literadar.host.tracking.association import Claims, Indices, associate
from literadar.host.tracking.clutter import Clutter, spread
from literadar.host.tracking.geodesy import Floats
from literadar.host.tracking.kinship import kinship
from literadar.host.tracking.motion import Rows
from literadar.host.tracking.numbers import Numbers

TRACK = np.dtype(
    [
        *motion.FIELDS,
        ("number", int),  # 0 until it is reported.
        ("born", float),
        ("visited", float),  # When the beam last passed it,
        ("due", float),  # and when it will next.
        ("range", float),  # Of its last plot.
        ("score", float),
        ("detection", float),  # The share of recent turns in which it was seen.
        ("misses", int),
        ("confirmed", bool),
        ("ended", bool),
    ],
    align=True,
)

# Scores.
_TENTATIVE, _CONFIRMED, _LOST = 0.0, 3.0, -2.5
_MOST, _MOST_A_PLOT = 6.0, 1.6  # However sure a track was, it must end soon after its ship has gone.
_AT_SWITCH_ON = -0.7  # In the first turn every ship is new.
_HOPELESS = -16.0
_SHARING = -0.3  # For each turn in which a track only shares an older one's plot.

_FIRST_DETECTION, _DETECTION_RATE, _DETECTION_LIMITS = 0.8, 0.15, (0.3, 0.9)
_UNCONFIRMED_MISSES = 3  # In a row, which end a track that is not confirmed.

_NEW_SHIPS = 0.007  # That a turn is expected to bring within each factor e of range.
_NEIGHBOURS = 8  # That a track is compared with before it is numbered.


def joined(first: Rows, second: Rows) -> Rows:
    """As bytes, since NumPy would copy one field at a time."""
    return np.concatenate([first.view(np.uint8), second.view(np.uint8)]).view(first.dtype)


class Table:
    def __init__(self, numbers: Numbers, barred: Callable[[Floats, Floats], NDArray[np.bool_]]) -> None:
        """`barred` says of times and places whether no track may begin there."""
        self.rows: Rows = np.zeros(0, TRACK)
        self.flood: str | None = None  # What to tell the user while false plots hide ships.
        self._numbers = numbers
        self._barred = barred
        self._clutter: Clutter | None = None

    def step(self, plots: Rows, until: float, period_s: float) -> tuple[Rows, Rows]:
        """Settle what the beam passed up to `until`, which may be half a turn after the last.

        Later plots only compete, so that a ship near the edge fares as any other. Returns the tracks that
        have news, and the plots that are still open.
        """
        clutter = self._clutter = self._clutter or Clutter(until - period_s / 2)
        rows = self.rows
        if (new := plots["clutter"] == 0).any():
            plots["clutter"][new] = clutter.density(plots["place"][new], plots["range"][new], until, period_s)
        hit = np.zeros(0, np.intp)
        missed = rows["due"] <= until
        left = np.ones(len(plots), bool)
        if len(rows) and len(plots):
            claims = associate(rows, plots, period_s)
            missed[claims.tracks] = False
            ripe = plots["time"][claims.plots] <= until
            claims = Claims._make(column[ripe] for column in claims)
            left[claims.plots] = left[claims.seconds] = False
            if len(hit := claims.tracks):
                self._hit(claims, plots.take(claims.plots))
        self._miss(np.flatnonzero(missed))
        visited = missed
        visited[hit] = True
        rows["due"][visited] = rows["visited"][visited] + period_s
        self._promote(hit, period_s)

        news = rows.compress((visited | rows["ended"]) & (rows["number"] > 0))
        self._numbers.release(news["number"][news["ended"]].tolist())
        unclaimed = left & (plots["time"] <= until)
        self.rows = rows.compress(~rows["ended"])
        if unclaimed.any():
            clutter.add(until, plots["place"][unclaimed])
            self.rows = joined(self.rows, self._begin(plots.compress(unclaimed), clutter.began, period_s))
        return news, plots.compress(left & ~unclaimed)

    def end_all(self) -> Rows:
        ended = self.rows.compress(self.rows["number"] > 0)
        ended["ended"] = True
        self._numbers.release(ended["number"].tolist())
        self.rows, self._clutter = self.rows[:0], None
        return ended

    def put_on_probation(self) -> None:
        """End every track that is not seen again at once."""
        self.rows["score"] = np.minimum(self.rows["score"], _LOST + 2)

    def _hit(self, claims: Claims, plots: Rows) -> None:
        rows = self.rows.take(claims.tracks)
        motion.update(rows, plots["time"], claims.places, plots["error"], claims.blur)
        evidence = np.log(1 - rows["detection"] + rows["detection"] * claims.likelihood / plots["clutter"])
        score = rows["score"] + np.where(claims.likelihood > 0, evidence, _SHARING)
        rows["score"] = np.minimum(score, np.minimum(_MOST, _MOST_A_PLOT * rows["plots"]))
        rows["detection"] = _averaged(rows["detection"], 1)
        rows["visited"], rows["range"], rows["misses"] = plots["time"], plots["range"], 0
        rows["ended"] = rows["confirmed"] & (score < _LOST)
        self.rows.put(claims.tracks, rows)

    def _miss(self, missed: Indices) -> None:
        rows = self.rows
        rows["visited"][missed] = rows["due"][missed]
        rows["misses"][missed] += 1
        rows["score"][missed] += np.log(1 - rows["detection"][missed])
        rows["detection"][missed] = _averaged(rows["detection"][missed], 0)
        score = rows["score"][missed]
        futile = (rows["misses"][missed] >= _UNCONFIRMED_MISSES) | (score < _HOPELESS)
        rows["ended"][missed] = np.where(rows["confirmed"][missed], score < _LOST, futile)

    def _begin(self, plots: Rows, switched_on: float, period_s: float) -> Rows:
        plots = plots.compress(~self._barred(plots["time"], plots["place"]))
        rows = np.zeros(len(plots), TRACK)
        motion.start(rows, plots["time"], plots["place"], plots["error"])
        rows["born"] = rows["visited"] = plots["time"]
        rows["due"], rows["range"] = plots["time"] + period_s, plots["range"]
        rows["detection"] = _FIRST_DETECTION
        rows["score"] = np.log(spread(_NEW_SHIPS, plots["range"]) / plots["clutter"])
        rows["score"][plots["time"] < switched_on + 1.5 * period_s] = _AT_SWITCH_ON
        return rows

    def _promote(self, hit: Indices, period_s: float) -> None:
        rows = self.rows
        rising = hit[~rows["confirmed"][hit] & (rows["score"][hit] >= _TENTATIVE)]
        if not len(rising):
            return
        rising = rising[~self._barred(rows["time"][rising], rows["last_plots"][rising, 0])]
        place, velocity = motion.estimate(rows, rows["time"])
        rising = rising[np.hypot(*velocity[rising].T) < motion.FASTEST]
        if not len(rising):
            return
        known = np.append(np.flatnonzero(rows["confirmed"]), rising)
        tree = KDTree(place[known], balanced_tree=False)
        near = known[tree.query(place[rising], range(1, min(_NEIGHBOURS, len(known)) + 1))[1]]
        kin = kinship(rows, place, velocity, rising, near, period_s)
        for index, others, apart, lost, twin in zip(rising.tolist(), near, *kin, strict=True):
            row, there = rows[index], rows["confirmed"][others] & ~rows["ended"][others]
            if (lost := lost & there).any():
                if row["score"] >= _CONFIRMED and row["plots"] > 2:
                    self._hand_over(row, rows[others[lost][apart[lost].argmin()]])
            elif not (twin & there).any():
                row["number"] = row["number"] or self._numbers.take()
                row["confirmed"] = row["number"] > 0 and row["score"] >= _CONFIRMED

    @staticmethod
    def _hand_over(new: np.void, old: np.void) -> None:
        new["number"], old["number"] = old["number"], new["number"]
        new["born"], new["confirmed"] = old["born"], True
        old["ended"], old["confirmed"] = True, False


def _averaged(detection: Floats, seen: int) -> Floats:
    return (detection + _DETECTION_RATE * (seen - detection)).clip(*_DETECTION_LIMITS)
