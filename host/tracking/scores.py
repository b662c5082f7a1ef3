"""Whether a track is a ship. Its score is the logarithm of the odds that it is.

A plot raises that by as much as it fits better than a false one would, so tracks are confirmed sooner where
false plots are few. A turn without a plot lowers it, by less for a ship that is often missed.
"""

import math

import numpy as np
from numpy.typing import NDArray

from literadar.host.tracking import motion
from literadar.host.tracking.association import Claims, Indices
from literadar.host.tracking.clutter import Clutter, spread
from literadar.host.tracking.geodesy import Floats
from literadar.host.tracking.motion import Rows

FIELDS = [
    ("score", float),
    ("first_score", float),
    ("detection", float),  # The share of recent turns in which it was seen.
    ("misses", int),
    ("patience", int),  # The misses in a row that end it while it is not confirmed.
]

TENTATIVE, CONFIRMED, _LOST = 0.0, 3.0, -2.5
_MOST, _MOST_A_PLOT = 6.0, 1.6  # However sure a track was, it must end soon after its ship has gone.
_MOST_FIXED, _MOST_A_FIXED_PLOT = 18.0, 0.1  # But one that has long lain still can wait for its echo.
_FEW_FALSE, _CAUTION = 150, 1.5  # Plots a turn, and what e times as many add to `CONFIRMED`.
_SURVEY_TURNS = 5  # Until then, the first plots of ships are among those that count as false.
_PROMISING, _HOPELESS = 1.5, -2.5  # Counted from a track's first score.
_MOST_HIT = 1.6  # For a confirmed track, so that a false one cannot live on a few lucky plots.
_SHARING = -0.3  # For each turn in which a track only shares an older one's plot.

_FIRST_DETECTION, _DETECTION_RATE, _DETECTION_LIMITS = 0.8, 0.15, (0.4, 0.9)
_PATIENCE, _ACQUIRED_PATIENCE = 3, 6

# A ship under way with so many plots is looked for after she is lost, at this score and for so many turns.
_SOUGHT_PLOTS, _SOUGHT, _SOUGHT_PATIENCE = 15, -1.0, 24

_NEW_SHIPS = 0.007  # That a turn is expected to bring within each factor e of range.
_FIRST_ODDS = 0.5  # For a plot of the first turns, in which all ships are new.
_BUSY = 200  # False plots a turn. More are of sea or rain, which recur more than random plots would.


def confirming(clutter: Clutter | None) -> float:
    """Each false plot is another chance of a false track, so more of them call for higher odds."""
    false = clutter.per_turn if clutter and clutter.turns >= _SURVEY_TURNS else 0
    return CONFIRMED + _CAUTION * min(float(np.log(max(false / _FEW_FALSE, 1))), 1)


def start(rows: Rows, plots: Rows, clutter: Clutter, period_s: float) -> None:
    rows["score"] = rows["first_score"] = _first(plots["time"], plots, clutter, period_s)
    rows["detection"], rows["patience"] = _FIRST_DETECTION, _PATIENCE


def acquire(rows: Rows) -> None:
    """The operator has seen a ship there."""
    rows["score"], rows["first_score"] = TENTATIVE, _HOPELESS
    rows["detection"], rows["patience"] = _FIRST_DETECTION, _ACQUIRED_PATIENCE


def put_on_probation(rows: Rows) -> None:
    rows["score"] = np.minimum(rows["score"], _LOST + 2)


def hit(rows: Rows, claims: Claims, plots: Rows, clutter: Clutter, period_s: float) -> NDArray[np.bool_]:
    """Credit rows that have taken their plots, and set `ended`. Returns which of them look like ships."""
    count, detection, confirmed = rows["plots"], rows["detection"], rows["confirmed"]
    evidence = np.log1p(detection * (claims.odds - 1))
    np.minimum(evidence, _MOST_HIT, out=evidence, where=confirmed)
    evidence[claims.likelihood == 0] = _SHARING
    score, first = rows["score"] + evidence, rows["first_score"]
    if len(second := ((count == 2) & (rows["number"] == 0)).nonzero()[0]):
        # The map did not yet show the turn in which they began, which may have brought a flood.
        now = _first(rows["born"][second], plots.take(second), clutter, period_s)
        score[second] += (worse := np.minimum(now - first[second], 0))
        first[second] += worse
    most = np.minimum(_MOST_A_FIXED_PLOT * count, _MOST_FIXED) * (rows["motion"] == motion.FIXED)
    rows["score"] = np.minimum(score, np.maximum(np.minimum(_MOST_A_PLOT * count, _MOST), most))
    rows["detection"] = np.minimum(detection + _DETECTION_RATE * (1 - detection), _DETECTION_LIMITS[1])
    rows["misses"], rows["patience"] = 0, np.where(rows["acquired"], _ACQUIRED_PATIENCE, _PATIENCE)
    rows["ended"] = score < np.where(confirmed, _LOST, first + _HOPELESS)
    return confirmed | (score > first + _PROMISING)


def miss(rows: Rows, missed: Indices) -> None:
    """Debit those rows, and set `ended`."""
    detection, misses, patience = (
        rows["detection"][missed],
        rows["misses"][missed] + 1,
        rows["patience"][missed],
    )
    confirmed = rows["confirmed"][missed]
    # One that the operator or its past vouches for is waited for.
    score = rows["score"][missed] + np.log1p(-detection) * (confirmed | (patience == _PATIENCE))
    rows["score"][missed], rows["misses"][missed] = score, misses
    rows["detection"][missed] = np.maximum(detection * (1 - _DETECTION_RATE), _DETECTION_LIMITS[0])
    futile = (misses >= patience) | (score < rows["first_score"][missed] + _HOPELESS)
    rows["ended"][missed] = np.where(confirmed, score < _LOST, futile)


def seek(rows: Rows, lost: Indices) -> None:
    """Keep some of these rows, hidden, so that a ship that comes out of a shadow has her vector at once."""
    known = (rows["motion"][lost] == motion.MOVING) & (rows["plots"][lost] >= _SOUGHT_PLOTS)
    lost = lost[known & rows["confirmed"][lost]]
    rows["number"][lost] = rows["confirmed"][lost] = rows["acquired"][lost] = rows["ended"][lost] = 0
    rows["score"][lost] = rows["first_score"][lost] = _SOUGHT
    rows["patience"][lost] = _SOUGHT_PATIENCE


def _first(born: Floats, plots: Rows, clutter: Clutter, period_s: float) -> Floats:
    score = np.log(spread(_NEW_SHIPS, plots["range"]) / plots["clutter"])
    score[born < clutter.began + 2 * period_s] = math.log(_FIRST_ODDS)
    return score - 2 * math.log(max(clutter.per_turn / _BUSY, 1))
