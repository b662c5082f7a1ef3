"""How tracks begin, keep their ships and end."""

import dataclasses
import time
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from literadar.host.analysis.sources import MAX_SOURCES
from literadar.host.messages import Datagram, North, Plot, Summary
from literadar.host.tracking import MAX_TRACKS, Tracker, association
from literadar.host.tracking.numbers import REST_S, SHORT_NUMBERS, Numbers
from tests.host.tracking import sea
from tests.host.tracking.sea import KN, NM, PERIOD, Ship, off


def errors(seed, metres=8.0):
    return sea.noise(np.random.default_rng(seed), metres)


def at(place, course, knots, when=0.0, **more):
    """A ship that is at `place` at a time."""
    start = place - sea.vector(knots * KN * when, course)
    return Ship(sea.bearing_of(start), abs(start) / NM, course, knots, **more)


def test_each_track_is_reported_once_a_turn_at_its_plot_s_time_and_last_as_lost():
    ships = [Ship(1, 2, 270, 20), Ship(200, 3, 0, 10, seen=lambda turn: turn != 20)]
    states = sea.track(sea.watch(ships, 100))
    for ship, found in zip(ships, sea.follow(states, ships), strict=True):
        times = list(map(sea.time_of, found))
        passes = sea.passes(ship, Ship(), 100)
        assert len(times) >= len(passes) - 3 and np.allclose(times, passes[-len(times) :], atol=0.02)
        assert [state.status for state in states if state.number == found[0].number][-2:] == [
            "confirmed",
            "lost",
        ]
    assert sum(state.misses for state in states) == 1


def test_place_course_and_closest_approach_are_the_true_ones():
    ship = at(1000 + 3000j, 180, 12)
    state = sea.follow(sea.track(sea.watch([ship], 120)), [ship])[0][-1]
    place = ship.place(sea.time_of(state))
    assert abs(sea.vector(state.range_m, state.bearing) - place) < 4
    assert (state.lat, state.lon) == pytest.approx(sea.position(place), abs=6e-5)
    assert (state.course, state.speed_kn) == pytest.approx((180, 12), abs=0.2)
    assert (state.cpa_m, state.tcpa_s) == pytest.approx((1000, place.imag / (12 * KN)), rel=0.01)


def test_tracks_begin_sooner_where_false_plots_are_few():
    def plots_needed(false_plots):
        rng = np.random.default_rng(1)
        ships = [Ship(45 * n, 1, 0, 10, seen=lambda turn: turn >= 15) for n in range(8)]
        messages = sea.watch(ships, 100, None, sea.noise(rng), sea.clutter(rng, false_plots, 2 * NM, 100))
        return np.mean([found[0].plots for found in sea.follow(sea.track(messages), ships, within=50)])

    assert plots_needed(0) <= 3 < plots_needed(200) - 1


def test_false_plots_alone_confirm_hardly_a_track():
    false = sea.clutter(np.random.default_rng(2), 100, 6 * NM, 200)
    assert len(sea.numbers(sea.track(sea.stream(false, Ship(), 200)))) <= 2


def test_a_far_tanker_and_a_near_speedboat_share_the_settings():
    tanker = Ship(40, 10, 300, 14)
    boat = at(-50 + 0j, 0, 25, changes=[(0, 200, 2950, 0)])  # It circles the radar at 50 m.
    found = [
        *sea.echoes([tanker], Ship(), 200, errors(1, 25)),
        *sea.echoes([boat], Ship(), 200, errors(2, 3)),
    ]
    states = sea.track(sea.stream(found, Ship(), 200))
    far, near = sea.follow(states, [tanker, boat])
    assert abs(off(far[-1].course, 300)) < 2 and abs(far[-1].speed_kn - 14) < 0.5
    misses = [abs(sea.vector(s.range_m, s.bearing) - boat.place(sea.time_of(s))) for s in near]
    assert len(sea.numbers(states)) == 2 and len(near) > 60 and np.median(misses) < 8


@pytest.mark.parametrize("angle", [20, 90, 170])
def test_crossing_ships_do_not_swap(angle):
    places = sea.vector(2 * NM, np.arange(0, 360, 45))
    ships = [at(place, course, 15, when=70) for place in places for course in (10, 10 + angle)]
    states = sea.track(sea.watch(ships, 140, error=errors(angle)))
    early, late = (
        [sea.numbers(found) for found in sea.follow([s for s in states if when(sea.time_of(s))], ships)]
        for when in (lambda time: time < 30, lambda time: time > 110)
    )
    assert early == late and len(sea.numbers(states)) == len(ships)


