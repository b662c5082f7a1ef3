"""What the tracker makes of false plots, and of each plot's extent and strength."""

from dataclasses import replace

import numpy as np

from literadar.host.messages import Plot
from tests.host.tracking import scenarios, sea
from tests.host.tracking.sea import KN, NM, Ship


def test_a_flood_confirms_hardly_a_track_hides_no_ship_and_is_named_with_its_remedy():
    false, held, said = scenarios.flood(0, turns=40)
    assert false <= 1 and min(held) > 0.6 and np.mean(held) > 0.75
    (warning,) = said
    assert "plots a turn are false" in warning and "`set plot_threshold auto`" in warning


def test_some_false_plots_are_no_flood():
    assert scenarios.flood(0, turns=15, count=500)[2] == []


def test_an_echo_that_is_stronger_than_the_clutter_is_confirmed_sooner():
    rng = np.random.default_rng(1)
    ships = [Ship(15 * n, 1, 0, 10, seen=lambda turn: turn >= 6) for n in range(24)]
    echoes = sea.echoes(ships, Ship(), 45, sea.noise(rng))
    theirs = {sea.plot(*echo).bearing for echo in echoes}
    messages = sea.stream([*echoes, *sea.clutter(rng, 200, 2 * NM, 45)], Ship(), 45)

    def plots_needed(amplitude):
        marked = [
            replace(m, amplitude=amplitude if m.bearing in theirs else int(rng.integers(20, 60)))
            if isinstance(m, Plot)
            else m
            for m in messages
        ]
        return np.mean([own[0].plots for own in sea.follow(sea.track(marked), ships, within=50) if own])

    assert plots_needed(100) < plots_needed(20) - 0.5


def test_a_wide_echo_whose_plots_scatter_by_100_m_has_one_track():
    ship = Ship(330, 0.8, 80, 15)
    messages = sea.watch([ship], 200, error=sea.noise(np.random.default_rng(0), 60, 5))
    states = sea.track(sea.extended(messages, 530, 300))
    assert len(sea.numbers(states)) == 1 and len(sea.follow(states, [ship])[0]) > 70
    assert abs(sea.vector(states[-1].speed_kn * KN, states[-1].course) - ship.velocity(0)) < 1.5


def test_a_ship_that_comes_out_of_a_shadow_has_her_vector_at_once():
    ship = Ship(30, 2, 300, 12, seen=lambda turn: not 30 <= turn < 48)
    states = sea.track(sea.watch([ship], 140, error=sea.noise(np.random.default_rng(0))))
    (lost, _) = (state for state in states if state.status == "lost")
    back = [state for state in states if sea.time_of(state) > sea.time_of(lost)]
    assert lost.misses <= 12 and len(back) >= 7
    assert all(abs(state.speed_kn - 12) < 1 for state in back)
