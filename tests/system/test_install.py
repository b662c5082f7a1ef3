"""The package, installed in a clean environment and run far from the checkout."""

import os
import re
import shlex
import shutil
import subprocess
import sys
import zipfile

import numpy as np
from PIL import Image

from literadar.sim.world.harbour import harbour
from tests.conftest import PACKAGES, UNSHARE
from tests.system.demo import check_tracks
from tests.system.launch import ROOT, read_capture
from tests.system.rig import Rig

NOT_SOURCE = shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__")
GIT = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]


def call(*command, cwd):
    clean = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    done = subprocess.run([*map(str, command)], cwd=cwd, env=clean, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def try_out(tools, folder, video, board, *demo_flags):
    """The build cache is keyed by content, so that nothing is built shows that every source was installed."""
    folder.mkdir()
    assert "Generating" not in call(tools / "literadar", "demo", *demo_flags, cwd=folder)
    messages = read_capture(folder / "build/demo/capture.pcap")
    assert np.array_equal([message.cells for message in messages], video)
    with Image.open(folder / "build/demo/ppi.png") as picture:
        assert len(picture.getcolors(2**24)) > 100

    flags = ["--build", "--no-compile-gateware", "--output-dir", board]
    call(tools / "python", "-m", f"literadar.targets.{board}", *flags, cwd=folder)
    gateware = folder / board / "gateware"
    assert any("VexRiscv" in source.read_text() for source in gateware.glob("*.v"))
    (rom,) = gateware.glob("*_rom.init")
    assert len(rom.read_text().split()) > 1000


def try_tracks(tools, folder):
    said = call(tools / "literadar", "demo", "--tracks", "--output-dir", "tracks", cwd=folder)
    assert "Generating" not in said
    check_tracks(folder / "tracks", said)


def try_station(tools, folder):
    (folder / "station.toml").write_text(call(tools / "literadar", "serve", "--example", cwd=folder))
    alone = "sh", "-c", 'ip link set lo up && exec "$@"', "sh"  # The example has the usual ports.
    said = call(*UNSHARE, *alone, tools / "literadar", "serve", "station.toml", "--seconds", 0.1, cwd=folder)
    assert "INFO The display is at http://127.0.0.1:8240/" in said and "ERROR" not in said

    (folder / "literadar.service").write_text(
        unit := call(tools / "literadar", "serve", "--unit", cwd=folder)
    )
    (packaged,) = tools.parent.glob("lib/python*/site-packages/literadar/host/service/literadar.service")
    for path in folder / "literadar.service", packaged:
        assert not call("systemd-analyze", "verify", path, cwd=folder)
    *command, _ = shlex.split(re.search("^ExecStart=(.*)", unit, re.MULTILINE)[1])
    assert "no mistakes" in call(*command, "station.toml", "--check", cwd=folder)


def test_from_a_wheel_and_from_a_git_url(tmp_path):
    Rig()
    source, tools = tmp_path / "source", tmp_path / "venv/bin"
    shutil.copytree(ROOT, source, ignore=NOT_SOURCE)
    for step in (["init"], ["add", "."], ["commit", "--message", "The working tree"]):
        call(*GIT, *step, cwd=source)
    call(sys.executable, "-m", "venv", "venv", cwd=tmp_path)

    call(tools / "pip", "wheel", "--no-deps", source, cwd=tmp_path)
    (wheel,) = tmp_path.glob("literadar-*.whl")
    with zipfile.ZipFile(wheel) as archive:
        packed = {name.removeprefix("literadar/") for name in archive.namelist() if ".dist-info/" not in name}
    assert packed == set(call("git", "ls-files", *PACKAGES, cwd=source).split())
    call(tools / "pip", "install", "--no-compile", wheel, cwd=tmp_path)
    (packages,) = tmp_path.glob("venv/lib/python*/site-packages")
    assert not {*PACKAGES, "tests"} & set(os.listdir(packages))
    try_out(tools, tmp_path / "wheel", harbour().video, "arty")
    try_tracks(tools, tmp_path / "wheel")
    try_station(tools, tmp_path / "wheel")

    call(tools / "pip", "uninstall", "--yes", "literadar", cwd=tmp_path)
    call(tools / "pip", "install", f"git+{source.as_uri()}", cwd=tmp_path)
    small = harbour(64, 64).video
    np.savez(tmp_path / "small.npz", video=small)
    try_out(tools, tmp_path / "git", small, "ecpix5", "--scene", tmp_path / "small.npz")
