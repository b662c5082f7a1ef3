"""The position, from the pin to the north marker's registers."""

import numpy as np
import pytest

from tests.firmware.navigation.passages import needs_ship_s_log, ship_s_log
from tests.firmware.navigation.voyage import Voyage, apart, hhmmss

pytestmark = pytest.mark.simulator

FIX = "GPGLL,3854.0000,S,06206.0000,W,,A"


def site(latitude, longitude):
    return " ".join(["1", *(str(round(angle * 2**23 / 180) % 2**24) for angle in (latitude, longitude))])


def test_a_fix_takes_the_setting_s_place_while_it_lasts():
    voyage = Voyage()
    voyage.set(0.2, position=(-38.901, -62.1))
    voyage.say(0.5, FIX)
    voyage.say(5, FIX.replace(",A", ",V"))
    voyage.set(11.5, position=None)
    voyage.ask(0.1, 0.3, 10.4, 11)
    log = voyage.sail(12, every=0.1)
    assert [status["position"] for status in log.statuses] == [
        "none",
        "-38.901, -62.1 (as set)",
        "-38.9, -62.1 (GPGLL, 9.90 s ago)",
        "-38.901, -62.1 (as set)",
        "none",
    ]
    sites = [status["site"] for status in log.statuses]
    assert sites[1:4] == [site(-38.901, -62.1), site(-38.9, -62.1), site(-38.901, -62.1)]
    assert sites[0][0] == sites[4][0] == "0"
    assert log.gnss_lost[(log.time > 10.6) & (log.time < 11.4)].all() and log.gnss_lost.sum() <= 11


def test_another_talker_takes_over_after_a_silence():
    voyage = Voyage()
    voyage.say(0.1, FIX)
    for second in range(1, 7):
        voyage.say(second, "GNGLL,0100.0,N,00200.0,E,,A")
    voyage.say(6.2, FIX)
    voyage.ask(5.5)
    log = voyage.sail(6.5, every=0.1)
    assert [status["site"] for status in log.statuses] == [site(-38.9, -62.1), site(1, 2)]


@needs_ship_s_log
def test_a_real_ship_s_log_in_its_own_time():
    voyage = Voyage(stabilise="on", nmea_baud=38400)
    for time, line in ship_s_log():
        voyage.send(time + 0.01, f"{line}\r\n".encode())
    voyage.ask(1, 2, 3, 4, 5, 6)
    log = voyage.sail(6.5)
    assert abs(log.heading[log.time > 0.2] - 296).max() < 0.2 and not log.withheld[log.time > 0.2].any()
    assert all(status["position"].startswith("53.1789633, 5.26763") for status in log.statuses)
    assert all("(BMGLL" in status["position"] for status in log.statuses)
    counts = [int(log.statuses[-1][f"nmea_{name}"]) for name in ("good", "other", "void", "bad")]
    assert counts == [81, len(ship_s_log()) - 81, 0, 0]


def place(north_m, east_m, start=(60, 179.9995)):
    """In degrees, from a start just short of 180°."""
    latitude, longitude = (
        start[0] + north_m / 111_120,
        start[1] + east_m / 111_120 / np.cos(np.radians(start[0])),
    )
    return latitude, apart(longitude, 0)


def fix(kind, time, latitude, longitude, motion=","):
    north, east = (f"{int(angle)}{angle % 1 * 60:08.5f}" for angle in (latitude, abs(longitude)))
    where = f"{north},N,{east},{'EW'[int(longitude < 0)]}"
    if kind == "RMC":
        return f"GPRMC,{hhmmss(time)},A,{where},{motion},010199,,,A"
    return f"GPGGA,{hhmmss(time)},{where},1,,,,,,,," if kind == "GGA" else f"GPGLL,{where},,A"


def metres_from(status, latitude, longitude):
    _, north, east = (int(word) * 180 / 2**23 for word in status["site"].split())
    return 111_120 * np.hypot(north - latitude, apart(east, longitude) / 2)


@pytest.mark.parametrize("course", [70, 200])
@pytest.mark.parametrize("kinds", ["RMC", "GGA", "GLL", "GGA RMC GLL"])
def test_the_position_is_carried_forward_between_fixes_and_through_a_pause(kinds, course):
    def truth(time):
        return place(*(30 * 1852 / 3600 * time * way(np.radians(course)) for way in (np.cos, np.sin)))

    voyage, times = Voyage(), (3.5, 3.95, 4.6, 6)
    for second in range(1, 5):
        for kind in kinds.split():
            voyage.say(second, fix(kind, 1000 + second, *truth(second), motion=f"30.0,{course}"))
    voyage.ask(*times[:-1])
    for time, status in zip(times, voyage.sail(times[-1], every=1).statuses, strict=True):
        assert metres_from(status, *truth(time)) < 2.5


def test_a_late_fix_counts_from_its_own_time():
    voyage = Voyage()
    for second, delay in ((1, 0), (2, 0.6)):
        voyage.say(second + delay, fix("RMC", 1000 + second, *place(20 * second, 0), motion="38.88,0"))
    assert metres_from(voyage.sail(3, every=1).statuses[-1], *place(60, 0)) < 2.5


def test_a_fix_that_jumps_gives_no_speed():
    voyage = Voyage()
    for second, north_m in enumerate((0, 0, 0, 50), start=1):
        voyage.say(second, fix("GGA", 1000 + second, *place(north_m, 0)))
    assert metres_from(voyage.sail(5, every=1).statuses[-1], *place(50, 0)) < 2.5


@pytest.mark.parametrize("north_m, motion", [(18_000, "0.0,0"), (50, "10.0,0")])
def test_a_ship_that_has_left_her_berth_has_no_position_without_a_fix(north_m, motion):
    voyage = Voyage(position=place(0, 0))
    voyage.say(0.1, fix("RMC", 1000, *place(north_m, 0), motion=motion))
    voyage.ask(10.3)
    voyage.set(10.4, position=(1, 2))
    lost, typed = voyage.sail(10.5, every=1).statuses
    assert (lost["position"].split()[0], lost["site"][0], typed["site"]) == ("none", "0", site(1, 2))
