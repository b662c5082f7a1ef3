"""Align the picture by one echo whose true place is known."""

from collections.abc import Mapping
from dataclasses import dataclass

from literadar.host.device.console import Console, Refusal, Reply
from literadar.host.device.settings import change
from literadar.host.messages import METRES_PER_FS

# The settings that move an echo in the picture.
PLACING = ("bearing_offset", "trigger_delay", "acp_count", "rotation", "stabilise", "test_pattern")

_METRES_PER_NS = METRES_PER_FS * 1e6


@dataclass(frozen=True)
class Place:
    range_m: float
    bearing: float


def align(
    console: Console,
    source: tuple[int, int],
    seen: Place,
    known: Place,
    seen_with: Mapping[str, str] | None = None,
) -> Reply:
    """Move an echo from where it is `seen` to its `known` place. `source` is the picture's SAC and SIC.

    `seen_with` are the settings of that picture. If they no longer hold, the correction would be wrong.
    """
    now = console.ask("get").values
    if source != (int(now["sac"]), int(now["sic"])):
        raise Refusal(
            f"the picture is from radar {source[0]}/{source[1]}, but this device is {now['sac']}/{now['sic']}"
        )
    if now["test_pattern"] == "on":
        raise Refusal("the picture is the test pattern; set test_pattern off first")
    for key, then in (seen_with or {}).items():
        if key in PLACING and now.get(key) != then:
            raise Refusal(f"{key} has changed since the echo was measured, so nothing was changed")
    offset = (float(now["bearing_offset"]) + known.bearing - seen.bearing + 180) % 360 - 180
    delay_ns = float(now["trigger_delay"]) + (seen.range_m - known.range_m) / _METRES_PER_NS
    return change(console, {"bearing_offset": f"{offset:.2f}", "trigger_delay": str(round(delay_ns))})