@pytest.mark.parametrize(
    "broken", [range(15, 40), range(0, 60, 2), range(60)], ids=["later", "often", "ever"]
)
def test_a_ship_that_breaks_into_two_plots_keeps_one_track(broken):
    ship = Ship(60, 2, 100, 12)
    found = []
    for turn, (when, place) in enumerate(sea.echoes([ship], Ship(), 150, errors(3, 5))):
        half = sea.vector(20, 100)
        found += [(when, place - half), (when + 0.01, place + half)] if turn in broken else [(when, place)]
    states = sea.track(sea.stream(found, Ship(), 150))
    assert len(sea.numbers(states)) == 1 and abs(off(states[-1].course, 100)) < 3


@pytest.mark.parametrize(("towards", "tracks"), [(0, 1), (90, 2)], ids=["fore and aft", "abeam"])
def test_close_by_two_plots_are_one_boat_only_if_they_lie_along_its_course(towards, tracks):
    found, half = [], sea.vector(9, towards)
    for turn, (when, place) in enumerate(sea.echoes([at(100 - 100j, 0, 6)], Ship(), 60)):
        found += [(when, place - half), (when, place + half)] if turn > 8 and turn % 3 else [(when, place)]
    assert len(sea.numbers(sea.track(sea.stream(found, Ship(), 60)))) == tracks


@pytest.mark.parametrize("astern", [60, 100, 150])
def test_a_tug_and_its_tow_have_a_track_each(astern):
    ships = [at(3000 + astern / 2, 90, 10), at(3000 - astern / 2, 90, 10)]
    found = sea.follow(sea.track(sea.watch(ships, 120, error=errors(1, 5))), ships, within=20)
    assert min(map(len, found)) > 30


@pytest.mark.parametrize("aside", [40, 80, 120])
def test_a_false_plot_in_place_of_a_ship_s_own_does_not_cost_its_number(aside):
    ship = Ship(0, 0.5, 90, 20)
    found = sea.echoes([ship], Ship(), 100, errors(4, 12))
    found[20] = found[20][0], found[20][1] + aside * 1j
    assert [sea.numbers(own) for own in sea.follow(sea.track(sea.stream(found, Ship(), 100)), [ship])] == [
        {1}
    ]


@pytest.mark.parametrize("seed", range(3))
def test_two_ships_whose_plots_merge_keep_both_tracks(seed):
    ships = [at(3000 + 15j, 90, 14, when=100), at(3000 - 15j, 90, 8, when=100)]
    found, merged = [], 0
    apart = (sea.echoes([ship], Ship(), 200, errors(seed + 9 * n, 5)) for n, ship in enumerate(ships))
    for one, other in zip(*apart, strict=False):
        touch = abs(ships[0].place(one[0]) - ships[1].place(one[0])) < 60
        found += [(one[0], (one[1] + other[1]) / 2)] if touch else [one, other]
        merged += touch
    states = sea.track(sea.stream(found, Ship(), 200))
    assert merged > 10 and len(sea.numbers(states)) == 2
    for ship, own in zip(ships, sea.follow(states, ships), strict=True):
        assert own[0].number == own[-1].number
        assert own[-1].speed_kn == pytest.approx(abs(ship.velocity(0)) / KN, abs=1)


@settings(deadline=None, derandomize=True, max_examples=60)
@given(st.dictionaries(st.tuples(st.integers(0, 4), st.integers(0, 4)), st.floats(0.01, 9), min_size=1))
@pytest.mark.parametrize("most_dense", [0, 25], ids=["sparse", "dense"])
def test_assignment_is_the_best_there_is(most_dense, gains):
    def best(row, free):
        options = (gains[row, c] + best(row + 1, free - {c}) for c in free if (row, c) in gains)
        return max([best(row + 1, free), *options]) if row < 5 else 0

    (rows, columns), values = np.array(list(gains)).T, np.array(list(gains.values()))
    with mock.patch.object(association, "_MOST_DENSE", most_dense):
        chosen = association.assign(rows, columns, values)
    assert len(set(rows[chosen])) == len(set(columns[chosen])) == len(chosen)
    assert values[chosen].sum() == pytest.approx(best(0, set(range(5))))


@pytest.mark.parametrize("position", [True, False])
def test_speed_is_over_the_ground_only_with_the_radar_s_position(position):
    own, buoy = Ship(0, 0, 45, 20), Ship(10, 2)
    messages = sea.watch([buoy], 90, own)
    if not position:
        messages = [dataclasses.replace(m, position=None) if isinstance(m, North) else m for m in messages]
    state = sea.track(messages)[-2]
    assert state.over_ground == position and (state.lat is None) != position
    assert state.speed_kn == pytest.approx(0 if position else 20, abs=0.3)
    assert (state.relative_speed_kn, state.relative_course) == pytest.approx((20, 225), abs=0.5)


