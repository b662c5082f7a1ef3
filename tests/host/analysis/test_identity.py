"""Which radar a message is from."""

from dataclasses import replace

from literadar.host.analysis.sources import MAX_SOURCES
from tests.host import build
from tests.host.build_targets import north
from tests.host.station.bench import START_UTC, Bench, Radar, collider, datagram, ship

SHIPS = [collider(), ship(120, 2000, 0, 8), ship(250, 4000)]


def confirmed(bench):
    return sorted(
        round(state.range_m, -3) for state in bench.station.tracks.values() if state.status == "confirmed"
    )


def test_one_radar_on_two_networks_is_one_and_outlives_either():
    first = Radar(SHIPS)
    second = replace(first, sender=("10.0.0.50", 8600))
    with Bench() as bench:
        bench.run(40, first, second)
        assert confirmed(bench) == [2000, 3000, 4000] and len(bench.station.radars) == 1
        numbers = set(bench.station.tracks)
        bench.run(30, second)
        assert set(bench.station.tracks) == numbers and not bench.events


def test_two_hosts_with_one_sac_and_sic_are_two_radars():
    with Bench() as bench:
        bench.run(40, Radar(SHIPS[:1]), Radar(SHIPS[1:], sender=("10.0.0.50", 8600)))
        assert confirmed(bench) == [2000, 3000, 4000] and len(bench.station.radars) == 2


def test_two_ports_that_both_send_plots_are_two_radars_with_their_own_alarms():
    other = Radar([collider(200)], period_s=2, sender=(build.RADAR[0], 8601))
    with Bench(cpa=500) as bench:
        bench.run(60, Radar([collider()]), other)
        radars = {alarm.cause.radar for alarm in bench.station.alarms.standing()}
        assert radars == {"7/42 192.168.1.50", "7/42 192.168.1.50:8601"}


def test_video_and_plots_from_two_ports_are_one_radar():
    with Bench() as bench:
        bench.station.feed(datagram(build.video(), START_UTC, (build.RADAR[0], 4000)))
        bench.run(5, Radar(SHIPS))
        assert len(bench.station.radars) == 1


def test_a_flood_of_senders_is_bounded_and_displaces_no_radar_that_works():
    with Bench(cpa=500) as bench:
        radar = Radar([collider()])
        for number in range(3 * MAX_SOURCES):
            bench.run(1, radar)
            bench.station.feed(
                datagram(north(source=(1, number % 256)), START_UTC, (f"10.0.0.{number % 250}", 1))
            )
            assert len(bench.station.radars) <= MAX_SOURCES
        assert list(bench.station.tracks) == [1] and any("is not watched" in text for text in bench.warnings)
