"""Follow one radar's antenna: how far it has turned, how fast, and where it left a hole."""

from collections import deque
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from literadar.host.messages import Radials, Video

# Unless the antenna goes to and fro, anything further back than this is a jump forward, across a hole.
_GREATEST_REVERSAL = 10.0
# Triggers and bearing pulses beat against each other, so one step in 4,096 a turn is often passed over.
LEAST_HOLE = 0.1
# An antenna that has not made a degree in this long has stopped.
_STOPPED_NS = 1_000_000_000
_USUAL_OF = 15  # The latest steps, from which the usual one is found.


def width(video: Video) -> float:
    """The degrees from START_AZ to END_AZ, across north if need be. 0 if they are the wrong way round."""
    degrees = (video.end_az - video.start_az) % 360
    return degrees if degrees <= 180 else 0.0


def widths(block: Radials) -> NDArray[np.float64]:
    """The `width` of each row."""
    degrees = (block.end_az - block.start_az) % 360
    return np.where(degrees <= 180, degrees, 0.0)


def _same_radial(before: Video, after: Video) -> bool:
    """Whether one trigger made both. Where a bearing pulse cuts a radial, its range runs straight on."""
    if after.start_az == before.start_az:
        return after.start_range * after.cell_fs > before.start_range * before.cell_fs
    return after.start_range == before.start_range + len(before.cells) != before.start_range


@dataclass(slots=True, frozen=True)
class _Mark:
    travel: float
    radials: int
    time_ns: int | None


class Rotation:
    """Takes video in the order in which it was sent. Angles are in degrees.

    The antenna may turn either way, and turn about. It takes two steps back to prove that it has.
    """

    usual_step = 0.0

    def __init__(self) -> None:
        self.travel = 0.0  # Whichever way the antenna was turning.
        self.radials = 0
        self.direction = 0  # 1 while the azimuth rises, -1 while it falls, and 0 before the first step.
        self.turnabouts = 0
        self.turned_about = False  # Whether the latest step was the second one back.
        self.own_width = 0.0  # How much of the latest step a radial says that it covers,
        self.covered = 0.0  # and how much it can be held to.
        self.hole = 0.0  # What the latest step left uncovered, if that is a hole.
        self._back = 0.0  # The latest step, if it went against the direction.
        self._scanning_until = -360.0  # The travel up to which another turnabout is expected.
        self._previous: Video | None = None
        self._steps: deque[float] = deque(maxlen=_USUAL_OF)
        self._marks: deque[_Mark] = deque()  # About one a degree, over the last turn.

    def add(self, video: Video) -> float:
        """Return the step from the message before, which is negative if the azimuth fell."""
        previous, self._previous = self._previous, video
        if previous is None or not _same_radial(previous, video):
            self.radials += 1
        if previous is None:
            self._mark(video.datagram.time_ns)
        if previous is None or video.start_az == previous.start_az:
            return 0.0

        step = (video.start_az - previous.start_az + 180) % 360 - 180
        self.own_width = (
            width(previous) if step > 0 else width(video) or self._reversed_width(previous, -step)
        )
        # Some senders give a radial no width. Then the usual step is all that it can be held to cover.
        self.covered = max(self.own_width, self.usual_step) or abs(step)
        ahead = self._steer(step)
        uncovered = ahead - self.covered
        self.hole = uncovered if uncovered > max(self.covered / 2, LEAST_HOLE) else 0.0
        if ahead > 0:
            self._add_steps([ahead])
        self.travel += ahead
        self._mark(video.datagram.time_ns)
        return ahead * self.direction

    def add_steady(self, block: Radials, greatest_step: float) -> NDArray[np.float64] | None:
        """Take all the rows but the first, which must have been added, and return their steps.

        It takes none unless the antenna plainly goes on as it was, and leaves no hole.
        """
        if len(block.index) < 2 or self._back or not self._steps:
            return None
        steps: NDArray[np.float64] = (np.diff(block.start_az) + 180) % 360 - 180
        moving = np.flatnonzero(steps)
        ahead = steps[moving] * self.direction
        if not len(ahead) or ahead.min() < 0 or ahead.max() > greatest_step:
            return None
        own = widths(block)[moving + (self.direction < 0)]
        covered = np.maximum(own, min(ahead.min(), *self._steps))  # The usual step cannot be less.
        if (ahead - covered > np.maximum(covered / 2, LEAST_HOLE)).any():
            return None

        self.radials += len(steps)
        self.travel += float(ahead.sum())
        self.turned_about, self.hole, self.own_width = False, 0.0, float(own[-1])
        self.covered = max(self.own_width, self.usual_step)
        self._add_steps(ahead[-_USUAL_OF:].tolist())
        self._previous = block.radial(-1)
        self._mark(self._previous.datagram.time_ns)
        return steps

    def _add_steps(self, steps: list[float]) -> None:
        self._steps.extend(steps)
        self.usual_step = sorted(self._steps)[len(self._steps) * 2 // 3]

    @staticmethod
    def _reversed_width(video: Video, step: float) -> float:
        """Where the azimuth falls, some senders let END_AZ lie ahead, and so below START_AZ."""
        degrees = (video.start_az - video.end_az) % 360
        return degrees if degrees <= 2 * step else 0.0

    def _steer(self, step: float) -> float:
        """Settle the direction, and return how far the step went that way."""
        self.direction = self.direction or (1 if step > 0 else -1)
        ahead = step * self.direction
        if self.travel >= self._scanning_until and -ahead > max(_GREATEST_REVERSAL, 1.5 * self.usual_step):
            ahead += 360
        self.turned_about = ahead < 0 < self._back
        if self.turned_about:
            self.direction, ahead = -self.direction, -ahead
            self.turnabouts += self.travel > 0  # Or else the very first step misled.
            self.travel += 2 * self._back
            self._scanning_until = self.travel + 360
        self._back = max(0.0, -ahead)
        return ahead

    def _mark(self, time_ns: int | None) -> None:
        marks = self._marks
        if marks and (time_ns or 0) < (marks[-1].time_ns or 0):
            marks.clear()  # The clock was set back, or a recording has begun again.
        if not marks or self.travel - marks[-1].travel >= 1:
            marks.append(_Mark(self.travel, self.radials, time_ns))
            while len(marks) > 2 and self.travel - marks[1].travel >= 360:
                marks.popleft()

    @property
    def rpm(self) -> float | None:
        """Over the last turn, or as much of one as there has been. 0 once the antenna has stopped."""
        now_ns = self._previous.datagram.time_ns if self._previous else None
        if now_ns is not None and now_ns - (self._marks[-1].time_ns or 0) > _STOPPED_NS:
            return 0.0
        if len(self._marks) < 2:
            return None
        first, last = self._marks[0], self._marks[-1]
        if first.time_ns is None or last.time_ns is None or last.time_ns <= first.time_ns:
            return None
        return (last.travel - first.travel) / 360 * 60e9 / (last.time_ns - first.time_ns)

    @property
    def radials_a_turn(self) -> int | None:
        if len(self._marks) < 2:
            return None
        first, last = self._marks[0], self._marks[-1]
        return round((last.radials - first.radials) * 360 / (last.travel - first.travel))
