"""Notice 16- and 32-bit cells that are being read in the wrong byte order."""

import numpy as np

from literadar.host.messages import ByteOrder, Cells, Radials, Video

_FIRST = 256  # Messages that are all looked at. After them only a few are, for it is slow.
_THEN_EVERY = 1009
_PLENTY = 100_000  # Telling cells, after which one more message hardly changes the guess.
_AT_LAST_EVERY = 32_003
_SAMPLE = 700  # The cells of a block that stand for one message.
_LEAST_CELLS = 8
_CLEAR_BITS = 2  # A cell, by which the other order must be the better.


def _bits(cells: Cells, telling: np.ndarray) -> float:
    """What it would take to write down the telling cells, and their steps from the cells before them."""
    values = cells.astype(np.float64)
    steps = np.abs(np.diff(values, prepend=values[0]))
    return float(np.log2((1 + values[telling]) * (1 + steps[telling])).sum())


class ByteOrderGuess:
    """Video is mostly small, and smooth. With its bytes swapped it is large, and jumps about.

    A cell with nothing but its top byte tells nothing: some senders put 8-bit video there on purpose.
    """

    def __init__(self, read_as: ByteOrder = "big") -> None:
        self._other = "little" if read_as == "big" else "big"
        self._messages = self._cells = 0
        self._saved_bits = 0.0

    def add(self, video: Video | Radials) -> None:
        if video.bits <= 8:
            return
        before = self._messages
        self._messages += 1 if isinstance(video, Video) else int(video.messages.sum())
        every = _THEN_EVERY if self._cells < _PLENTY else _AT_LAST_EVERY
        if before < _FIRST or before // every != self._messages // every:
            cells = video.cells
            if cells.ndim == 2:
                cells = cells.ravel()[: _FIRST * _SAMPLE] if before < _FIRST else cells[0, :_SAMPLE]
            if len(telling := np.flatnonzero(cells << 8)):
                self._cells += len(telling)
                self._saved_bits += _bits(cells, telling) - _bits(cells.byteswap(), telling)

    @property
    def hint(self) -> str | None:
        if self._cells < _LEAST_CELLS or self._saved_bits < _CLEAR_BITS * self._cells:
            return None
        return f"The cells look {self._other}-endian. If so, read them with --byte-order {self._other}."
