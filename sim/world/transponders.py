"""What the harbour's ships say of themselves by AIS. The names are made up. No country has the MMSIs."""

import math
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

import numpy as np
from pyais import encode_dict

from literadar.host.tracking.geodesy import Position, positions, to_plane
from literadar.sim.world.harbour import Voyage

# In the fleet's order. One ship is dark.
NAMES = [
    "NORTHERN TERN", "CAPE FULMAR", "GREAT SKUA", "STORM PETREL", None, "GANNET BAY",
    "KITTIWAKE", "GUILLEMOT", "SHEARWATER", "EIDER", "PUFFIN", "DUNLIN",
]  # fmt: skip
FIRST_MMSI = 299_000_001

_CLASS_B_BELOW_M = 30
_REPORT_S = 6
_NAME_S = 60  # Real ships take six minutes, which is longer than the demo.
_CARGO, _PLEASURE = 70, 37


def broadcasts(voyages: Sequence[Voyage], radar: Position, again_s: float) -> Iterator[tuple[int, bytes]]:
    """Each message's second and its sentences, without end. The ships start again every `again_s`."""
    for second in count():
        for number, (voyage, name) in enumerate(zip(voyages, NAMES, strict=True)):
            since_s = second - number % _REPORT_S
            if name is None or since_s % _REPORT_S:
                continue
            messages = [_report(voyage, radar, second % again_s) | {"second": second % 60}]
            if not since_s % _NAME_S:
                messages += _particulars(voyage, name)
            for message in messages:
                fields = message | {"mmsi": FIRST_MMSI + number}
                sentences = encode_dict(fields, talker_id="AI", sentence_type="VDM", seq_id=number % 10)
                yield second, "".join(f"{each}\r\n" for each in sentences).encode()


def _report(voyage: Voyage, radar: Position, time_s: float) -> dict[str, Any]:
    range_m, bearing = voyage.at(time_s)
    ((latitude, longitude),) = positions(radar, to_plane(np.array([range_m]), np.array([bearing])))
    return {
        **({"type": 18} if voyage.length_m < _CLASS_B_BELOW_M else {"type": 1, "status": 0}),
        "lat": latitude,
        "lon": longitude,
        "speed": voyage.speed_kn,
        "course": voyage.course_deg,
        "heading": round(voyage.course_deg),
    }


def _particulars(voyage: Voyage, name: str) -> list[dict[str, Any]]:
    """Her antenna is amidships."""
    half_m, side_m = math.ceil(voyage.length_m / 2), math.ceil(voyage.length_m / 12)
    size = {"to_bow": half_m, "to_stern": half_m, "to_port": side_m, "to_starboard": side_m}
    if voyage.length_m < _CLASS_B_BELOW_M:
        return [
            {"type": 24, "partno": 0, "shipname": name},
            {"type": 24, "partno": 1, "ship_type": _PLEASURE, **size},
        ]
    return [{"type": 5, "shipname": name, "ship_type": _CARGO, **size}]
