"""The manual says what the code does."""

import re
from pathlib import Path

import numpy as np
import pytest

from literadar.sim.cli import sim
from literadar.sim.world.scenes import load_scene
from literadar.sim.world.signals import load_signals
from literadar.soc.settings_page import page
from tests.firmware.radar.test_monitor import Registers
from tests.firmware.standin import Board

ROOT = Path(__file__).parents[1]
PAGES = {path.stem: path for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}


def text(name):
    return PAGES[name].read_text()


def first_column(name, heading):
    """The words in backticks, in the tables under that heading."""
    section = text(name).split(f"## {heading}\n")[1].split("\n## ")[0]
    cells = re.findall(r"^\| (.*?) \|", section, re.MULTILINE)
    return {word for cell in cells for word in re.findall(r"`([\w-]+)[^`]*`", cell)}


@pytest.mark.parametrize("name", PAGES)
def test_every_link_leads_somewhere(name):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text(name)):
        target = PAGES[name].parent / file if file else PAGES[name]
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]
    assert name == "README" or f"docs/{name}.md" in text("README")


def test_the_settings_page_is_the_generated_one():
    assert text("settings") == page() + "\n"


def test_the_console_s_page():
    with Board() as board:
        example = text("console").split("```text\n")[1].split("```")[0]
        for typed, *reply in (part.splitlines() for part in example.split("literadar> ")[1:]):
            assert board.command(typed).lines == reply
        listing = board.require("help").text.split("Settings:")[0]
        assert first_column("console", "Commands") == {line.split()[0] for line in listing.splitlines()}


def status_keys(build, **settings):
    with Board(build, **settings) as board:
        board.world = Registers()  # Only a running radar shows `link_needed`.
        board.run(0.01)
        keys = [line.split(" = ")[0] for line in board.require("status").lines[:-1]]
    assert len(keys) == len(set(keys))
    return set(keys)


def test_each_line_of_status_has_a_key_of_its_own_and_is_explained_once():
    """Only a board shows `link`, and plots and `nmea_port` bring lines of their own."""
    keys = status_keys("bare") | status_keys("full", plots="on", plot_threshold="auto", nmea_port=10110)
    assert sorted([*first_column("console", "Status"), *first_column("navigation", "Status")]) == sorted(keys)


def test_the_simulator_s_page(tmp_path, monkeypatch):
    assert first_column("simulator", "Flags") <= {flag for option in sim.params for flag in option.opts}
    monkeypatch.chdir(tmp_path)
    for code in re.findall(r"```python\n(.*?)```", text("simulator"), re.DOTALL):
        exec(code, {})
    assert np.count_nonzero(load_scene("ship.npz")) == 15
    assert len(load_signals(Path("bench.npz"), 14).trigger_ns) == 8
