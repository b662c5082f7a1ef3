"""AIS ships in the shape of a radar's tracks, so that they are listed, drawn and judged alike."""

import numpy as np

from literadar.host.ais.traffic import Traffic, bearings_of
from literadar.host.messages import DAY_S
from literadar.host.tracking.geodesy import KNOT, as_pairs, positions
from literadar.host.tracking.state import Motion, RadarState, Status, TrackState

FIRST_NUMBER = 1_000_000_000  # With her MMSI added, an AIS ship's number, which no track's can be.

_SETTLED_PLOTS = 100  # Her first report gives her course as surely as any number of plots.


def targets_of(
    traffic: Traffic, radar: RadarState, time_of_day: float, time_valid: bool, utc: float | None
) -> list[TrackState]:
    """At own ship's time, which is given also by the radar's clock and in UTC. None has an alarm yet."""
    place, relative = traffic.place, traffic.relative
    tcpa_s = -(place * relative.conj()).real / np.maximum(abs(relative) ** 2, 1e-6)
    range_m, cpa_m = abs(place).tolist(), abs(place + relative * tcpa_s).tolist()
    speed_kn, relative_kn = (abs(each / KNOT).tolist() for each in (traffic.velocity, relative))
    bearing, course, relative_course = (
        (bearings_of(each) * (each != 0)).tolist() for each in (place, traffic.velocity, relative)
    )
    lat, lon = positions(traffic.own.position, as_pairs(place)).T.tolist()
    return [
        TrackState(
            source=radar.source,
            time_valid=time_valid,
            bearings=radar.bearings,
            number=FIRST_NUMBER + ship.mmsi,
            status=Status.CONFIRMED,
            time_of_day=time_of_day % DAY_S,
            range_m=range_m[n],
            bearing=bearing[n],
            lat=lat[n],
            lon=lon[n],
            speed_kn=speed_kn[n],
            course=course[n],
            relative_speed_kn=relative_kn[n],
            relative_course=relative_course[n],
            cpa_m=cpa_m[n],
            tcpa_s=float(tcpa_s[n]),
            plots=0 if ship.velocity is None else _SETTLED_PLOTS,
            misses=0,
            plot_range_m=range_m[n],
            plot_bearing=bearing[n],
            motion=Motion.UNKNOWN
            if ship.velocity is None
            else Motion.MOVING
            if ship.velocity
            else Motion.FIXED,
            under_way=radar.under_way,
            utc=utc,
            mmsi=ship.mmsi,
            name=ship.name,
            sensor="ais",
            length_m=ship.length_m,
            aid=ship.aid,
            stale=ship.is_stale(traffic.own.time),
        )
        for n, ship in enumerate(traffic.ships)
    ]
