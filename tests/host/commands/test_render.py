import math
import signal

import numpy as np
import pytest
from PIL import Image

from literadar.host.commands.render import render_capture
from literadar.host.display.ppi import RADIUS, ring_spacing
from tests.host import build
from tests.host.build import capture
from tests.host.display import ships
from tests.host.running import PATIENCE_S, listening, run, send


def ship_at(bearing, **kwargs):
    """A turn of 100 cells with a ship at three quarters of the range."""
    picture = np.zeros((180, 100))
    picture[bearing // 2 - 1 : bearing // 2 + 1, 73:77] = 215
    return build.turn(picture, **kwargs)


def find_ship(png):
    """The bearing of the yellow in a picture, and its share of the range."""
    red, green, blue = np.asarray(Image.open(png), int).transpose(2, 0, 1)
    y, x = np.nonzero((red > 230) & (green > 190) & (blue < 130))
    east, north = x.mean() + 0.5 - len(red) / 2, len(red) / 2 - y.mean() - 0.5
    return math.degrees(math.atan2(east, north)) % 360, math.hypot(east, north) / (RADIUS * len(red))


def assert_ship(png, bearing):
    found_bearing, share = find_ship(png)
    assert found_bearing == pytest.approx(bearing, abs=0.3)
    assert share == pytest.approx(0.75, abs=0.005)


@pytest.fixture
def draw(tmp_path):
    def draw(payloads, *options):
        (tmp_path / "in.pcap").write_bytes(capture(payloads))
        return run("render", tmp_path / "in.pcap", "-o", tmp_path / "out.png", "--size", 500, *options)

    return draw


def test_the_last_turn_is_drawn(tmp_path):
    (tmp_path / "in.pcap").write_bytes(capture(ship_at(40) + ship_at(250, first_index=180)))
    render_capture(tmp_path / "in.pcap", tmp_path / "out.png")
    assert_ship(tmp_path / "out.png", 250)


def test_a_choice_of_source(draw, tmp_path):
    both = ship_at(40, source=(0, 1)) + ship_at(130, source=(0, 2))
    assert "--source chooses another: 0/2 from" in draw(both).stderr
    assert_ship(tmp_path / "out.png", 40)
    draw(both, "--source", "0/2")
    assert_ship(tmp_path / "out.png", 130)
    assert "no source 9/9, only 0/1 from" in draw(both, "--source", "9/9").stderr


def test_loss_and_damage_are_stated(draw, tmp_path):
    turn = ship_at(40)
    result = draw([*turn[:100], build.video(res=0), *turn[110:]])
    assert result.exit_code == 1
    assert "10 messages lost. Damage in 1 place. No video over 20°" in result.stderr
    corner = np.asarray(Image.open(tmp_path / "out.png"), int)[-50:, :100]
    assert (corner[..., 0] - corner[..., 2]).max() > 50


def test_no_video_gives_no_picture(draw, tmp_path):
    result = draw([build.summary(b"hello")])
    assert (result.exit_code, "no CAT 240 video" in result.stderr) == (1, True)
    assert not (tmp_path / "out.png").exists()


def test_only_a_png_is_overwritten_unasked(draw, tmp_path):
    (tmp_path / "out.png").write_text("precious")
    assert draw(ship_at(40)).exit_code == 1
    assert (tmp_path / "out.png").read_text() == "precious"


@pytest.mark.parametrize("interrupted", [False, True])
def test_a_live_turn(tmp_path, interrupted):
    two_turns = ship_at(300) + ship_at(300, first_index=180)
    with listening("render", "-o", tmp_path / "out.png", "--size", 500) as (process, address):
        send(two_turns[90:180] if interrupted else two_turns[90:275], address)
        if interrupted:
            process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE_S) == 0
        assert ("No video over 180°" in process.stderr.read()) == interrupted
    assert_ship(tmp_path / "out.png", 300)


@pytest.mark.parametrize(("full_range", "spacing"), [(0.3, 0.05), (6, 1), (19.9, 5), (96, 20)])
def test_ring_spacing(full_range, spacing):
    assert ring_spacing(full_range) == pytest.approx(spacing)


def test_with_tracks_a_ship_is_found_in_video_alone_and_gets_her_vector(tmp_path):
    ship, turns = ships.Ship(200, 600, 90, 20), 12
    payloads = [each for n in range(turns) for each in build.turn(ships.video([ship], n), 180 * n)]
    (tmp_path / "video.pcap").write_bytes(capture(payloads, period_us=round(ships.TURN_S * 1e6 / 180)))
    ahead = ship.place(ship.seen(turns - 1)[0] + 12) / (100 * ships.CELL_M)

    def has_vector(*flags):
        assert run("render", tmp_path / "video.pcap", "-o", tmp_path / "ppi.png", *flags).exit_code == 0
        white = np.asarray(Image.open(tmp_path / "ppi.png")).min(axis=2) > 170
        row, column = (round(len(white) * (0.5 + RADIUS * each)) for each in (-ahead.real, ahead.imag))
        return white[row - 8 : row + 9, column - 8 : column + 9].any()

    assert has_vector("--tracks") and not has_vector()
    assert "needs a FILE" in run("render", "--tracks").stderr
