"""Run `literadar`, in this process or as a user does."""

import contextlib
import re
import socket
import subprocess
import sys

from click.testing import CliRunner

from literadar.host.cli import main

LITERADAR = [sys.executable, "-c", "from literadar.host.cli import main; main(prog_name='literadar')"]
PATIENCE_S = 60


def run(*arguments, **kwargs):
    return CliRunner().invoke(
        main, [str(argument) for argument in arguments], catch_exceptions=False, **kwargs
    )


@contextlib.contextmanager
def started(*arguments, **kwargs):
    pipes = dict(stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
    with subprocess.Popen([*LITERADAR, *map(str, arguments)], **(pipes | kwargs)) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def listening(*arguments):
    """A command that listens on a free loopback port, and that port's address."""
    with started(*arguments, "--udp", "127.0.0.1:0") as process:
        line = process.stderr.readline()
        port = re.search(r"Listening on UDP 127.0.0.1:(\d+)", line)
        assert port, line + process.stderr.read()
        yield process, ("127.0.0.1", int(port[1]))


def send(payloads, address):
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        for payload in payloads:
            sender.sendto(payload, address)
        return "127.0.0.1", sender.getsockname()[1]
