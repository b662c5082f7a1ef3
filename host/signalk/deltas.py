"""Send targets, their AIS ships and alarms to a Signal K server, as deltas."""

import json
from collections.abc import Iterator

from literadar.host.ais.targets import FIRST_NUMBER
from literadar.host.links.endpoint import Endpoint
from literadar.host.signalk.documents import is_for_charts
from literadar.host.signalk.placement import identifier, placement_of, radians
from literadar.host.station.alarms import Event, Kind, State
from literadar.host.station.core import Station
from literadar.host.station.outputs import Output, Say
from literadar.host.station.store import Json
from literadar.host.tracking import Status, TrackState
from literadar.host.tracking.geodesy import KNOT
from literadar.host.tracking.state import Motion

SIGNALK_PORT = 4123
SELF = "vessels.self"

_SITE_S, _REMINDER_S = 1.0, 10.0
_REPEATS = 30
_NO_HEADING = "Its video is north-up, and the station has neither a heading nor a fixed site's --position"


def delta(context: str, values: Json) -> bytes:
    """Without a time, so that the server's own clock decides how old it is."""
    update = {
        "$source": "literadar",
        "values": [{"path": path, "value": each} for path, each in values.items()],
    }
    return json.dumps({"context": context, "updates": [update]}, separators=(",", ":")).encode() + b"\n"


class Deltas(Output):
    def __init__(self, station: Station, endpoint: Endpoint, live: bool, say: Say) -> None:
        super().__init__(station, endpoint, self._encode, live, say)
        self._shown: dict[int, str] = {}  # The context of each track that the server has.
        self._paths: dict[int, str] = {}  # Of each alarm.
        self._doubts: dict[str, str] = {}  # Why a radar's video is not on the chart, by path.
        # By context or path, with the repeats that are left. A lost ending would freeze a symbol or an alarm.
        self._endings: dict[str, tuple[int, bytes]] = {}
        self._site_due = self._reminder_due = station.clock.now

    def on_event(self, event: Event) -> None:
        self._link.write([line := self._notification(event)])
        if event.state is State.CLEARED:
            self._endings[self._paths.pop(event.id)] = _REPEATS, line

    def tick(self) -> None:
        super().tick()
        now = self._station.clock.now
        if now >= self._site_due:
            self._site_due = now + _SITE_S
            self._link.write(self._site_and_doubts())
        if now >= self._reminder_due:  # For a server that has been started again, or has missed us.
            self._reminder_due = now + _REMINDER_S
            self._link.write(map(self._notification, self._station.alarms.standing()))
            self._link.write(line for _, line in self._endings.values())
            self._endings = {key: (left - 1, line) for key, (left, line) in self._endings.items() if left > 1}

    def _encode(self, state: TrackState) -> bytes:
        if not (state.status is Status.CONFIRMED and state.over_ground and is_for_charts(state)):
            if state.status is Status.CONFIRMED and not state.over_ground:
                self._station.warn(f"Signal K gets no targets: {state.why_relative}.", "signalk")
            if not (context := self._shown.pop(state.number, None)):
                return b""
            self._endings[context] = _REPEATS, (line := delta(context, {"navigation.position": None}))
            return line
        radar = self._station.radar_of(state.source)
        name = identifier(radar.key if radar else str(state.source))
        context = self._shown.setdefault(state.number, f"targets.radar:{name}-{state.number}")
        self._endings.pop(context, None)
        known = state.motion is not Motion.UNKNOWN
        return delta(
            context,
            {
                "navigation.position": {"latitude": state.lat, "longitude": state.lon},
                "navigation.courseOverGroundTrue": radians(state.course)
                if state.motion is Motion.MOVING
                else None,
                "navigation.speedOverGround": round(state.speed_kn * KNOT, 2) if known else None,
                "name": state.name or f"Radar {state.number}",
                "sameAs": _vessel(state.mmsi),
            },
        )

    def _notification(self, event: Event) -> bytes:
        path, target = self._place(event)
        path = self._paths.setdefault(event.id, path)  # The target changes when an AIS ship gets a track.
        self._endings.pop(path, None)
        value = _notice("alarm", event.cause.text, sound=event.state is State.RAISED)
        if event.state is State.CLEARED:
            value = _notice("normal", event.cause.text)
        return delta(SELF, {path: value | ({"data": {"targetRef": target}} if target else {})})

    def _place(self, event: Event) -> tuple[str, str | None]:
        cause = event.cause
        if cause.target is None:
            # The server keeps every path for good, so one is numbered only if two stand at once.
            path = f"notifications.radar.{identifier(cause.radar or 'station')}.{cause.kind}"
            return (f"{path}_{event.id}" if path in self._paths.values() else path), None
        name = f"radar:{identifier(cause.radar or 'ais')}-{cause.target}"
        target = f"targets.{name}" if cause.target < FIRST_NUMBER else _vessel(cause.target - FIRST_NUMBER)
        if cause.kind is Kind.CPA:
            return f"notifications.navigation.closestApproach.{name}", target
        return f"notifications.radar.{cause.kind}.{name}_{event.id}", target

    def _site_and_doubts(self) -> Iterator[bytes]:
        before, self._doubts, site = self._doubts, {}, None
        for radar in self._station.radars.values():
            placement = placement_of(self._station, radar)
            site = site or placement.site
            if not (placement.placed or placement.stopped):
                path = f"notifications.radar.{identifier(radar.key)}.picture"
                self._doubts[path] = f"Radar {radar} is not on the chart. {_NO_HEADING}."
        if site:
            position = {"latitude": site[0], "longitude": site[1]}
            yield delta(SELF, {"navigation.position": position, "navigation.headingTrue": 0})
        for path, text in (before | self._doubts).items():
            if path not in before:
                self._station.warn(text)
            if (path in before) != (path in self._doubts):
                yield delta(SELF, {path: _notice("warn" if path in self._doubts else "normal", text)})


def _notice(state: str, message: str, sound: bool = False) -> Json:
    return {
        "state": state,
        "method": ["visual"] * (state != "normal") + ["sound"] * sound,
        "message": message,
    }


def _vessel(mmsi: int | None) -> str | None:
    """The context under which the server files an AIS ship, or an aid to navigation."""
    if mmsi is None:
        return None
    return f"{'atons' if mmsi // 10**7 == 99 else 'vessels'}.urn:mrn:imo:mmsi:{mmsi:09d}"
