"""The unit that runs a station, and what the station tells systemd (sd_notify(3))."""

import asyncio
import contextlib
import os
import socket
import sys
from collections.abc import Callable
from pathlib import Path

_ANY_INSTALLATION = "/usr/bin/env literadar"
_BEATS = 4  # In the time for which the watchdog waits.


def unit() -> str:
    """For this very installation, which need not be on systemd's PATH."""
    python = sys.executable.replace("\\", "\\\\").replace('"', '\\"').replace("%", "%%")
    text = Path(__file__).with_name("literadar.service").read_text()
    return text.replace(_ANY_INSTALLATION, f'"{python}" -m literadar.host')


def notify(news: str) -> None:
    """Does nothing unless systemd has started us."""
    if not (address := os.environ.get("NOTIFY_SOCKET")):
        return
    with contextlib.suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as link:
        link.setblocking(False)
        link.sendto(news.encode(), "\0" + address[1:] if address.startswith("@") else address)


def feed_watchdog(alive: Callable[[], bool]) -> None:
    """From the running event loop, so that a web server that hangs starves the watchdog too."""
    patience_us = os.environ.get("WATCHDOG_USEC", "")
    if not patience_us.isdecimal() or not int(patience_us):
        return
    if alive():
        notify("WATCHDOG=1")
    asyncio.get_running_loop().call_later(int(patience_us) / 1e6 / _BEATS, feed_watchdog, alive)
