"""Few numbers for many tracks, for plotters that take only 99 or 999."""

from collections import deque
from dataclasses import replace

from literadar.host.links.endpoint import Warn
from literadar.host.tracking.state import Status, TrackState, urgency

_MARGIN = 0.7  # A track takes the number of another of its rank only if it is this much nearer.


class Numbering:
    """Gives states the numbers from 0 to `limit`. The most dangerous tracks get one first."""

    def __init__(self, limit: int, warn: Warn) -> None:
        self._limit, self._warn = limit, warn
        self._free = deque([*range(1, limit + 1), 0])  # What has rested longest comes first.
        self._held: dict[int, TrackState] = {}  # By the track's own number: its last state, as it was sent.

    def __call__(self, states: list[TrackState]) -> list[TrackState]:
        first = {state.number: state for state in reversed(states)}
        sent: list[TrackState] = []
        for state in sorted(states, key=lambda state: urgency(first[state.number])):
            if state.number in self._held:
                number = self._held.pop(state.number).number
            elif state.status is not Status.LOST and (self._free or self._displace(state, sent)):
                number = self._free.popleft()
            else:
                continue
            sent.append(replace(state, number=number))
            if state.status is Status.LOST:
                self._free.append(number)
            else:
                self._held[state.number] = sent[-1]
        return sent

    def _displace(self, state: TrackState, sent: list[TrackState]) -> bool:
        self._warn(
            f"There are more tracks than TTM numbers up to {self._limit}; the most dangerous have them."
        )
        track, mildest = max(self._held.items(), key=lambda held: urgency(held[1]))
        rank, nearness = urgency(mildest)
        if urgency(state) >= (rank, _MARGIN * nearness):
            return False
        del self._held[track]
        sent.append(replace(mildest, status=Status.LOST))
        self._free.append(mildest.number)
        return True
