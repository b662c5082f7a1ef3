"""`literadar demo --tracks`: from the harbour at the pins to the TTM that a chart plotter reads."""

import re

import numpy as np
import pyais
import pynmea2
from PIL import Image

from literadar.host.recording import datagrams
from literadar.sim.launcher.tracks import CELLS, POSITION, ROWS, TURNS
from literadar.sim.world.harbour import CELL_M, TURN_S, harbour_under_way
from tests.host.running import run
from tests.system.launch import read_capture


def place(range_m, bearing_deg):
    return range_m * np.exp(1j * np.radians(bearing_deg))


def check_tracks(folder, said):
    """Every ship has its true course and speed in TTM and in the picture. test_install.py runs the demo."""
    passage = harbour_under_way(TURNS, ROWS, CELLS)
    cells = [message.cells for message in read_capture(folder / "capture.pcap")]
    assert np.array_equal(cells, passage.video.reshape(-1, CELLS))
    assert re.search(r"Time-lapse of 1\d\d to 1: .* 2.5 s", said)
    assert re.search(r"24.0 rpm(?s:.*)Healthy", run("check", folder / "capture.pcap").stdout)

    flags = ["--detect", "video", "--bearings", "true", "--position", "{},{}".format(*POSITION), "--ttm", "-"]
    lines = run("track", folder / "capture.pcap", *flags).stdout.splitlines()
    targets = {ttm.target_number: ttm for line in lines if (ttm := pynmea2.parse(line, True)).status == "T"}
    moving_m = [float(ttm.distance) * 1852 for ttm in targets.values() if float(ttm.speed or 0)]
    # So soon after a start, a few crests of the swell close by have a vector too.
    assert sum(range_m > 300 for range_m in moving_m) == len(passage.voyages) >= len(moving_m) - 4
    assert said.count("confirmed") < 4 * len(passage.voyages)  # With the buoys, and some rocks.
    heard = [each for each in datagrams(folder / "capture.pcap", nmea=True) if each.nmea]
    assert len({pyais.decode(*each.payload.split()).mmsi for each in heard}) == len(passage.voyages) - 1
    places = {n: place(float(ttm.distance) * 1852, float(ttm.bearing)) for n, ttm in targets.items()}
    with Image.open(folder / "ppi.png") as picture:
        white = np.asarray(picture).min(axis=2) > 170

    for voyage in passage.voyages:
        seen_s = voyage.seen_s(TURNS - 1)
        # A row's video is sent as lasting until the next row.
        truth = place(*voyage.at(seen_s)) * place(1, 180 / ROWS)
        number = min(places, key=lambda n: abs(places[n] - truth))
        ttm = targets[number]
        assert abs(places[number] - truth) < 15 and (ttm.brg_ref, ttm.cog_unit) == ("T", "T")
        assert abs(float(ttm.speed) - voyage.speed_kn) <= 0.5
        assert abs((float(ttm.cog) - voyage.course_deg + 180) % 360 - 180) <= 3

        ahead = place(*voyage.at(seen_s + 36 * TURN_S)) / (CELLS * CELL_M) * 0.44 * len(white)
        row, column = round(len(white) / 2 - ahead.real), round(len(white) / 2 + ahead.imag)
        assert white[row - 3 : row + 4, column - 3 : column + 4].any(), "no vector"
