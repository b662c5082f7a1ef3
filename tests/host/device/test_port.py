"""Sharing a serial port, and losing it."""

import itertools
import os
from types import SimpleNamespace

import pytest

from literadar.host.device import console
from literadar.host.errors import UserError


@pytest.fixture
def terminal():
    ours, theirs = os.openpty()
    with open(ours, "rb", buffering=0) as far_end, open(theirs):
        yield os.ttyname(theirs), far_end


@pytest.mark.parametrize(("held_s", "opens"), [(8, True), (12, False)])
def test_a_busy_port_is_awaited_for_as_long_as_the_timeout(terminal, monkeypatch, held_s, opens):
    path, _ = terminal
    seconds = itertools.count()
    with console.open_port(path, 1) as other:
        clock = SimpleNamespace(now=0, monotonic=lambda: clock.now)

        def sleep(_):
            clock.now = next(seconds)
            if clock.now == held_s:
                other.close()

        clock.sleep = sleep
        monkeypatch.setattr(console, "time", clock)
        if opens:
            console.open_port(path, 10).close()
        else:
            with pytest.raises(UserError, match="another program has it open"):
                console.open_port(path, 10)
        assert clock.now == min(held_s, 11)


def test_a_port_that_goes_away_is_named_in_our_own_words(terminal):
    path, far_end = terminal
    with (
        pytest.raises(UserError, match=f"^lost {path}: it was unplugged"),
        console.connect(path, 60, on_read=lambda _: far_end.close()),
    ):
        pass
