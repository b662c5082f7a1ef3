"""Whether the watch is really being kept."""

from literadar.host.station.core import Station


def faults(station: Station) -> list[str]:
    """The reasons why it is not. For any thread, so that it can be asked of a station that hangs."""
    reasons = [alarm.cause.text for alarm in station.alarms.standing() if alarm.cause.kind.is_fault]
    if station.ended:
        reasons.append(f"{station.ended}.")
    if not reasons and not any(radar.reports for radar in list(station.radars.values())):
        reasons.append("No radar is being tracked yet.")
    return reasons
