"""What the tests and the benchmark both sail through."""

import numpy as np

from tests.host.detection.world import Ship, World, coast, legs, steady


def passage(change_s=100, **changes):
    """East along the coast at 20 kn, yawing, past a shower. The range scale is widened on the way."""
    ships = [
        Ship(steady(-900 + 2200j, 12, 275), 120, 42),
        Ship(steady(1150 + 300j, 9, 85), 15, 32),  # Close inshore.
        Ship(steady(-1300 - 300j, 15, 80), 40, 38),  # In the shower.
        Ship(steady(-2600 - 500j, 18, 60), 280, 48),
        Ship(steady(500 - 900j, 24, 95), 12, 32),
    ]
    usual = dict(
        ships=ships,
        inland=coast,
        rain=steady(-1200 + 200j, 20, 50),
        own=steady(0j, 20, 90),
        heading=lambda time: 90 + 5 * np.sin(time / 1.9) + 3 * np.sin(time / 7),
        cell_m=lambda time: 15.0 if time < change_s else 24.0,
    )
    return World(**usual | changes)


def anchorage(stay_s, **changes):
    """A ship comes in, lies 300 m off the shore, and leaves."""
    way = legs(500 + 200j, (60, 12, 20), (180, 0, 20), (180 + stay_s, 0, 200), (260 + stay_s, 12, 200))
    return World(**dict(ships=[Ship(way, 150, 42, lying=20)], inland=coast, cells=192) | changes)


def quay(places):
    return places.real - 1000


def berth(stay_s, **changes):
    """A ship lies alongside from the start, and then leaves."""
    way = legs(985 + 300j, (stay_s, 0, 150), (stay_s + 40, 8, 150))
    return World(**dict(ships=[Ship(way, 80, 40, lying=90)], inland=quay, cells=128) | changes)


RECEIVERS: dict[str, dict] = {
    "logarithmic": {},
    "linear, with land that fades": dict(linear=True, land_fades=True, land_db=25),
    "4 bits": dict(bits=4),
    "16 bits, fine cells": dict(
        bits=16, rows=1440, cells=768, cell_m=lambda time: 5.0 if time < 100 else 8.0
    ),
    "a wide beam": dict(beam=5.0, rows=720),
}