def from_the_bow(own, ships, seconds, gyro_until):
    """The states of a tracker that is told own ship's position and heading apart from the plots."""
    said = []
    tracker, states = Tracker(bearings="bow", warn=said.append), []
    events = [(when, None) for when in np.arange(0, seconds, 0.2)] + sea.echoes(ships, own, seconds)
    events += [(when, "north") for when in np.arange(0, seconds, PERIOD)]
    for when, what in sorted(events, key=lambda event: event[0]):
        heading, time_ns = sea.bearing_of(own.velocity(when)), round(when * 1e9)
        if what is None:
            heading = heading if when < gyro_until else None
            tracker.navigate(position=sea.position(own.place(when)), heading=heading, time_ns=time_ns)
        else:
            message = (
                sea.north(when) if what == "north" else sea.plot(when, what * sea.vector(1, 90 - heading))
            )
            states += tracker.feed(dataclasses.replace(message, datagram=Datagram(b"", time_ns=time_ns)))
    return states, said


def test_the_heading_is_added_to_bearings_from_the_bow_through_a_turn():
    own, ship = Ship(0, 0, 330, 15, [(40, 30, 90, 0)]), Ship(100, 2, 200, 10)
    states, said = from_the_bow(own, [ship], 120, 120)
    assert len(sea.numbers(states)) == 1 and {state.bearings for state in states} == {"true"} and not said
    assert (states[-1].course, states[-1].speed_kn) == pytest.approx((200, 10), abs=0.5)


@pytest.mark.parametrize(("age_s", "bearings"), [(0.1, "true"), (60, "bow")])
def test_a_heading_from_before_the_radar_s_first_message_counts_while_it_is_fresh(age_s, bearings):
    tracker = Tracker(bearings="bow")
    tracker.navigate(heading=90, time_ns=round(-age_s * 1e9))
    for message in sea.watch([Ship(10, 1)], 1.9, period=0.5):
        arrival = Datagram(b"", time_ns=round(sea.time_of(message) * 1e9))
        tracker.feed(dataclasses.replace(message, datagram=arrival))
    (state,) = tracker.radars()[0].tracks
    assert (state.bearings, round(state.bearing)) == (bearings, 100 if bearings == "true" else 10)


def test_bearings_are_no_longer_true_once_the_heading_stops():
    states, said = from_the_bow(Ship(0, 0, 30, 15), [Ship(100, 2, 200, 10)], 90, 50)
    assert max(sea.time_of(state) for state in states if state.bearings == "true") < 53
    assert [state.status for state in states if state.bearings == "true"][-1] == "lost"
    assert states[-1].bearings == "bow" and states[-1].lat is None and "heading has stopped" in said[0]


@pytest.mark.parametrize(
    ("text", "setting", "expected"),
    [
        ("another maker", "unknown", "unknown"),
        ("another maker", "true", "true"),
        ("LiteRadar; bearings from true north", "unknown", "true"),
        ("LiteRadar; bearings from the bow", "true", "bow"),
    ],
)
def test_the_radar_s_own_word_on_its_bearings_comes_first(text, setting, expected):
    messages = [Summary(7, 1, text, None, sea.NOWHERE), *sea.watch([Ship(10, 1)], 20)]
    assert {state.bearings for state in sea.track(messages, bearings=setting)} == {expected}


def test_tracks_end_when_the_radar_changes_its_reference():
    messages = sea.watch([Ship(10, 1)], 60)
    for index, text in (0, "bearings from true north"), (25, "bearings from the bow"):
        messages.insert(index, Summary(7, 1, text, None, sea.NOWHERE))
    states = sea.track(messages)
    assert [(s.number, s.bearings) for s in states if s.status == "lost"] == [(1, "true"), (2, "bow")]
    assert len({(state.number, state.bearings) for state in states}) == 2


@pytest.mark.parametrize(
    "other", [{"sic": 2}, {"datagram": Datagram(b"", sender=("192.0.2.9", 8600))}], ids=["SIC", "sender"]
)
def test_sources_are_kept_apart_and_share_no_number(other):
    first = sea.watch([Ship(10, 1, 90, 10)], 60)
    second = [
        dataclasses.replace(message, time_of_day=message.time_of_day + 5000, **other)
        for message in sea.watch([Ship(10, 1, 270, 10)], 60)
    ]
    states = sea.track(message for pair in zip(first, second, strict=False) for message in pair)
    last = {state.source: state for state in states}
    assert sorted(round(state.course, -1) for state in last.values()) == [90, 270]
    assert len({(state.source, state.number) for state in states}) == len(sea.numbers(states)) == 2


