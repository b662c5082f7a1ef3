"""Tracks as ASTERIX blocks of one record: CAT 048 edition 1.31, or CAT 062 edition 1.19."""

import math
import re
import struct

from literadar.host.messages import DAY_S
from literadar.host.outputs.sentences import LONGEST, as_field
from literadar.host.tracking.geodesy import KNOT, METRES_PER_NM
from literadar.host.tracking.numbers import SHORT_NUMBERS
from literadar.host.tracking.state import Status, TrackState

_TICKS_A_DAY = 128 * DAY_S
_PRIMARY, _SIMULATED = 0x20, 0x10  # In I048/020.
_NOT_DOWNLINKED = 0x40  # In I062/245. The operator may have given the name.
_TRACK_STATUS = {Status.TENTATIVE: b"\xa0", Status.CONFIRMED: b"\x20", Status.LOST: b"\x21\x80"}


class Unfit(ValueError):
    """The category has no way to say this truthfully."""


def cat048(state: TrackState) -> bytes:
    """In the radar's own frame, whatever its bearings are from.

    I048/040 is the plot, in a turn that had one, and I048/042 the estimate. I048/200 is a course from north,
    so it is left out while that is relative.
    """
    if state.number > SHORT_NUMBERS:
        raise Unfit(f"CAT 048 has no track numbers above {SHORT_NUMBERS}; use CAT 062")
    items = {
        1: bytes(state.source[:2]),
        2: _time(state),
        3: bytes([_SIMULATED * state.simulated]),
        11: state.number.to_bytes(2),
        12: b"".join(_signed(part, 2) for part in _parts(state.range_m / METRES_PER_NM * 128, state.bearing)),
        14: _TRACK_STATUS[state.status],
    }
    if state.true_motion:
        items[13] = _polar(state.speed_kn / 3600 * 2**14, state.course)
    if not state.misses and state.status is not Status.LOST:
        items[3] = bytes([_PRIMARY | items[3][0]])
        items[4] = _polar(state.plot_range_m / METRES_PER_NM * 256, state.plot_bearing)
    return _block(48, items)


def cat062(state: TrackState, first: bool = False) -> bytes:
    """I062/100 is from the radar. `first` marks a new track.

    I062/105 is left out without the radar's position, and I062/185 if a ship's own motion is in it.
    """
    if not state.from_north and state.status is not Status.LOST:
        raise Unfit("CAT 062 is oriented to north, and these bearings are relative; use CAT 048")
    status = (
        0x80 | (state.status is Status.TENTATIVE) << 1,  # From one sensor.
        state.simulated << 7 | (state.status is Status.LOST) << 6 | first << 5,
        0,
        (state.misses > 0) << 7,
    )
    items = {
        1: bytes(state.source[:2]),
        4: _time(state),
        6: b"".join(_signed(part, 3) for part in _parts(state.range_m * 2, state.bearing)),
        12: (state.number & 0xFFFF).to_bytes(2),
        13: _extended(status),
    }
    if state.true_motion:
        items[7] = b"".join(_signed(part, 2) for part in _parts(state.speed_kn * KNOT * 4, state.course))
    if state.lat is not None and state.lon is not None:
        items[5] = b"".join(_signed(degrees / 180 * 2**25, 4) for degrees in (state.lat, state.lon))
    if identification := _identification(state):
        items[10] = identification
    return _block(62, items)


def _identification(state: TrackState) -> bytes | None:
    """I062/245, which has room for eight capitals, digits and spaces."""
    if not (name := " ".join(re.findall("[A-Z0-9]+", as_field(state.name or "", LONGEST).upper()))):
        return None
    bits = "".join(f"{ord(letter) % 64:06b}" for letter in name[:8].ljust(8))
    return bytes([_NOT_DOWNLINKED]) + int(bits, 2).to_bytes(6)


def _block(category: int, items: dict[int, bytes]) -> bytes:
    """From items by their field reference numbers."""
    spec = bytearray([1] * ((max(items) - 1) // 7) + [0])
    for reference in items:
        spec[(reference - 1) // 7] |= 0x80 >> (reference - 1) % 7
    record = spec + b"".join(items[reference] for reference in sorted(items))
    return struct.pack(">BH", category, 3 + len(record)) + record


def _extended(octets: tuple[int, ...]) -> bytes:
    """As few as say it all, each but the last with its FX bit."""
    *leading, last = bytes(octets).rstrip(b"\0")
    return bytes([*(octet | 1 for octet in leading), last])


def _time(state: TrackState) -> bytes:
    return (round(state.time_of_day * 128) % _TICKS_A_DAY).to_bytes(3)


def _polar(length: float, bearing: float) -> bytes:
    return struct.pack(">HH", min(round(length), 0xFFFF), round(bearing / 360 * 65536) % 65536)


def _parts(length: float, bearing: float) -> tuple[float, float]:
    return length * math.sin(math.radians(bearing)), length * math.cos(math.radians(bearing))


def _signed(value: float, size: int) -> bytes:
    most = (1 << 8 * size - 1) - 1
    return max(-most, min(round(value), most)).to_bytes(size, signed=True)
