"""The tracks of one radar: how they begin, earn their numbers, coast and end.

Every plot that nobody claims begins a track, which at first has no number and is not reported.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from literadar.host.tracking import extent, motion, scores, verdict
from literadar.host.tracking.association import Claims, Indices, associate
from literadar.host.tracking.clutter import Clutter
from literadar.host.tracking.geodesy import Floats
from literadar.host.tracking.kinship import kinship
from literadar.host.tracking.motion import Rows
from literadar.host.tracking.numbers import Numbers

TRACK = np.dtype(
    [
        *motion.FIELDS,
        *verdict.FIELDS,
        *scores.FIELDS,
        ("number", int),  # 0 while it is not reported.
        ("born", float),
        ("visited", float),  # When the beam last passed it,
        ("due", float),  # and when it will next.
        ("range", float),  # Of its last plot.
        ("spared", int),  # Plots that were kept out of the clutter's map, since it looked like a ship.
        ("confirmed", bool),  # With no number, it has been cancelled, and only keeps its echo from others.
        ("acquired", bool),  # By the operator.
        ("simulated", bool),  # As its last plot.
        ("ended", bool),
    ],
    align=True,
)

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
        self._room: Rows = np.zeros(0, TRACK)
        self.rows = self._room[:0]
        self.drift_m = motion.DRIFT_M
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
        """Settle what the beam passed up to `until`, which must be less than a turn after the last.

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
            claims = claims.only(ripe[claims.plots])
            unclaimed[claims.plots] = unclaimed[claims.seconds] = false[claims.seconds] = False
            ripe[claims.seconds] = True
            if len(hit := claims.tracks):
                false[claims.plots] = self._hit(claims, plots.take(claims.plots), clutter, period_s)
        scores.miss(rows, coasting := missed.nonzero()[0])
        rows["visited"][coasting] = rows["due"][coasting]
        visited = missed
        visited[hit] = True
        np.add(rows["visited"], period_s, out=rows["due"], where=visited)
        self._promote(hit, period_s)

        ended = rows["ended"]
        news = rows.compress((visited | ended) & (rows["number"] > 0))
        if lost := news["number"][news["ended"]].tolist():
            self._numbers.release(lost)
            scores.seek(rows, np.flatnonzero(ended & (rows["number"] > 0)))
        clutter.add(until, plots["place"].compress(false, 0), plots["strength"][false])
        if len(failed := (ended & (rows["spared"] > 0)).nonzero()[0]):
            clutter.add(until, rows["last_plots"][failed][np.arange(3) < rows["spared"][failed, None]])
        born = plots.compress(unclaimed)
        if np.count_nonzero(barred := self._barred(born["time"], born["place"])):
            born = born.compress(~barred)
        self._replace(ended, _begun(born, clutter, period_s))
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
        scores.put_on_probation(self.rows)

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
        row["plots"], row["range"] = 0, range_m
        scores.acquire(row)
        self._replace(near, row)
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

    def _replace(self, gone: NDArray[np.bool_], new: Rows) -> None:
        """In place, since a new table in each step would take a tenth of the time. The order changes."""
        rows, kept = self.rows, len(gone) - np.count_nonzero(gone)
        rows.put(gone[:kept].nonzero()[0], rows[kept:].compress(~gone[kept:]))
        if (count := kept + len(new)) > len(self._room):
            self._room = joined(rows[:kept], np.zeros(count, TRACK))
        self.rows = self._room[:count]
        self.rows[kept:].view(np.uint8)[:] = new.view(np.uint8)

    def _hit(self, claims: Claims, plots: Rows, clutter: Clutter, period_s: float) -> NDArray[np.bool_]:
        """Returns which of the plots are still taken for false ones."""
        rows, time = self.rows.take(claims.tracks), plots["time"].copy()
        dt = np.maximum(time - rows["time"], _LEAST_STEP_S)
        motion.update(rows, time, claims.places, plots["error"], claims.blur, self.drift_m)
        dismissed = (rows["number"] == 0) & (rows["motion"] == motion.FIXED)
        verdict.judge(rows, plots, dt)
        # What was cancelled as a buoy may have been a ship at anchor.
        rows["confirmed"][dismissed & (rows["motion"] == motion.MOVING)] = False
        rows["spared"] += (spared := scores.hit(rows, claims, plots, clutter, period_s))
        rows["size"] += _SIZE_RATE * (plots["size"] - rows["size"])
        rows["visited"], rows["range"], rows["simulated"] = time, plots["range"], plots["simulated"]
        if len(aimed := (rows["plots"] == 1).nonzero()[0]):  # The operator's place was no plot.
            found = _begun(plots.take(aimed), clutter, period_s)
            found["number"], found["acquired"] = rows["number"][aimed], rows["acquired"][aimed]
            found["confirmed"] = rows["confirmed"][aimed]
            scores.acquire(found)
            rows.put(aimed, found)
        self.rows.put(claims.tracks, rows)
        return ~spared

    def _promote(self, hit: Indices, period_s: float) -> None:
        rows = self.rows
        rising = hit[~rows["confirmed"][hit] & (rows["score"][hit] >= scores.TENTATIVE)]
        if not len(rising):
            return
        rising = rising[np.argsort(rows["born"][rising], kind="stable")]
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
        enough = scores.confirming(self._clutter)
        for index, others, apart, lost, twin in zip(rising.tolist(), near, *kin, strict=True):
            row = rows[index]
            there = rows["confirmed"][others] & ~rows["ended"][others] & ~row["acquired"]
            if (lost := lost & there & (rows["number"][others] > 0)).any():
                if row["score"] >= enough and row["plots"] > 2:
                    self._hand_over(row, rows[others[lost][apart[lost].argmin()]])
            elif not (twin & there).any():
                row["number"] = row["number"] or self._numbers.take()
                row["confirmed"] = row["number"] > 0 and row["score"] >= enough

    @staticmethod
    def _hand_over(new: np.void, old: np.void) -> None:
        new["number"], old["number"] = old["number"], new["number"]
        new["born"], new["acquired"], new["confirmed"] = old["born"], old["acquired"], True
        old["ended"], old["confirmed"] = True, False


def _begun(plots: Rows, clutter: Clutter, period_s: float) -> Rows:
    rows, time = np.zeros(len(plots), TRACK), plots["time"]
    motion.start(rows, time, plots["place"], plots["error"], _HOPE * (plots["size"] == 0))
    verdict.start(rows)
    scores.start(rows, plots, clutter, period_s)
    rows["born"], rows["visited"], rows["due"] = time, time, time + period_s
    rows["range"], rows["size"], rows["simulated"] = plots["range"], plots["size"], plots["simulated"]
    return rows
