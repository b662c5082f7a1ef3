"""A radar's picture on the fixed grid that a chart is promised, as the Radar API's protobuf messages."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory
from numpy.typing import NDArray

from literadar.host.analysis.turn import ROWS, Scale, row_of
from literadar.host.signalk.placement import Placement
from literadar.host.station.monitor import Sweep
from literadar.host.tracking import Bearings
from literadar.host.tracking.geodesy import METRES_PER_NM

SPOKES, PIXELS, LEVELS = ROWS, 1024, 16

# A chart clears its picture when the range changes, so the range must not follow every cell.
_RANGES_NM = (0.125, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256)
RANGES_M = [round(METRES_PER_NM * each) for each in _RANGES_NM]

_A_MESSAGE = 64  # Spokes. A server drops messages for a client that is 256 KiB behind.


def _message_class() -> Any:
    field = descriptor_pb2.FieldDescriptorProto
    file = descriptor_pb2.FileDescriptorProto(name="radar.proto", syntax="proto2")  # Which sends a 0 too.
    spoke = file.message_type.add(name="Spoke")
    kinds = dict(angle=field.TYPE_UINT32, bearing=field.TYPE_UINT32, range=field.TYPE_UINT32)
    for number, (name, kind) in enumerate(
        (kinds | dict(time=field.TYPE_UINT64, data=field.TYPE_BYTES)).items(), 1
    ):
        spoke.field.add(name=name, number=number, type=kind, label=field.LABEL_OPTIONAL)
    file.message_type.add(name="RadarMessage").field.add(
        name="spokes", number=2, type=field.TYPE_MESSAGE, type_name=".Spoke", label=field.LABEL_REPEATED
    )
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName("RadarMessage"))


_RadarMessage = _message_class()


def range_of(scale: Scale) -> int:
    return next((each for each in RANGES_M if each >= scale.range_m), RANGES_M[-1])


def pixels_of(levels: NDArray[np.uint8], scale: Scale) -> NDArray[np.uint8]:
    """A pixel takes its strongest bin, so no small echo is lost."""
    edges = (np.arange(PIXELS + 1) * (range_of(scale) / PIXELS / scale.bin_m)).astype(int)
    inside = np.count_nonzero(edges[:-1] < scale.bins)
    pixels = np.zeros((len(levels), PIXELS), np.uint8)
    if levels.size:
        pixels[:, :inside] = np.maximum.reduceat(levels[:, : edges[inside] + 1], edges[:inside], axis=1)
    return pixels // np.uint8(256 // LEVELS)


def messages(sweep: Sweep, placement: Placement, time_ms: int) -> Iterator[bytes]:
    """The rows that have changed, in the order of the sweep."""
    lines = dict(zip(sweep.rows, map(bytes, pixels_of(sweep.levels, sweep.scale)), strict=True))
    lines |= dict.fromkeys(sweep.empty, bytes(PIXELS))
    rows = sorted(lines, key=lambda row: (row - row_of(sweep.bearing) - SPOKES // 64) % SPOKES)
    bow = round(placement.bow * SPOKES / 360)
    heading = None if placement.heading is None else round(placement.heading * SPOKES / 360)
    if placement.reference is Bearings.UNKNOWN and not placement.site:
        heading = None
    for first in range(0, len(rows), _A_MESSAGE):
        spokes = (((row - bow) % SPOKES, lines[row]) for row in rows[first : first + _A_MESSAGE])
        yield _encode(spokes, heading, range_of(sweep.scale), time_ms)


def blank_turn(range_m: int, time_ms: int) -> bytes:
    """Small enough for one message, so that it cannot arrive in part."""
    return _encode(((angle, b"\0") for angle in range(SPOKES)), None, range_m, time_ms)


def _encode(spokes: Iterable[tuple[int, bytes]], heading: int | None, range_m: int, time_ms: int) -> bytes:
    message = _RadarMessage()
    for angle, data in spokes:
        bearing = None if heading is None else (angle + heading) % SPOKES
        message.spokes.add(angle=angle, bearing=bearing, range=range_m, time=time_ms, data=data)
    return bytes(message.SerializeToString())
