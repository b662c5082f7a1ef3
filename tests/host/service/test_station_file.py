"""`literadar serve --check`, and what the file's keys become."""

import re

import pytest

from literadar.host.commands import serve
from literadar.host.commands.track import track
from literadar.host.commands.view import view
from literadar.host.links.endpoint import Endpoint
from tests.host.running import run

ZONE = '{"type": "Polygon", "coordinates": [[[5, 53], [5.1, 53], [5, 53.1], [5, 53]]]}'


@pytest.fixture
def read(tmp_path, monkeypatch):
    """The options of the station that a file would start."""
    started = []
    monkeypatch.setattr(serve.Serving, "run", lambda self: started.append(self))
    monkeypatch.setattr(serve, "start_log", lambda: None)

    def read(content, *flags):
        (tmp_path / "station.toml").write_bytes(content.encode() if isinstance(content, str) else content)
        result = run("serve", tmp_path / "station.toml", *flags)
        assert result.exit_code == 0, result.stderr
        return started.pop()

    return read


def test_every_flag_of_view_and_track_is_a_key():
    flags = {
        command: {flag for each in command.params for flag in each.opts}
        for command in (view, track, serve.serve)
    }
    assert flags[view] | flags[track] <= flags[serve.serve]


def test_keys_take_either_dash_and_lists_or_one_value(read, tmp_path):
    station = read(
        """
        udp = 8700
        max-tracks = 50
        ttm_limit = 99
        category = 48
        position = [53.18, -5]
        guard = "0,1nm"
        exclude = [0, 200]
        cpa = 500
        ttm = ["tcp:10111", "file:out/ttm"]
        no-browser = true
        state = "kept"
        """
    )
    tracking, keeping = station.tracking, station.keeping
    assert station.display.udp == ("0.0.0.0", 8700) and (tracking.max_tracks, tracking.cpa) == (50, 500)
    assert tracking.position == (53.18, -5) and [tracking.guard[0].far_m, tracking.exclude[0].far_m] == [
        1852,
        200,
    ]
    assert keeping.ttm_links == (
        Endpoint("tcp", "127.0.0.1", 10111),
        Endpoint("file", str(tmp_path / "out/ttm")),
    )
    assert (keeping.ttm_limit, keeping.category, keeping.state) == (99, 48, tmp_path / "kept")


def test_a_flag_overrules_the_file(read):
    assert read('cpa = "1nm"', "--cpa", "100m").tracking.cpa == 100


def test_under_systemd_the_state_has_its_folder(read, monkeypatch):
    monkeypatch.setenv("STATE_DIRECTORY", "/var/lib/literadar")
    assert str(read("").keeping.state) == "/var/lib/literadar/state"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_as_windows_saves_it(read, encoding):
    assert read('# Hafenbüro\r\ncpa = "1km"\r\n'.encode(encoding)).tracking.cpa == 1000


def test_every_line_of_the_example_is_right(read, tmp_path):
    (tmp_path / "harbour.geojson").write_text(ZONE)
    example = run("serve", "--example").stdout
    assert read(example).tracking.cpa is None
    assert read(re.sub(r"^# (\w+ = )", r"\1", example, flags=re.MULTILINE)).tracking.cpa == 926


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        ("cpaa = 5", "line 3: cpaa: there is no such key; did you mean cpa?"),
        ("cpa = 0.5nm", "line 3, 'cpa = 0.5nm': write key = value"),
        ('cpa = "5 furlongs"', "line 3: cpa: 5 furlongs"),
        ("cpa = true", "line 3: cpa: it takes one value"),
        ('cpa = ["1nm", "2nm"]', "line 3: cpa: it takes one value"),
        ("cpa = nan", "line 3: cpa: nan"),
        ('tcpa = "5min"', "line 3: tcpa: --tcpa needs --cpa"),
        ('loop = "yes"', "line 3: loop: write true or false"),
        ("port = 8600", "line 3: port: --port selects from a capture"),
        ("max_tracks = 1.5", "line 3: max_tracks: '1.5' is not a valid"),
        ("max_tracks = 5\nmax-tracks = 6", "line 4: max-tracks: it is given twice, first in line 3"),
        ("http = 1", "line 3, 'http = 1': this key is given twice"),
        ('ttm = [\n  "tcp:1",\n  "pigeon:2",\n]', "line 5: ttm: 'pigeon:2' is none of"),
        ('ttm = "-"\njson = true', "line 4: json: only one of"),
        ('zones = "missing.geojson"', "line 3: zones: File"),
        ('zones = "station.toml"', "line 3: zones: "),
        ('state = "C:\\temp"', "line 3: state: it is empty, or has a control character"),
        ('[station]\ncpa = "1nm"', "line 3: station: keys stand at the top level"),
        ("check = true", "line 3: check: there is no such key"),
        ("a = 1\nb = 2", "line 4: b: there is no such key"),
    ],
)
@pytest.mark.parametrize("flags", [(), ("--check",)])
def test_a_mistake_is_named_with_its_line_before_anything_starts(lines, reason, flags, tmp_path):
    (tmp_path / "station.toml").write_text(f"http = 0\n# cpa = 1\n{lines}\nevents = 'file:events'\n")
    result = run("serve", tmp_path / "station.toml", *flags)
    assert result.exit_code == 1 and f"station.toml, {reason}" in result.stderr
    assert len(list(tmp_path.iterdir())) == 1


def test_check_starts_nothing(tmp_path):
    (tmp_path / "station.toml").write_text("state = 'state'\nevents = 'file:events'")
    result = run("serve", tmp_path / "station.toml", "--check")
    assert result.exit_code == 0 and "no mistakes" in result.stdout and len(list(tmp_path.iterdir())) == 1
