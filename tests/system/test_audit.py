"""The audit must be able to fail: spoil a true stream in each way that it is meant to catch."""

from dataclasses import replace

import pytest

from tests.system.audit import AuditedRig, Auditor
from tests.system.radar import Radar, noise_video


@pytest.fixture(scope="module")
def rig():
    """Ten radials of two messages each."""
    rig = AuditedRig(range_cells=100, max_frame=96)
    assert len(rig.play(Radar.steady(noise_video(10, 100), 15_000)).sent) == 20
    return rig


def changed(**changes):
    def spoil(messages):
        fields = {name: change(getattr(messages[12], name)) for name, change in changes.items()}
        return [*messages[:12], replace(messages[12], **fields), *messages[13:]]

    return spoil


def renumbered(messages, first):
    return [replace(message, index=index) for index, message in enumerate(messages, first)]


SPOILERS = {
    "one cell": changed(cells=lambda cells: cells + (cells == cells[40])),
    "a cell short": changed(cells=lambda cells: cells[:-1]),
    "range": changed(start_range=lambda start: start + 1),
    "CELL_DUR": changed(cell_fs=lambda fs: fs + 1),
    "SIC": changed(sic=lambda sic: sic + 1),
    "sent too soon": changed(time_ns=lambda ns: ns - 10_000),
    "a quarter step": lambda ms: [*ms[:12], *(replace(m, start_az=m.start_az + 4) for m in ms[12:])],
    "silent loss": lambda ms: renumbered(ms[:12] + ms[14:], 0),
    "loss without overload": lambda ms: ms[:12] + renumbered(ms[14:], 13),
    "a skip without loss": lambda ms: ms[:12] + renumbered(ms[12:], 13),
    "half a radial": lambda ms: ms[:13] + ms[14:],
    "a radial twice": lambda ms: renumbered(ms[:14] + ms[12:], 0),
    "the first radial lost": lambda ms: ms[2:],
    "the last radial lost": lambda ms: ms[:-2],
    "the last message lost": lambda ms: ms[:-1],
}


@pytest.mark.parametrize("spoil", SPOILERS.values(), ids=SPOILERS)
def test_a_spoilt_stream_fails(rig, spoil):
    with pytest.raises(AssertionError, match=r"^message \d+|^video is missing"):
        Auditor(rig.radar, rig.epochs, [], spoil(rig.messages)).run()
