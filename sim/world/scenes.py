"""Scenes: pictures of one antenna turn, `video[rows, cells]`, or of several, `video[turns, rows, cells]`."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from literadar.host.terminal import say
from literadar.sim.errors import SimulationError
from literadar.sim.world.archive import MOST_BYTES, read_arrays, whole_numbers
from literadar.sim.world.harbour import CELL_M, TURN_S, harbour, harbour_under_way

LEAST_ROWS, MOST_ROWS = 16, 65536  # A row is a bearing pulse.
MOST_RADIALS = 2**20
HARBOUR_TURNS = 24  # Then its ships start again.

_SCALE = "the scale is 0 to 255, so multiply a picture of 0 to 1 by 255, and round it"
_GREY = "if it is a colour picture, make it grey"
_LIMITS = {"cell_m": (0.01, 1000), "turn_s": (0.1, 60)}
_NUMBER_BYTES = 1024


@dataclass(frozen=True)
class Scene:
    """A picture with, if they are known, its cells' true length and its turn's true time."""

    video: np.ndarray
    cell_m: float | None = None
    turn_s: float | None = None


def rings(rows: int = 512, cells: int = 512) -> np.ndarray:
    """Concentric rings, 0xFF on 0x00: the last 4 of every 64 cells."""
    ring = np.arange(cells) % 64 >= 60
    return np.tile(np.where(ring, 0xFF, 0).astype(np.uint8), (rows, 1))


BUILT_IN: dict[str, Callable[[], np.ndarray]] = {"harbour": lambda: harbour().video, "rings": rings}


def load_scene(name: str, turns: int | None = 1) -> np.ndarray:
    """The video of `read_scene`."""
    return read_scene(name, turns).video


def read_scene(name: str, turns: int | None = 1) -> Scene:
    """A built-in scene by its name, or a scene file. If more `turns` are wanted, the harbour's ships move."""
    if name == "harbour" and turns != 1:
        return Scene(harbour_under_way(min(turns or HARBOUR_TURNS, HARBOUR_TURNS)).video, CELL_M, TURN_S)
    if name in BUILT_IN:
        return Scene(BUILT_IN[name](), CELL_M, TURN_S)
    if not Path(name).exists():
        raise SimulationError(f"scene {name}: no such file, and not one of {', '.join(BUILT_IN)}")
    most_bytes = {"video": MOST_BYTES} | dict.fromkeys(_LIMITS, _NUMBER_BYTES)
    with read_arrays(Path(name), "scene", ["video"], most_bytes) as arrays:
        video = arrays["video"]
        if video.ndim not in (2, 3) or not video.size:
            shapes = "[rows, cells] or [turns, rows, cells]"
            raise ValueError(f"video must have the shape {shapes}, none 0, not {list(video.shape)}")
        if not LEAST_ROWS <= video.shape[-2] <= MOST_ROWS:
            raise ValueError(f"video must have {LEAST_ROWS} to {MOST_ROWS} rows, not {video.shape[-2]}")
        if video.ndim == 3 and video.shape[2] in (3, 4) and len(video) >= LEAST_ROWS:
            say(f"Warning: scene file {name}: it plays as {len(video)} turns; {_GREY}")
        if video.size // video.shape[-1] > MOST_RADIALS:
            raise ValueError(f"video is too large: its turns have more than {MOST_RADIALS:,} rows in all")
        fractions = video.dtype.kind in "biuf" and 0 < video.max() <= 1
        try:
            whole_numbers("video", video, 0, 255)
        except ValueError as error:
            raise ValueError(f"{error}; {_SCALE}" if fractions else error) from None
        if fractions:
            say(f"Warning: scene file {name}: its strongest echo is 1, which is almost black; {_SCALE}")
        numbers = {key: _number(name, key, arrays[key]) for key in _LIMITS if key in arrays}
        return Scene(np.ascontiguousarray(video, np.uint8), **numbers)


def _number(name: str, key: str, array: np.ndarray) -> float | None:
    least, most = _LIMITS[key]
    if array.size == 1 and array.dtype.kind in "iuf" and least <= array.item() <= most:
        return float(array.item())
    say(f"Warning: scene file {name}: its {key} is ignored, as it is not one number from {least} to {most}")
    return None
