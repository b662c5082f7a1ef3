"""What the page is told of the stream and of each radar."""

from literadar.host.analysis.summaries import reports_alarm
from literadar.host.station.core import Station
from literadar.host.station.orders import Orders
from literadar.host.station.radars import WatchedRadar
from literadar.host.station.store import Json
from literadar.host.tracking import Bearings, bearings_in
from literadar.host.tracking.timing import USUAL_PERIOD_S


def is_plotting(station: Station, radar: WatchedRadar) -> bool:
    """Without markers, an empty sea is silent too, so such a radar is given longer."""
    limit_s = (2 if radar.period_s else 4) * max(USUAL_PERIOD_S, station.period_s(radar))
    return station.clock.now - radar.reported_at <= limit_s


def reference_of(station: Station, summary: str | None) -> Bearings:
    """What the bearings of a radar's video and plots are from."""
    said = bearings_in(summary or "")
    return station.tracker.bearings if said is Bearings.UNKNOWN else said


def status_of(station: Station, video: Json) -> Json:
    """The monitor's status, with what plots tell of each source and with those that send nothing else."""
    radars = {radar.key: radar for radar in station.radars.values()}
    pictured = {source["radar"] for source in video["sources"]}
    others = [
        {"key": key, "radar": key, "name": str(radar), "videos": 0, "summary": None}
        for key, radar in radars.items()
        if radar.reports and key not in pictured
    ]
    orders, history = station.parts.find(Orders), station.alarms.history
    return video | {
        "sources": [_source(station, each, radars.get(each["radar"])) for each in video["sources"] + others],
        "untracked": 0,  # Plots wait in the receiver now, and what it drops is in `dropped`.
        "warnings": station.warnings(),
        "alarms": [alarm.as_json() for alarm in station.alarms.standing()],
        "history": f"{history[-1].id} {history[-1].state} {history[-1].utc}" if history else "",
        "orders": orders.serial if orders else 0,
    }


def _source(station: Station, source: Json, radar: WatchedRadar | None) -> Json:
    plotting = radar is not None and is_plotting(station, radar)
    # Whether its plots have gone on for a while after its video, if it ever sent any.
    outlasting = radar is not None and radar.reported_at > radar.video_at + 1
    source = source | {
        "reference": reference_of(station, source["summary"]),
        "reports": radar.reports if radar else 0,
        "plotting": plotting,
        "plots_only": plotting and outlasting,
        "from_video": radar is not None and radar.from_video,
        "formerly": radar.formerly if radar else [],
        "alarm": reports_alarm(source["summary"] or ""),
    }
    if radar and outlasting:
        source |= {
            "rpm": radar.period_s and 60 / station.period_s(radar),
            "stream_s": radar.time_ns and radar.time_ns / 1e9,
        }
    return source
