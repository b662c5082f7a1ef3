"""What the extent of an echo says of its plot."""

import numpy as np

from literadar.host.tracking.motion import Rows

_ERROR_M = 4.0  # Of the smallest echo's plot.
_ACROSS, _ALONG = 0.2, 0.25  # Standard deviations of a plot, in parts of its echo's width and length.
_REMEMBERED = 100  # Plots.


class Extents:
    def __init__(self) -> None:
        self._usual = 0.0  # The width of most echoes, in degrees.

    def measure(self, plots: Rows) -> None:
        """Fill in `size`, and let a known width set the `error`. Amplitude stands in for strength."""
        np.copyto(plots["strength"], plots["amplitude"], where=np.isnan(plots["strength"]))
        if not np.count_nonzero(known := plots["width"] > 0):
            return
        error, length, degrees = plots["error"][known], plots["length"][known], plots["width"][known]
        self._usual += (np.median(degrees) - self._usual) * min(len(degrees) / _REMEMBERED, 1)
        # A weak echo shows only a part of the beam, and any part.
        width = np.radians(np.maximum(degrees, self._usual)) * plots["range"][known]
        assumed = np.hypot(error[:, 0], error[:, 1])
        # With no length, a narrow echo is taken to be a small one. A wide one may only show the beam's width.
        along = np.where(length > 0, _ALONG * length, np.minimum(_ACROSS * width, assumed[:, 0]))
        spread = np.hypot(np.column_stack([along, _ACROSS * width]), _ERROR_M)
        plots["error"][known] = error * (spread / assumed)[:, None]
        plots["size"][known] = np.fmax(width, length)
