"""`/metrics`, for Prometheus. It reads copies, so that it can be asked of a station that hangs."""

from collections import Counter
from collections.abc import Awaitable, Callable, Iterator, Mapping

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from literadar.host.station.alarms import Kind
from literadar.host.station.monitor import Monitor
from literadar.host.station.watch import Watch
from literadar.host.tracking import Status

_COUNTS = {
    "datagrams": "Datagrams that have come.",
    "video": "Video messages that have come.",
    "plots": "Plots that radars have sent.",
    "markers": "North and sector markers that have come.",
    "sentences": "NMEA sentences that have come.",
    "damaged": "Messages that could not be read.",
}


class _Figures(Collector):
    def __init__(self, watch: Watch, monitor: Monitor) -> None:
        self._watch, self._monitor = watch, monitor

    def collect(self) -> Iterator[Metric]:
        station, video = self._watch.station, self._monitor.status()
        healthy = not self._watch.faults()
        yield GaugeMetricFamily("literadar_healthy", "1 while the watch is being kept.", healthy)
        for name, meaning in _COUNTS.items():
            yield CounterMetricFamily(f"literadar_{name}", meaning, station.counts[name])
        if video["dropped"] is not None:
            yield CounterMetricFamily(
                "literadar_dropped", "Datagrams that this host has dropped.", video["dropped"]
            )

        lost = {source["radar"]: source["lost"] for source in video["sources"]}
        yield _each(CounterMetricFamily, "video_lost", "Video messages that are missing.", "radar", lost)
        silent_s = {radar.key: station.clock.now - radar.heard_at for radar in station.radars.copy().values()}
        yield _each(GaugeMetricFamily, "radar_silent_seconds", "Since it was last heard.", "radar", silent_s)
        tracks = Counter(state.status for state in station.tracks.copy().values())
        living = {status.value: tracks[status] for status in (Status.TENTATIVE, Status.CONFIRMED)}
        yield _each(GaugeMetricFamily, "tracks", "Tracks that live.", "status", living)

        standing = Counter(alarm.cause.kind for alarm in station.alarms.standing())
        for family, name, meaning, counts in (
            (GaugeMetricFamily, "alarms", "Alarms that stand.", standing),
            (CounterMetricFamily, "alarms_raised", "Alarms since the start.", station.alarms.raised),
        ):
            yield _each(family, name, meaning, "kind", {kind.value: counts[kind] for kind in Kind})


def _each(
    family: type[GaugeMetricFamily | CounterMetricFamily],
    name: str,
    meaning: str,
    label: str,
    values: Mapping[str, float],
) -> Metric:
    metric = family(f"literadar_{name}", meaning, labels=[label])
    for key, value in values.items():
        metric.add_metric([key], value)
    return metric


def metrics_route(watch: Watch, monitor: Monitor) -> Callable[[web.Request], Awaitable[web.Response]]:
    registry = CollectorRegistry()
    registry.register(_Figures(watch, monitor))
    ProcessCollector(namespace="literadar", registry=registry)

    async def metrics(request: web.Request) -> web.Response:
        return web.Response(body=generate_latest(registry), headers={"Content-Type": CONTENT_TYPE_LATEST})

    return metrics
