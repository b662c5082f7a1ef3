"""Kill a station while its operator works and its radar sends, and see what it comes back with."""

import json
import random
import re
import socket
import subprocess
import threading
import time
import urllib.request
from dataclasses import dataclass

import numpy as np

from literadar.host.messages import Damage, Video
from literadar.host.recording import read
from tests.host import build
from tests.host.running import PATIENCE_S, get, started

STATION = (
    'udp = "127.0.0.1:0"\nhttp = 0\nstate = "state"\nrecord = "recording"\nkeep = "1GB"\ndetect = "plots"'
)


@dataclass
class Tally:
    orders: int = 0  # The number of the last that the station has confirmed.
    sent: int = 0
    worst_loss_s: float = 0.0  # The age at a kill of the oldest message that the recording lacks.
    torn: int = 0


def addresses(process):
    """Of a station that has just been started: where it listens, its page, and its log so far."""
    log = []
    while not (log and "The display is at" in log[-1]):
        log.append(process.stderr.readline())
        assert log[-1], log
    port = re.search(r"Listening on UDP 127.0.0.1:(\d+)", "".join(log))[1]
    return ("127.0.0.1", int(port)), re.search(r"http\S+", log[-1])[0], log


def orders(number):
    """Each part of them tells their number."""
    corners = [[54 + 0.01 * np.cos(angle), 7 + 0.01 * np.sin(angle)] for angle in np.linspace(0, 6, 100)]
    zones = [{"name": f"{number} {kind}", "kind": kind, "corners": corners} for kind in ("guard", "exclude")]
    return {"cpa_m": number, "zones": zones}


def operate(url, tally):
    """Until the station is gone."""
    for _ in range(10_000):
        body, headers = json.dumps(orders(tally.orders + 1)).encode(), {"Content-Type": "application/json"}
        request = urllib.request.Request(url + "api/operator/orders", body, headers)
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
                request, timeout=PATIENCE_S
            ):
                tally.orders += 1
        except OSError:
            return
        time.sleep(0.03)


def check_state(url, tally):
    """The order that was under way may have been kept, or not."""
    kept = json.loads(get(url, "/api/orders")[1])
    number = round(kept["cpa_m"] or 0)
    assert number in (tally.orders, tally.orders + 1)
    assert [zone["name"] for zone in kept["zones"]] == [f"{number} guard", f"{number} exclude"][: 2 * number]
    tally.orders = number


def kill_again_and_again(folder, times, seed):
    (folder / "station.toml").write_text(STATION)
    rng, tally, ages_s, runs = random.Random(seed), Tally(), {}, []
    for remaining in range(times, -1, -1):
        with (
            started("serve", folder / "station.toml") as process,
            socket.socket(type=socket.SOCK_DGRAM) as radar,
        ):
            address, url, _ = addresses(process)
            check_state(url, tally)
            if not remaining:
                break
            operator = threading.Thread(target=operate, args=(url, tally))
            operator.start()
            sent_at = {}
            for index in range(tally.sent, tally.sent + rng.randrange(50, 800)):
                radar.sendto(
                    build.video([index % 256] * 500, index=index, az=(64 * index, 64 * index + 64)), address
                )
                sent_at[index] = time.monotonic()
                time.sleep(0.002)
            process.kill()
            ages_s |= {index: time.monotonic() - then for index, then in sent_at.items()}
            tally.sent += len(sent_at)
            runs.append(list(sent_at))
            process.wait(PATIENCE_S)
            operator.join()
    assert not list(folder.glob("state/*damaged*"))

    recorded = []
    for path in sorted(folder.glob("recording/**/*.pcap*")):
        found = list(read(path))
        tally.torn += bool(found) and isinstance(found[-1], Damage)
        assert not any(isinstance(each, Damage) for each in found[:-1])
        assert subprocess.run(["capinfos", "-t", path], capture_output=True).stdout
        recorded += [each.index for each in found if isinstance(each, Video)]
    missing = ages_s.keys() - set(recorded)
    assert recorded == sorted(set(recorded)) and recorded
    assert all(index == run[-1] or index + 1 in missing for run in runs for index in run if index in missing)
    tally.worst_loss_s = max((ages_s[index] for index in missing), default=0)
    return tally
