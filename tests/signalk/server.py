"""A real Signal K server with its security on, the plugin, and a connection for the station's deltas."""

import contextlib
import json
import os
import secrets
import shutil
import signal
import socket
import subprocess
import time
import urllib.error
import urllib.request
from pathlib import Path

URL = "http://127.0.0.1:3000"
DELTAS = "127.0.0.1", 4123
RADARS = "/signalk/v2/api/vessels/self/radars"
PATIENCE_S = 300

_PLUGIN = Path(__file__).parents[2] / "signalk-plugin"
_OPENER = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def until(condition, what):
    deadline = time.monotonic() + PATIENCE_S
    while time.monotonic() < deadline:
        with contextlib.suppress(OSError):
            if value := condition():
                return value
        time.sleep(0.3)
    raise AssertionError(f"it never came to pass that {what}")


class Server:
    def __init__(self, installed, home):
        self._installed, self._home = installed.resolve(), home
        self.login = {"username": "skipper", "password": secrets.token_hex(8)}
        self.token = None

    @contextlib.contextmanager
    def running(self):
        self._configure()
        command = [
            "node",
            self._installed / "node_modules/signalk-server/bin/signalk-server",
            "-c",
            self._home,
        ]
        environment = os.environ | {"SIGNALK_DISABLE_SERVER_UPDATES": "1"}
        with (
            (self._installed / "server.log").open("w") as log,
            subprocess.Popen(command, env=environment, stdout=log, stderr=log) as process,
        ):
            try:
                self.token = until(lambda: self.ask("/signalk/v1/auth/login", self.login), "it started")[
                    "token"
                ]
                self._process = process
                yield self
            finally:
                process.kill()

    @contextlib.contextmanager
    def paused(self):
        self._process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self._process.send_signal(signal.SIGCONT)

    def ask(self, path, body=None, signed_in=True):
        headers = {"Content-Type": "application/json"}
        headers |= {"Authorization": f"Bearer {self.token}"} if self.token and signed_in else {}
        request = urllib.request.Request(URL + path, body and json.dumps(body).encode(), headers)
        with _OPENER.open(request, timeout=PATIENCE_S) as response:
            return json.load(response)

    def is_locked(self):
        try:
            self.ask("/signalk/v1/api/vessels/self", signed_in=False)
        except urllib.error.HTTPError as error:
            return error.code == 401
        return False

    def hear(self, values):
        """From own ship's instruments."""
        update = {
            "$source": "ship",
            "values": [{"path": path, "value": each} for path, each in values.items()],
        }
        with socket.socket(type=socket.SOCK_DGRAM) as link:
            link.sendto(json.dumps({"context": "vessels.self", "updates": [update]}).encode() + b"\n", DELTAS)

    def _configure(self):
        hashing = "console.log(require('bcryptjs').hashSync(process.argv[1], 4))"
        hashed = subprocess.check_output(
            ["node", "-e", hashing, self.login["password"]], cwd=self._installed, text=True
        )
        connection = {"type": "SignalK", "subOptions": {"type": "udp", "port": DELTAS[1]}}
        files = {
            "settings.json": {
                "mdns": False,
                "interfaces": {"appstore": False},
                "security": {"strategy": "./tokensecurity"},
                "pipedProviders": [
                    {
                        "id": "radar",
                        "enabled": True,
                        "pipeElements": [{"type": "providers/simple", "options": connection}],
                    }
                ],
            },
            "security.json": {
                "allow_readonly": False,
                "secretKey": secrets.token_hex(32),
                "users": [{"username": self.login["username"], "type": "admin", "password": hashed.strip()}],
            },
            "plugin-config-data/signalk-literadar.json": {"enabled": True, "configuration": {}},
        }
        shutil.copytree(_PLUGIN, self._home / "node_modules/signalk-literadar")
        (self._home / "node_modules/@signalk").mkdir()
        freeboard = "node_modules/@signalk/freeboard-sk"
        (self._home / freeboard).symlink_to(self._installed / freeboard)
        for name, content in files.items():
            (self._home / name).parent.mkdir(exist_ok=True)
            (self._home / name).write_text(json.dumps(content))