def test_sources_beyond_the_most_are_named_and_left():
    said = []
    tracker = Tracker(warn=said.append)
    for number in range(MAX_SOURCES + 1):
        tracker.feed(dataclasses.replace(sea.plot(0, 900j), sac=number // 256, sic=number % 256))
    assert len(tracker.radars()) == MAX_SOURCES and "is not tracked" in said[0]


def test_a_ship_that_has_gone_is_lost_within_a_dozen_turns():
    ships = [Ship(10, 2, 0, 10, seen=lambda turn: turn < 20), Ship(90, 2)]
    lost = next(state for state in sea.track(sea.watch(ships, 100)) if state.status == "lost")
    assert lost.bearing < 20 and 6 <= lost.misses <= 12


def test_all_tracks_are_lost_when_the_plots_stop():
    said = []
    tracker = Tracker(warn=said.append)
    for message in sea.watch([Ship(10, 2), Ship(90, 2)], 30):
        before = time.monotonic()
        tracker.feed(message)
    assert not tracker.expire(before + 9) and len(tracker.radars()[0].tracks) == 2
    lost = [state.number for state in tracker.expire(time.monotonic() + 11) if state.status == "lost"]
    assert sorted(lost) == [1, 2] and not tracker.radars() and "all its tracks are lost" in said[0]


def test_past_the_limit_it_warns_and_keeps_the_tracks_that_it_has():
    old = [Ship(30 * n, 2, seen=lambda turn, n=n: n or turn < 25) for n in range(5)]
    new = [Ship(30 * n, 3, seen=lambda turn: turn >= 10) for n in range(3)]
    said = []
    states = sea.track(sea.watch(old + new, 120), max_tracks=5, warn=said.append)
    found = sea.follow(states, old + new)
    assert all(len(sea.numbers(own)) == 1 and len(own) > 44 for own in found[1:5])
    (heir,) = filter(None, found[5:])
    assert sea.time_of(heir[0]) > sea.time_of(found[0][-1])
    assert said == ["The limit of 5 tracks is reached: new ships get none."]


def test_the_default_limit_is_reached_and_held():
    places = [sea.vector(2000 + 400 * (n % 50), 4 * (n // 50)) for n in range(MAX_TRACKS + 100)]
    found = [((turn + sea.bearing_of(z) / 360) * PERIOD, z) for turn in range(5) for z in places]
    assert len(sea.numbers(sea.track(sea.stream(found, Ship(), 5 * PERIOD)))) == MAX_TRACKS


def test_a_number_rests_before_it_is_used_again():
    numbers = Numbers(10)
    for expected in range(1, SHORT_NUMBERS + 2):
        assert numbers.take() == expected
        numbers.release([expected])
    numbers.now = REST_S
    assert numbers.take() == 1


@pytest.mark.parametrize(
    "wrong",
    [{"position": (91, 0)}, {"position": (0, float("nan"))}, {"bearings": "north"}, {"max_tracks": 0}],
)
def test_a_wrong_setting_is_refused(wrong):
    with pytest.raises(ValueError):
        Tracker(**wrong)


@settings(deadline=None, derandomize=True, max_examples=60)
@given(
    st.lists(
        st.tuples(
            st.sampled_from([0, 0, 0.01, 1, 2.5, 2.5, -1, 40, -9000]),
            st.sampled_from([0, 7, 900, 910, 474_000]),
            st.sampled_from([0, 0.2, 359.99]),
            st.sampled_from([None, None, None, 0, 0.01, 2.5, 500]),
        ),
        max_size=60,
    )
)
@pytest.mark.filterwarnings("error")
def test_whatever_comes_every_state_is_finite_and_every_track_ends_once(steps):
    messages, now = [], 0.0
    for step, range_m, bearing, period_s in steps:
        now = (now + step) % 86_400
        if period_s is not None:
            messages.append(
                North(7, 1, now, period_s, (bearing / 4, bearing / 2), None, False, True, sea.NOWHERE)
            )
        messages.append(Plot(7, 1, now, range_m, bearing, None, None, False, sea.NOWHERE))
    states = sea.track(messages)
    for state in states:
        assert np.isfinite([state.range_m, state.speed_kn, state.cpa_m, state.tcpa_s]).all()
        assert 0 <= state.bearing < 360 and 0 <= state.course < 360 and 0 <= state.time_of_day < 86_400
    assert sorted(s.number for s in states if s.status == "lost") == sorted({s.number for s in states})
