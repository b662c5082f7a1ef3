"""Every release's interfaces and stored files, frozen in a folder named after its commit, still work."""

import importlib
import json
from pathlib import Path

import numpy as np
import pytest

from literadar.sim.world.flash import Flash
from tests.firmware.standin import Board, console_on_pty
from tests.host.running import SERVE, address_of, get, run, started, status_when
from tests.released import answers, survey
from tests.system.launch import read_capture, simulate

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
TRACKING = [release for release in RELEASES if (release / "answers.json").exists()]
FIRST_SLOT = 0x400000


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request):
    return request.param


@pytest.fixture
def offered(release):
    return json.loads((release / "interface.json").read_text())


def takes_old_calls(old, new):
    """Positional parameters keep their places, defaults stay, and whatever is added is optional."""
    old, new = ({p.strip(",="): p for p in text.split()} for text in (old, new))
    positional = [[name for name, p in each.items() if p[0] not in ",*"] for each in (old, new)]
    return (
        positional[1][: len(positional[0])] == positional[0]
        and all(name in new and (new[name].endswith("=") or not p.endswith("=")) for name, p in old.items())
        and all(name in old or p.endswith("=") or p[0] == "*" for name, p in new.items())
    )


def breaks(owner, members, path):
    for name, was in members.items():
        if not hasattr(owner, name):
            if name not in getattr(owner, "__dataclass_fields__", ()):
                yield f"{path}.{name} is gone"
        elif isinstance(was, dict):
            yield from breaks(getattr(owner, name), was, f"{path}.{name}")
        elif was is not None and not takes_old_calls(was, now := survey.parameters(getattr(owner, name))):
            yield f"{path}.{name}({was}) has become ({now})"


@pytest.mark.parametrize(
    ("new", "works"),
    [
        ("a b= ,c= d= ,e= **f", True),
        ("a= b= c=", True),
        ("b= a ,c=", False),
        ("a b ,c=", False),
        ("a b=", False),
        ("a ,b= ,c=", False),
        ("a b= ,c= ,d", False),
    ],
)
def test_which_changes_of_parameters_are_breaks(new, works):
    assert takes_old_calls("a b= ,c=", new) == works


def test_import_paths_with_their_classes_and_arguments(offered):
    modules = offered["modules"].items()
    assert [
        each for path, names in modules for each in breaks(importlib.import_module(path), names, path)
    ] == []


@pytest.mark.parametrize("kind", [survey.flags, survey.board_flags])
def test_flags(offered, kind):
    now = kind()
    for command, flags in offered[kind.__name__].items():
        assert set(flags) <= set(now[command]), command


def test_console_commands_status_keys_and_settings(offered):
    was, now = offered["console"], survey.console()
    for kind in ("commands", "status", "profiles"):
        assert set(was[kind]) <= set(now[kind])
    assert was["defaults"].items() <= now["defaults"].items()
    assert offered["tags"].items() <= survey.tags().items()


def test_registers(offered):
    now = survey.registers()
    assert [name for name, bits in offered["registers"].items() if now.get(name, 0) < bits] == []


def test_the_page_s_routes(release):
    with started("view", release / "scene.pcap", *SERVE) as process:
        url = address_of(process)
        (source,) = status_when(url, lambda status: any(s["videos"] >= 16 for s in status["sources"]))[
            "sources"
        ]
        for route in ("/", "/static/app.js", "/api/status"):
            assert get(url, route)[0] == 200
        code, body = get(url, f"/api/sweep?source={source['key']}")
    length = int.from_bytes(body[:4])
    header = json.loads(body[4 : 4 + length])
    assert code == 200 and {"cursor", "whole", "bearing", "bin_m", "bins", "rows", "empty"} <= set(header)
    assert len(body) - 4 - length == len(header["rows"]) * header["bins"] > 0


@pytest.mark.parametrize("release", TRACKING, ids=lambda path: path.name)
def test_the_keys_of_the_routes_and_of_track(release):
    was, now = json.loads((release / "answers.json").read_text()), answers.answers(release)
    assert [(name, key) for name, keys in was.items() for key in keys if key not in now[name]] == []


@pytest.mark.parametrize("release", TRACKING, ids=lambda path: path.name)
def test_a_zones_file(release):
    """Of the scene's two ships, one is in the guard zone at 45°, and the other in the excluded area."""
    tracks = answers.tracks(release)
    assert {round(track["bearing"]) for track in tracks} == {45}
    assert {alarm for track in tracks for alarm in track["alarms"]} == {"cpa", "Fairway"}


def saved_values(release):
    return json.loads((release / "settings.json").read_text()).items()


def test_a_flash_record(release):
    flash = Flash()
    flash.write(FIRST_SLOT, (release / "flash_record.bin").read_bytes())
    with Board(flash=flash) as board:
        assert "warning" not in board.banner.replace("warning: overload", "")
        assert saved_values(release) <= board.get().items()


def test_a_settings_file(release):
    with console_on_pty() as (path, _):
        assert run("config", "-d", path, "apply", release / "settings.toml").exit_code == 0
        now = json.loads(run("config", "-d", path, "get", "--json").stdout)
    assert {key: str(now[key]) for key, _ in saved_values(release)} == dict(saved_values(release))


def contents(messages):
    return [(m.index, m.start_az, m.end_az, m.cells.tolist()) for m in messages]


def test_a_scene(release, tmp_path):
    video = np.load(release / "scene.npz")["video"]
    turns = len(video) if video.ndim == 3 else 1
    messages = simulate(tmp_path / "now.pcap", "--scene", release / "scene.npz", "--turns", turns)
    assert np.array_equal([m.cells for m in messages], video.reshape(-1, video.shape[-1]))
    assert contents(messages) == contents(read_capture(release / "scene.pcap"))


def test_a_signals_file(release, tmp_path):
    settings = ["--set", "acp_count=16", "--set", "range_cells=40", "--set", "resolution=16"]
    messages = simulate(tmp_path / "now.pcap", "--signals", release / "signals.npz", *settings)
    assert len(messages) == 12 and contents(messages) == contents(read_capture(release / "signals.pcap"))


def test_a_recording(release):
    was = [json.loads(line) for line in (release / "signals.jsonl").read_text().splitlines()]
    now = [json.loads(line) for line in run("decode", "--json", release / "signals.pcap").stdout.splitlines()]
    assert len(now) == len(was) and all(old.items() <= new.items() for old, new in zip(was, now, strict=True))
