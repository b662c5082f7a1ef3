"""What a display needs of one radar."""

from literadar.host.analysis.sequence import Order, Sequence
from literadar.host.analysis.sources import Source
from literadar.host.analysis.turn import Turn
from literadar.host.messages import Radials, Summary, Video


class Picture:
    """One source's latest turn, latest summary and losses."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.sequence = Sequence()
        self.turn = Turn()
        self.summary: str | None = None

    def add(self, message: Video | Radials | Summary) -> None:
        if isinstance(message, Summary):
            self.summary = message.text
        elif isinstance(message, Video):
            self._add_video(message)
        elif self.sequence.add_block(message):
            self.turn.add_block(message)
        else:
            for video in message.videos():
                self._add_video(video)

    def _add_video(self, video: Video) -> None:
        if self.sequence.add(video) is Order.LATE:
            self.turn.add_late(video)
        else:
            # Even a repeat is drawn, for some senders never advance MSG_INDEX.
            self.turn.add(video)
