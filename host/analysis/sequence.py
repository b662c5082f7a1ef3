"""Follow one radar's MSG_INDEX to find lost, repeated and reordered messages."""

from collections import deque
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from literadar.host.messages import Radials, Video

WINDOW = 4096  # How many messages late one may come and still be recognised.

_MODULUS = 1 << 32


class Order(Enum):
    NEXT = auto()
    AFTER_GAP = auto()
    LATE = auto()
    REPEATED = auto()
    RESTARTED = auto()


@dataclass(slots=True)
class Gap:
    """A run of messages that did not come in their turn. `missing` falls as they come late."""

    first: int
    size: int
    missing: int
    place: str


_Mark = tuple[int, float, int]  # A message's position, START_AZ and START_RG.


@dataclass(slots=True)
class _Run:
    """Stands for the marks of several messages."""

    positions: NDArray[np.int64]  # Of each radial's first message.
    start_az: NDArray[np.float64]
    messages: NDArray[np.int64]
    parts: NDArray[np.int64]  # The cells in each message.
    start_range: int

    def mark(self, position: int) -> _Mark | None:
        row = int(self.positions.searchsorted(position, "right")) - 1
        number = position - int(self.positions[row])
        if not 0 <= number < self.messages[row]:
            return None
        first = int(self.messages[:row].sum())
        return position, self.start_az[row], self.start_range + int(self.parts[first : first + number].sum())


class Sequence:
    """Positions are MSG_INDEX unwrapped, so they run on past 2**32."""

    def __init__(self) -> None:
        self.lost = 0
        self.position = 0  # Of the latest message.
        self.gaps: deque[Gap] = deque(maxlen=WINDOW)
        self._first = 0
        self._highest: int | None = None
        self._seen: list[_Mark | _Run | None] = [None] * WINDOW

    def add(self, video: Video) -> Order:
        if self._highest is None:
            self._start(video)
            return Order.NEXT

        ahead = (video.index - self._highest + _MODULUS // 2) % _MODULUS - _MODULUS // 2
        position = self.position = self._highest + ahead
        mark = position, video.start_az, video.start_range
        if ahead > 0 and not (ahead > WINDOW and video.index == 0):
            self._seen[position % WINDOW] = mark
            self._highest = position
            if ahead == 1:
                return Order.NEXT
            self.lost += ahead - 1
            self.gaps.append(Gap(position - ahead + 1, ahead - 1, ahead - 1, video.datagram.place()))
            return Order.AFTER_GAP

        seen = self._seen[position % WINDOW]
        if isinstance(seen, _Run):
            seen = seen.mark(position)
        if ahead == 0 or seen == mark:
            return Order.REPEATED
        if -WINDOW < ahead < 0 and (seen is None or seen[0] != position) and self._fill(position):
            self._seen[position % WINDOW] = mark
            return Order.LATE
        self._start(video)
        return Order.RESTARTED

    def is_ahead(self, video: Video) -> bool:
        """Whether `add` would take it for the next message, or for the next after a short gap."""
        if self._highest is None:
            return False
        return 0 < (video.index - self._highest) % _MODULUS <= WINDOW

    def add_block(self, block: Radials) -> bool:
        """Refuse it unless every radial is ahead. Its messages must then be judged one by one."""
        if self._highest is None:
            return False
        expected = np.concatenate(([(self._highest + 1) % _MODULUS], (block.index + block.messages)[:-1]))
        skipped = (block.index - expected) % _MODULUS
        if skipped.max() >= WINDOW:
            return False
        ends = (skipped + block.messages).cumsum() + (self._highest + 1)
        positions = ends - block.messages
        parts = block.counts if block.parts is None else block.parts
        run = _Run(positions, block.start_az, block.messages, parts, block.start_range)
        for row in np.flatnonzero(skipped).tolist():
            size = int(skipped[row])
            self.lost += size
            self.gaps.append(Gap(int(positions[row]) - size, size, size, block.datagram.place()))
        self._run_to(int(ends[-1]) - 1, run)
        return True

    def run_on(self, first: Video, count: int, stride: int) -> None:
        """`first` was ahead, and stood for `count` messages on its radial that begin `stride` cells apart."""
        row = np.array([self.position]), np.array([first.start_az]), np.array([count])
        self._run_to(self.position + count - 1, _Run(*row, np.full(count, stride), first.start_range))

    def _run_to(self, position: int, run: _Run) -> None:
        assert self._highest is not None
        count = min(position - self._highest, WINDOW)
        start, marks = (self._highest + 1) % WINDOW, [run] * count
        self._seen[start : start + count] = marks[: WINDOW - start]
        self._seen[: max(0, start + count - WINDOW)] = marks[WINDOW - start :]
        self._highest = self.position = position

    def _start(self, video: Video) -> None:
        # Far beyond every earlier position, so that what was seen or missed before cannot match.
        base = 0 if self._highest is None else (self._highest // _MODULUS + 2) * _MODULUS
        self._first = self._highest = self.position = base + video.index
        self._seen[self.position % WINDOW] = self.position, video.start_az, video.start_range

    def _fill(self, position: int) -> bool:
        """Strike a late message off its gap. One that the very first overtook was never missed."""
        for gap in reversed(self.gaps):
            if gap.first <= position:
                if position < gap.first + gap.size:
                    gap.missing -= 1
                    self.lost -= 1
                    return True
                break
        return 0 < self._first - position <= 8
