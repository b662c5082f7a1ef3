"""The keys of what the page's routes and `track` answer. To pin a release, run at its commit:

python -m tests.released.answers tests/released/COMMIT > tests/released/COMMIT/answers.json
"""

import json
import sys
from pathlib import Path
from urllib.parse import quote
from urllib.request import Request, urlopen

from tests.firmware.radar.test_monitor import Registers
from tests.firmware.standin import console_on_pty
from tests.host.running import PATIENCE_S, SERVE, address_of, get, run, started, status_when

PLACE = {"bearing": 10, "range_m": 1000}
COMMANDS = {
    "set": {"key": "ttl", "value": "9"},
    "align": {"sac": 0, "sic": 1, "seen": PLACE, "known": PLACE | {"bearing": 11}},
    "autoset": {},
    "save": {},
    "reboot": {},
}


def keys(value, path=""):
    """The path of every key, as `.sources[].name`."""
    if isinstance(value, list):
        return {path}.union(*(keys(item, f"{path}[]") for item in value)) - {""}
    if isinstance(value, dict):
        return {path}.union(*(keys(item, f"{path}.{key}") for key, item in value.items())) - {""}
    return {path}


def watched(release):
    return release / "scene.pcap", "--bearings", "true", "--zones", release / "zones.geojson", "--cpa", "100m"


def tracks(release):
    return [json.loads(line) for line in run("track", *watched(release), "--json").stdout.splitlines()]


def ask(url, path, body=None):
    data = None if body is None else json.dumps(body).encode()
    with urlopen(
        Request(url + path[1:], data, {"Content-Type": "application/json"}), timeout=PATIENCE_S
    ) as reply:
        return json.load(reply)


def picture(url):
    status = status_when(url, lambda status: status["ended"] and status["sources"])
    source = status["sources"][0]
    targets = f"/api/targets?radar={quote(source['radar'])}"
    status = status_when(url, lambda _: ask(url, targets)["alarms"])
    sweep = get(url, f"/api/sweep?source={source['key']}")[1]
    return {
        "GET /api/status": status,
        "GET /api/targets": ask(url, targets),
        "GET /api/sweep": json.loads(sweep[4 : 4 + int.from_bytes(sweep[:4])]),
    }


def panel(url):
    found = {f"GET {path}": ask(url, path) for path in ("/api/device", "/api/device/settings")}
    for name, body in COMMANDS.items():
        found[f"POST /api/device/{name}"] = ask(url, f"/api/device/{name}", body)
    return found


def answers(release):
    with console_on_pty() as (device, board):
        board.world = Registers(rpm=120)
        with started("view", *watched(release), "--speed", 100, "--device", device, *SERVE) as process:
            url = address_of(process)
            found = picture(url) | panel(url) | {"track --json": tracks(release)}
    return {name: sorted(keys(answer)) for name, answer in found.items()}


if __name__ == "__main__":
    print(json.dumps(answers(Path(sys.argv[1])), indent=1))
